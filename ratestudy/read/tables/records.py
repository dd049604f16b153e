"""A table's items as records: one for each row, or where periods run across the page, for each of its periods."""

from collections import defaultdict
from typing import NamedTuple

from ratestudy.errors import quoted
from ratestudy.read import values
from ratestudy.read.tables.headings import ANY
from ratestudy.read.tables.layout import Entry, Layout
from ratestudy.read.tables.naming import label_name
from ratestudy.read.tables.totals import Line
from ratestudy.read.tables.unread import report_labels

Record = tuple[int, dict[str, object]]  # a row's number, and its cells by our names
Place = tuple[int, int]  # a cell's row and column


class Provenance(NamedTuple):
    energy: list[str]  # a record's figures that the file gives as energy, where power is wanted
    places: dict[str, Place]  # its figures' cells, where periods run across the page


def by_row(layout: Layout, items: list[Line], energy: set[Place]) -> tuple[list[Record], list[Provenance]]:
    names = layout.names.items()
    rows = [(line.entry.number, {name: line.entry.cells[at] for at, name in names} | line.keys) for line in items]
    as_energy = ([name for at, name in names if (number, at) in energy] if energy else [] for number, _ in rows)
    return rows, [Provenance(each, {}) for each in as_energy]


def _figure_of(layout: Layout, entry: Entry) -> str | None:
    """What a row holds under the periods whose headings do not say."""
    if layout.labels is not None:
        return label_name(entry.cells[layout.labels], layout)
    if ANY not in layout.names.values():
        return None
    name, label = layout.wanted.figures[0], layout.lone_label(entry)
    if label and name not in layout.corners.values():
        remedy = f"Say what it is, as in columns: {{{name}: {quoted(label)}}} beside file"
        cause = f"{quoted(label)} is taken for {name}, which it may not be"
        layout.doubt(f"which-column/{name}", entry.number, cause, remedy)
    return name


def _doubt_blank_years(layout: Layout, given: set[object]) -> None:
    for at, year in layout.periods.items() if layout.wanted.is_by("year") else ():
        if year not in given and at in layout.names:
            remedy = f"Give them, or add skip_columns: [{quoted(layout.headings[at].text)}] beside file"
            layout.doubt(f"heading/{year}", layout.heading_row, f"{year} has no figures, and is left out", remedy, at)


def unpivoted(layout: Layout, items: list[Line], energy: set[Place]) -> tuple[list[Record], list[Provenance]]:
    across, fixed = layout.wanted.across, {at: name for at, name in layout.names.items() if at not in layout.periods}
    found, sources = dict[object, Record](), defaultdict[object, Provenance](lambda: Provenance([], {}))
    if layout.labels is not None:
        report_labels(layout, [line.entry for line in items], layout.labels)
    for line in items:
        number, cells, figure = line.entry.number, line.entry.cells, _figure_of(layout, line.entry)
        common = {name: cells[at] for at, name in fixed.items() if not values.is_blank(cells[at])} | line.keys
        keys = tuple(str(common.get(name)) for name in ("customer", "date", "item", "case"))
        for at, period in layout.periods.items():
            if not (name := figure if layout.names.get(at) == ANY else layout.names.get(at)):
                continue
            key = number if layout.labels is None else keys, period
            sources[key].places[name] = number, at
            if not values.is_blank(cells[at]) or layout.wanted.is_hourly:
                record = found.setdefault(key, (number, {across: period}))[1]
                if name in record:
                    raise layout.refusal(number, f"{name} is given twice for {period}", "Keep one of the two", at)
                record |= common | {name: cells[at]}
                sources[key].energy.extend([name] * ((number, at) in energy))
    _doubt_blank_years(layout, {record[across] for _, record in found.values()})
    layout.notice(f"each {across.replace('_', ' ')} has its own columns, which are read as rows")
    return list(found.values()), [sources[key] for key in found]
