# Rate Order WAPA-194: the Central Valley Project joins the Energy Imbalance Market (EIM) on March 25, 2021.
# The order prints almost no figures. Those under `examples` are real; everything else is made up.
format: 1
title: "Rate Order WAPA-194: Central Valley Project imbalance and EIM charges"
note: Only the worked examples use published figures. The customers, meters, prices and charges are made up.
published: published.csv

imbalance:
  illustrative: true
  time_zone: America/Los_Angeles
  cost_usd_mwh: 31.50
  gaps: skip
  eim_suspended:
  - {from: 2021-04-05, to: 2021-04-06}
  customers:
  - {customer: Example City, kind: load, bandwidth_mw: 8, max_mw: 400}
  - {customer: Example Hydro, kind: generator, bandwidth_mw: 4}
  - {customer: Example Solar, kind: intermittent, bandwidth_mw: 2}
  meter: meter.csv
  prices: prices.csv

ancillary:
  illustrative: true
  project: CVP
  sales:
  - {customer: Example City, month: 2021-04, service: surplus, item: Resource sufficiency, quantity_mwh: 900, market_usd_mwh: 9.80, cost_usd_mwh: 11.25, added_usd: 1140}
  loads: loads.csv  # twelve months, for the rolling load-ratio share
  eim_start_up: {cost_usd: 1800000, month: 2020-10, years: 3}
  banc:
  - {year: 2018, own_mwh: 1510000, total_mwh: 18200000}
  - {year: 2019, own_mwh: 1475000, total_mwh: 18050000}
  - {year: 2020, own_mwh: 1440000, total_mwh: 17900000}
  - {year: 2021, cost_usd: 4500000}
  pass_throughs:
  - {month: 2021-04, service: eim_administration, item: Market administration, amount_usd: 21750.18}
  - {month: 2021-04, service: eim_administration, item: Charge code 4575 from BANC, amount_usd: 1000}
  - {month: 2021-04, service: eim_administration, item: Charge code 4575 for resources, amount_usd: 1000, basis: resources}
  - {month: 2021-04, service: eim_energy_imbalance, item: Neutrality credit, amount_usd: -4310.77}
  - {month: 2021-04, service: eim_generator_imbalance, component: 3, item: Market settlement, amount_usd: 2875.40, customer: Example Hydro}

examples:
  cases:
    CV-EID3:
      title: The CV-EID3 slides
      source: CV-EID3 slides
      tables: [energy, months]
      imbalance:
        time_zone: America/Los_Angeles
        cost_usd_mwh: 18.27
        customers:
        - {customer: Customer A, kind: load, bandwidth_mw: 8}
        # The slides give no year. In 2010, CV-EID3 was in force.
        meter:
        - {date: 2010-10-01, hour_ending: 1, scheduled_mw: 90, metered_mw: 102}
        prices:
        - {date: 2010-10-01, hour_ending: 1, price_usd_mwh: 21.84}
    BANC:
      title: WAPA's share of BANC's costs
      source: Rate Order WAPA-194, comment A
      note: >-
        The full year here is our own figure. The order estimates $417,000, which is no error: it does not say that costs
        are even through the year.
      ancillary:
        project: CVP
        part_year: {cost_usd: 376597, months: 9}
