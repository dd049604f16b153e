"""The tables and findings of what a repayment study assumes ahead: steps, replacements and purchases."""

from typing import TYPE_CHECKING

from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.chapters.repayment.investments import Replacements
from ratestudy.chapters.repayment.purchases import AFTER, FORECASTS
from ratestudy.chapters.repayment.steps import is_set_by_a_step
from ratestudy.errors import listed
from ratestudy.units import FINE_MILLS, MILLS, PLAIN, SHARE, USD, YEAR
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import FISCAL_YEAR

if TYPE_CHECKING:
    import pandas as pd

MILLS_WORTH_TELLING = 0.005


def _steps(report: Report, inputs: Inputs) -> None:
    sheet, level, after = report.sheet, report["level_rate_mills"], max(inputs.steps) + 1
    heads = ("Share of the increase", SHARE.to(0)), ("Rate", FINE_MILLS), ("Level rate", FINE_MILLS)
    table = report.table("steps", "The rate in steps", FISCAL_YEAR, *heads)
    for year, step in inputs.steps.items():
        table.add(year, sheet.given(step).get("share_of_increase"), sheet[f"years.{year}.rate_mills"], level)
    table.add(after, None, sheet["rate_mills"], level)
    table.note = f"The rate of FY {after} is the final one, which every later year pays."

    above, saved, paid, cost = (
        sheet[f"phasing.{n}"] for n in ("extra_mills", "saved_usd", "paid_later_usd", "cost_usd")
    )
    table = report.table("phasing", "What phasing costs against the level rate", "Item", "Value")
    for line in (above, saved, paid, cost):
        table.add(f"{line.label} ({line.unit.name})", line, style="total" if line is cost else "")
    table.note = "Dollars are not discounted. Both are the lowest rates that repay, and go on after the pinch point."
    way = f"{above:size} {'below' if above.value < 0 else 'above'}" if round(above.value, 4) else "the same as"
    effect = f"Through the pinch point, the steps {'save' if cost.value < 0 else 'cost'} customers {cost:size millions}"
    if is_set_by_a_step(inputs, sheet):
        effect = "It is that high only so that a step's share of it is enough"
    report.findings.append(f"It is reached in FY {after}, and is {way} the level rate of {level}. {effect}.")


def _projected(inputs: Inputs) -> "pd.DataFrame":
    import pandas as pd

    rows = {r.name: (r.in_service, r.due_year, float(r.interest_rate), float(r.amount_usd)) for r in inputs.projected}
    columns = ["in_service", "due", "interest_rate", "amount_usd"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("name")


def _replacements(report: Report, inputs: Inputs, terms: Replacements) -> None:
    sheet, span = report.sheet.under("replacements"), terms.span(inputs.given_years)
    heads = ("In service", YEAR), ("Life in years", PLAIN), ("Cost", USD), "Projected for", ("Times", PLAIN)
    table = report.table("replacements", "Projected replacements", "Plant", *heads, ("Total", USD))
    for item in terms.plant:
        given, years = sheet.given(item), listed(terms.falling(item, inputs.given_years))
        figures = sheet.under("plant", item.name).each("count", "total_usd")
        table.add(item.name, given.in_service, given.life_years, given.cost_usd, years, *figures)
    table.total("All plant", sheet["count"], sheet["total_usd"])
    table.note = (
        f"They are projected from FY {span.start} to FY {span.stop - 1} at the same cost, bear "
        f"{sheet.given(terms).interest_rate}, and are each due after their life, or 50 years if that is less."
    )
    if inputs.projected:
        report.details["projected"] = lambda: [_projected(inputs)]
        report.findings.append(f"Projected replacements add {sheet['total_usd']:millions} to the ledger.")


def _purchases(report: Report) -> None:
    sheet, lowest, moves = report.sheet.under("forecast"), report["lowest_rate_mills"], []
    heads = ("Lowest rate", FINE_MILLS), ("Change", FINE_MILLS)
    table = report.table("purchases", "What the forecast of purchases is worth", "Forecast", *heads)
    table.add("As studied", lowest)
    for name, way in (AFTER | FORECASTS).items():
        rate, change = sheet.each(f"{name}_mills", f"{name}_change_mills")
        if rate is None or rate is lowest:
            continue
        table.add(f"With {way}", rate, change)
        if change is None:
            table.note = "Where there is no rate, a fixed step cannot be got through."
        elif abs(change.value) >= MILLS_WORTH_TELLING:
            moves.append(f"{MILLS.prose(abs(change.value))} {'lower' if change.value < 0 else 'higher'} with {way}")
    if moves:
        report.findings.append(f"The rate would be {'; '.join(moves)}.")


def lay_out(report: Report, inputs: Inputs) -> None:
    if inputs.steps:
        _steps(report, inputs)
    if inputs.replacements:
        _replacements(report, inputs, inputs.replacements)
    if inputs.drought_line:
        _purchases(report)
