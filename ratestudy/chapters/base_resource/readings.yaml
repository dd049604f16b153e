preference-billing:
  title: First Preference billing
  reading: The annual charge is billed in twelfths. A share is revised if, once capped, it moves by over half a percentage point.
  reason: >-
    CV-F14 sets the 25/75 split for Base Resource only, and says "one-half of 1 percent". The rounding of shares to 0.01%,
    the two-year lag of the true-up and Hourly Exchange come from the examples that the redline strikes.
leftover-cents:
  title: Leftover cents
  reading: They go to the largest remainders, and among equal ones in the order of the names. Over months, the earliest get them.
  reason: Every allocation must add up to the cent, whatever the order of the rows.
