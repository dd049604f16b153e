"""The count and cost of the projected replacements."""

from collections import defaultdict

from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.chapters.repayment.investments import Replacements
from ratestudy.units import PLAIN, USD
from ratestudy.worksheet.formula import total
from ratestudy.worksheet.sheet import Sheet


def _doubt_doubles(inputs: Inputs, terms: Replacements, sheet: Sheet) -> None:
    placed = defaultdict[int, list[str]](list)
    for row in inputs.investments:
        placed[row.in_service].append(row.name)
    for item in terms.plant:
        years = terms.falling(item, inputs.given_years)
        same = ((year, name) for year in years for name in placed[year] if item.name.casefold() in name.casefold())
        if found := next(same, None):
            cause = f"{item.name} is projected for {found[0]}, when the ledger already has {found[1]}"
            remedy = f"If they are one, give in_service: {found[0]}, or a later replacements.from"
            sheet.remarks.append(item.doubt(f"replaced-twice/{item.name}", "in_service", cause, remedy))


def add_replacements(inputs: Inputs, terms: Replacements, sheet: Sheet) -> None:
    view, counts, costs = sheet.under("replacements"), [], []
    for item in terms.plant:
        own = view.under("plant", item.name, context=item.name)
        counts.append(own.fixed("count", "Replacements projected", PLAIN, len(terms.falling(item, inputs.given_years))))
        costs.append(own.line("total_usd", "Cost of those replacements", USD, counts[-1] * sheet.given(item).cost_usd))
    view.line("count", "Replacements projected", PLAIN, total(counts))
    view.line("total_usd", "Cost of the projected replacements", USD, total(costs))
    _doubt_doubles(inputs, terms, sheet)
    if not inputs.projected:
        span = terms.span(inputs.given_years)
        cause = f"no item falls to be replaced from {span.start} to {span.stop - 1}, so none is projected"
        sheet.remarks.append(terms.doubt("no-replacements", "plant", cause, "Give from and to, or check the lives"))
