"""The tables and findings of the transmission rates."""

from ratestudy.chapters.transmission.inputs import LAG, Inputs
from ratestudy.chapters.transmission.true_up import RATES, assumed_zero
from ratestudy.units import KW, SHARE, USD, USD_KW_MONTH
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import FISCAL_YEAR, Style


def _requirement(report: Report, inputs: Inputs) -> None:
    def results(label: str, name: str, style: Style) -> None:
        table.add(label, *(report[f"years.{year}.{name}"] for year in years), style=style)

    years = [row.year for row in inputs.in_order]
    heads = [(f"FY {year}", USD) for year in years]
    table = report.table("requirement", "Projected transmission revenue requirement", "Item", *heads)
    lines = {(line.year, str(line.group), line.item): report.sheet.given(line).projected for line in inputs.lines}
    for group, label, name in (("cost", "Revenue requirement", "atrr_usd"), ("credit", "Less credits", "credits_usd")):
        for item in dict.fromkeys(line.item for line in inputs.lines if line.group == group):
            table.add(item, *(lines.get((year, group, item)) for year in years))
        results(label, name, "subtotal")
    results("True-up", "true_up_usd", "")
    results("Net requirement", "net_requirement_usd", "total")


def _rates(report: Report, inputs: Inputs) -> None:
    heads = ("Firm", KW), ("Network", KW), ("Total", KW), ("Fixed charge rate", SHARE)
    load = report.table("load", "Load that pays the rate", FISCAL_YEAR, *heads)
    rates = report.table("rates", "Point-to-point rates", FISCAL_YEAR, *(r[:2] for r in RATES.values()), "Notice by")
    rates.chart = "column", "Monthly"
    rates.note = "The hourly rate is also the ceiling for non-firm service."
    for row in inputs.in_order:
        year, given = report.sheet.under("years", row.year), report.sheet.given(row)
        load.add(row.year, given.firm_kw, given.network_kw, *year.each("load_kw", "fixed_charge_rate"))
        rates.add(row.year, *year.each(*RATES), f"September 1, {row.year - 1}")
    if inputs.current_rate:
        table = report.table("current", "The transmission rate now billed", "Service", ("Rate", USD_KW_MONTH), "Source")
        rate, table.marked = report["current.usd_kw_month"], False  # it is marked if its own figure is
        table.add(f"Firm point-to-point, FY {inputs.current_rate.year}", rate, rate.source)


def _true_ups(report: Report, inputs: Inputs) -> None:
    heads = [(head, USD) for head in ("Actual net cost", "True-up in its rate", "Collected", "Under (over) collected")]
    table = report.table("true_up", "True-ups", FISCAL_YEAR, *heads, "Goes into the rate of")
    names = ("actual_net_usd", "true_up_usd", "collected_usd", "under_collected_usd")
    for year in inputs.closed:
        table.add(year, *report.sheet.under("years", year).each(*names), f"FY {year + LAG}")
    view = report.sheet.under("reconciliation")
    table = report.table("reconciliation", "Reconciliation of the closed years", "Item", ("Amount", USD))
    opening = ["opening_usd"] if any(row.true_up_usd is not None for row in inputs.years) else []
    for name in ("actual_net_usd", *opening, "collected_usd", "balance_usd", "difference_usd"):
        table.add(view[name].label, view[name], style="total" if name == "difference_usd" else "")
    if (balance := view["balance_usd"]).value:
        way = "recovered from" if balance.value > 0 else "returned to"
        report.findings.append(
            f"Through FY {inputs.closed[-1]}, {balance:size} is still to be {way} customers by true-up."
        )
    if years := assumed_zero(inputs):
        taken = f"The true-up already in the rate of {years} is taken as 0"
        report.findings.append(f"{taken}. Any that was collected there would be refunded in error.")


def lay_out(report: Report, inputs: Inputs, _: None) -> None:
    last = inputs.in_order[-1].year
    rate = report[f"years.{last}.usd_kw_month"]
    report.findings.append(f"The formula gives a firm transmission rate of {rate} in FY {last}.")
    _requirement(report, inputs)
    _rates(report, inputs)
    if inputs.closed:
        _true_ups(report, inputs)
    report.readings += ["true-up", "short-term-rates"]
