# A study's documents list those of these terms that they use.
Acre-foot: The water that covers an acre one foot deep. MAF is a million of them.
Aid to irrigation: The costs of irrigation projects that power revenue repays, without interest.
Allocation: The energy or capacity that a customer's contract entitles it to.
Allowable unpaid balance: The original amount of all investment that is in service and not yet due.
Ancillary services: The services that keep the grid in balance, such as regulation and reserves.
BANC: The Balancing Authority of Northern California.
Bandwidth: How far a customer may stray from its schedule in an hour at an ordinary price.
Base Resource: The Central Valley Project's power that is left after project use and First Preference customers.
Basin Fund: The fund into which the project's revenue is paid, and from which its costs are.
Billing demand: The kilowatts on which a month's capacity charge is paid.
Capacity charge: The monthly price of each kilowatt of billing demand.
Composite: The net revenue requirement over energy sales. It serves for comparison, and nobody is billed at it.
Contract rate of delivery: The most power that a customer's contract lets it take at once.
Cost Recovery Charge (CRC): A charge on firm energy that keeps purchases from draining the Basin Fund.
COTP: The California-Oregon Transmission Project.
Deficit: An expense or a payment that a year's revenue did not cover. It is repaid later, with interest.
Doubt: An input that could be read, but quite possibly not as it was meant.
EIM: The Energy Imbalance Market, which balances supply and load across the West within the hour.
Energy charge: The price of each kilowatthour of firm energy.
Firm power: Power that the agency has undertaken to deliver, whether it generates it or buys it.
First Preference: The customers in the Central Valley Project's counties of origin, who are served first.
FY: Fiscal year. It runs from October to September, and has the number of the year that it ends in.
GWh: A gigawatthour, or a million kilowatthours. A megawatthour (MWh) is a thousand.
Illustrative: Resting on made-up inputs.
Imbalance: The difference between what was scheduled for an hour and what was metered.
Load factor: Average use as a share of peak use.
Mill: A tenth of a cent. One mill per kilowatthour is one dollar per megawatthour.
Minimum power pool: The lowest level of a reservoir at which its plant can generate.
Net revenue requirement: What firm power must bring in each year, after what other services earn.
Network: Transmission service that is billed by a customer's share of the load at the system's peak.
O&M: Operation and maintenance.
Offsetting revenue: Revenue from anything but firm power. It lowers the requirement.
Pass-through: A charge or credit from another party that is handed on at cost.
Percentile: The figure that so many hundredths of the traces fall below.
Pinch point: The first year by which the full rate is needed. It sets the rate.
Point-to-point: Transmission service that is reserved between two places, and billed whether it is used or not.
Ratesetting period: The years from the study's first through its pinch point.
Reading: How this study settles a point that the rate order leaves open.
Shortage trigger: A yearly release of water so low that the Cost Recovery Charge is calculated again.
Tie-out: The comparison of each published figure with the same figure recomputed.
Trace: One possible future of a river's flows, from a hydrologic model.
True-up: A later year's correction for what an earlier year collected above or below its cost.
Unreserved use: Use of transmission beyond what was reserved.
Waiver: A customer's choice to take less energy, and not to pay the Cost Recovery Charge.
WAPA: The Western Area Power Administration.
Water year: October to September, with the number of the year that it ends in.
