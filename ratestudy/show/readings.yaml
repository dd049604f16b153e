# Points that the rate orders leave open. A study's appendix lists the `reading` of each one that it relies on,
# and docs/readings.md, which is generated from this file, adds the `reason`.
rate-design:
  title: Energy and capacity split
  reading: The rate order does not state its split, so the study's own design sets it.
  reason: >-
    In the WAPA-190 brochure, moving both current charges by one factor gives the printed 11.79 mills and $5.01, and so
    its equal falls of 3.28%. The 58.2% load factor of older CRSP schedules gives those charges too. Half of the dollars
    each would give 14.09 mills and $4.31. The setting is `firm_power.design`.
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
true-up:
  title: Transmission true-up
  reading: >-
    A year's true-up is the actual net cost of two years before, plus the true-up that was in that year's rate, less what
    was collected. No interest accrues.
  reason: >-
    The brochure's example sets the two-year lag. Without the middle term, an under-collection would be recovered and then
    refunded. Collections must include the share of WAPA's own firm power, or every year looks under-collected.
short-term-rates:
  title: Rates for less than a year
  reading: The unrounded yearly rate is divided by 12, 52, 365 and 8,760 hours.
  reason: The schedules give only the yearly formula. Weekly and daily rates are posted to four decimals, the others to two.
in-service:
  title: When an investment is owed
  reading: It enters the balance at the end of its in-service year, and must be gone by the end of its due year.
  reason: >-
    The brochure gives no ledger. An investment bears interest, and can be repaid, from the year after it enters service.
    The setting `repayment.interest` chooses the balance that bears it.
pinch-point:
  title: Pinch point
  reading: It is the first year by which the full rate is needed, ignoring everything after it.
  reason: >-
    The brochure calls it the year with the largest revenue requirement, but at a level rate every year before it uses
    all of its revenue too. The test is made to 0.000001 mills.
new-deficits:
  title: Deficits at an inadequate rate
  reading: From the first short year on, shortfalls are borrowed, bear interest on their opening balance, and are kept least.
  reason: >-
    The sources do not say how a current-rate study carries them. They have no due date. The setting is
    `repayment.deficit_interest_rate`.
fund-roll:
  title: The Basin Fund along a trace
  reading: Each year opens at the last one's net balance plus the whole charge, as if every customer paid.
  reason: >-
    The schedule covers one year at a time. The first whole calendar year opens at the study's balance, and other revenue
    and expenses stay as in `crc`. The balance can go negative, for the charge never recovers more than the purchases.
purchase-forecast:
  title: Purchased-power forecast
  reading: The rolling window looks back, and starts with the 24-Month Study's year.
  reason: >-
    The brochure smooths with a rolling five-year average and the Federal Register notice with a rolling median; neither
    places the window or says how traces are combined. Purchases are never negative, so the traces' median is usually below
    their average. The settings are under `drought.forecast`.
pay-or-waive:
  title: The cost of waiving
  reading: >-
    In each month of the charge, a waiving customer replaces what it takes above the waiver's limits. It saves the energy
    charge on that, but still pays for its contract capacity.
  reason: >-
    Billing demand is never below the contract rate of delivery. The capacity given up is priced at
    `firm_bills.replacement_usd_kw_month`. Without an `allocation_kwh`, the month's own energy stands in for it.
charge-term:
  title: When the charge is billed
  reading: From January to December of its year; under the shortage trigger, only through September.
  reason: >-
    The brochure dates the charge by both fiscal and calendar year; we follow its Table 13 and the Federal Register notice.
    A charge that a later review or the shortage trigger starts has other months. The setting is `crc.in_force`.
preference-billing:
  title: First Preference billing
  reading: The annual charge is billed in twelfths. A share is revised if, once capped, it moves by over half a percentage point.
  reason: >-
    CV-F14 sets the 25/75 split for Base Resource only, and says "one-half of 1 percent". The rounding of shares to 0.01%,
    the two-year lag of the true-up and Hourly Exchange come from the examples that the redline strikes.
leftover-cents:
  title: Leftover cents
  reading: They go to the largest remainders, and among equal ones in the order of the names. Over months, the earliest get them.
  reason: Every allocation must add up to the cent, whatever the order of the rows.
under-delivery:
  title: Under-delivery
  reading: It is load above its schedule, or generation below it.
  reason: >-
    The generator schedules call under-delivery "negative", yet define the deviation as scheduled less metered. The physical
    meaning holds.
outside-the-band:
  title: Outside the band
  reading: The part of a deviation up to the bandwidth is within the band, and only the rest is outside.
  reason: The CV-EID3 example does it so. The later schedules give no example.
early-schedules:
  title: Imbalance before April 2021
  reading: CV-EID4 mirrors CV-GID1, CV-EID3 kept an energy account too, and April 2021 is the first full billing period.
  reason: The text of CV-EID4 is not among the sources, and the CV-EID3 slides are silent on deviations within the band.
eim-penalty:
  title: Imbalance while the EIM runs
  reading: >-
    The 50% penalty of 2024 is added to the market settlement. A generator's market settlement arrives through Component 3,
    so an intermittent one pays here only what WAPA's cost exceeds the market by.
  reason: >-
    The redline strikes the pass-through paragraph of CV-EIM9S. By its text alone, "no penalty" and all, an intermittent
    generator would pay the whole price twice. The market and load aggregation point prices are one series unless
    `imbalance.lap_prices` is given. The setting is `imbalance.schedules`.
hourly-gaps:
  title: Hours and gaps
  reading: Settlement is hourly, on averages of finer values. An hour with any interval missing is a gap, and is never filled in.
  reason: >-
    The schedules speak of deviations over an hour. A missing price makes a gap even where the charge would not use it, so
    that the same hours are settled under every schedule.
unreserved-use:
  title: Unreserved use
  reading: The penalty falls on the month's highest hourly excess, and weeks start on Sunday.
  reason: The schedules say which rate applies, but neither to what quantity nor when a calendar week begins.
network-share:
  title: Network load-ratio share
  reading: A customer's share is its load over that of all the network customers listed, each summed over the schedule's window.
  reason: >-
    The schedules do not define the denominator. For CRSP, the network requirement is by default the network load's part of
    the transmission requirement, since firm reservations pay the rest.
network-peak:
  title: Network load in the point-to-point rate
  reading: It is the whole coincident peak, with Base Resource and generation behind the meter.
  reason: >-
    CV-T4 counts the network customers' coincident peaks, and only CV-NWT6's share takes Base Resource off. CV-T4 is silent
    on generation behind the meter. The setting is `transmission_service.rate.network_kw`.
cotp-seasons:
  title: COTP rates for less than a season
  reading: The season's rate is divided by its own months, days and hours, and a week is seven days.
  reason: COTP-T4 gives only the seasonal formula.
regulation-billing:
  title: Regulation billing
  reading: Half of each bandwidth is billed.
  reason: >-
    CV-RFS5 sets the rate over half the bandwidths, so billing the whole would collect twice the requirement. Its billing clause
    names the whole bandwidth, though. The setting is `ancillary.regulation.billed_share`.
component-one:
  title: Passing through by Component 1
  reading: A charge that names no customer is shared as that service was billed in the month, or else by load ratio.
  reason: >-
    The schedules say to use Component 1, but not how. This keeps WAPA revenue-neutral within the month. A customer with a
    net credit for the service gets no share.
eim-allocation:
  title: EIM costs of loads that WAPA serves
  reading: >-
    Every load gets its load-ratio share. That of a conforming, small or statutory load then goes to the power revenue
    requirement, and any other is billed. Of start-up costs, only a non-conforming load's share is billed.
  reason: >-
    WAPA-194 sets both the load-ratio share and the four classes, but not their order. BANC's costs count as administration,
    in twelfths, by the mean percentage of the three calendar years before. They and the start-up costs go whole to the
    requirement in a month with no loads, and so do BANC's before March 2021. A customer's class is that of its latest load.
generator-charge:
  title: A generator's own EIM charge
  reading: It is billed to the generator's customer, whatever the class of that customer's load.
  reason: The four classes of WAPA-194 are classes of load, and CV-EIM9S assigns a generator's charges directly.
