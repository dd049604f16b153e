"""A table's items: its rows without headings and totals, each with the group that a heading above it gives."""

from decimal import Decimal
from functools import lru_cache

from ratestudy.errors import listed, quoted
from ratestudy.read import values, words
from ratestudy.read.tables import scales, signs, verbatim
from ratestudy.read.tables.groups import Reader
from ratestudy.read.tables.layout import Entry, Layout, filled
from ratestudy.read.tables.records import Provenance, Record, by_row, unpivoted
from ratestudy.read.tables.totals import Line, Totals, additive, word_of


def _is_named(entry: Entry, names: list[str]) -> bool:
    spelt = {
        values.heading(words.unmarked(cell))
        for cell in entry.cells
        if isinstance(cell, str) and not values.is_number(cell)
    }
    return any(name == str(entry.number) or values.heading(words.unmarked(name)) in spelt for name in names)


def _steps(entries: list[Entry], before: list[list[object]], columns: list[int]) -> dict[int, Decimal]:
    """What the last written digit of each column is worth once it is in our unit, at its coarsest."""
    steps = dict.fromkeys(columns, Decimal(0))
    for entry, written in zip(entries, before, strict=True):
        for at in columns:
            if values.is_number(written[at], percent=True) and values.is_number(entry.cells[at], percent=True):
                (old, _), (new, percent) = values.figure(written[at]), values.figure(entry.cells[at])
                if old:
                    step = (
                        Decimal(1).scaleb(min(int(old.as_tuple().exponent), 0))
                        * abs(new / old)
                        / (100 if percent else 1)
                    )
                    steps[at] = max(steps[at], step)
    return steps


def _without_asides(layout: Layout, entries: list[Entry]) -> list[Entry]:
    """A row such as "of which labor" tells more about an item, and is none itself."""
    at = layout.columns.get("item", layout.columns.get("name"))
    if at is None or layout.row_word != "row":
        return entries
    labelled = (entry for entry in entries if words.begins(str(entry.cells[at]), "asides") and filled(entry.cells)[1:])
    asides = {e.number: quoted(str(e.cells[at]).strip()) for e in labelled if not _is_named(e, layout.spec.keep_rows)}
    if asides:
        layout.notice(
            f"these rows are no items of their own, and are left out: {listed(asides.values())}", corrected=True
        )
    return [entry for entry in entries if entry.number not in asides]


def _refuse_unchecked_totals(layout: Layout, lines: list[Line]) -> None:
    """A formula has no value yet, so a row that reads like a total cannot be checked against it."""
    if layout.row_word == "row" and any(line.formulas for line in lines):
        for line in lines:
            if not line.is_total and word_of(line.label) and not _is_named(line.entry, layout.spec.keep_rows):
                label = quoted(line.label.strip())
                cause = f"{label} may be a total, and cannot be checked, since another figure is a formula"
                raise layout.refusal(line.entry.number, cause, f"Add skip_rows or keep_rows: [{label}] beside file")


def _make_plain(layout: Layout, items: list[Line]) -> None:
    for at, name in layout.names.items() if layout.row_word == "row" else ():
        column = layout.wanted.column(name)
        plain = lru_cache(typed=True)(column.plain)
        for cells in (line.entry.cells for line in items if column.choices or column.is_year):
            written, cells[at] = cells[at], plain(cells[at])
            if column.is_year and written != cells[at]:
                layout.notice(f"each date under {quoted(layout.headings[at].text)} stands for its fiscal year")


def _doubt_helpers(layout: Layout, items: list[Line]) -> None:
    """A row such as "Average" or "Allocation factor" helps a sheet's arithmetic, and may be no customer or cost."""
    is_budget, doubted = "group" in layout.wanted.columns, dict[str, int]()
    for line in items if layout.row_word == "row" else ():
        name = str(line.label if is_budget else line.keys.get("customer", "")).strip()
        said = words.split(name)
        if is_budget:
            is_helper = words.has(" ".join(said[-1:]), "no_cost")
        else:
            is_helper = (said and set(said) <= words.word_set("no_customer")) or name.endswith("(%)")
        if is_helper and not _is_named(line.entry, layout.spec.keep_rows):
            doubted.setdefault(name, line.entry.number)
    for name, number in doubted.items():
        cause = f"{quoted(name)} is taken as {'dollars' if is_budget else 'a customer'}, which it may not be"
        layout.doubt(f"helper/{name}", number, cause, f"Add skip_rows or keep_rows: [{quoted(name)}] beside file")


def records(
    layout: Layout, entries: list[Entry], *, by_arithmetic: bool = True
) -> tuple[list[Record], list[Provenance]]:
    """The items in our units, and where the figures of each came from."""
    spec, columns = layout.spec, additive(layout)
    for option, names in (("skip_rows", spec.skip_rows), ("keep_rows", spec.keep_rows)):
        if unknown := [name for name in names if not any(_is_named(entry, [name]) for entry in entries)]:
            layout.notice(f"{option} names {listed(unknown)}, but there is no such row here")
    entries = [entry for entry in entries if not _is_named(entry, spec.skip_rows)] if spec.skip_rows else entries
    if layout.wanted.is_verbatim:
        verbatim.prepare(layout, entries)
        rows = [(entry.number, {name: entry.cells[at] for at, name in layout.names.items()}) for entry in entries]
        return rows, [Provenance([], {}) for _ in rows]
    entries = _without_asides(layout, entries)
    written = [list(entry.cells) for entry in entries]
    energy = scales.convert(layout, entries)
    reader = Reader(layout, entries, columns if layout.labels is None else []).read()
    lines = reader.lines
    totals = Totals(layout, lambda: _steps(entries, written, columns), lines)
    if layout.labels is None:
        totals.leave_out(
            {e.number for e in entries if spec.keep_rows and _is_named(e, spec.keep_rows)}, by_arithmetic=by_arithmetic
        )
    _refuse_unchecked_totals(layout, lines)
    reader.report_headings()
    items = [line for line in lines if not line.is_total]
    if "group" in layout.wanted.headed and "group" not in layout.columns and reader.headed:
        signs.check_groups(layout, lines, reader.headed)
    signs.doubt_negative_costs(layout, items)
    signs.settle_offsets(layout, items, totals.adds_offsets)
    _doubt_helpers(layout, items)
    _make_plain(layout, items)
    layout.report_hidden({line.entry.number for line in items})
    merged = layout.grid.sheet.merged if layout.grid.sheet else {}
    for line, at in [
        (n, at)
        for n in items
        for at in columns
        if merged.get((n.entry.number, at), (n.entry.number,))[0] != n.entry.number
    ][:1]:
        if (unit := layout.wanted.column(layout.names[at]).unit) and unit.kind != "power":
            cause = "one amount is merged over several rows, and is counted in each"
            layout.doubt(f"merged/{layout.name}", line.entry.number, cause, "Unmerge it, and give each row its own", at)
    return (unpivoted if layout.periods else by_row)(layout, items, energy)
