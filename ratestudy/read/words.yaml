# The words that analysts' files use. Case, punctuation, plurals and the order of a phrase's words do not count.

# For each column, its usual headings beside its own name. One that starts with ? is taken with a doubt.
columns:
  item: line item, line, description, item description, item name, account, account name, account title, name, cost item,
    budget item, budget line, expense item, cost element, particulars, ?category, ?program
  group: type, category, class, section, kind, line type, classification
  current: existing, present, current rate, current study, existing rate, present rate, ?prior, ?previous, ?old
  proposed: new, provisional, proposed rate, proposed study, new rate, proposal, ?amount, ?budget, ?cost, ?projected
  projected: projection, forecast, budget, budgeted, estimate, estimated, plan, planned, ?amount
  actual: recorded, audited, booked
  year: fiscal year, FY, yr, fiscal, water year, WY, calendar year, CY, rate year, ?period
  month: billing month, bill month, service month, billing period, period, date, month of service, usage month,
    timestep, time step, year month, month year
  customer: customer name, name, contractor, preference customer, member, utility, entity, participant, account name,
    account, transmission customer, network customer
  # The ledger
  name: investment, investment name, description, project, project name, asset, facility, item, work order, line item,
    feature, equipment
  kind: type, category, class, investment type, customer type, classification
  in_service: in service year, in service date, placed in service, year placed in service, service year, vintage, ISD,
    in svc, year installed, installed, ?year
  due: due year, due date, year due, maturity, maturity year, maturity date, repay by, repayment year, repayment due,
    final year, matures, required repayment year, year of final payment, last year to repay, end of repayment period
  life_years: life, service life, useful life, term, term years, repayment period, service life years, useful life years,
    repayment period years, years to repay
  interest_rate: rate, interest, int rate, coupon, coupon rate
  amount_usd: original amount, original cost, original investment, initial amount, original principal, investment,
    investment amount, cost, original, charge, ?principal
  unpaid_usd: unpaid balance, unpaid amount, unpaid investment, unpaid principal, balance, outstanding,
    outstanding balance, outstanding principal, remaining, remaining balance, unamortized, unamortized balance,
    unamortized investment, unrepaid, unrepaid balance, balance owed, owed, balance due, opening balance,
    beginning balance, current balance, principal balance, ending balance, closing balance, to be repaid, not yet repaid,
    owing, still owing
  # Sales and bills
  energy_mwh: sales, energy sales, firm energy, firm energy sales, firm sales, energy sold
  capacity_kw: capacity sales, firm capacity, firm capacity sales, demand, CROD, capacity sold
  crod_kw: contract rate of delivery, contract demand, contract capacity, contracted capacity, contract
  peak_kw: peak demand, demand, metered demand, metered peak, maximum demand, max demand, coincident peak, CP,
    load at peak, peak load, 30 minute peak, network load, load
  energy_kwh: usage, consumption, metered energy, energy delivered, delivered, energy used, energy usage, deliveries
  obligation_kw: capacity obligation, demand obligation
  obligation_kwh: energy obligation
  allocation_kw: capacity allocation
  allocation_kwh: energy allocation
  shp_kwh: sustainable hydro power, SHP energy, sustainable hydro power energy
  waiver: waived, waives, CRC waiver, CRC waived, waive CRC, waiver elected
  transformer_loss: transformer losses, loss factor, losses, transformation loss, transformer loss factor
  power_factor: PF
  wrp_usd: western replacement power
  cdp_usd: customer displacement power
  # Transmission
  firm_kw: firm reservations, firm point to point, firm PTP, firm load, reservations, firm capacity, point to point, PTP
  network_kw: network load, network peak, NITS, network service
  collected_usd: collections, revenue collected, actual revenue, actual collections, receipts, ?revenue
  investment_usd: transmission investment, plant, net plant
  true_up_usd: true up in rate, prior true up
  behind_meter_kw: behind the meter generation, BTM, BTM generation
  base_resource_kw: BR
  count: duration, quantity, qty, periods, number of periods, no of periods, terms reserved, number of terms, no of terms
  reserved_kw: reservation, reserved capacity, capacity
  reserved_mw: reservation, reserved capacity
  used_mw: use, usage, actual, actual use, metered, flow, delivered
  # Shares and loads
  share: contract share, allocation, allocation share, base resource share, BR share, base resource, BR, percentage share
  max_share: maximum share, maximum, max, cap, share cap, ceiling, not to exceed
  estimated_share: estimated, estimate, forecast share
  actual_share: actual
  load_mwh: energy, forecast load, load forecast, net energy load, metered load, usage
  load_class: class, load type, load category
  peak_mw: peak demand, peak load
  bandwidth_kw: band
  bandwidth_mw: band, deadband, deviation band
  max_mw: maximum, maximum load
  quantity_mwh: energy, volume
  market_usd_mwh: market price, price, LMP
  loss_mwh: losses
  requirement_usd: revenue requirement
  # Hourly data
  interval_start: start, start time, interval start time, begin, begin time, interval begin, interval beginning, from,
    period start, period beginning, start date time, time at start of hour, start of hour, hour starting,
    hour start, ?time, ?timestamp, ?date time, ?interval, ?period
  interval_end: end, end time, interval end time, interval ending, to, period end, period ending, end date time,
    time at end of hour, end of hour, timestamp hour ending, date time hour ending, time ending
  date: day, operating day, operating date, opr dt, delivery date, delivery day, delivery start date, flow date, read date,
    data date, start date, trade date, trading date
  hour_ending: HE, hour end, hr ending, opr hr, hour number, ending hour, ?hour, ?hr
  hour_beginning: HB, hour begin, beginning hour
  time_zone: zone, tz, offset
  scheduled_mw: schedule, net schedule, scheduled load, scheduled energy, scheduled generation, base schedule, forecast,
    demand forecast, load forecast, sched
  metered_mw: actual, actual load, metered load, metered energy, actual energy, load, demand, consumption, usage,
    delivered, generation, actual generation, metered generation, net generation, meter reading, reading, meter
  price_usd_mwh: LMP, market price, PRC, locational marginal price, energy price, average price, avg price, avg, wtd avg price,
    weighted average price, settlement price, total LMP, index price
  cost_usd_mwh: actual cost, WAPA cost
  disposal_usd_mwh: disposal cost
  node: location, hub, price hub, pnode, price node, pricing node, settlement point, node name, node id
  lmp_type: component, price type, price component, LMP component
  data_item: XML data item
  market: market run id, market run
  reliability: reliability flag, reliability event, emergency
  # Forecasts
  cost_usd: replacement cost, amount, unit cost
  rate_mills: composite, composite rate, step rate
  share_of_increase: share, ?increase, phase in
  allocation_share: share, allocation, share of allocation, monthly share
  price_factor: factor, price multiplier, price shape, price ratio, multiplier
  # Worksheets
  label: description, line description, caption, title
  # Traces
  trace: trace number, trace id, trace no, member, ensemble member, run, run number, scenario
  series: object slot, slot, slot name, variable
  object: object name
  value: slot value, formula, value or formula, amount
  unit: UOM, unit of measure

# Words that suggest a column without naming it. An unread heading that has one is a doubt, if that column is missing.
hints:
  unpaid_usd: repaid, paid, amortized, remainder, left, bal, book, debt, liability
  due: payoff, expiry, deadline, retirement, paid
  waiver: exempt, opt
  count: hours, days, units, start, stop
  transformer_loss: adjustment, adj, xfmr
  price_factor: index, seasonal
  true_up_usd: recovery, carryover

# An unread column with figures is a doubt if its heading has one of these words, since it may change those that are read.
changing: multiplier, revised, amended, corrected, outyear, outyears, thereafter, received, curtailed, adjustment
# Likewise, but only in a table that has the column named.
changing_beside:
  cost_usd: qty, quantity, units, count, interest, escalation, inflation
  allocation_share: price
# So is one with one of these headings, if any cell has one of these words.
status: {headings: "status, quality, flag, state", void: "missing, invalid, bad, void, withdrawn, refused, declined, annulled,
  cancelled, canceled, retracted, superseded, rejected, deleted, inactive"}

# A heading with one of these labels its rows, as "Meter ID" does, and names no figure.
labels: ID, no, number, serial, name, code

# Words that a heading may have besides, without changing what it names.
filler: the, of, in, at, for, by, as, per, to date, total, annual, yearly, monthly, hourly, fiscal, year, FY, amount,
  average, est, estimated, projected, forecast, local, prevailing, value, net, firm, federal, yr, Y/N

# Words that may stand beside a year, and words that make its column something else.
beside_a_year: fiscal, year, FY, WY, CY, est, estimate, estimated, E, A, P, F, B, actual, act, budget, budgeted, forecast,
  projected, proj, projection, plan, planned, request, proposed, preliminary, prelim, enacted, approved, revised
not_a_year: total, sum, average, avg, mean, change, chg, variance, var, difference, diff, increase, decrease, growth,
  cumulative, vs, versus, over, through, thru, YTD, notes, comments

# What a group's heading, or a cell of one of these choices, may say. The last such word before "of", "for" or "to" counts.
choices:
  expense: expense, cost, expenditure, O&M, OM&R, maintenance, operation, outlay, interest, purchased power, wheeling,
    revenue requirement
  principal: principal, repayment, amortization, principal payment
  offset: offset, offsetting, revenue, income, credit, receipt, less, reimbursement
  cost: cost, expense, expenditure, requirement, O&M, maintenance, operation
  credit: credit, revenue, offset, income, less, reimbursement
  original: original, initial
  addition: addition
  replacement: replacement
  deficit: deficit
  irrigation: irrigation, irrigation aid
  load: load
  generator: generator, generation
  intermittent: intermittent, intermittent generator, intermittent generation, wind, solar
  hour: hourly
  day: daily
  week: weekly
  month: monthly
# After one of those, these leave its meaning open, as in "Revenue deductions".
unsure: deduction, adjustment, reduction, recovery, saving, refund, transfer
# Alone, these are expenses, except under a heading of revenues.
either_way: interest, wheeling

# Columns whose value may be given once, as a heading row or in its first row, for the rows below.
headed: group, kind, customer, year, date
# Groups whose amounts are subtracted.
subtracted: offset, credit
# A row that begins so is no item of its own.
asides: of which, thereof, memo, memorandum
# A cell that repeats the one above.
dittos: ditto, do

totals:
  words: total, subtotal, sub total, grand total, sum, tot
  weaker: net, all, combined, overall, gross, requirement
  averages: average, avg, mean
  # In place of a customer's name.
  everyone: system, system peak, system load, system demand, coincident peak, all, all customers, combined
  # With one of these, "Total ..." can only be a total.
  of: all, and, annual, operating, other, offsetting, net, gross, customer, investment, power, project, unpaid, sales, year,
    fiscal, FY, payment, for, the, of, requirement, system, preference, first, base, resource, load, above, amount

# A row is doubted as a customer if its name has only these words, and as a cost if it ends in one of those.
no_customer: average, avg, mean, max, maximum, min, minimum, peak, day, date, hour, ending, time, month, share, factor, loss,
  load, system, coincident, all, customer, combined, in, of, number, percent, growth, change
no_cost: factor, ratio, percent, percentage, index, allocator

# One customer, however these are spelt.
customer_words: {coop: cooperative, co op: cooperative, dist: district, irr: irrigation, elec: electric, assn: association,
  assoc: association, dept: department, muni: municipal, co: company, corp: corporation, st: saint, ft: fort, mt: mount,
  inc: "", llc: "", the: "", and: "", of: ""}

# Each unit's size, and its spellings. Messages use the first.
units:
  money: {"1": [dollars, dollar, $, US$, USD], "0.01": [cents, cent, ¢], "0.001": [mills, mill],
    "1000": [kUSD], "1000000": [MUSD]}
  energy:
    "0.000001": [Wh]
    "0.001": [kWh, kW h, kWhr, kilowatt hours, kilowatt hour]
    "1": [MWh, MW h, MWhr, megawatt hours, megawatt hour]
    "1000": [GWh, gigawatt hours, gigawatt hour]
    "1000000": [TWh]
  power: {"0.001": [kW, kilowatts, kilowatt], "1": [MW, megawatts, megawatt], "1000": [GW, gigawatts]}
  water: {"1": [acre-feet, acre foot, acre ft, ac ft, af], "1000": [kaf, taf], "1000000": [MAF]}
  flow: {"1": [cfs, cubic feet per second, ft3/s, ft³/s], "1000": [kcfs]}
  length: {"1": [feet, ft], "3.280839895013123": [meters, metres]}
  share: {"0.01": [percent, "%", pct, percentage]}
multiples:
  "1000": [thousands, thousand, thous, "1,000s", "1,000", 1000s, "1000", 000s, 000 s, "000"]
  "1000000": [millions, million, "1,000,000", "000,000"]
  "1000000000": [billions, billion]
# These count only beside a dollar sign or a figure.
short_multiples: {K: "1000", M: "1000000", MM: "1000000", mn: "1000000", mil: "1000000", B: "1000000000", bn: "1000000000"}
# The term of a price of capacity, as a share of which a month is charged.
terms: {"1": [month, mo], "12": [year, yr]}

# Under a heading with %, a column whose numbers are all below this is taken as fractions. The default is 1.
largest_fractions: {interest_rate: 0.2, transformer_loss: 0.1}

# Hours from UTC, or a zone that keeps daylight saving time.
zones:
  {UTC: 0, GMT: 0, Z: 0, PST: -8, PDT: -7, MST: -7, MDT: -6, CST: -6, CDT: -5, EST: -5, EDT: -4, Pacific standard: -8,
  Mountain standard: -7, Central standard: -6, Eastern standard: -5, Pacific daylight: -7, Mountain daylight: -6,
  Arizona: America/Phoenix, PT: America/Los_Angeles, PPT: America/Los_Angeles, Pacific: America/Los_Angeles,
  MT: America/Denver, MPT: America/Denver, Mountain: America/Denver, CT: America/Chicago, CPT: America/Chicago,
  Central: America/Chicago, ET: America/New_York, EPT: America/New_York, Eastern: America/New_York}

# What a price file calls the whole price, as against its components.
whole_price: LMP, LMP_PRC, total, total LMP
# A trace with one of these words is a single forecast or a statistic, and no equally likely future.
no_traces: mean, average, avg, median, max, min, most, maximum, minimum, probable, percentile, exceedance
