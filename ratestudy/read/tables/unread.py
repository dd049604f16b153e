"""An account of a table's headings: which were taken for what, and which could have been meant otherwise."""

import re
from collections.abc import Container, Iterator
from difflib import get_close_matches
from itertools import islice

from ratestudy.errors import Fault, listed, quoted, refuse
from ratestudy.read import values, words
from ratestudy.read.tables.headings import BY_YEAR, TIME_COLUMNS, UNIT, Fit, Heading, Wanted, resembles
from ratestudy.read.tables.layout import Entry, Layout
from ratestudy.read.tables.naming import label_name
from ratestudy.read.tables.totals import word_of

_NEVER_MISSED = ("source", "illustrative", BY_YEAR, UNIT, *TIME_COLUMNS)
_DESCRIPTIVE = ("node", "lmp_type", "data_item", "market", "customer")  # an hourly table is whole without these


def _line(layout: Layout, name: str, at: int) -> str:
    return f"columns: {{{name}: {quoted(layout.headings[at].text)}}} beside file"


def _rivals(layout: Layout) -> Iterator[Fault]:
    """Two headings that name one column are refused if nothing tells between them, and otherwise doubted."""
    for at, name in layout.rivals.items():
        read = layout.columns.get(name)
        if (name, layout.fits[at]) == (UNIT, Fit.PLACE):
            cause, remedy = "a second column of units is not read", "Give them in the headings, or under column_units"
            layout.doubt(f"unit/{layout.name}", layout.heading_row, cause, remedy, at)
        if (
            read is None
            or layout.fits[read] <= Fit.OWN < layout.fits[at]
            or name in (*TIME_COLUMNS, "node", "trace", UNIT)
        ):
            continue
        first, second, is_tie = (
            layout.headings[read].text,
            layout.headings[at].text,
            layout.fits[at] == layout.fits[read],
        )
        cause = f"both {quoted(first)} and {quoted(second)} could be {name}"
        if first == second:
            yield layout.fault(layout.heading_row, f"the column {name} stands twice", "Keep one of them")
        elif is_tie and (layout.fits[at] <= Fit.OWN or name in layout.wanted.required or name.isdigit()):
            yield layout.fault(layout.heading_row, cause, f"Say which, as in {_line(layout, name, read)}")
        elif layout.fits[read] > Fit.MAPPED and (layout.wanted.column(name).unit or is_tie):
            remedy = f"Say which, as in {_line(layout, name, read)}"
            layout.doubt(f"which-column/{name}", layout.heading_row, f"{cause}, and the first is read", remedy)


def _is_changing(text: str, given: Container[str | None]) -> bool:
    beside = (name for name in words.vocabulary()["changing_beside"] if name in given)
    return words.has(text, "changing") or any(words.has(text, "changing_beside", name) for name in beside)


def _absent(wanted: Wanted, given: Container[str | None]) -> list[str]:
    never = (*_NEVER_MISSED, *_DESCRIPTIVE[:-1]) if wanted.is_hourly else _NEVER_MISSED
    return [name for name in wanted.columns if name not in given and name not in never]


def _would_change(layout: Layout, at: int) -> str:
    """Why an unread column may bear on the figures that are read."""
    heading = layout.headings[at]
    rows = enumerate(islice(layout.grid.rows(), layout.heading_row, None), layout.heading_row + 1)
    cells = ((number, row[at]) for number, row in rows if at < len(row) and str(number) not in layout.spec.skip_rows)
    is_total = layout.wanted.is_by("year") and not layout.periods and word_of(heading.text)
    if _is_changing(heading.text, layout.columns) or (is_total and at not in layout.rivals):
        figures = (values.figure(cell)[0] for _, cell in cells if values.is_number(cell, percent=True))
        return "it may change the figures that are" * any(figure not in (0, 1) for figure in figures)
    if "allocation_share" in layout.columns and (
        first := next(islice(layout.grid.rows(), layout.heading_row, None), ())
    ):
        months = [first[each] for each in (at, layout.columns.get("month", at)) if each < len(first)]
        named = [values.month_of_year(cell) for cell in months if values.parses(values.month_of_year, cell)]
        return "it names other months than those that are read" * (
            len(set(named)) > 1 and not values.is_number(months[0])
        )
    if words.has(heading.text, "status", "headings"):
        void = ((number, cell) for number, cell in cells if words.has(str(cell), "status", "void"))
        return next((f"row {number} counts although it says {quoted(cell)} there" for number, cell in void), "")
    years = [values.year(text) for text in values.YEARS.findall(heading.text) if values.is_year(text)]
    is_a_year = layout.wanted.across == BY_YEAR and heading.words == ("total",) and len(years) == 1
    return "no other is for that year" * (is_a_year and str(years[0]) not in layout.columns)


def _unread(layout: Layout, at: int) -> Iterator[Fault]:
    """A column that is not read is refused if it looks misspelt, and doubted if it is like one that the table lacks."""
    wanted, heading, row = layout.wanted, layout.headings[at], layout.heading_row
    if words.word_set("not_a_year") & set(heading.words) and (wanted.across == BY_YEAR or "total" not in heading.words):
        return  # it is worked out from the others
    absent = _absent(wanted, layout.names.values())
    misspelt = [
        name for name in get_close_matches(values.heading(heading.text), absent, 1, 0.8) if name not in wanted.newer
    ]
    same_unit = [
        name for name in absent if heading.measure and wanted.column(name).unit and wanted.takes(name, heading.measure)
    ]
    alike = [name for name in absent if resembles(heading, name, wanted)] or same_unit * (
        len(same_unit) == 1 and at not in layout.rivals
    )
    skip, text = f"skip_columns: [{quoted(heading.text)}]", quoted(heading.text)
    is_dated = re.search(r"\d\d", heading.text) and not (heading.measure and heading.measure.kind == "share")
    is_among_periods = layout.periods and not wanted.is_hourly and at + 1 >= min(layout.periods)
    if misspelt:
        yield layout.fault(row, f"the heading {text} is unknown", f"Write {misspelt[0]}, or add {skip} beside file")
    elif is_dated and wanted.across == BY_YEAR:
        yield layout.fault(row, f"the heading {text} is not one year", f"Add {_line(layout, 'YEAR', at)}, or {skip}")
    elif is_dated and is_among_periods and at not in layout.periods:
        yield layout.fault(row, f"the heading {text} is not one {wanted.across}", f"Correct it, or add {skip}")
    elif alike and not (wanted.is_hourly and alike[0] in _DESCRIPTIVE):
        remedy = f"Add {_line(layout, alike[0], at)} if it is that, or else {skip}"
        layout.doubt(
            f"unread-column/{alike[0]}", row, f"the column {text} is not read, and the table has no {alike[0]}", remedy
        )


def report_headings(layout: Layout) -> None:
    used = {*layout.names, *layout.corners, layout.labels}
    unread = [
        at for at, each in enumerate(layout.headings) if at not in used and each.parts and not layout.wanted.others
    ]
    unread = [at for at in unread if not any(map(layout.headings[at].is_spelt, layout.spec.skip_columns))]
    if any(layout.headings[at].words == ("confidential",) for at in unread):
        layout.spec.confidential = True
        layout.notice("it has a column headed confidential, so the whole table is taken to be")
    unnamed = (at for at in unread if at not in layout.rivals or layout.fits[at] == Fit.GUESS)
    refuse([*_rivals(layout), *(fault for at in unnamed for fault in _unread(layout, at))])
    for text, why in ((layout.headings[at].text, _would_change(layout, at)) for at in unread):
        if why:
            remedy = f"Work it into the figures, or add skip_columns: [{quoted(text)}] beside file"
            cause = f"the column {quoted(text)} is not read, and {why}"
            layout.doubt(f"unread-column/{text}", layout.heading_row, cause, remedy)
    loose = {
        at: name for at, name in sorted(layout.names.items()) if layout.fits[at] > Fit.OWN and at not in layout.periods
    }
    for at, name in loose.items():
        if layout.fits[at] == Fit.GUESS and name not in TIME_COLUMNS:
            cause = f"{quoted(layout.headings[at].text)} is taken for {name}, which it may not be"
            layout.doubt(
                f"which-column/{name}", layout.heading_row, cause, f"Say what it is, as in {_line(layout, name, at)}"
            )
    if loose:
        texts = {
            at: quoted(layout.headings[at].text) if layout.headings[at].parts else f"column {at + 1}" for at in loose
        }
        is_new = any(name not in layout.wanted.required for name in loose.values())
        layout.notice(f"read {listed(f'{texts[at]} as {name}' for at, name in loose.items())}", corrected=is_new)
    if unread:
        layout.notice(f"these columns are not read: {listed(layout.headings[at].text for at in unread)}")


def report_labels(layout: Layout, entries: list[Entry], at: int) -> None:
    """The same for the rows of a table on its side, whose labels stand in that column."""
    wanted, names = layout.wanted, [label_name(entry.cells[at], layout) for entry in entries]
    given, unread = {*names, *layout.names.values(), wanted.across}, dict[str, int]()
    for entry in (entry for entry, name in zip(entries, names, strict=True) if not name):
        unread.setdefault(Heading([entry.cells[at]]).text or f"row {entry.number}", entry.number)
    for text, number in unread.items():
        heading, cause = Heading([text]), f"the row {quoted(text)} is not read"
        skip = f"skip_rows: [{quoted(text)}]"
        if words.word_set("not_a_year") & set(heading.words[-1:]) and not word_of(text):
            continue
        if alike := next((name for name in _absent(wanted, given) if resembles(heading, name, wanted)), None):
            remedy = f"Add columns: {{{alike}: {quoted(text)}}} beside file if it is that, or else {skip}"
            layout.doubt(f"unread-column/{alike}", number, f"{cause}, and the table has no {alike}", remedy)
        elif _is_changing(text, given) or word_of(text):
            remedy = f"Work it into the figures, or add {skip} beside file"
            layout.doubt(f"unread-column/{text}", number, f"{cause}, and it may change the figures that are", remedy)
    if unread:
        layout.notice(f"these rows name no column of the table, and are not read: {listed(unread)}")
