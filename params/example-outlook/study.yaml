# The Example Basin Project, studied as the agency studies a project. Every figure is made up.
# Only what differs from example-basin is here: its ledger, costs, charge and bills carry over.
format: 1
base: example-basin
title: "Example Basin Project: a phased rate, with replacements and energy from water"
status: draft

repayment:
  # Plant wears out. Each item is replaced at the end of every life, and each replacement joins the ledger.
  replacements:
    interest_rate: 4%
    plant:  # or a file with these columns
    - {name: Upper Dam runners, cost_usd: 38000000, life_years: 35, in_service: 2001}
    - {name: Main transformers, cost_usd: 22000000, life_years: 40, in_service: 1993}
    - {name: Control systems, cost_usd: 9000000, life_years: 15, in_service: 2019}
  # The increase comes in steps. FY 2028 and later years pay the final rate, which is the lowest that repays.
  phase_in:
  - {year: 2026, share_of_increase: 40%}  # of the way from current_rate_mills; or a fixed rate_mills
  - {year: 2027, share_of_increase: 70%}

drought:
  energy: null  # it is worked out from water instead
  release: {file: water.csv, series: [release], unit: kaf}
  plants:
  - name: Upper Dam
    release: {file: water.csv, series: [release], unit: kaf}
    elevation: {file: water.csv, series: [elevation]}  # feet, at the end of each month
    mwh_per_af: 0.39  # at the elevation below
    at_ft: 5200
    mwh_per_af_per_ft: 0.0009
    min_elevation_ft: 5125  # the minimum power pool
    turbine_cfs: 21000
  other_energy_gwh: 480  # the small plants, in a year
  months: months.csv  # power is bought month by month, so a wet month does not hide a dry one
  forecast:
    after: zero  # nothing is bought once the traces end; `repeat` carries their last year on
