# Rate Order WAPA-190, from the customer brochure of January 2020. Inputs stand as printed, except where a comment says.
format: 1
title: "Rate Order WAPA-190: Salt Lake City Area Integrated Projects"
status: proposed
order: WAPA-190
effective: 2020-10-01
note: >-
  Recomputed from the customer brochure of January 2020. Its schedules are drafts, so these are not the approved rates,
  and its Cost Recovery Charge is a sample calculation.
published: published.csv

firm_power:
  source: WAPA-190 brochure, Table 4
  # Table 4 prints 3,397 for current "Original project and additions". Only 3,937 fits its total and its change.
  lines: {file: lines.csv, scale: 1000}
  energy_sales_mwh: {current: 5071804}  # the proposed sales are the average of Table 8
  capacity_sales_kw: {current: 1407920, proposed: 1423900}
  current_rates: {energy_mills: 12.19, capacity_usd_kw_month: 5.18, source: "WAPA-190 brochure, Table 3"}
  design:
    keep_ratio: true
    source: Our reading of Table 3, in which both charges fall by 3.28%
  period:
    source: WAPA-190 brochure, Table 6
    current: {from: 2016, to: 2025}
    proposed: {from: 2021, to: 2029}
  lines_by_year: {file: purchased-power.csv, scale: 1000, source: "WAPA-190 brochure, Table 6"}
  sales_by_year: {file: sales.csv, source: "WAPA-190 brochure, Table 8"}

# The brochure prints this formula and the rate now billed, but none of the formula's inputs. Those are made up.
transmission:
  illustrative: true
  lines: {file: transmission-lines.csv, scale: 1000}
  years: {file: transmission-years.csv, scale: 1000}
  current_rate: {year: 2020, usd_kw_month: 1.55, illustrative: false, source: "WAPA-190 brochure, part III"}

crc:
  source: WAPA-190 brochure, Table 11
  beginning_balance_usd: 117508000
  revenue_usd: 190628000
  expenses_usd: 249187000
  allocation_gwh: 5135
  hydro_gwh: 4459
  price_usd_mwh: 30.57
  energy_rate_mills: 12.19  # as in the example, although it is the rate of the earlier schedule, SLIP-F10
  scenarios:
    At the proposed rate: {energy_rate_mills: 11.79, source: Schedule SLIP-F11}
    Dry year: {hydro_gwh: 3600, price_usd_mwh: 45, release_maf: 7.48, illustrative: true}
    Wet year: {hydro_gwh: 5300, release_maf: 9, illustrative: true}
    Low fund: {beginning_balance_usd: 55000000, illustrative: true}
  prior_year:
    source: WAPA-190 brochure, Table 12 and its narrative
    firming_expense_usd: 30000000
    firming_gwh: 533
    charged_allocation_gwh: 2500
    forecast_price_usd_mwh: 55.50
    crc_energy_share: 0.07  # as printed
    share_caution: >-
      The brochure's example has a misprint: its share of .07 does not give its own 354 GWh and 0.11 mills, which need 14.16%.

# The remaining schedules have formulas but no printed figures. All of these inputs are made up.
transmission_service:
  illustrative: true
  project: CRSP
  network:
    peaks:
    - {customer: Example City, month: 2020-10, peak_kw: 148000}
    - {customer: Example Cooperative, month: 2020-10, peak_kw: 86500}
    - {customer: Example City, month: 2020-11, peak_kw: 151200}
    - {customer: Example Cooperative, month: 2020-11, peak_kw: 97300}
  reservations:
  - {customer: Example Marketer, month: 2020-10, service: firm, term: month, reserved_kw: 50000}
  - {customer: Example Marketer, month: 2020-11, service: firm, term: week, count: 2, reserved_kw: 20000, loss_mwh: 120, loss_usd_mwh: 28.40}
  - {customer: Example City, month: 2020-11, service: non_firm, term: hour, count: 36, reserved_kw: 15000, discount: 25%}

unreserved_use:
  illustrative: true
  schedule: SP-UU2
  time_zone: America/Denver
  hours:
  - {customer: Example Marketer, date: 2020-10-13, hour_ending: 17, reserved_mw: 50, used_mw: 56}
  - {customer: Example Marketer, date: 2020-11-10, hour_ending: 8, reserved_mw: 20, used_mw: 23}
  - {customer: Example Marketer, date: 2020-11-12, hour_ending: 19, reserved_mw: 20, used_mw: 27.5}

ancillary:
  illustrative: true
  project: CRSP
  sales:
  - {customer: Example Marketer, month: 2020-10, service: surplus, item: Surplus reserves, quantity_mwh: 2400, market_usd_mwh: 6.15, added_usd: 250}
  loads:
  - {customer: Example City, month: 2020-11, load_mwh: 81500}
  - {customer: Example Cooperative, month: 2020-11, load_mwh: 47250}
  pass_throughs:
  - {month: 2020-11, service: regulation, item: Balancing authority regulation, amount_usd: 18420.55}
  - {month: 2020-11, service: energy_imbalance, item: Balancing authority imbalance, amount_usd: -1210.40, customer: Example City}
