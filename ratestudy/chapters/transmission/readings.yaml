true-up:
  title: Transmission true-up
  reading: >-
    A year's true-up is the actual net cost of two years before, plus the true-up that was in that year's rate, less what
    was collected. No interest accrues.
  reason: >-
    The brochure's example sets the two-year lag. Without the middle term, an under-collection would be recovered and then
    refunded. Collections must include the share of WAPA's own firm power, or every year looks under-collected.
short-term-rates:
  title: Rates for less than a year
  reading: The unrounded yearly rate is divided by 12, 52, 365 and 8,760 hours.
  reason: The schedules give only the yearly formula. Weekly and daily rates are posted to four decimals, the others to two.
