"""The `firm_bills` section."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated

from ratestudy.errors import Fault, suggest
from ratestudy.periods import months_from
from ratestudy.read.study_file.fields import (
    Cents,
    Flag,
    Kw,
    Kwh,
    KwMonth,
    Mills,
    Month,
    Name,
    Number,
    Price,
    Share,
    about,
)
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import MILLS


class Usage(Row):
    identity = ("customer", "month")
    customer: Name = about("The customer")
    month: Month = about("The month billed")
    crod_kw: Kw = about("Contract rate of delivery")
    peak_kw: Kw = about("Metered 30-minute peak")
    energy_kwh: Kwh = about("Metered energy")
    obligation_kw: Kw | None = about("Capacity obligation; by default the contract rate of delivery", None)
    obligation_kwh: Kwh | None = about("Energy obligation", None)
    waiver: Flag = about("Waives the Cost Recovery Charge", False)
    transformer_loss: Share | None = about("Transformer loss; for a meter on the low side", None)
    shp_kwh: Kwh | None = about("Sustainable Hydro Power energy; by default all billing energy", None)
    allocation_kwh: Kwh | None = about("Energy allocation; a waiver holds the customer to a share of it", None)
    allocation_kw: Kw | None = about("Capacity allocation; likewise", None)
    power_factor: Share | None = about("Worst power factor; leading or lagging", None)
    wrp_usd: Cents | None = about("Western Replacement Power; with its administrative cost", None)
    cdp_usd: Cents | None = about("Customer Displacement Power administration", None)


class PriorEnergy(Row):
    identity = ("customer",)
    customer: Name = about("A customer that paid the charge last year")
    energy_kwh: Kwh = about("Last year's energy")


class PriorYear(Model):
    month: Month = about("The month of the calculation, January to March")
    pya_mills: Annotated[Number, MILLS] | None = about("Prior-year adjustment; by default the one in `crc`", None)
    customers: Rows[PriorEnergy] = about("Who owes it")

    @property
    def months(self) -> list[str]:
        """Those over which it is spread."""
        return months_from(self.month, f"{self.month[:4]}-12")[1:]

    def faults(self) -> Iterator[Fault]:
        if self.month[5:] > "03":
            yield self.fault("month", "the adjustment is due by March", "Give January, February or March")


class Inputs(Model):
    energy_mills: Mills | None = about("Energy charge; by default the study's posted one", None)
    capacity_usd_kw_month: KwMonth | None = about("Capacity charge; by default the study's posted one", None)
    crc_mills: Mills | None = about("Cost Recovery Charge; by default the study's, or none", None)
    usage: Rows[Usage] = about("Each customer's months")
    current_energy_mills: Mills | None = about("Current energy charge; by default the one in `firm_power`", None)
    current_capacity_usd_kw_month: KwMonth | None = about("Current capacity charge; likewise", None)
    waiver_share: Share | None = about("Waiver level, share of allocation; by default the one in `crc`", None)
    market_usd_mwh: Price | None = about("Price of replacement energy; by default the price in `crc`", None)
    replacement_usd_kw_month: KwMonth | None = about(
        "Price of replacement capacity; by default the capacity charge", None
    )
    prior_year: PriorYear | None = about("The prior-year adjustment by customer", None)

    @cached_property
    def customers(self) -> dict[str, list[Usage]]:
        """Each customer's months, in order."""
        found: dict[str, list[Usage]] = {row.customer: [] for row in self.usage}
        for row in sorted(self.usage, key=lambda row: row.month):
            found[row.customer].append(row)
        return found

    def faults(self) -> Iterator[Fault]:
        if not (customers := self.customers):
            yield self.fault("usage", "there is no usage", "Add its rows")
        for row in self.prior_year.customers if self.prior_year else ():
            if row.customer not in customers:
                yield row.fault("customer", f"{row.customer} has no usage", suggest(row.customer, customers))
