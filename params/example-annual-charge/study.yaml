# A small project whose rate is simply dollars a year, billed in twelfths. Every figure is made up.
# A study may be nothing but worksheets.
# To make it yours: replace the figures, and remove `illustrative: true` once they are real.
format: 1
title: "Example Creek Project: annual charge"
status: draft

worksheets:
  charge:  # its results are worksheets.charge.NAME
    title: Annual charge
    illustrative: true
    source: Made up for this example
    note: The last bill takes the odd cents, so the twelve add up to the charge.
    lines:
    - {label: Investment}
    - {name: unpaid, label: Unpaid investment, unit: $, value: 2400000}
    - {name: rate, label: Interest rate, unit: "%", value: 4%}
    - {name: term, label: Years left to repay, unit: years, value: 25}
    - {label: The year's costs}
    - {name: operations, label: Operation and maintenance, unit: $, value: 310000}
    - {name: repayment, label: Interest and principal, unit: $, value: "=ROUNDUP(-PMT(rate, term, unpaid), 0)"}
    - {name: surplus, label: Last year's surplus, unit: $, value: 12500}
    - {name: annual, label: Annual charge, unit: $, value: =operations + repayment - surplus}
    - {label: Bills}
    - {name: monthly, label: "Each bill, October to August", unit: $, value: "=ROUND(annual / 12, 2)"}
    - {name: last, label: September's bill, unit: $, value: =annual - 11 * monthly}
