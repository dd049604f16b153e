fund-roll:
  title: The Basin Fund along a trace
  reading: Each year opens at the last one's net balance plus the whole charge, as if every customer paid.
  reason: >-
    The schedule covers one year at a time. The first whole calendar year opens at the study's balance, and other revenue
    and expenses stay as in `crc`. The balance can go negative, for the charge never recovers more than the purchases.
purchase-forecast:
  title: Purchased-power forecast
  reading: The rolling window looks back, and starts with the 24-Month Study's year.
  reason: >-
    The brochure smooths with a rolling five-year average and the Federal Register notice with a rolling median; neither
    places the window or says how traces are combined. Purchases are never negative, so the traces' median is usually below
    their average; the repayment chapter gives the rate on each. After its last year the forecast repeats, where the brochure's
    Table 6 falls to zero. The settings are under `drought.forecast`.
  choices:
    rolling_average: [Purchases smoothed by a rolling average, drought.forecast.smoothing=average]
    rolling_median: [Purchases smoothed by a rolling median, drought.forecast.smoothing=median]
    median: [The traces' median purchases, drought.forecast.across_traces=median]
    average: [The traces' average purchases, drought.forecast.across_traces=average]
    repeat: [The last forecast year's purchases repeated, drought.forecast.after=repeat]
    zero: [No purchases after the forecast ends, drought.forecast.after=zero]
plant-energy:
  title: Energy from water
  reading: >-
    A month's energy is its release, up to what the turbines pass, times a yield that is linear in the mean of its opening and
    closing elevations. There is none where that mean is below the minimum power pool.
  reason: >-
    The brochure turns releases and elevations into energy, and prints no formula. A trace's first month has only its closing
    elevation. For Glen Canyon, 0.4380 MWh an acre-foot at 3,600 feet, and 0.000986 more for each foot, fit 38 observed months
    within 0.9%. Reclamation's ensemble runs about 5% lower, so the coefficients have no default.
