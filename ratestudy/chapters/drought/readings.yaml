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
    their average. The settings are under `drought.forecast`.
