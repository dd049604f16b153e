"""Penalties for unreserved use of transmission: schedule SP-UU2, and the Central Valley Project's in WAPA-207."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from math import gcd
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from ratestudy.calculate.formula import greatest, mean, round_to, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.schedules import SERVICES
from ratestudy.calculate.sheet import Sheet
from ratestudy.calculate.transmission_service.rates import RATE_PERIODS, firm_rate
from ratestudy.errors import BadValue, Fault, InputError
from ratestudy.periods import fiscal_year
from ratestudy.read import clock, values
from ratestudy.read.fields import Amount, Day, Flag, KwMonth, Moment, Mw, Name, Zone, about, one_of, reads
from ratestudy.read.model import Model, Row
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

    def faults(self) -> Iterator[Fault]:
        return iter(_by_hour(self)[1])


def _stamp(row: Hour, zone: ZoneInfo) -> tuple[int, int]:
    """The first and second instants that a row's start can mean, or its end if it has no start."""
    zone = row.origin.table.time_zone or zone
    if stamp := row.interval_start or row.interval_end:
        return clock.instants(stamp, zone, ends=not row.interval_start)
    if row.date is None or row.hour_ending is None:
        raise BadValue("the row has no time", "Give interval_start, interval_end, or date with hour_ending")
    return (clock.hour_start(row.date, row.hour_ending, zone, row.origin.table.hour_25),) * 2


def _by_hour(inputs: Inputs) -> tuple[dict[tuple[str, int], list[Hour]], list[Fault]]:
    """The rows of each customer's hours, by the instant at which the hour starts; and the faults of their times."""
    stamps: dict[tuple[str, int], Hour] = {}
    faults, steps = list[Fault](), dict[str, int]()
    for row in inputs.hours:
        try:
            first, second = _stamp(row, inputs.time_zone)
            at = second if (row.customer, first) in stamps else first
            if (earlier := stamps.setdefault((row.customer, at), row)) is not row:
                raise BadValue(f"this time of {row.customer} is a duplicate of {earlier.origin.place}", "Remove one")
            steps[row.customer] = gcd(steps.get(row.customer, clock.HOUR), at)
        except BadValue as error:
            faults.append(row.fault("", error.cause, error.remedy))
    hours: dict[tuple[str, int], list[Hour]] = {}
    for (customer, at), row in sorted(stamps.items()):
        start = at - steps[customer] if row.interval_end and not row.interval_start else at
        hours.setdefault((customer, start - start % clock.HOUR), []).append(row)
        if row.interval_start and row.interval_end:
            ends = clock.instants(row.interval_end, row.origin.table.time_zone or inputs.time_zone, ends=True)
            if start + steps[customer] not in ends:
                faults.append(row.fault("interval_end", "the row is not one interval long", "Give a row for each hour"))
    for (customer, _), rows in hours.items():
        if len(rows) * steps[customer] != clock.HOUR:
            cause = f"only part of this hour is given, in intervals of {steps[customer] / 60:g} minutes"
            faults.append(rows[0].fault("", cause, "Give every interval of the hour, or its average"))
    return hours, faults


def _basis(days: set[date]) -> str:
    sundays = {day - timedelta(days=day.isoweekday() % 7) for day in days}
    return "daily" if len(days) == 1 else "weekly" if len(sundays) == 1 else "monthly"


def _rate(inputs: Inputs, sheet: Sheet, month: str, name: str) -> Line:
    if inputs.rates:
        return sheet.given(inputs.rates, name)
    found = firm_rate(None, sheet, month, name)
    if found is None and (service := sheet.book.sections.get("transmission_service")):
        found = firm_rate(service.rate, sheet.book.sheet("transmission_service"), month, name)
    if found is None:
        cause = f"the study has no transmission rate for {month}"
        raise InputError(inputs.fault("rates", cause, f"Give rates: {RATE_PERIODS}"))
    return found


def _add_month(
    inputs: Inputs, sheet: Sheet, customer: str, month: str, hours: list[tuple[list[Hour], datetime]]
) -> None:
    view = sheet.under(customer, month, context=f"{customer}, {month}")
    excesses = []
    for rows, when in hours:
        readings = ([sheet.given(row, name) for row in rows] for name in ("reserved_mw", "used_mw"))
        reserved, used = (mean(lines) if lines[1:] else lines[0] for lines in readings)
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
    months: dict[tuple[str, str], list[tuple[list[Hour], datetime]]] = {}
    for (customer, start), rows in _by_hour(inputs)[0].items():
        when = clock.local(start, inputs.time_zone)
        if sum(row.used_mw - row.reserved_mw for row in rows) > 0:
            if any(row.reliability for row in rows) and inputs.schedule == "CVP":
                sheet.notes.append(f"Exempt for reliability: {customer}, the hour starting {when:%Y-%m-%d %H:%M}.")
            else:
                months.setdefault((customer, f"{when:%Y-%m}"), []).append((rows, when))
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
        sheet.findings.append(f"Of that, {credits} goes back to customers through a later revenue requirement.")
    if not inputs.ancillary_rates:
        sheet.notes.append("Ancillary services are due on the same excess, but the study gives no rates for them.")
