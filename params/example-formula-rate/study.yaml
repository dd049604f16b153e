# A formula transmission rate. Every figure is made up.
# The worksheet allocates shared costs to transmission, and its requirement feeds the `transmission` chapter.
# To make it yours: replace the lines of template.csv, and remove each `illustrative: true` once its figures are real.
format: 1
title: "Example Basin Project: formula transmission rate"
status: draft
prose: [summary.md]  # it quotes figures as {{ dotted.name }}, so none is typed

worksheets:
  template:  # its results are worksheets.template.NAME
    title: Annual transmission revenue requirement
    illustrative: true
    source: Made up for this example
    lines: template.csv  # or an Excel sheet with the same columns and its own cell formulas

transmission:
  illustrative: true
  source: Made up for this example
  lines:
  - {year: 2027, group: cost, item: Allocated costs, projected: "=[worksheets.template.requirement]"}
  - {year: 2027, group: credit, item: Short-term sales, projected: 2400000}
  years:
  - {year: 2027, firm_kw: 2100000, network_kw: 400000, investment_usd: "=[worksheets.template.line_plant]"}
