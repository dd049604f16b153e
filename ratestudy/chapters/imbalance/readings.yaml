under-delivery:
  title: Under-delivery
  reading: It is load above its schedule, or generation below it.
  reason: >-
    The generator schedules call under-delivery "negative", yet define the deviation as scheduled less metered. The physical
    meaning holds.
outside-the-band:
  title: Outside the band
  reading: The part of a deviation up to the bandwidth is within the band, and only the rest is outside.
  reason: The CV-EID3 example does it so. The later schedules give no example.
early-schedules:
  title: Imbalance before April 2021
  reading: CV-EID4 mirrors CV-GID1, CV-EID3 kept an energy account too, and April 2021 is the first full billing period.
  reason: The text of CV-EID4 is not among the sources, and the CV-EID3 slides are silent on deviations within the band.
eim-penalty:
  title: Imbalance while the EIM runs
  reading: >-
    The 50% penalty of 2024 is added to the market settlement. A generator's market settlement arrives through Component 3,
    so an intermittent one pays here only what WAPA's cost exceeds the market by.
  reason: >-
    The redline strikes the pass-through paragraph of CV-EIM9S. By its text alone, "no penalty" and all, an intermittent
    generator would pay the whole price twice. The market and load aggregation point prices are one series unless
    `imbalance.lap_prices` is given. The setting is `imbalance.schedules`.
hourly-gaps:
  title: Hours and gaps
  reading: Settlement is hourly, on averages of finer values. An hour with any interval missing is a gap, and is never filled in.
  reason: >-
    The schedules speak of deviations over an hour. A missing price makes a gap even where the charge would not use it, so
    that the same hours are settled under every schedule.
