"""The `transmission_service` section."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal

from ratestudy.chapters.revision import Revisable
from ratestudy.chapters.schedules import Project, Schedule
from ratestudy.errors import Fault
from ratestudy.periods import add_months
from ratestudy.read.study_file.fields import (
    Amount,
    Kw,
    Month,
    Mwh,
    Name,
    Positive,
    Price,
    Share,
    Usd,
    Year,
    about,
    one_of,
)
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import KW, PLAIN

Season = Literal["summer", "winter", "spring"]
SEASONS = {"summer": (6, 5), "winter": (11, 5), "spring": (4, 2)}  # first month and length
Service = Literal["firm", "non_firm", "cotp"]
Term = Literal["hour", "day", "week", "month"]


class Rate(Revisable):
    requirement_usd: Usd = about("Transmission revenue requirement")
    unreserved_credit_usd: Usd = about("Credit for earlier unreserved-use penalties", Decimal(0))
    contracted_kw: Kw = about("Point-to-point capacity under long-term contract")
    network_kw: Kw | None = about("Mean network peak; by default that of the 12 months before `month`", None)


class CotpSeason(Row):
    identity = ("year", "season")
    year: Year = about("The calendar year in which the season starts")
    season: Annotated[Season, one_of(Season)] = about("June to October, November to March, or April and May")
    requirement_usd: Usd = about("Seasonal requirement")
    capacity_kw: Annotated[Positive, KW] = about("Seasonal capacity")

    @property
    def months(self) -> list[str]:
        first, length = SEASONS[self.season]
        return [add_months(f"{self.year}-{first:02}", count) for count in range(length)]


class Peak(Row):
    identity = ("customer", "month")
    customer: Name = about("A network customer; list all network load, the agency's own too")
    month: Month = about("The month")
    peak_kw: Kw = about("Load at the system peak")
    behind_meter_kw: Kw | None = about("Generation behind the meter; for the CVP", None)
    base_resource_kw: Kw | None = about("Adjusted Base Resource; for the CVP", None)

    def faults(self) -> Iterator[Fault]:
        if self.peak_kw + (self.behind_meter_kw or 0) < (self.base_resource_kw or 0):
            yield self.fault("base_resource_kw", "Base Resource is more than the load", "Give no more than the load")


class Network(Model):
    peaks: Rows[Peak] = about("Coincident peaks; a month is billed once the schedule's whole window is there")
    requirement_usd: Usd | None = about("Network requirement; by default from the study's transmission rate", None)
    firm_revenue_usd: Usd | None = about(
        "Firm point-to-point revenue; by default contracted capacity at the rate", None
    )

    @property
    def customers(self) -> list[str]:
        return list(dict.fromkeys(row.customer for row in self.peaks))

    @property
    def months(self) -> list[str]:
        return sorted({row.month for row in self.peaks})


class Reservation(Row):
    customer: Name = about("The customer")
    month: Month = about("The month billed")
    service: Annotated[Service, one_of(Service)] = about("Firm or non-firm on the project's system, or the COTP")
    term: Annotated[Term, one_of(Term)] = about("What is reserved at a time")
    count: Annotated[Amount, PLAIN] = about("Terms reserved; payable whether used or not", Decimal(1))
    reserved_kw: Kw = about("Capacity reserved")
    discount: Share = about("Discount", Decimal(0))
    loss_mwh: Mwh | None = about("Losses that the customer did not supply", None)
    loss_usd_mwh: Price | None = about("Price of those losses", None)

    def faults(self) -> Iterator[Fault]:
        if (self.loss_mwh is None) != (self.loss_usd_mwh is None):
            yield self.fault("loss_mwh", "losses need both loss_mwh and loss_usd_mwh", "Give both or neither")
        if self.count > (most := {"hour": 745, "day": 31, "week": 5, "month": 1}[self.term]):
            yield self.fault("count", f"a month has no more than {most} of these", "Give a row for each month")


class Inputs(Model):
    project: Annotated[Project, one_of(Project)] = about("Whose schedules apply")
    rate: Rate | None = about("The CVP's rate under CV-T4; CRSP's comes from `transmission`", None)
    cotp: Rows[CotpSeason] = about("The California-Oregon Transmission Project's seasons", [])
    network: Network | None = about("Network service", None)
    reservations: Rows[Reservation] = about("Point-to-point reservations", [])
    schedules: Rows[Schedule] = about("Schedules beyond the published ones, which they override", [])

    def faults(self) -> Iterator[Fault]:
        if not (self.rate or self.cotp or self.network or self.reservations):
            yield self.fault("", "there is nothing to price", "Give rate, cotp, network or reservations")
        if self.project == "CRSP":
            for name in (name for name in ("rate", "cotp") if getattr(self, name)):
                yield self.fault(name, f"{name} belongs to the CVP's schedules", "Remove it, or correct the project")
            for row in self.network.peaks if self.network else ():
                if row.behind_meter_kw or row.base_resource_kw:
                    yield row.fault("", "only the CVP adjusts a network peak", "Give peak_kw alone")
        if (
            self.network
            and self.network.firm_revenue_usd is not None
            and (self.network.requirement_usd is not None or not self.rate)
        ):
            yield self.network.fault(
                "firm_revenue_usd", "this is only subtracted from rate.requirement_usd", "Remove it"
            )
