"""The `ancillary` section."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal

from ratestudy.chapters.revision import Revisable
from ratestudy.chapters.schedules import SERVICES, Project, Schedule
from ratestudy.errors import BadValue, Fault, quoted, suggest
from ratestudy.read import values
from ratestudy.read.study_file.fields import (
    Amount,
    Cents,
    Flag,
    Kw,
    Month,
    Mw,
    Mwh,
    Name,
    Positive,
    Price,
    Share,
    Usd,
    Whole,
    Year,
    about,
    one_of,
    reads,
)
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import KW, MWH, PLAIN

Component = Literal["1", "2", "3"]
Basis = Literal["load", "resources"]
LoadClass = Literal["conforming", "non_conforming", "statutory"]
LONGEST_START_UP_YEARS = 3


def _service(cell: object) -> str:
    if (name := values.heading(values.text(cell))) not in SERVICES:
        raise BadValue(f"{quoted(cell)} is not a service", suggest(name, SERVICES))
    return name


Service = Annotated[str, reads(_service)]


class Bandwidth(Row):
    identity = ("customer",)
    customer: Name = about("A member of the sub-balancing authority")
    bandwidth_kw: Annotated[Positive, KW] = about("Bandwidth; of the regulation that WAPA provides")


class Regulation(Revisable):
    generation_requirement_usd: Usd = about("Generation revenue requirement")
    regulating_capacity_kw: Kw = about("Regulating capacity")
    capacity_use_kw: Annotated[Positive, KW] = about("Last year's use of plant capacity")
    non_facility_usd: Usd = about("Non-facility costs of regulation")
    billed_share: Share = about("Share of the bandwidth that is billed", Decimal("0.5"))
    customers: Rows[Bandwidth] = about("Who is billed, from `month` to the end of its fiscal year")

    def faults(self) -> Iterator[Fault]:
        if not self.customers:
            yield self.fault("customers", "there are no bandwidths", "Add the customers")


class Sale(Row):
    newer = ("loss_usd_mwh",)
    customer: Name = about("The customer")
    month: Month = about("The month billed")
    service: Service = about("A service that has a price in the table of schedules")
    item: Name | None = about("The product, for the statement", None)
    quantity_mwh: Mwh = about("Quantity; for capacity, MW times hours")
    loss_mwh: Mwh | None = about("Losses", None)
    loss_usd_mwh: Price | None = about("Price of those losses; by default that of the sale", None)
    market_usd_mwh: Price | None = about("Market price", None)
    cost_usd_mwh: Price | None = about("WAPA's cost", None)
    added_usd: Cents | None = about("Added costs; scheduling, administration or transmission", None)

    def faults(self) -> Iterator[Fault]:
        if self.loss_usd_mwh is not None and self.loss_mwh is None:
            yield self.fault("loss_usd_mwh", "there is a price for losses, but no loss_mwh", "Give both or neither")


class ScheduleCount(Row):
    identity = ("customer", "month")
    customer: Name = about("The customer")
    month: Month = about("The month billed")
    schedule_days: Annotated[Amount, PLAIN] = about("Schedules times days")
    estimated: Flag = about("True if the count is an estimate", False)

    @property
    def kind(self) -> str:
        return "estimated" if self.estimated else "actual"


class Scheduling(Model):
    fiscal_year: Year = about("The year of the charge")
    hourly_rate_usd: Cents | None = about("Fully burdened hourly rate", None)
    minutes: Annotated[Amount, PLAIN] | None = about("Minutes for each schedule", None)
    charge_usd: Cents | None = about("Charge for each schedule and day; in place of those two", None)
    escalation: Share = about("Yearly escalation; over a rate period of five years", Decimal(0))
    counts: Rows[ScheduleCount] = about("What is billed", [])

    def faults(self) -> Iterator[Fault]:
        if not (self.hourly_rate_usd is None) == (self.minutes is None) != (self.charge_usd is None):
            yield self.fault("", "give either hourly_rate_usd with minutes, or charge_usd", "Choose one way")


class Load(Row):
    identity = ("customer", "month")
    customer: Name = about("The customer")
    month: Month = about("The month")
    load_mwh: Mwh = about("Load; for its load-ratio share")
    resources: Annotated[Amount, PLAIN] = about("Resource identifications; for charge code 4575", Decimal(0))
    load_class: Annotated[LoadClass, one_of(LoadClass)] | None = about(
        "For a load that WAPA serves; a transmission customer has none, and pays EIM charges directly", None
    )
    peak_mw: Mw | None = about("Peak; a load under 1 MW is small, whatever its class", None)


class PassThrough(Row):
    month: Month = about("The month billed")
    service: Service = about("The service that the charge or credit belongs to")
    component: Annotated[Component, one_of(Component)] = about(
        "2 for a regulator's, 3 for the balancing authority's", "1"
    )
    item: Name = about("What it is")
    amount_usd: Cents = about("Charged to WAPA; negative for a credit")
    customer: Name | None = about("Whom it is assigned to; without one, it is shared", None)
    basis: Annotated[Basis, one_of(Basis)] | None = about(
        "Shares it by load or by resources, whatever the service", None
    )


class StartUp(Model):
    cost_usd: Cents = about("EIM start-up costs")
    month: Month = about("The first month of their recovery")
    years: Whole = about("Years of recovery; three at most", LONGEST_START_UP_YEARS)

    def faults(self) -> Iterator[Fault]:
        if not 1 <= self.years <= LONGEST_START_UP_YEARS:
            yield self.fault("years", "start-up costs are recovered over three years at most", "Give 1, 2 or 3")


class BancYear(Row):
    identity = ("year",)
    year: Year = about("Calendar year")
    cost_usd: Cents | None = about(
        "BANC's ongoing EIM costs; shared by the mean percentage of the three years before", None
    )
    own_mwh: Mwh | None = about("WAPA's net energy load", None)
    total_mwh: Annotated[Positive, MWH] | None = about("All participants' net energy load", None)

    def faults(self) -> Iterator[Fault]:
        if (self.own_mwh is None) != (self.total_mwh is None) or (self.own_mwh or 0) > (self.total_mwh or 0):
            yield self.fault("own_mwh", "own_mwh must come with a total_mwh that is no smaller", "Give both")


class PartYear(Model):
    cost_usd: Usd = about("Cost for part of a year")
    months: Annotated[Positive, PLAIN] = about("Months that it covers")


class Inputs(Model):
    project: Annotated[Project, one_of(Project)] = about("Whose schedules apply")
    regulation: Regulation | None = about("The regulation rate", None)
    sales: Rows[Sale] = about("Reserves, surplus products, purchases for customers, and failures to provide", [])
    scheduling: Scheduling | None = about("The scheduling charge for Custom Product Power", None)
    loads: Rows[Load] = about("Monthly loads, for what is shared by load ratio", [])
    pass_throughs: Rows[PassThrough] = about("Others' charges and credits", [])
    eim_start_up: StartUp | None = about("EIM start-up costs, which go to the power revenue requirement", None)
    banc: Rows[BancYear] = about("BANC's ongoing costs", [])
    part_year: PartYear | None = about("An estimate of EIM costs to bring to a full year", None)
    schedules: Rows[Schedule] = about("Schedules beyond the published ones, which they override", [])

    def faults(self) -> Iterator[Fault]:
        priced = ("regulation", "sales", "scheduling", "pass_throughs", "eim_start_up", "banc", "part_year")
        if not any(getattr(self, name) for name in priced):
            yield self.fault("", "there is nothing to price", "Give regulation, sales, scheduling or pass_throughs")
        if self.project == "CRSP":
            for name in (n for n in ("regulation", "scheduling", "eim_start_up", "banc") if getattr(self, n)):
                yield self.fault(name, f"{name} belongs to the CVP's schedules", "Remove it, or correct the project")
