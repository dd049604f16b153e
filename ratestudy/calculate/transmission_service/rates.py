"""Point-to-point rates under CV-T4 and COTP-T4, and the reservations that are billed at any project's rates."""

from datetime import date, timedelta

from ratestudy.calculate.formula import Formula, mean, round_to, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.schedules import SERVICES, Schedules, add_revision, billed, revision_finding
from ratestudy.calculate.sheet import Sheet
from ratestudy.calculate.transmission import RATES, post_rates
from ratestudy.calculate.transmission_service.inputs import CotpSeason, Inputs, Rate, Reservation
from ratestudy.errors import InputError, listed
from ratestudy.periods import add_months, fiscal_year
from ratestudy.units import CENTS, KW, PLAIN, SHARE, USD, USD_KW_YEAR

SEASONS = {"summer": (6, 5), "winter": (11, 5), "spring": (4, 2)}  # first month and length
NOTICE = timedelta(days=15)
RATE_PERIODS = "CV-T4's rate holds from its month to September, and one in transmission for its fiscal year"
TERMS = {"hour": "mills_kwh", "day": "usd_kw_day", "week": "usd_kw_week", "month": "usd_kw_month"}


def add_rate(rate: Rate, sheet: Sheet, schedules: Schedules, loads: dict[str, Line]) -> None:
    """`loads` has each month's network load, Base Resource included."""
    view, schedule = sheet.under("rate"), schedules.in_force("firm", rate.month, rate)
    if rate.network_kw is None:
        window = [add_months(rate.month, back) for back in range(-12, 0)]
        if missing := [month for month in window if month not in loads]:
            raise InputError(
                rate.fault(
                    "network_kw", f"there are no network peaks for {listed(missing)}", "Give them, or network_kw"
                )
            )
        network = view.line(
            "network_kw", "Mean network peak of the 12 months before", KW, mean(loads[month] for month in window)
        )
    else:
        network = sheet.given(rate, "network_kw")
    gross, credit, contracted = (
        sheet.given(rate, name) for name in ("requirement_usd", "unreserved_credit_usd", "contracted_kw")
    )
    net = view.line("net_requirement_usd", "Net requirement", USD, gross - credit)
    load = view.line("load_kw", "Load", KW, contracted + network)
    if not load.value:
        raise InputError(rate.fault("contracted_kw", "there is no load", "Give the load that pays the rate"))
    annual = view.line(
        "unrounded_usd_kw_year", "Unrounded yearly rate", USD_KW_YEAR.to(4), net / load, f"Schedule {schedule.schedule}"
    )
    steps = {
        "Requirement and load": [gross, credit, net, contracted, network, load],
        "Rates": [annual, *post_rates(view, annual)],
    }
    revision, charged = add_revision(view, rate, view["usd_kw_month"], schedule), view.under("billed", context="billed")
    if revision:
        yearly = charged.line(None, "Unrounded yearly rate", annual.unit, billed(view, rate, annual, 12))
        steps |= {"Revision": revision, "Rates billed": [yearly, *post_rates(charged, yearly)]}
    else:
        for name in RATES:
            charged.keep(name, view[name])
    sheet.worksheet("rate", f"The point-to-point rate under {schedule.schedule}", steps)
    sheet.findings.append(revision_finding(view, "point-to-point"))


def _season_months(row: CotpSeason) -> list[str]:
    first, length = SEASONS[row.season]
    return [add_months(f"{row.year}-{first:02}", count) for count in range(length)]


def add_seasons(inputs: Inputs, sheet: Sheet, schedules: Schedules) -> None:
    heads = ("Requirement", USD), ("Capacity", KW), *(RATES[name][:2] for name in reversed(TERMS.values()))
    table = sheet.table("cotp", "COTP rates by season", "Season", *heads, "Posted by")
    for row in inputs.cotp:
        months, title = _season_months(row), f"{row.season.capitalize()} {row.year}"
        if not any(schedules.find("cotp", month) for month in months):
            schedules.in_force("cotp", months[0], row, "year")
        start, end = (date.fromisoformat(f"{month}-01") for month in (months[0], add_months(months[-1], 1)))
        view, days = sheet.under("cotp", row.year, row.season, context=title), (end - start).days
        requirement, capacity = sheet.given(row, "requirement_usd"), sheet.given(row, "capacity_kw")
        season = requirement / capacity
        unrounded = {
            "month": season / len(months),
            "week": season * 7 / days,
            "day": season / days,
            "hour": season * 1000 / (24 * days),
        }
        rates = []
        for term, formula in unrounded.items():
            label, unit, _ = RATES[TERMS[term]]
            rates.append(
                view.line(TERMS[term], f"{label} rate", unit, round_to(formula, unit.places), "Schedule COTP-T4")
            )
        table.add(title, requirement, capacity, *rates, str(start - NOTICE))
    sheet.readings.append("cotp-seasons")


def firm_rate(rate: Rate | None, sheet: Sheet, month: str, name: str) -> Line | None:
    """The point-to-point rate billed in a month: that of CV-T4 within its period, if `sheet` has one."""
    if rate is None:
        return sheet.book.find(f"transmission.years.{fiscal_year(month)}.{name}")
    return sheet[f"rate.billed.{name}"] if rate.month <= month <= f"{fiscal_year(rate.month)}-09" else None


def _rate_for(inputs: Inputs, sheet: Sheet, row: Reservation) -> Line:
    name, found = TERMS[row.term], None
    if row.service == "cotp":
        remedy = "Add its season to cotp"
        for season in (season for season in inputs.cotp if row.month in _season_months(season)):
            found = sheet[f"cotp.{season.year}.{season.season}.{name}"]
    else:
        remedy, found = RATE_PERIODS, firm_rate(inputs.rate, sheet, row.month, name)
    if found is None:
        raise InputError(row.fault("month", f"the study has no {row.service} rate for {row.month}", remedy))
    return found


def add_reservations(inputs: Inputs, sheet: Sheet, schedules: Schedules) -> None:
    heads = ("Capacity", KW), ("Terms", PLAIN), "Rate", ("Discount", SHARE.to(0)), ("Losses", CENTS), ("Charge", CENTS)
    table = sheet.table("reservations", "Point-to-point reservations", "Customer", "Month", "Schedule and term", *heads)
    table.note = "An hourly rate is in mills/kWh, and any other in $/kW for its term."
    for number, row in enumerate(inputs.reservations, 1):
        view = sheet.under("reservations", number, context=f"reservation {number}")
        schedule, rate = schedules.in_force(row.service, row.month, row), _rate_for(inputs, sheet, row)
        kw, count, discount = (sheet.given(row, name) for name in ("reserved_kw", "count", "discount"))
        full = kw * count * rate
        charge: Formula = round_to((full / 1000 if row.term == "hour" else full) * (1 - discount))
        basis, losses = f"{kw} × {count} × {rate}" + (f", less {discount}" if discount.value else ""), None
        if row.loss_mwh is not None:
            losses = view.line(
                "loss_usd", "Losses", CENTS, round_to(sheet.given(row, "loss_mwh") * sheet.given(row, "loss_usd_mwh"))
            )
            charge, basis = charge + losses, f"{basis}, plus {losses} of losses"
        line = view.line("charge_usd", "Charge", CENTS, charge, f"Schedule {schedule.schedule}")
        table.add(row.customer, row.month, f"{schedule.schedule}, {row.term}", kw, count, rate, discount, losses, line)
        sheet.charge(row.customer, row.month, SERVICES[row.service], basis, line, row.service)
    whole = sheet.line("reservations_usd", "Point-to-point charges", CENTS, total(table.column("Charge")))
    table.add("Total", *[None] * 7, whole, style="total")
    sheet.findings.append(f"Reservations come to {whole:millions}.")
