"""Where a file of traces has its series: a RiverWare RDF, a sheet with a column for each trace, or a long table."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, Protocol

import numpy as np

from ratestudy.arrays import Floats, Ints
from ratestudy.errors import BadValue, Fault, InputError, listed, suggest
from ratestudy.periods import month_number
from ratestudy.read import limits, measures, values, words
from ratestudy.read.files import Files, decode
from ratestudy.read.measures import Measure
from ratestudy.read.series import rdf
from ratestudy.read.series.columns import Frame, from_layout
from ratestudy.read.tables.cells import Grid, grids, unpacked
from ratestudy.read.tables.headings import UNIT, Column, Fit, Heading, Wanted
from ratestudy.read.tables.layout import Layout, filled
from ratestudy.read.tables.options import TableSpec
from ratestudy.read.tables.search import find
from ratestudy.read.tables.unread import report_headings

_KEYS = ("trace", "month", "series", "object", UNIT)
LONG = Wanted(
    {"month": Column(None, values.month)} | dict.fromkeys(("trace", "series", "object", "value", UNIT), Column()),
    ["month"],
    others=True,
)
_TRACE = re.compile(r"(?i)\s*(trace|run|member)[ _]?\d+\s*")


class Series(NamedTuple):
    """Values that each belong to a trace and a month."""

    name: str
    where: str
    traces: list[str]
    trace: Ints
    month: Ints
    values: Floats
    labels: dict[str, str] = {}  # noqa: RUF012 (what a workbook writes above each trace's name)


class Converter(Protocol):
    def __call__(
        self, numbers: Floats, months: Ints, said: list[Measure], *, firmly: bool = False, scale: float = 1
    ) -> Floats:
        """Numbers in our unit. `said` are the file's units, surest first; `firmly`, in a field of its own."""


def _from_rdf(file: str, text: str, names: list[str], convert: Converter) -> Iterator[Series]:
    runs = list(rdf.read_runs(file, text, names))
    trace = np.concatenate([np.full(len(run.months), at) for at, run in enumerate(runs)])
    months = [np.array([month_number(month) for month in run.months]) for run in runs]
    own = [run.trace for run in runs]
    traces = own if all(own) and len(set(own)) == len(own) else [f"Run {at + 1}" for at in range(len(runs))]
    for name in names:
        slots = zip((run.slots[name] for run in runs), months, strict=True)
        parts = [convert(s.values, m, [measures.stated(s.unit)], firmly=True, scale=s.scale) for s, m in slots]
        yield Series(name, file, traces, trace, np.concatenate(months), np.concatenate(parts))


def _months(frame: Frame) -> Any:
    codes, months = frame.parsed(["month"], values.month)
    return np.array([month_number(month) for month in months], np.int32)[codes]


def _titled(layout: Layout) -> list[Measure]:
    return [each for text in (*reversed(layout.titles), *layout.notes) for each in measures.in_title(text)]


def across(grid: Grid, table: TableSpec, files: Files) -> Layout | None:
    """A row for each month, under a row of traces' names: the one that says so, or else the first wide one."""
    rows = list(islice(grid.rows(), limits.TITLE_ROWS))
    firsts = ((at, filled(cells)[0]) for at, cells in enumerate(rows) if filled(cells[1:]))
    start = next((at for at, cell in firsts if values.parses(values.month, cell) and not values.is_year(cell)), 0)
    named = [at for at in range(start) if any(_TRACE.fullmatch(str(cell)) for cell in rows[at])]
    wide = [at for at in range(start) if len(filled(rows[at][1:])) > 1 and grid.sheet]
    if not named and not wide:
        return None
    top, when = (named or wide)[0], next(at for at, cell in enumerate(rows[start]) if not values.is_blank(cell))
    headings = [Heading([cell]) for cell in rows[top]]
    names = {when: "month"} | {at: f"#{at}" for at in range(when + 1, len(headings)) if headings[at].parts}
    above = [*rows[:top], *rows[top + 1 : start]]
    return Layout(grid, LONG, table, files, above, start, headings, names, dict.fromkeys(names, Fit.OWN))


def names_traces(layout: Layout) -> bool:
    return sum(bool(_TRACE.fullmatch(heading.text)) for heading in layout.headings) > 1


def _from_across(name: str, layout: Layout, convert: Converter) -> Series:
    frame, columns = from_layout(layout, ["month"])[0], [at for at, ours in layout.names.items() if ours != "month"]
    traces, months = [values.text(layout.headings[at].text) for at in columns], _months(frame)
    distinct, labels = list(dict.fromkeys(traces)), dict[str, str]()
    for cells in (cells for cells in layout.above if len(filled(cells[columns[0] :])) > 1):
        labels |= {
            trace: values.spelt(cells[at])
            for trace, at in zip(traces, columns, strict=True)
            if filled(cells[at : at + 1])
        }
    said = [*filter(None, (measures.named(label) for label in labels.values())), *_titled(layout)]
    month, trace = np.tile(months, len(traces)), np.repeat([distinct.index(trace) for trace in traces], len(months))
    numbers = convert(np.concatenate([frame.numbers(f"#{at}") for at in columns]), month, said)
    layout.report_hidden(set(frame.rows.tolist()))
    return Series(name, layout.grid.name, distinct, trace, month, numbers, labels)


class _Long(NamedTuple):
    frame: Frame
    traces: list[str]
    trace: Ints
    month: Ints


def _read_long(layout: Layout) -> _Long:
    report_headings(layout)
    others = (
        at for at, heading in enumerate(layout.headings) if heading.parts and at not in {*layout.names, *layout.rivals}
    )
    layout.names = layout.names | {at: f"#{at}" for at in others}
    frame = from_layout(layout, ("month", "series", "object", UNIT))[0]  # traces are mostly numbered
    trace, traces = frame.names("trace") if "trace" in frame else (np.zeros(len(frame.data), int), ["1"])
    if "object" in frame and "series" in frame:
        frame.data["series"] = frame.data["object"].astype(str) + "." + frame.data["series"].astype(str)
    layout.report_hidden(set(frame.rows.tolist()) if layout.grid.sheet else set())
    return _Long(frame, traces, trace, _months(frame))


def series_names(layout: Layout) -> list[str]:
    frame = _read_long(layout).frame
    if "series" in frame and "value" in frame:
        return frame.names("series")[1]
    return [layout.headings[at].text for name, at in layout.columns.items() if name not in _KEYS]


def _from_long(long: _Long, names: list[str], convert: Converter) -> Iterator[Series]:
    """Series are told apart by a `series` column beside `value`, or each has a column of its own."""
    frame, layout = long.frame, long.frame.layout
    by_row = "series" in frame and "value" in frame
    headings = {name: layout.headings[at] for name, at in layout.columns.items() if name not in _KEYS}
    codes, present = frame.names("series") if by_row else (long.trace, [heading.text for heading in headings.values()])
    for name in names or (present if len(present) == 1 else ["value"]):
        tests: list[Callable[[str], object]] = [lambda ours: name == ours or headings[ours].is_spelt(name)]  # noqa: B023
        tests.append(lambda ours: headings[ours].words == words.split(name))  # noqa: B023
        fitting = next(filter(None, ([ours for ours in headings if test(ours)] for test in tests)), [])
        if (name not in present) if by_row else len(fitting) != 1:
            cause = (
                f"{layout.name} has {'several of the' if fitting[1:] else 'no'} series {name}"
                if names
                else f"{layout.name} has several series"
            )
            raise BadValue(cause, f"Add series: [NAME], with some of: {listed(present, 60)}")
        rows: Any = codes == present.index(name) if by_row else slice(None)
        part, column, month = frame.only(rows), "value" if by_row else fitting[0], long.month[rows]
        numbers, said = (
            part.numbers(column),
            [*filter(None, (Heading([name]).measure if by_row else None, headings[column].measure)), *_titled(layout)],
        )
        if UNIT in frame:
            which, units = part.parsed([UNIT], measures.stated)
            choices = [convert(numbers, month, [unit], firmly=True) for unit in units]
            numbers, said = np.array(choices)[which, np.arange(len(which))], units
        else:
            numbers = convert(numbers, month, said)
        layout.take(
            layout.columns[column], name if by_row else "value", said[0].name if said else "", is_stated=bool(said)
        )
        yield Series(name, layout.grid.name, long.traces, long.trace[rows], month, numbers)


def read_series(
    reference: str, names: list[str], table: TableSpec, convert: Converter, files: Files
) -> Iterator[Series]:
    path = files.locate(reference)
    (file, data), *others = unpacked(str(path), files.read(path))
    if others:
        raise BadValue(f"{path.name} holds several files", "Unpack it, and name one")
    if rdf.is_rdf(data[:4000].replace(b"\0", b"").decode("latin-1")) or path.suffix.lower() == ".rdf":
        yield from _from_rdf(file, decode(data), names, convert)
        return
    key, old_sheet = (path, tuple(table.sheet), tuple(table.columns.items())), bool(table.carried("sheet"))
    if key not in files.parsed:
        choices = files.parsed.get(("sheets", *key)) or grids(file, data, table.sheet, if_there=old_sheet)[0]
        files.parsed["sheets", *key] = choices
        sheets = {grid.sheet.name: grid for grid in choices if grid.sheet}
        if names and set(names) <= set(sheets) and (old_sheet or not table.sheet):
            for name in names:
                if (wide := across(sheets[name], table, files)) is None:
                    remedy = "Head the columns Trace1, Trace2 and so on"
                    raise InputError(Fault(sheets[name].name, "", "there is no row of trace headings", remedy))
                yield _from_across(name, wide, convert)
            return
        alone = (across(grid, table, files) for grid in (choices if len(sheets) < 2 and len(names) < 2 else ()))
        if wide := next((each for each in alone if each and names_traces(each)), None):
            yield _from_across(names[0] if names else "value", wide, convert)
            return
        try:
            layout = find(choices[:1] if len(sheets) > 10 else choices, LONG, table, files)
        except InputError:
            if len(sheets) < 2:
                raise
            unknown = [name for name in names if name not in sheets] or ["to read"]
            remedy = (
                suggest(unknown[0], sheets, 3) if names else f"Add series: [NAME], with some of: {listed(sheets, 300)}"
            )
            raise BadValue(f"{path.name} has no series {listed(unknown)}", remedy) from None
        files.parsed[key] = _read_long(replace(layout))
    yield from _from_long(files.parsed[key], names, convert)
