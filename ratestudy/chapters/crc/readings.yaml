tier-boundary:
  title: A balance on a tier boundary
  reading: It falls in the tier below, and a balance under the lowest floor is in the last tier.
  reason: >-
    Table 10 says "greater than" and "less than", and so places neither a balance on a boundary nor one of $40 million or
    less. The target jumps at the three lower boundaries. The setting is `crc.tiers`.
waiver-floor:
  title: Waiver when the market is cheap
  reading: Where the market price is no higher than the energy rate, the waiver level is the hydro energy.
  reason: A waiver then saves WAPA nothing, and the schedule's formula would divide by zero or by a negative rate.
capacity-reduction:
  title: Capacity under a waiver
  reading: A waiving customer's capacity falls by the same share as its energy.
  reason: The brochure leaves the formula for RISC to a later date, but asks that the customer's load factor be held.
scenario-expenses:
  title: Expenses in a scenario
  reading: Unless a scenario sets its expenses, they move by its change in purchase expense.
  reason: >-
    Projected expenses include the purchases. With them held fixed, a drought would barely move the charge. A scenario
    that sets `expenses_usd` overrides this; `--set` and a workbook cell change one input and nothing else.
shortage-rounding:
  title: Shortage trigger
  reading: The release is rounded to 0.001 MAF before it is compared with the trigger.
  reason: Twelve monthly releases meant to make 8.23 MAF can add up to a hair less in a model's output.
