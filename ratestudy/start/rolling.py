"""Each chapter's inputs, moved on to the following order. Each function gives what it only carries over."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, Decimal
from typing import Any, NamedTuple

from ratestudy.chapters import in_force
from ratestudy.chapters.book import Book
from ratestudy.chapters.firm_power.charges import CHARGES
from ratestudy.chapters.firm_power.requirement import SALES
from ratestudy.chapters.repayment.investments import LONGEST_TERM
from ratestudy.chapters.transmission.inputs import LAG
from ratestudy.start.draft import Cells, Draft, cells_of
from ratestudy.units import rounded


class Stale(NamedTuple):
    input: str  # one number, or a whole table or group of keys
    doubt: str
    replace_with: str


def _ledger(book: Book, year: int) -> Iterator[Cells]:
    """Each investment at the balance that the study projects for the end of a year."""
    inputs, sheet, schedule = (
        book.sections["repayment"],
        book.sheet("repayment"),
        book.worked("repayment").tested.schedule,
    )
    now = schedule.year == 0
    paid = {inputs.unpaid[at].name: usd for at, usd in zip(schedule.investment[now], schedule.amount[now], strict=True)}
    for row in (*inputs.investments, *(row for row in inputs.projected if row.in_service == year)):
        cells = cells_of(row) | {"name": row.name.replace("projected for", "replaced in")}
        if row.in_service <= year:
            left = 0 if row.due_year <= year else max(row.owed - Decimal(paid.get(row.name, 0)), Decimal(0))
            cells["unpaid_usd"] = rounded(Decimal(left), 2)
        else:
            cells.pop("unpaid_usd", None)
        yield cells
    if deficit := sheet[f"years.{year}.deficit_usd"].value:
        terms = {
            "due": min(year + LONGEST_TERM, inputs.years[-1]),
            "interest_rate": sheet["deficit_interest_rate"].value,
        }
        amounts = dict.fromkeys(("amount_usd", "unpaid_usd"), deficit)
        yield {"name": f"Deficit of FY {year}", "kind": "deficit", "in_service": year} | terms | amounts


def _rounded_up(mills: Decimal, places: int) -> Decimal:
    """A rate that is rounded down no longer repays."""
    return mills.quantize(Decimal(1).scaleb(-places), ROUND_CEILING)


def _later_steps(book: Book, current: Decimal) -> Iterator[Cells]:
    """The same rates. A share is now of the way from the step that is left behind."""
    inputs, sheet = book.sections["repayment"], book.sheet("repayment")
    way = sheet["rate_mills"].value - current
    for year, step in list(inputs.steps.items())[1:]:
        rate = sheet[f"years.{year}.rate_mills"].value
        if step.share_of_increase and way and 0 <= (share := (rate - current) / way) <= 1:
            yield {"year": year, "share_of_increase": rounded(share, 9)}
        else:
            yield {"year": year, "rate_mills": _rounded_up(rate, 6)}


def repayment(book: Book, draft: Draft) -> Iterator[Stale]:
    inputs, sheet, tree = book.sections["repayment"], book.sheet("repayment"), draft.tree["repayment"]
    year, after = inputs.years[0], str(inputs.years[0] + 1)
    sales = [cells_of(row) for row in inputs.sales if row.year > year] or [cells_of(inputs.sales[0]) | {"year": after}]
    lines = [{after: cells.pop(str(year))} | cells for cells in map(cells_of, inputs.lines)]
    ledger = list(_ledger(book, year))
    tree["sales"] = draft.table("sales.csv", sales, inputs.sales)
    tree["lines"] = draft.table("lines.csv", lines, inputs.lines)
    tree["investments"] = draft.table("investments.csv", ledger, inputs.investments)
    tree["current_rate_mills"] = _rounded_up(sheet[f"years.{year}.rate_mills"].value, 4)
    if inputs.replacements:
        span = inputs.replacements.span(inputs.given_years)
        if (first := max(span.start, year + 1)) < span.stop:
            tree["replacements"] |= {"from": first, "to": span[-1]}
            yield Stale("repayment.replacements", "repayment", "the new forecast")
        else:
            del tree["replacements"]
    tree.pop("phase_in", None)
    if later := list(_later_steps(book, tree["current_rate_mills"])):
        tree["phase_in"] = later
    draft.notes.append(
        f"The ledger starts in FY {after}, at the balances that were projected for the end of FY {year}."
    )
    if sheet["pinch_year"].value == year:
        draft.notes.append(f"FY {year} set the rate, so it may now be lower.")
    repaid = {row.name for row in inputs.investments if not row.owed}
    for row in (row for row in ledger if "unpaid_usd" in row and row["name"] not in repaid):
        name, actual = f"repayment.investments.{row['name']}", f"the actual figures at the end of FY {year}"
        for column in ("amount_usd", "unpaid_usd")[row["in_service"] != year :]:
            yield Stale(f"{name}.{column}", "repayment.investments", actual)
    yield from (Stale(f"repayment.{key}", "repayment", "the new forecast") for key in ("sales", "lines") if tree[key])


def firm_power(book: Book, draft: Draft) -> Iterator[Stale]:
    inputs, proposed, tree = (
        book.sections["firm_power"],
        book.sheet("firm_power").under("proposed"),
        draft.tree["firm_power"],
    )
    is_typed, typed, lines = inputs.covers("proposed"), {row.item: cells_of(row) for row in inputs.lines}, []
    for name, item in book.worked("firm_power").items():
        if (amount := item.amounts["proposed"].value) or is_typed:
            lines.append({"group": item.group, "item": name} | typed.get(name, {}) | {"current": rounded(amount, 2)})
    tree["lines"] = draft.table("requirement.csv", lines, inputs.lines)
    for name in SALES:
        own = {key: value for key, value in tree.pop(name, {}).items() if key != "current"}
        if own := ({"current": rounded(proposed[name].value, 4)} if name in proposed else {}) | own:
            tree[name] = own
    yearly = [cells_of(row) | {"current": None} for row in inputs.lines_by_year if row.proposed is not None]
    sales = [cells_of(row) for row in inputs.sales_by_year if row.case == "proposed"]
    for key, rows in (("lines_by_year", yearly), ("sales_by_year", sales)):
        tree.pop(key, None)
        if rows:
            tree[key] = draft.table(f"{key.replace('_', '-')}.csv", rows, getattr(inputs, key))
    if "first_year" in proposed:
        years = {"from": proposed["first_year"].value, "to": proposed["pinch_year"].value}
        tree["period"] = tree.get("period", {}) | {"current": years}
    first, billed = in_force.first_step(book), tree.pop("current_rates", None)
    if "energy_mills" in proposed:
        charges = {name: in_force.posted(book, name, f"{first}-01" if first else None) for name in CHARGES}
        tree["current_rates"] = {name: line.value for name, line in charges.items() if line is not None}
    elif billed:
        draft.notes.append("The study posts no charges, so firm_power.current_rates is left out.")
    draft.notes.append("The proposed requirement, sales and charges are now the current ones.")
    for key in ("lines", "lines_by_year", "sales_by_year", *SALES) if is_typed else ():
        if key in tree and (key not in SALES or "proposed" in tree[key]):
            yield Stale(f"firm_power.{key}", "firm_power", "the proposed figures of the new order")


def transmission(book: Book, draft: Draft) -> Iterator[Stale]:
    inputs, sheet, tree = book.sections["transmission"], book.sheet("transmission"), draft.tree["transmission"]
    first, last = inputs.in_order[0], inputs.in_order[-1]
    added = range(last.year + 1, max(last.year + 1, first.year + LAG) + 1)
    years = [cells_of(row) for row in inputs.in_order[1:]]
    years += [cells_of(last) | {"year": year, "collected_usd": None, "true_up_usd": None} for year in added]
    lines = [cells_of(row) for row in inputs.lines if row.year > first.year]
    final = [row for row in inputs.lines if row.year == last.year]
    lines += [
        cells_of(row) | {"year": year, "projected": row.projected, "actual": None} for year in added for row in final
    ]
    brought = sheet.get(f"years.{first.year}.under_collected_usd")
    years[LAG - 1]["true_up_usd"] = Decimal(0) if brought is None else brought.value
    tree["lines"] = draft.table("transmission-lines.csv", lines, inputs.lines)
    tree["years"] = draft.table("transmission-years.csv", years, inputs.years)
    billed = min(max(inputs.current_rate.year + 1 if inputs.current_rate else 0, first.year), last.year)
    tree["current_rate"] = {"year": billed, "usd_kw_month": sheet[f"years.{billed}.usd_kw_month"].value}
    draft.notes.append(f"The transmission years are FY {first.year + 1} to FY {added[-1]}.")
    if brought is None:
        key = f"transmission.years.{first.year + LAG}.true_up_usd"
        yield Stale(key, "transmission.true-up", f"what FY {first.year} was under-collected by")
    for year in added:
        keys = f"lines.{year}", f"years.{year}.firm_kw", f"years.{year}.network_kw"
        yield from (Stale(f"transmission.{key}", "transmission", "that year's own projections") for key in keys)


def posted_rates(book: Book, draft: Draft) -> None:
    """The other rates that a study bills become those that are posted."""
    for name, key in (("transmission_service", "rate"), ("ancillary", "regulation")):
        if (billed := book.find(f"{name}.{key}.billed.usd_kw_month")) is not None:
            draft.tree[name][key]["posted_usd_kw_month"] = billed.value
    bills: dict[str, Any] = draft.tree.get("firm_bills", {})
    for name in CHARGES:
        bills.pop(f"current_{name}", None)
        if name in bills:
            bills[f"current_{name}"] = getattr(book.sections["firm_bills"], name)
