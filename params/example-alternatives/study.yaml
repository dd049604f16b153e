# The Example Basin Project as it goes to a customer meeting. Every figure is made up.
format: 1
base: example-basin
title: "Example Basin Project: alternatives, and what matters most"
status: draft

# The results that a reader sees first. Leave this out for a few from each chapter.
headlines:
- firm_power.proposed.composite_mills
- firm_power.proposed.energy_mills
- firm_power.proposed.capacity_usd_kw_month
- repayment.pinch_year
- crc.CRC

# Each is the whole study with these changes, written as for --set. An overlay's file may stand in place of a list.
alternatives:
  Lean budget:
  - repayment.lines.Operation and maintenance*=0.95  # every year of the row
  Drier years:
  - drought.energy*=0.95  # every month of every trace
  Half from energy:
  - firm_power.design.energy_share=50%

# Moves each main input down and up, and prices our readings. `inputs` would list the ones to move.
sensitivity:
  share: 10%
