rate-design:
  title: Energy and capacity split
  reading: The rate order does not state its split, so the study's own design sets it.
  reason: >-
    In the WAPA-190 brochure, moving both current charges by one factor gives the printed 11.79 mills and $5.01, and so
    its equal falls of 3.28%. The 58.2% load factor of older CRSP schedules gives those charges too. Half of the dollars
    each would give 14.09 mills and $4.31. The setting is `firm_power.design`.
