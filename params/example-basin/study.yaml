# A study of a project that does not exist. Every figure is made up.
# To make it yours: replace the tables, delete the sections that you do not need, and remove each
# `illustrative: true` once that section's figures are real. `ratestudy check .` lists every fault at once.
format: 1
title: "Example Basin Project: firm power rate study"
status: draft  # draft, proposed or final; it shows on the first page
# So do these, if you give them: issuer, order, date, effective, contact and logo.

# The power repayment study finds the lowest level rate that repays every investment by its due year.
repayment:
  illustrative: true
  source: Made up for this example  # name the document and table here: it is shown beside each input
  sales: sales.csv  # its first year starts the study, and its last year repeats
  lines: {file: lines.csv, scale: 1000}  # this table is in $1,000; it may also be a sheet of an Excel workbook
  investments: investments.csv  # write an interest rate as 5% or 0.05
  interest: mid_year  # or opening_balance
  drought_line: Purchased power  # one more expense line, from the forecast under `drought`
  current_rate_mills: 25.52  # tested beside the lowest rate
  deficit_interest_rate: 4.5%  # on the deficits that follow if it falls short

# The revenue requirement and the rates. No line has a proposed amount, so those and the proposed sales
# are the repayment study's averages. With no ledger, add a `proposed` column and proposed sales here.
firm_power:
  illustrative: true
  source: Made up for this example
  lines: {file: current.csv, scale: 1000}  # an item is matched with the repayment study's by its name
  energy_sales_mwh: {current: 4150000}
  capacity_sales_kw: {current: 1160000}
  current_rates: {energy_mills: 10.87, capacity_usd_kw_month: 4.37}  # the charges on today's bills
  design: {load_factor: 55%}  # or {energy_share: 50%}, or {keep_ratio: true} to move both current charges alike
  posting: adequate  # the least charges, to the cent, that repay the ledger; or nearest

# The Cost Recovery Charge for one calendar year. Its energy rate is the one posted above.
crc:
  illustrative: true
  source: Made up for this example
  year: 2026  # it is billed from January to December
  beginning_balance_usd: 84000000
  revenue_usd: 142000000
  expenses_usd: 176000000  # all cash that leaves the fund, the purchases included
  allocation_gwh: 4200
  hydro_gwh: 3500
  price_usd_mwh: 48
  release_maf: 8.23
  scenarios:  # each overrides some inputs, and its expenses move with its purchases
    Dry year: {hydro_gwh: 3000, price_usd_mwh: 62, release_maf: 7.48}
    Wet year: {hydro_gwh: 4400, release_maf: 9.5}
  prior_year:  # settles last year's charge against what firming really cost
    firming_expense_usd: 26400000
    firming_gwh: 560
    charged_allocation_gwh: 3100
    forecast_price_usd_mwh: 44
    crc_energy_share: 6%

# Drought risk along hydrologic traces. `file` may also be Reclamation's RiverWare RDF or ensemble workbook,
# with series such as Powell.Energy.
drought:
  illustrative: true
  source: Made up by a seeded generator
  energy: {file: traces.csv, series: [energy], unit: GWh}
  release: {file: traces.csv, series: [release], unit: kaf}
  forecast:
    first_year: 2026
    first_year_hydro_gwh: 3850  # from the 24-Month Study
    smoothing: average  # or median

# Monthly bills, at the rates and the charge found above.
firm_bills:
  illustrative: true
  source: Made up for this example
  usage: usage.csv
  prior_year:
    month: 2026-03  # when it is calculated; it is spread over the rest of that year
    customers:
    - {customer: Example City, energy_kwh: 338500000}
    - {customer: Example District, energy_kwh: 26410000}
