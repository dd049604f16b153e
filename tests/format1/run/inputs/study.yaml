# Every chapter, with made-up figures that meet most of the corrections since release 1.0.
format: 1
title: Every chapter
repayment:
  illustrative: true
  interest: opening_balance
  sales:
  - {year: 2025, energy_mwh: 1200000, capacity_kw: 250000}
  - {year: 2026, energy_mwh: 800000, capacity_kw: 250000}
  lines: [{group: expense, item: Operations, 2025: 10000000}]
  investments: [{name: Dam, kind: original, in_service: 2000, due: 2026, interest_rate: 5%, amount_usd: 30000000}]
firm_power:
  illustrative: true
  lines: [{group: expense, item: Operations, current: 24000000}]
  energy_sales_mwh: {current: 1000000}
  capacity_sales_kw: {current: 250000}
  design: {energy_share: 42%}
transmission:
  illustrative: true
  lines:
  - {year: 2025, group: cost, item: Operations, projected: 10000000, actual: 10500000}
  - {year: 2026, group: cost, item: Operations, projected: 10000000}
  - {year: 2027, group: cost, item: Operations, projected: 10000000}
  years:
  - {year: 2025, firm_kw: 900000, network_kw: 100000, collected_usd: 10000000}
  - {year: 2026, firm_kw: 900000, network_kw: 100000}
  - {year: 2027, firm_kw: 900000, network_kw: 100000}
crc:
  illustrative: true
  year: 2026
  beginning_balance_usd: 100000000
  revenue_usd: 190000000
  expenses_usd: 240000000
  allocation_gwh: 5000
  hydro_gwh: 4400
  price_usd_mwh: 40
drought:
  illustrative: true
  energy: {file: traces.csv, series: energy, unit: GWh}
  release: {file: traces.csv, series: release, unit: kaf}
firm_bills:
  illustrative: true
  usage:
  - {customer: Example Town, month: 2025-12, crod_kw: 1000, peak_kw: 850, energy_kwh: 425000, allocation_kwh: 500000}
  - {customer: Example Town, month: 2026-01, crod_kw: 1000, peak_kw: 850, energy_kwh: 425000, allocation_kwh: 500000}
  - {customer: Example Mill, month: 2025-12, crod_kw: 500, peak_kw: 490, energy_kwh: 200000, allocation_kwh: 200000, waiver: true}
base_resource:
  illustrative: true
  fiscal_year: 2025
  requirement_usd: 1200000
  first_preference: [{customer: Example County, share: 5%}]
  customers: [{customer: Example Town, share: 100%}]
imbalance:
  illustrative: true
  time_zone: America/Los_Angeles
  cost_usd_mwh: 30
  customers: [{customer: Example Town, kind: load, bandwidth_mw: 8}]
  meter: [{date: 2025-01-02, hour_ending: 1, scheduled_mw: 90, metered_mw: 102}]
  prices: [{date: 2025-01-02, hour_ending: 1, price_usd_mwh: 20}]
transmission_service:
  illustrative: true
  project: CVP
  rate: {month: 2025-01, requirement_usd: 24000000, contracted_kw: 600000, posted_usd_kw_month: 1.98}
  network: {peaks: peaks.csv}
  reservations: [{customer: Example Marketer, month: 2025-01, service: firm, term: month, reserved_kw: 1000}]
unreserved_use:
  illustrative: true
  schedule: CVP
  time_zone: America/Los_Angeles
  hours: [{customer: Example Marketer, date: 2025-01-08, hour_ending: 18, reserved_mw: 1, used_mw: 3}]
ancillary:
  illustrative: true
  project: CVP
  regulation:
    month: 2025-09
    generation_requirement_usd: 1000000
    regulating_capacity_kw: 100
    capacity_use_kw: 10000
    non_facility_usd: 2000
    posted_usd_kw_month: 4.90
    customers: [{customer: Example Town, bandwidth_kw: 400}]
  eim_start_up: {cost_usd: 12000, month: 2024-10, years: 1}
  banc:
  - {year: 2022, own_mwh: 10, total_mwh: 100}
  - {year: 2023, own_mwh: 10, total_mwh: 100}
  - {year: 2024, own_mwh: 10, total_mwh: 200}
  - {year: 2025, cost_usd: 48000}
  loads:
  - {customer: Example Town, month: 2024-12, load_mwh: 100, load_class: conforming}
  - {customer: Example Mill, month: 2024-12, load_mwh: 300}
  - {customer: Example Town, month: 2025-01, load_mwh: 100, load_class: conforming}
  - {customer: Example Mill, month: 2025-01, load_mwh: 100}
  - {customer: Example Shop, month: 2025-01, load_mwh: 5, peak_mw: 0.2}
  pass_throughs:
  - {month: 2025-01, service: eim_energy_imbalance, item: Load charges, amount_usd: 1000}
  - {month: 2025-01, service: eim_generator_imbalance, item: Settlement, amount_usd: 500, customer: Example Town}
