"""The tables and findings of the alternatives."""

from ratestudy.chapters.alternatives.cases import Case, Cases
from ratestudy.chapters.alternatives.inputs import AS_STUDIED, Inputs
from ratestudy.chapters.book import first_amount
from ratestudy.errors import listed
from ratestudy.units import USD
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import SUM

MOST_SENTENCES, MOST_NAMED = 8, 4


def _finding(own: Case, others: dict[str, Case]) -> str:
    """Of the first headline that moves."""

    def under(key: str) -> dict[str, Line]:
        found = {name: case.headlines[key] for name, case in others.items() if key in case.headlines}
        return {name: line for name, line in found.items() if type(line.value) is type(own.headlines[key].value)}

    moved = {k: line for k, line in own.headlines.items() if any(str(o) != str(line) for o in under(k).values())}
    if (key := first_amount(moved) or next(iter(moved), None)) is None:
        return "No alternative moves a headline."
    shown = under(key)
    if len(shown) > MOST_NAMED:
        low, *_, high = sorted(shown, key=lambda name: shown[name].value or 0)
        outcome = f"from {shown[low]} under {low} to {shown[high]} under {high}"
    else:
        outcome = listed(f"{line} under {name}" for name, line in shown.items())
    return f"{moved[key].label}: {moved[key]} as studied, against {outcome}."


def lay_out(report: Report, inputs: Inputs, cases: Cases) -> None:
    everyone = {AS_STUDIED: cases.own} | cases.others
    report.findings.append(_finding(*cases))

    table = report.table("headlines", "The headlines under each alternative", "Headline", *everyone)
    for key in dict.fromkeys(key for case in everyone.values() for key in case.headlines):
        lines = [case.headlines.get(key) for case in everyone.values()]
        name, first = next(pair for pair in zip(everyone, lines, strict=True) if pair[1] is not None)
        assert first is not None
        label, unit = first.label.removesuffix(f", {name}"), first.unit.name.strip("%")
        table.add(f"{label} ({unit})" if unit else label, *lines)

    table = report.table("changes", "What each alternative changes", "Alternative", "Changes")
    for name, case in cases.others.items():
        more = [f"There are {len(case.words) - MOST_SENTENCES:,} more."] * (len(case.words) > MOST_SENTENCES)
        table.add(name, " ".join([*case.words[:MOST_SENTENCES], *more]) or "Nothing.")

    if customers := dict.fromkeys(customer for case in everyone.values() for customer in case.bills):
        heads = ((name, USD) for name in everyone)
        table = report.table("bills", "Each customer's bill under each alternative", "Customer", *heads)
        months = [charge.month for charge in report.sheet.book.charges("statements")]
        table.note = "Each is the sum of the customer's statements" + (
            f", which run from {min(months)} to {max(months)} as studied." if months else "."
        )
        for customer in customers:
            table.add(customer, *(case.bills.get(customer) for case in everyone.values()))
        table.total("All customers", *[SUM] * len(everyone))
