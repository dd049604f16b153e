# Interest on a transmission true-up. Every figure is made up.
# The chapter carries FY 2025's shortfall into FY 2027's rate. The worksheet takes that shortfall from the chapter,
# compounds it while it is owed, and hands the interest back as a cost of FY 2027.
# To make it yours: replace the figures, and remove each `illustrative: true` once they are real.
format: 1
title: "Example Basin Project: transmission true-up with interest"
status: draft

worksheets:
  carrying:  # its results are worksheets.carrying.NAME.YEAR
    title: Interest on the FY 2025 true-up
    illustrative: true
    source: Made up for this example
    note: The shortfall builds up evenly over its year, and is recovered evenly over the second year after.
    lines: interest.csv  # a column for each year; a blank year takes the line's `value`

transmission:
  illustrative: true
  source: Made up for this example
  lines:
  - {year: 2025, group: cost, item: Costs, projected: 50000000, actual: 52400000}
  - {year: 2026, group: cost, item: Costs, projected: 52000000}
  - {year: 2027, group: cost, item: Costs, projected: 53500000}
  - {year: 2027, group: cost, item: Interest on the true-up, projected: "=[worksheets.carrying.accrued.2027]"}
  years:
  - {year: 2025, firm_kw: 2100000, network_kw: 400000, collected_usd: 50400000, true_up_usd: 0}
  - {year: 2026, firm_kw: 2100000, network_kw: 400000, true_up_usd: 0}
  - {year: 2027, firm_kw: 2100000, network_kw: 400000}
