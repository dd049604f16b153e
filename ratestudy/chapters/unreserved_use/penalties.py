"""Twice the firm rate on a month's highest excess, at the rate of the term that the use spans."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from ratestudy.chapters.schedules import SERVICES
from ratestudy.chapters.transmission_service.rates import RATE_PERIODS, firm_rate
from ratestudy.chapters.unreserved_use.inputs import ClockHour, Inputs
from ratestudy.errors import InputError
from ratestudy.periods import fiscal_year
from ratestudy.units import CENTS, MW, PLAIN, USD_KW_MONTH
from ratestudy.worksheet.formula import greatest, mean, round_to, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

PENALTY = 2
RATES = {"daily": "usd_kw_day", "weekly": "usd_kw_week", "monthly": "usd_kw_month"}


class Excess(NamedTuple):
    hour: ClockHour
    reserved: Line
    used: Line
    mw: Line


class Overruns(NamedTuple):
    months: dict[tuple[str, str], list[Excess]]  # by customer and month
    exempt: list[ClockHour]


def _excess(sheet: Sheet, hour: ClockHour) -> Excess:
    def average(name: str, label: str) -> Line:
        first, *others = (sheet.given(row)[name] for row in hour.rows)
        return view.step(label, MW, mean([first, *others])) if others else first

    view = sheet.under(context=f"{hour.customer}, {hour.start:%Y-%m-%d %H:%M}")
    reserved, used = average("reserved_mw", "Reserved"), average("used_mw", "Used")
    return Excess(hour, reserved, used, view.step("Excess", MW, used - reserved))


def _basis(days: set[date]) -> str:
    sundays = {day - timedelta(days=day.isoweekday() % 7) for day in days}
    return "daily" if len(days) == 1 else "weekly" if len(sundays) == 1 else "monthly"


def _rate(inputs: Inputs, sheet: Sheet, month: str, name: str) -> Line:
    if inputs.rates:
        return sheet.given(inputs.rates)[name]
    for rate in (None, getattr(sheet.book.section("transmission_service"), "rate", None)):
        if (found := firm_rate(rate, sheet.book.find, month, name)) is not None:
            if rate and inputs.schedule != "CVP":
                cause = f"a penalty under {inputs.schedule} is priced at the Central Valley Project's rate"
                sheet.remarks.append(inputs.doubt("unreserved-rate", "schedule", cause, "Give rates, or schedule: CVP"))
            return found
    cause = f"the study has no transmission rate for {month}"
    raise InputError(inputs.fault("rates", cause, f"Give rates: {RATE_PERIODS}"))


def _add_month(inputs: Inputs, sheet: Sheet, customer: str, month: str, hours: list[Excess]) -> None:
    view, source = sheet.under(customer, month, context=f"{customer}, {month}"), f"Schedule {inputs.schedule}"
    basis = view.fixed("basis", "Basis", PLAIN, _basis({excess.hour.start.date() for excess in hours}))
    mw = view.line("mw", "Highest excess", MW, greatest(0, *(excess.mw for excess in hours)))
    rate = view.keep("rate", _rate(inputs, sheet, month, RATES[basis.value]), result=False)
    penalty = view.line("penalty_usd", "Penalty", CENTS, round_to(PENALTY * rate * mw * 1000), source)
    above_base = penalty - round_to(rate * mw * 1000) if inputs.schedule == "CVP" else total()
    view.line("credit_usd", "Credit to a later requirement", CENTS, above_base, source)
    terms = mw, f" at {PENALTY:.0%} of ", rate
    sheet.charge(customer, month, SERVICES["unreserved_use"], penalty, *terms, under="unreserved_use")
    if inputs.ancillary_rates:
        price = sheet.given(inputs.ancillary_rates)[RATES[basis.value]]
        services = view.line("ancillary_usd", "Ancillary services", CENTS, round_to(price * mw * 1000), source)
        sheet.charge(customer, month, "Ancillary services on unreserved use", services, mw, " at ", price)


def _add_credits(sheet: Sheet, months: Iterable[tuple[str, str]]) -> None:
    load = sheet.book.find("transmission_service.rate.load_kw")
    for year in sorted({fiscal_year(month) for _, month in months}):
        view = sheet.under("credits", year, context=f"FY {year}")
        credits = (sheet[f"{customer}.{month}.credit_usd"] for customer, month in months if fiscal_year(month) == year)
        credit = view.step("Credit", CENTS, total(credits), name="usd")
        if load is not None:
            view.step("Effect on the rate", USD_KW_MONTH.to(4), -credit / load / 12, name="usd_kw_month")


def calculate(inputs: Inputs, sheet: Sheet) -> Overruns:
    found = Overruns({}, [])
    for hour in (hour for hour in inputs.clock_hours if sum(row.used_mw - row.reserved_mw for row in hour.rows) > 0):
        if inputs.schedule == "CVP" and any(row.reliability for row in hour.rows):
            found.exempt.append(hour)
        else:
            found.months.setdefault((hour.customer, f"{hour.start:%Y-%m}"), []).append(_excess(sheet, hour))
    for (customer, month), hours in found.months.items():
        _add_month(inputs, sheet, customer, month, hours)
    if inputs.schedule == "CVP" and found.months:
        _add_credits(sheet, found.months)
    return found
