"""Point-to-point rates under CV-T4 and COTP-T4, and the reservations that are billed at any project's rates."""

from collections.abc import Callable
from datetime import date

from ratestudy.chapters.revision import revised
from ratestudy.chapters.schedules import SERVICES, Schedule, Schedules
from ratestudy.chapters.transmission.true_up import RATES, post_rates
from ratestudy.chapters.transmission_service import network
from ratestudy.chapters.transmission_service.inputs import CotpSeason, Inputs, Rate, Reservation
from ratestudy.errors import InputError, listed
from ratestudy.periods import add_months, fiscal_year
from ratestudy.units import CENTS, KW, USD, USD_KW_YEAR
from ratestudy.worksheet.formula import mean, round_to, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

RATE_PERIODS = "CV-T4's rate holds from its month to September, and one in transmission for its fiscal year"
TERMS = {"hour": "mills_kwh", "day": "usd_kw_day", "week": "usd_kw_week", "month": "usd_kw_month"}


def _add_rate(rate: Rate, sheet: Sheet, schedule: Schedule) -> None:
    view, given = sheet.under("rate"), sheet.given(rate)
    if (peak := given.get("network_kw")) is None:
        window = {m: sheet.get(f"peaks.{m}.whole_kw") for m in (add_months(rate.month, back) for back in range(-12, 0))}
        if missing := [month for month, load in window.items() if load is None]:
            cause = f"there are no network peaks for {listed(missing)}"
            raise InputError(rate.fault("network_kw", cause, "Give them, or network_kw"))
        peak = view.line("network_kw", "Mean network peak of the 12 months before", KW, mean(window.values()))
    net = view.line("net_requirement_usd", "Net requirement", USD, given.requirement_usd - given.unreserved_credit_usd)
    load = view.line("load_kw", "Load", KW, given.contracted_kw + peak)
    if not load.value:
        raise InputError(rate.fault("contracted_kw", "there is no load", "Give the load that pays the rate"))
    fine, source = USD_KW_YEAR.to(4), f"Schedule {schedule.schedule}"
    annual = view.line("unrounded_usd_kw_year", "Unrounded yearly rate", fine, net / load, source)
    post_rates(view, annual)
    billed = view.under("billed", context="billed")
    post_rates(
        billed, billed.step("Unrounded yearly rate", fine, revised(view, rate, schedule, annual, 12), name="yearly")
    )


def _add_season(row: CotpSeason, sheet: Sheet, schedules: Schedules) -> None:
    if not any(schedules.find("cotp", month) for month in row.months):
        schedules.in_force("cotp", row.months[0], row, "year")
    start, end = (date.fromisoformat(f"{month}-01") for month in (row.months[0], add_months(row.months[-1], 1)))
    view = sheet.under("cotp", row.year, row.season, context=f"{row.season.capitalize()} {row.year}")
    season, days = sheet.given(row).requirement_usd / sheet.given(row).capacity_kw, (end - start).days
    unrounded = {
        "usd_kw_month": season / len(row.months),
        "usd_kw_week": season * 7 / days,
        "usd_kw_day": season / days,
        "mills_kwh": season * 1000 / (24 * days),
    }
    for name, formula in unrounded.items():
        term, unit, _ = RATES[name]
        view.line(name, f"{term} rate", unit, round_to(formula, unit.places), "Schedule COTP-T4")


def firm_rate(rate: Rate | None, find: Callable[[str], Line | None], month: str, name: str) -> Line | None:
    """The point-to-point rate billed in a month: CV-T4's within its period, or without one that of `transmission`."""
    if rate is None:
        return find(f"transmission.years.{fiscal_year(month)}.{name}")
    in_period = rate.month <= month <= f"{fiscal_year(rate.month)}-09"
    return find(f"transmission_service.rate.billed.{name}") if in_period else None


def _rate_for(inputs: Inputs, sheet: Sheet, row: Reservation) -> Line:
    def find(name: str) -> Line | None:
        chapter, _, rest = name.partition(".")
        return sheet.get(rest) if chapter == sheet.name else sheet.book.find(name)

    if row.service == "cotp":
        seasons = (season for season in inputs.cotp if row.month in season.months)
        found = next((sheet[f"cotp.{each.year}.{each.season}.{TERMS[row.term]}"] for each in seasons), None)
    else:
        found = firm_rate(inputs.rate, find, row.month, TERMS[row.term])
    if found is None:
        remedy = "Add its season to cotp" if row.service == "cotp" else RATE_PERIODS
        raise InputError(row.fault("month", f"the study has no {row.service} rate for {row.month}", remedy))
    return found


def _add_reservation(row: Reservation, view: Sheet, schedule: Schedule, rate: Line) -> Line:
    given = view.given(row)
    full = given.reserved_kw * given.count * view.keep("rate", rate, result=False)
    charge = round_to((full / 1000 if row.term == "hour" else full) * (1 - given.discount))
    basis: list[Line | str] = [given.reserved_kw, " × ", given.count, " × ", rate]
    if row.discount:
        basis += [", less ", given.discount]
    if row.loss_mwh is not None:
        losses = view.line("loss_usd", "Losses", CENTS, round_to(given.loss_mwh * given.loss_usd_mwh))
        charge, basis = charge + losses, [*basis, ", plus ", losses, " of losses"]
    line = view.line("charge_usd", "Charge", CENTS, charge, f"Schedule {schedule.schedule}")
    view.charge(row.customer, row.month, SERVICES[row.service], line, *basis, under=row.service)
    return line


def calculate(inputs: Inputs, sheet: Sheet) -> Schedules:
    schedules, charges = Schedules(inputs.project, inputs.schedules), []
    if inputs.network:
        network.add_loads(inputs.network, sheet)
    if inputs.rate:
        _add_rate(inputs.rate, sheet, schedules.in_force("firm", inputs.rate.month, inputs.rate))
    for season in inputs.cotp:
        _add_season(season, sheet, schedules)
    if inputs.network:
        network.add_network(inputs, inputs.network, sheet, schedules)
    for number, row in enumerate(inputs.reservations, 1):
        view = sheet.under("reservations", number, context=f"reservation {number}")
        schedule = schedules.in_force(row.service, row.month, row)
        charges.append(_add_reservation(row, view, schedule, _rate_for(inputs, sheet, row)))
    if charges:
        sheet.line("reservations_usd", "Point-to-point charges", CENTS, total(charges))
    return schedules
