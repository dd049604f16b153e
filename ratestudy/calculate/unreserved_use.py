"""Penalties for unreserved use of transmission: schedule SP-UU2, and the Central Valley Project's in WAPA-207."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Annotated, Literal

from ratestudy.calculate.formula import greatest, round_to, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.schedules import SERVICES
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import BadValue, Fault, InputError
from ratestudy.periods import fiscal_year
from ratestudy.read import clock, values
from ratestudy.read.model import Amount, Day, Flag, KwMonth, Model, Moment, Mw, Name, Row, Zone, about, one_of, reads
from ratestudy.read.tables import Table
from ratestudy.units import CENTS, MW, PLAIN, USD_KW_DAY, USD_KW_MONTH, USD_KW_WEEK

Schedule = Literal["SP-UU2", "CVP"]
PENALTY = 2
RATES = {"daily": "usd_kw_day", "weekly": "usd_kw_week", "monthly": "usd_kw_month"}


class Rates(Model):
    usd_kw_day: Annotated[Amount, USD_KW_DAY] = about("Daily rate")
    usd_kw_week: Annotated[Amount, USD_KW_WEEK] = about("Weekly rate")
    usd_kw_month: KwMonth = about("Monthly rate")


class Hour(Row):
    customer: Name = about("The customer")
    interval_start: Moment | None = about("The hour's start", None)
    interval_end: Moment | None = about("Or its end", None)
    date: Day | None = about("Or its day, with hour_ending", None)
    hour_ending: Annotated[int, reads(values.hour_ending)] | None = about("The hour's number", None)
    reserved_mw: Mw = about("Reserved; lowered by any curtailment that was asked for")
    used_mw: Mw = about("Used")
    reliability: Flag = about("True for an action in support of reliability", False)


class Inputs(Model):
    schedule: Annotated[Schedule, one_of(Schedule)] = about("The schedule that applies")
    time_zone: Zone = about("The zone of local days, weeks and months")
    rates: Rates | None = about("Firm point-to-point rates; by default the study's", None)
    ancillary_rates: Rates | None = about("Ancillary services, which are due on the same excess", None)
    hours: Table[Hour] = about("The hours in question")

    def _starts(self, row: Hour) -> tuple[int, int]:
        zone = row.origin.table.time_zone or self.time_zone
        if row.interval_start:
            if row.interval_end and row.interval_end.replace(tzinfo=None).minute != row.interval_start.minute:
                raise BadValue("the row is not for one hour", "Give hourly averages")
            return clock.instants(row.interval_start, zone)
        if row.interval_end:
            first, second = clock.instants(row.interval_end, zone, ends=True)
            return first - clock.HOUR, second - clock.HOUR
        if row.date is None or row.hour_ending is None:
            raise BadValue("the row has no time", "Give interval_start, interval_end, or date with hour_ending")
        return (clock.hour_start(row.date, row.hour_ending, zone, row.origin.table.hour_25),) * 2

    def local_hours(self) -> Iterator[tuple[Hour, datetime] | Fault]:
        seen: dict[tuple[str, int], Hour] = {}
        for row in self.hours:
            try:
                first, second = self._starts(row)
                start = second if (row.customer, first) in seen else first
                when = clock.local(start, self.time_zone)
                if start % clock.HOUR:
                    raise BadValue(f"{when:%Y-%m-%d %H:%M} is not on the hour", "Give hourly averages")
                if (earlier := seen.setdefault((row.customer, start), row)) is not row:
                    cause = f"the hour {when:%Y-%m-%d %H:%M} of {row.customer} is a duplicate of {earlier.origin.place}"
                    raise BadValue(cause, "Remove one")
                yield row, when
            except BadValue as error:
                yield row.fault("", error.cause, error.remedy)

    def faults(self) -> Iterator[Fault]:
        return (found for found in self.local_hours() if isinstance(found, Fault))


def _basis(days: set[date]) -> str:
    sundays = {day - timedelta(days=day.isoweekday() % 7) for day in days}
    return "daily" if len(days) == 1 else "weekly" if len(sundays) == 1 else "monthly"


def _rate(inputs: Inputs, sheet: Sheet, month: str, name: str) -> Line:
    if inputs.rates:
        return sheet.given(inputs.rates, name)
    for result in (f"transmission.years.{fiscal_year(month)}.{name}", f"transmission_service.rate.{name}"):
        if (found := sheet.book.find(result)) is not None:
            return found
    raise InputError(inputs.fault("rates", f"the study has no transmission rates for {month}", "Give rates"))


def _add_month(inputs: Inputs, sheet: Sheet, customer: str, month: str, hours: list[tuple[Hour, datetime]]) -> None:
    view = sheet.under(customer, month, context=f"{customer}, {month}")
    excesses = []
    for row, when in hours:
        reserved, used = sheet.given(row, "reserved_mw"), sheet.given(row, "used_mw")
        excesses.append(
            sheet.tables["hours"].add(customer, f"{when:%a %Y-%m-%d %H:%M}", reserved, used, used - reserved)[-1]
        )
    basis = view.fixed("basis", "Basis", PLAIN, _basis({when.date() for _, when in hours}))
    mw, rate = (
        view.line("mw", "Highest excess", MW, greatest(0, *excesses)),
        _rate(inputs, sheet, month, RATES[basis.value]),
    )
    source = f"Schedule {inputs.schedule}"
    penalty = view.line("penalty_usd", "Penalty", CENTS, round_to(PENALTY * rate * mw * 1000), source)
    above_base = penalty - round_to(rate * mw * 1000) if inputs.schedule == "CVP" else total([])
    credit = view.line("credit_usd", "Credit to a later requirement", CENTS, above_base, source)
    sheet.charge(
        customer, month, SERVICES["unreserved_use"], f"{mw} at {PENALTY:.0%} of {rate}", penalty, "unreserved_use"
    )
    extra = []
    if inputs.ancillary_rates:
        price = sheet.given(inputs.ancillary_rates, RATES[basis.value])
        extra = [view.line("ancillary_usd", "Ancillary services", CENTS, round_to(price * mw * 1000), source)]
        sheet.charge(customer, month, "Ancillary services on unreserved use", f"{mw} at {price}", extra[0])
    sheet.tables["penalties"].add(customer, month, basis, mw, rate, penalty, credit, *extra)


def _add_credits(sheet: Sheet, months: list[tuple[str, str]]) -> None:
    load = sheet.book.find("transmission_service.rate.load_kw")
    effect = [("Effect on the rate", USD_KW_MONTH.to(4))] if load is not None else []
    table = sheet.table("credits", "Credit to a later revenue requirement", "Collected in", ("Credit", CENTS), *effect)
    for year in sorted({fiscal_year(month) for _, month in months}):
        credits = total(
            sheet[f"{customer}.{month}.credit_usd"] for customer, month in months if fiscal_year(month) == year
        )
        table.add(f"FY {year}", credits, *([] if load is None else [-credits / load / 12]))


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    months: dict[tuple[str, str], list[tuple[Hour, datetime]]] = {}
    timed = (found for found in inputs.local_hours() if not isinstance(found, Fault))
    for row, when in sorted(timed, key=lambda pair: (pair[0].customer, pair[1].timestamp())):
        if row.used_mw > row.reserved_mw:
            if row.reliability and inputs.schedule == "CVP":
                sheet.notes.append(f"Exempt for reliability: {row.customer}, the hour starting {when:%Y-%m-%d %H:%M}.")
            else:
                months.setdefault((row.customer, f"{when:%Y-%m}"), []).append((row, when))
    sheet.readings.append("unreserved-use")
    if not months:
        sheet.findings.append("No unreserved use is subject to a penalty.")
        return
    sheet.table(
        "hours", "Hours of unreserved use", "Customer", "Hour starting", ("Reserved", MW), ("Used", MW), ("Excess", MW)
    )
    money = [
        ("Penalty", CENTS),
        ("Credit", CENTS),
        *([("Ancillary services", CENTS)] if inputs.ancillary_rates else []),
    ]
    table = sheet.table("penalties", "Penalties", "Customer", "Month", "Basis", ("Excess", MW), "Rate ($/kW)", *money)
    for (customer, month), hours in months.items():
        _add_month(inputs, sheet, customer, month, hours)
    penalties, credits, *_ = table.add(
        "Total", *[None] * 4, *(total(table.column(h)) for h, _ in money), style="total"
    )[5:]
    sheet.findings.append(f"Penalties for unreserved use come to {penalties}.")
    if inputs.schedule == "CVP":
        _add_credits(sheet, list(months))
        sheet.findings[0] += f" Of that, {credits} goes back to customers through a later revenue requirement."
    if not inputs.ancillary_rates:
        sheet.notes.append("Ancillary services are due on the same excess, but the study gives no rates for them.")
