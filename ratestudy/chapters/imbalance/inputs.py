"""The `imbalance` section."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import PlainValidator

from ratestudy.chapters.imbalance.schedules import Kind, Rule, published_rules
from ratestudy.errors import Fault, suggest
from ratestudy.read import limits, values
from ratestudy.read.files import TABLE_ENDINGS
from ratestudy.read.series.hourly import Hours, read_hours
from ratestudy.read.study_file.fields import Day, Mw, Name, Zone, about, one_of
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows, read_table

Gaps = Literal["refuse", "skip"]
HOURLY = {  # each hourly table's columns beside its times: those that it must have, and those that it may
    "meter": (["scheduled_mw", "metered_mw"], ["customer", "reliability", "disposal_usd_mwh"]),
    "prices": (["price_usd_mwh"], ["disposal_usd_mwh"]),
    "cost_usd_mwh": (["cost_usd_mwh"], []),
}


class Customer(Row):
    identity = ("customer",)
    customer: Name = about("The customer")
    kind: Annotated[Kind, one_of(Kind)] = about("What it is")
    bandwidth_mw: Mw = about("Bandwidth")
    max_mw: Mw | None = about("A reading or a schedule above this, or below zero, is a gap", None)


class Period(Row):
    first: Day = about("First local day", alias="from")
    last: Day = about("Last local day, included", alias="to")

    def faults(self) -> Iterator[Fault]:
        if not 0 <= (self.last - self.first).days <= 366 * limits.STUDY_YEARS:
            yield self.fault("to", f"the period must run forward, for {limits.STUDY_YEARS} years at most", "Correct it")


def _hours(given: Any, info: Any, key: str) -> Hours:
    # If the section's own zone is at fault, that is reported; any zone will then do for finding other faults.
    zone, customers = info.data.get("time_zone", ZoneInfo("UTC")), info.data.get("customers", [])
    only = customers[0].customer if len(customers) == 1 else None
    found: Hours = info.context.once(read_hours, given, zone, *HOURLY[key], only)
    return found


def _meter(given: Any, info: Any) -> Hours:
    return _hours(given, info, "meter")


def _prices(given: Any, info: Any) -> Hours:
    return _hours(given, info, "prices")


def _cost(given: Any, info: Any) -> Decimal | Hours:
    if isinstance(given, str) and not given.lower().endswith((*TABLE_ENDINGS, "/")):
        return values.number(given)
    return _hours(given, info, "cost_usd_mwh")


def _suspensions(given: Any, info: Any) -> bool | list[Period]:
    return values.flag(given) if isinstance(given, str) else read_table(given, Period, info.context)


class Inputs(Model):
    time_zone: Zone = about("The zone of local days and months")
    customers: Rows[Customer] = about("Loads and generators")
    meter: Annotated[Hours, PlainValidator(_meter)] = about(
        "A time, scheduled_mw, metered_mw, and customer if there are several; optionally reliability, disposal_usd_mwh"
    )
    prices: Annotated[Hours, PlainValidator(_prices)] = about(
        "A time and price_usd_mwh, optionally with disposal_usd_mwh; or OASIS downloads as they come"
    )
    lap_prices: Annotated[Hours, PlainValidator(_prices)] | None = about(
        "Load aggregation point prices, at which the EIM settles loads; by default `prices`", None
    )
    cost_usd_mwh: Annotated[Decimal | Hours, PlainValidator(_cost)] = about(
        "WAPA's cost; a number, or a table of a time and cost_usd_mwh"
    )
    period: Period | None = about("The days to settle; by default the span of each customer's meter", None)
    as_of: Day | None = about("Settle every hour under the schedules of this day", None)
    eim_suspended: Annotated[bool | list[Period], PlainValidator(_suspensions)] = about(
        "True, false, or a list of periods with `from` and `to`", False
    )
    gaps: Annotated[Gaps, one_of(Gaps)] = about("Whether hours with missing data stop the study", "refuse")
    schedules: Rows[Rule] = about("Replaces the published schedules", default_factory=published_rules)

    def faults(self) -> Iterator[Fault]:
        known, metered = {row.customer: row for row in self.customers}, set(self.meter.customers)
        for name, place in zip(self.meter.customers, self.meter.first_rows, strict=True):
            if not name and (len(known) != 1 or len(self.meter.customers) > 1):
                yield place._replace(cause="the meter does not say whose it is", remedy="Add a customer column")
            elif name and name not in known:
                yield place._replace(cause=f"the customer {name} is unknown", remedy=suggest(name, known))
        if "" not in metered and not self.period:
            for row in (row for row in self.customers if row.customer not in metered):
                yield row.fault("customer", f"{row.customer} has no meter data", "Add it, or remove the customer")
        if not self.schedules:
            yield self.fault("schedules", "there are no schedules", "Give them, or leave the key out")
