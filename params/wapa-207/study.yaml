# The Central Valley Project's schedules for October 2024 to September 2029, from the WAPA-207 redline.
# They are formulas. The figures under `examples` are the ones that the redline prints; everything else is made up.
format: 1
title: "Rate Order WAPA-207: Central Valley Project formula rates"
status: proposed
note: The schedules come from a redline, so these are not the approved rates. Only the worked examples use published figures.
published: published.csv

base_resource:
  illustrative: true
  fiscal_year: 2025
  requirement_usd: 82000000
  generation_mwh: 3900000
  purchases_mwh: 52000
  project_use_mwh: 1150000
  surplus_revenue_usd: 900000
  first_preference:
  - {customer: Example County, load_mwh: 96000, max_share: 9%, true_up_usd: 41000}
  - {customer: Example Center, load_mwh: 33000, max_share: 1.1%, true_up_usd: -16400}
  customers:
  - {customer: Example City, share: 46.53125%}
  - {customer: Example District, share: 31.25%}
  - {customer: Example Laboratory, share: 22.21875%}
  midyear:
    requirement_usd: 88500000
    first_preference:
    - {customer: Example County, load_mwh: 113000}
  true_up:
    fiscal_year: 2024
    requirement_usd: 79000000
    customers:
    - {customer: Example County, estimated_share: 3.31%, actual_share: 3.44%}
    - {customer: Example Center, estimated_share: 1.10%, actual_share: 1.06%}
  hourly_exchange:
    months:
    - {month: 2025-05, energy_mwh: 320000}
    customers:
    - {month: 2025-05, customer: Example Laboratory, given_mwh: 6400}
    - {month: 2025-05, customer: Example City, received_mwh: 6400}

imbalance:
  illustrative: true
  time_zone: America/Los_Angeles
  cost_usd_mwh: 34.20
  gaps: skip
  eim_suspended:
  - {from: 2024-11-18, to: 2024-11-19}
  customers:
  - {customer: Example City, kind: load, bandwidth_mw: 8, max_mw: 400}
  - {customer: Example Hydro, kind: generator, bandwidth_mw: 4}
  - {customer: Example Solar, kind: intermittent, bandwidth_mw: 2}
  meter: meter.csv
  prices: prices.csv

transmission_service:
  illustrative: true
  project: CVP
  rate:
    month: 2024-10
    requirement_usd: 41500000
    unreserved_credit_usd: 18000
    contracted_kw: 1250000
    posted_usd_kw_month: 1.85
  cotp:
  - {year: 2024, season: summer, requirement_usd: 2150000, capacity_kw: 147000}
  - {year: 2024, season: winter, requirement_usd: 2080000, capacity_kw: 139000}
  - {year: 2025, season: spring, requirement_usd: 840000, capacity_kw: 143000}
  network: {peaks: peaks.csv}
  reservations:
  - {customer: Example Marketer, month: 2024-10, service: firm, term: month, reserved_kw: 50000}
  - {customer: Example Marketer, month: 2024-11, service: cotp, term: day, count: 6, reserved_kw: 25000, loss_mwh: 70, loss_usd_mwh: 41.10}
  - {customer: Example City, month: 2024-11, service: non_firm, term: hour, count: 48, reserved_kw: 10000, discount: 20%}

unreserved_use:
  illustrative: true
  schedule: CVP
  time_zone: America/Los_Angeles
  ancillary_rates: {usd_kw_day: 0.0092, usd_kw_week: 0.0646, usd_kw_month: 0.28}
  hours:
  - {customer: Example Marketer, date: 2024-10-08, hour_ending: 18, reserved_mw: 50, used_mw: 57}
  - {customer: Example Marketer, date: 2024-10-22, hour_ending: 19, reserved_mw: 50, used_mw: 53}
  - {customer: Example City, date: 2024-11-14, hour_ending: 7, reserved_mw: 10, used_mw: 14}
  - {customer: Example City, date: 2024-11-20, hour_ending: 9, reserved_mw: 10, used_mw: 35, reliability: true}

ancillary:
  illustrative: true
  project: CVP
  regulation:
    month: 2024-10
    generation_requirement_usd: 64000000
    regulating_capacity_kw: 14000
    capacity_use_kw: 1320000
    non_facility_usd: 115000
    posted_usd_kw_month: 4.60
    customers:
    - {customer: Example City, bandwidth_kw: 16000}
    - {customer: Example Hydro, bandwidth_kw: 8000}
    - {customer: Example Solar, bandwidth_kw: 4000}
  sales: sales.csv
  scheduling:
    fiscal_year: 2025
    hourly_rate_usd: 118.40
    minutes: 25
    counts:
    - {customer: Example Laboratory, month: 2024-10, schedule_days: 62}
    - {customer: Example Laboratory, month: 2024-11, schedule_days: 60, estimated: true}
  loads:
  - {customer: Example City, month: 2024-11, load_mwh: 86400}
  - {customer: Example District, month: 2024-11, load_mwh: 21300, load_class: conforming}
  - {customer: Example Laboratory, month: 2024-11, load_mwh: 30100, load_class: non_conforming, peak_mw: 58}
  pass_throughs:
  - {month: 2024-11, service: eim_administration, item: Market administration, amount_usd: 23980.61}
  - {month: 2024-11, service: network, component: 2, item: Regulatory fee, amount_usd: 5200}
  - {month: 2024-11, service: regulation, component: 3, item: Host credit, amount_usd: -1875.25}
  - {month: 2024-11, service: eim_generator_imbalance, component: 3, item: Market settlement, amount_usd: 3140.90, customer: Example Solar}

examples:
  source: Schedule CV-F14, struck examples
  cases:
    allocation:
      title: Allocation example
      tables: [allocation, true_up, exchange]
      base_resource:
        fiscal_year: 2025
        requirement_usd: 70000000
        first_preference:
        - {customer: All First Preference, share: 5%}
        customers:
        - {customer: Customer A, share: 20%}
        - {customer: Customer B, share: 10%}  # printed as 40%, which would make the shares 130%
        - {customer: Customer C, share: 70%}
        true_up:
          requirement_usd: 75000000
          customers:
          - {customer: Customer A, estimated_share: 0.35%, actual_share: 0.38%}
          - {customer: Customer B, estimated_share: 0.90%, actual_share: 0.85%}
          - {customer: Customer C, estimated_share: 2.80%, actual_share: 2.90%}
          - {customer: Customer D, estimated_share: 0.75%, actual_share: 0.75%}
        hourly_exchange:  # the example is one hour, with no date
          months:
          - {month: 2024-10, energy_mwh: 30}
          customers:
          - {month: 2024-10, customer: Customer A, given_mwh: 3}
          - {month: 2024-10, customer: Customer B, received_mwh: 1}
          - {month: 2024-10, customer: Customer C, received_mwh: 2}
    monthly:
      title: Monthly charge example
      tables: [energy, first_preference]
      base_resource:
        fiscal_year: 2025
        requirement_usd: 39999996  # twelve times the printed monthly requirement
        generation_mwh: 3702500  # the CVP's 3,700,000 and Washoe's 2,500
        purchases_mwh: 47000
        project_use_mwh: 1200000
        first_preference:
        - {customer: Example, load_mwh: 10000}
        customers:
        - {customer: All Base Resource, share: 100%}
    maximum:
      title: Maximum shares of each $100
      source: Schedule CV-F14, table of maximum shares
      tables: [first_preference]
      base_resource:
        fiscal_year: 2025
        requirement_usd: 100
        first_preference:
        - {customer: Sierra Conservation Center, share: 1.58%}
        - {customer: Calaveras Public Power Agency, share: 3.81%}
        - {customer: Trinity Public Utilities District, share: 12.01%}
        - {customer: Tuolumne Public Power Agency, share: 3.16%}
        - {customer: Chicken Ranch Rancheria, share: 0.96%}
        customers:
        - {customer: All Base Resource, share: 100%}
    scheduling:
      title: Custom Product Power
      source: Schedule CPP-3, struck table; the unrounded base and the 3% are inferred from it
      ancillary:
        project: CVP
        scheduling: {fiscal_year: 2012, charge_usd: 37.906, escalation: 3%}
