"""The transmission requirement, its true-up and its rates: WAPA-190 brochure, part III, and schedule SP-PTP9."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal

from ratestudy.calculate.formula import round_to, total
from ratestudy.calculate.line import Line, Style
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import Fault, listed
from ratestudy.read import limits
from ratestudy.read.fields import Kw, KwMonth, Name, Positive, Usd, Year, about, one_of
from ratestudy.read.model import Model, Row
from ratestudy.read.tables import Table
from ratestudy.units import KW, MILLS, SHARE, USD, USD_KW_DAY, USD_KW_MONTH, USD_KW_WEEK, USD_KW_YEAR

Group = Literal["cost", "credit"]
LAG = 2  # a year's actuals are known during the next, in time for the rate of the one after
RATES = {
    "usd_kw_year": ("Yearly", USD_KW_YEAR, Decimal(1)),
    "usd_kw_month": ("Monthly", USD_KW_MONTH, Decimal(12)),
    "usd_kw_week": ("Weekly", USD_KW_WEEK, Decimal(52)),
    "usd_kw_day": ("Daily", USD_KW_DAY, Decimal(365)),
    "mills_kwh": ("Hourly", MILLS, Decimal("8.76")),
}


class CostLine(Row):
    identity = ("year", "group", "item")
    year: Year = about("Fiscal year")
    group: Annotated[Group, one_of(Group)] = about("Where the line counts")
    item: Name = about("The line's name")
    projected: Usd = about("Projected")
    actual: Usd | None = about("Actual; on all of a year's lines or on none", None)


class LoadYear(Row):
    identity = ("year",)
    newer = ("true_up_usd",)
    year: Year = about("Fiscal year")
    firm_kw: Kw = about("Firm reservations; WAPA's own firm power included")
    network_kw: Kw = about("Network load at the system peak")
    collected_usd: Usd | None = about("Collected; from the whole load, with the share that the power rate pays", None)
    investment_usd: Annotated[Positive, USD] | None = about("Transmission investment; for the fixed charge rate", None)
    true_up_usd: Usd | None = about("True-up already in the rate; for the first two years only", None)


class CurrentRate(Model):
    year: Year = about("The fiscal year of the rate")
    usd_kw_month: KwMonth = about("Firm point-to-point rate now billed")


class Inputs(Model):
    lines: Table[CostLine] = about("Costs and revenue credits by year")
    years: Table[LoadYear] = about("Load and collections by year")
    current_rate: CurrentRate | None = about("The rate that customers are billed today", None)

    def faults(self) -> Iterator[Fault]:
        years = {row.year: row for row in self.years}
        if not years or max(years) - min(years) >= limits.STUDY_YEARS:
            yield self.fault("years", f"a study needs from 1 to {limits.STUDY_YEARS} years", "Correct the years")
        elif missing := sorted(set(range(min(years), max(years))) - set(years)):
            yield self.fault("years", f"there is no row for {listed(missing)}", "Give every year, first to last")
        for line in self.lines:
            if line.year not in years:
                yield line.fault("year", f"{line.year} is not in the years table", "Add its load there")
        for year, row in years.items():
            lines = [line for line in self.lines if line.year == year]
            if not lines:
                yield row.fault("year", f"{year} has no lines", "Give its costs")
            if row.true_up_usd is not None and year - LAG in years:
                cause = f"the true-up of {year} is computed from {year - LAG}"
                yield row.fault("true_up_usd", cause, "Give true_up_usd for the first two years only")
            if row.firm_kw + row.network_kw == 0:
                yield row.fault("firm_kw", f"{year} has no load", "Give the load that pays the rate")
            blanks = [(line, "actual") for line in lines if line.actual is None]
            needed: list[tuple[Row, str]] = [*blanks, *([(row, "collected_usd")] if row.collected_usd is None else [])]
            if len(needed) <= len(lines):
                for blank, column in needed:
                    remedy = "Give all of the year's actuals and what was collected, or none"
                    yield blank.fault(column, f"{year} has partial actuals: {column} is blank", remedy)


def post_rates(sheet: Sheet, annual: Line) -> list[Line]:
    """The rate for each term, from the unrounded rate for a year."""
    return [
        sheet.line(name, f"{term} rate", unit, round_to(annual / parts if parts > 1 else annual, unit.places))
        for name, (term, unit, parts) in RATES.items()
    ]


def _add_year(inputs: Inputs, sheet: Sheet, row: LoadYear) -> None:
    year = sheet.under("years", row.year, context=f"FY {row.year}")

    def summed(group: str, column: str, name: str, label: str) -> Line:
        lines = (sheet.given(line, column) for line in inputs.lines if (line.year, line.group) == (row.year, group))
        return year.line(name, label, USD, total(lines))

    costs = summed("cost", "projected", "atrr_usd", "Annual revenue requirement")
    credits = summed("credit", "projected", "credits_usd", "Revenue credits")
    carried = sheet.get(f"years.{row.year - LAG}.under_collected_usd")
    if row.true_up_usd is not None:
        carried = sheet.given(row, "true_up_usd")
    true_up = year.line("true_up_usd", "True-up in the rate", USD, total([]) if carried is None else carried)
    net = year.line("net_requirement_usd", "Net requirement", USD, costs - credits + true_up, "Schedule SP-PTP9")
    load = year.line("load_kw", "Load", KW, sheet.given(row, "firm_kw") + sheet.given(row, "network_kw"))
    post_rates(year, year.line("unrounded_usd_kw_year", "Unrounded yearly rate", USD_KW_YEAR.to(4), net / load))
    if row.investment_usd is not None:
        year.line("fixed_charge_rate", "Annual fixed charge rate", SHARE, costs / sheet.given(row, "investment_usd"))
    if row.collected_usd is not None:
        spent = summed("cost", "actual", "actual_costs_usd", "Actual costs")
        earned = summed("credit", "actual", "actual_credits_usd", "Actual credits")
        actual = year.line("actual_net_usd", "Actual net cost", USD, spent - earned)
        collected = year.keep("collected_usd", sheet.given(row, "collected_usd"))
        year.line("under_collected_usd", "Under (over) collected", USD, actual + true_up - collected)


def _add_reconciliation(sheet: Sheet, closed: list[int], opening: dict[int, Line]) -> None:
    """`opening` has the true-ups of years before the study, by the year whose rate they are in."""
    heads = ("Actual net cost", "True-up in its rate", "Collected", "Under (over) collected")
    table = sheet.table("true_up", "True-ups", "Fiscal year", *((head, USD) for head in heads), "Goes into the rate of")
    names = ("actual_net_usd", "true_up_usd", "collected_usd", "under_collected_usd")
    for year in closed:
        table.add(str(year), *(sheet[f"years.{year}.{name}"] for name in names), f"FY {year + LAG}")
    view = sheet.under("reconciliation")
    cost = view.line("actual_net_usd", "Actual net cost of the closed years", USD, total(table.column(heads[0])))
    collected = view.line("collected_usd", "Collected in those years", USD, total(table.column(heads[2])))
    earlier = view.line("opening_usd", "True-ups brought from before the study", USD, total(opening.values()))
    pending = [sheet[f"years.{year}.under_collected_usd"] for year in closed if year + LAG not in closed]
    pending += [true_up for year, true_up in opening.items() if year not in closed]
    balance = view.line("balance_usd", "Balance still to be trued up", USD, total(pending))
    left = view.line("difference_usd", "Not accounted for", USD, cost + earlier - collected - balance)
    table = sheet.table("reconciliation", "Reconciliation of the closed years", "Item", ("Amount", USD))
    for line in (cost, *([earlier] if opening else []), collected, balance, left):
        table.add(line.label, line, style="total" if line is left else "")


def _lay_out(inputs: Inputs, sheet: Sheet, years: list[LoadYear]) -> None:
    heads = [(f"FY {row.year}", USD) for row in years]
    table = sheet.table("requirement", "Projected transmission revenue requirement", "Item", *heads)
    lines = {(line.year, str(line.group), line.item): line for line in inputs.lines}

    def results(label: str, name: str, style: Style) -> None:
        table.add(label, *(sheet[f"years.{row.year}.{name}"] for row in years), style=style)

    for group, label, name in (("cost", "Revenue requirement", "atrr_usd"), ("credit", "Less credits", "credits_usd")):
        for item in dict.fromkeys(line.item for line in inputs.lines if line.group == group):
            found = [lines.get((row.year, group, item)) for row in years]
            table.add(item, *(sheet.given(line, "projected") if line else None for line in found))
        results(label, name, "subtotal")
    results("True-up", "true_up_usd", "")
    results("Net requirement", "net_requirement_usd", "total")

    fixed = [("Fixed charge rate", SHARE)] if any(row.investment_usd for row in years) else []
    loads = ("Firm", KW), ("Network", KW), ("Total", KW)
    load = sheet.table("load", "Load that pays the rate", "Fiscal year", *loads, *fixed)
    rates = sheet.table(
        "rates", "Point-to-point rates", "Fiscal year", *(rate[:2] for rate in RATES.values()), "Notice by"
    )
    rates.note = "The hourly rate is also the ceiling for non-firm service."
    for row in years:
        year = sheet.under("years", row.year)
        parts = sheet.given(row, "firm_kw"), sheet.given(row, "network_kw"), year["load_kw"]
        load.add(str(row.year), *parts, *(year.get("fixed_charge_rate") for _ in fixed))
        rates.add(str(row.year), *(year[name] for name in RATES), f"September 1, {row.year - 1}")


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    years = sorted(inputs.years, key=lambda row: row.year)
    for row in years:
        _add_year(inputs, sheet, row)
    _lay_out(inputs, sheet, years)
    if current := inputs.current_rate:
        rate = sheet.under("current").keep("usd_kw_month", sheet.given(current, "usd_kw_month"))
        table = sheet.table("current", "The transmission rate now billed", "Service", ("Rate", USD_KW_MONTH), "Source")
        table.add(f"Firm point-to-point, FY {current.year}", rate, rate.source)
        table.marked = False  # it is marked if its own figure is
    last = sheet.under("years", years[-1].year)
    finding = f"The formula gives a firm transmission rate of {last['usd_kw_month']} in FY {years[-1].year}."
    if closed := [row.year for row in years if row.collected_usd is not None]:
        opening = {row.year: sheet.given(row, "true_up_usd") for row in years if row.true_up_usd is not None}
        _add_reconciliation(sheet, closed, opening)
        if assumed := [f"FY {row.year}" for row in years[:LAG] if row.year in closed and row.year not in opening]:
            text = f"The true-up already in the rate of {' and '.join(assumed)} is taken as 0"
            sheet.notes.append(f"{text}. Any that was collected there would be refunded in error.")
            sheet.notices.append(f"transmission.years: {text[0].lower()}{text[1:]}. Give true_up_usd if there was one.")
        if (balance := sheet["reconciliation.balance_usd"]).value:
            way = "recovered from" if balance.value > 0 else "returned to"
            finding += f" Through FY {closed[-1]}, {balance:size} is still to be {way} customers by true-up."
    sheet.findings.append(finding)
    sheet.readings += ["true-up", "short-term-rates"]
