charge-term:
  title: When the charge is billed
  reading: From January to December of its year; under the shortage trigger, only through September.
  reason: >-
    The brochure dates the charge by both fiscal and calendar year; we follow its Table 13 and the Federal Register notice.
    A charge that a later review or the shortage trigger starts has other months. The setting is `crc.in_force`.
pay-or-waive:
  title: The cost of waiving
  reading: >-
    In each month of the charge, a waiving customer replaces what it takes above the waiver's limits. It saves the energy
    charge on that, but still pays for its contract capacity.
  reason: >-
    Billing demand is never below the contract rate of delivery. The capacity given up is priced at
    `firm_bills.replacement_usd_kw_month`. Without an `allocation_kwh`, the month's own energy stands in for it.
