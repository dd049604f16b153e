"""A table's items: its rows without headings and totals, each with the group that a heading above it gives."""

from decimal import Decimal
from typing import NamedTuple

from ratestudy.errors import listed, quoted
from ratestudy.read import values, words
from ratestudy.read.tables import scales, signs, verbatim
from ratestudy.read.tables.groups import Reader
from ratestudy.read.tables.headings import ANY
from ratestudy.read.tables.layout import Entry, Layout, filled
from ratestudy.read.tables.naming import label_name
from ratestudy.read.tables.totals import Line, Totals, additive, word_of
from ratestudy.read.tables.unread import report_labels

Record = tuple[int, dict[str, object]]  # a row's number, and its cells by our names
Place = tuple[int, int]  # a cell's row and column


class Provenance(NamedTuple):
    energy: list[str]  # a record's figures that the file gives as energy, where power is wanted
    places: dict[str, Place]  # its figures' cells, where periods run across the page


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
        for cells in (line.entry.cells for line in items if column.choices or column.is_year):
            written, cells[at] = cells[at], column.plain(cells[at])
            if column.is_year and written != cells[at]:
                layout.notice(f"each date under {quoted(layout.headings[at].text)} stands for its fiscal year")


def _records(layout: Layout, items: list[Line], energy: set[Place]) -> tuple[list[Record], list[Provenance]]:
    """A record for each item, or where periods run across the page, for each of its periods."""
    fixed = {at: name for at, name in layout.names.items() if at not in layout.periods}
    only = layout.wanted.figures
    if not layout.periods:
        rows = [
            (line.entry.number, {name: line.entry.cells[at] for at, name in fixed.items()} | line.keys)
            for line in items
        ]
        return rows, [
            Provenance([name for at, name in fixed.items() if (number, at) in energy] if energy else [], {})
            for number, _ in rows
        ]
    found: dict[object, tuple[Record, Provenance]] = {}
    if layout.labels is not None:
        report_labels(layout, [line.entry for line in items], layout.labels)
    for line in items:
        number, cells = line.entry.number, line.entry.cells
        common = {name: cells[at] for at, name in fixed.items() if not values.is_blank(cells[at])} | line.keys
        who = (
            number if layout.labels is None else tuple(str(common.get(n)) for n in ("customer", "date", "item", "case"))
        )
        named = label_name(cells[layout.labels], layout) if layout.labels is not None else only[0] if only else ""
        for at, period in layout.periods.items():
            name = named if layout.names.get(at) == ANY else layout.names.get(at)
            if name and (not values.is_blank(cells[at]) or layout.wanted.is_hourly):
                if (who, period) not in found:
                    found[who, period] = (number, {layout.wanted.across: period}), Provenance([], {})
                (_, record), (as_energy, places) = found[who, period]
                if name in record:
                    raise layout.refusal(number, f"{name} is given twice for {period}", "Keep one of the two", at)
                record |= common | {name: cells[at]}
                as_energy += [name] * ((number, at) in energy)
                places[name] = number, at
    layout.notice(f"each {layout.wanted.across.replace('_', ' ')} has its own columns, which are read as rows")
    return [record for record, _ in found.values()], [provenance for _, provenance in found.values()]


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
    return _records(layout, items, energy)
