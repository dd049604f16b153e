"""Hydrologic traces from a RiverWare file, an ensemble workbook or a long table, as traces × months."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.errors import BadValue, Fault, InputError, listed, quoted
from ratestudy.periods import add_months, month_number
from ratestudy.read import limits, values
from ratestudy.read.files import Files, decode
from ratestudy.read.series import rdf
from ratestudy.read.series.columns import Frame, from_layout
from ratestudy.read.study_file.fields import FileName, Name, about, reads
from ratestudy.read.study_file.model import Bulk, Model, Origin
from ratestudy.read.study_file.yaml_tree import Keys
from ratestudy.read.tables.cells import Grid, grids
from ratestudy.read.tables.headings import Layout, Wanted, find
from ratestudy.read.tables.options import TableSpec, as_list, carried

# Each unit, as the files and studies spell it, in GWh or in million acre-feet.
ENERGY = {"GWh": 1.0, "MWh": 1e-3}
WATER = {"af": 1e-6, "kaf": 1e-3, "MAF": 1.0}
_SPELLINGS = {"acre_ft": "af", "acre_feet": "af", "1000_acre_ft": "kaf", "1000_acre_feet": "kaf"}
_LONG = Wanted(("trace", "month", "series", "value", "unit"), ("trace", "month"), any_other=True)


class TraceSpec(Model):
    file: FileName = about("A RiverWare RDF, an ensemble workbook or a long table")
    series: Annotated[list[str], reads(lambda given: [values.text(name) for name in as_list(given)])] = about(
        "The slots, sheets or columns to add up; a long table with one value column needs none", []
    )
    unit: Name | None = about("GWh or MWh; af, kaf or MAF. An RDF has its own", None)
    sheet: Name | None = about("For a long table in a workbook, its sheet", None)
    columns: dict[str, Name] = about("For a long table, the headings of trace, month and value", {})


class Years(NamedTuple):
    whole: dict[int, Floats]  # each one's total by trace
    partial: list[int]


@dataclass
class Traces(Bulk):
    names: list[str]
    first: str  # the month of the first column
    values: Floats

    def arrays(self) -> Iterable[Any]:
        return self.values, np.array([month_number(self.first)])

    @cached_property
    def water_years(self) -> Years:
        return self._yearly(10)

    @cached_property
    def calendar_years(self) -> Years:
        return self._yearly(1)

    def _yearly(self, first_month: int) -> Years:
        """A year has the number of the one that it ends in."""
        start, count = month_number(self.first) + (13 - first_month) % 12, self.values.shape[1]
        whole, partial = {}, []
        for year in range(start // 12, (start + count - 1) // 12 + 1):
            if 0 <= (at := year * 12 - start) <= count - 12:
                whole[year] = self.values[:, at : at + 12].sum(axis=1)
            else:
                partial.append(year)
        return Years(whole, partial)


class _Series(NamedTuple):
    """Values that each belong to a trace and a month."""

    name: str
    where: str
    traces: list[str]
    trace: Any
    month: Any
    values: Floats


@dataclass
class _Units:
    """Settles a series' unit between what the study states and what the file says."""

    sizes: dict[str, float]
    spec: TraceSpec
    files: Files

    def _size(self, name: str) -> float:
        word = values.heading(name).removesuffix("_month")
        known = {values.heading(unit): value for unit, value in self.sizes.items()}
        if (word := _SPELLINGS.get(word, word)) not in known:
            remedy = f"Use a series in {listed(self.sizes)}"
            raise BadValue(f"the unit {quoted(name)} is not one for this series", remedy)
        return known[word]

    def _in_heading(self, heading: str) -> str | None:
        names = sorted((*_SPELLINGS, *self.sizes), key=len, reverse=True)
        return next((name for name in names if f"_{values.heading(heading)}".endswith(f"_{name.lower()}")), None)

    def factor(self, found: str | None = None, scale: float = 1, heading: str = "") -> float:
        """A unit that was given for another file gives way to this one's, even where only a heading has it."""
        stated, inherited = self.spec.unit, carried(self.spec.origin.keys, "unit")
        file, own = Path(self.spec.file).name, found or (self._in_heading(heading) if inherited else None)
        if not (own or stated):
            remedy = f"Add unit: one of {listed(self.sizes)}"
            raise BadValue("the unit is missing, and the file does not give one", remedy)
        size = self._size(own or stated or "")
        if own and stated and not np.isclose(self._size(stated), [size, size * scale], atol=0).any():
            if not inherited:
                raise BadValue(f"the study's unit {stated} contradicts the file's {own}", "Remove unit, or correct it")
            self.files.notices.append(f"{file} is in {own}, and not in the {stated} of the file that it replaces.")
            self.files.corrected.add("unit")
        elif inherited and not own:
            self.files.notices.append(f"{file} is read with the unit of the file that it replaces, {stated}.")
        return size * scale


def _from_rdf(file: str, text: str, spec: TraceSpec, units: _Units) -> Iterator[_Series]:
    runs = list(rdf.read_runs(file, text, spec.series))
    trace = np.concatenate([np.full(len(run.months), at) for at, run in enumerate(runs)])
    month = np.array([month_number(month) for run in runs for month in run.months])
    for name in spec.series:
        slots = [run.slots[name] for run in runs]
        numbers = np.concatenate([slot.values * units.factor(slot.unit, slot.scale) for slot in slots])
        yield _Series(name, file, [f"Run {at + 1}" for at in range(len(runs))], trace, month, numbers)


def _months(frame: Frame) -> Any:
    codes, months = frame.parsed("month", values.month)
    return np.array([month_number(month) for month in months], np.int32)[codes]


def _from_sheet(name: str, grid: Grid, files: Files, factor: float) -> _Series:
    """A row for each month under a row of headings, of which the first may be blank."""
    for number, cells in enumerate(grid.rows(), 1):
        columns = [at for at, cell in enumerate(cells) if at and not values.is_blank(cell)]
        if len(columns) > 1 or (columns and re.match(r"(?i)\s*(trace|run)", str(cells[columns[0]]))):
            traces = [values.text(cells[at]) for at in columns]
            names: list[str | None] = [f"#{at}" if at in columns else None for at in range(len(cells))]
            names[columns[0] - 1] = "month"
            frame = from_layout(Layout(grid, number, cells, names), files, ["month"])
            numbers, months = np.concatenate([frame.numbers(f"#{at}") for at in columns]), _months(frame)
            distinct = list(dict.fromkeys(traces))
            trace = np.repeat([distinct.index(trace) for trace in traces], len(months))
            return _Series(name, grid.name, distinct, trace, np.tile(months, len(traces)), numbers * factor)
    raise InputError(
        Fault(grid.name, "", "there is no row of trace headings", "Head the columns Trace1, Trace2 and so on")
    )


def _from_long(
    frame: Frame, traces: list[str], trace: Any, month: Any, spec: TraceSpec, units: _Units
) -> Iterator[_Series]:
    """Series are told apart by a `series` column beside `value`, or each has a column of its own."""
    by_row = "series" in frame and "value" in frame
    columns = {name: heading for name, heading in frame.headings.items() if name not in ("trace", "month", "unit")}
    codes, present = frame.names("series", values.text) if by_row else (trace, list(columns.values()))
    for name in spec.series or (present if len(present) == 1 else ["value"]):
        column = next(
            (ours for ours, heading in columns.items() if values.heading(name) in (ours, values.heading(heading))), None
        )
        if (name not in present) if by_row else column is None:
            raise BadValue(f"{frame.file} has no series {name}", f"Name some of: {listed(present, 60)}")
        rows: Any = codes == present.index(name) if by_row else slice(None)
        part = Frame(frame.file, frame.data[rows], frame.headings)
        numbers = part.numbers("value" if by_row else column or "")
        if "unit" in frame:
            which, factors = part.parsed("unit", lambda cell: units.factor(values.text(cell)))
            numbers = numbers * np.array(factors)[which]
        elif (factor := units.factor(heading=name if by_row else columns[column or ""])) != 1:
            numbers = numbers * factor
        yield _Series(name, frame.file, traces, trace[rows], month[rows], numbers)


def _series(spec: TraceSpec, units: _Units, files: Files) -> Iterator[_Series]:
    path = files.locate(spec.file)
    data = files.read(path)
    if rdf.is_rdf(data[:4000].replace(b"\0", b"").decode("latin-1")) or path.suffix.lower() == ".rdf":
        yield from _from_rdf(str(path), decode(data), spec, units)
        return
    key = (path, spec.sheet, tuple(spec.columns.items()))
    if key not in files.parsed:
        old_sheet = bool(carried(spec.origin.keys, "sheet"))
        choices, *others = grids(str(path), data, spec.sheet, if_there=old_sheet)
        if others:
            raise BadValue(f"{path.name} holds several files", "Unpack it, and name one")
        sheets = {grid.sheet: grid for grid in choices if grid.sheet}
        if spec.series and set(spec.series) <= set(sheets) and (old_sheet or not spec.sheet):
            yield from (_from_sheet(name, sheets[name], files, units.factor()) for name in spec.series)
            return
        try:
            table = TableSpec.model_construct(columns=spec.columns)
            table.origin.keys = spec.origin.keys
            layout = find(choices[:1] if len(sheets) > 10 else choices, _LONG, table, files)
        except InputError:
            if not sheets:
                raise
            unknown = listed(name for name in spec.series if name not in sheets) or "to read"
            raise BadValue(f"{path.name} has no series {unknown}", f"Name some of: {listed(sheets, 300)}") from None
        layout.check_headings(_LONG, files)
        frame = from_layout(layout, files, ("month", "series", "unit"))  # traces are mostly numbered
        trace, traces = frame.names("trace", values.text)
        files.parsed[key] = frame, traces, trace, _months(frame)
    frame, traces, trace, month = files.parsed[key]
    yield from _from_long(frame, traces, trace, month, spec, units)


def _as_grid(series: _Series, traces: list[str]) -> tuple[int, Floats]:
    """The first month and traces × months, without the months at either end that no trace has."""

    def fault(cell: Any, cause: str, remedy: str) -> InputError:
        trace, month = divmod(int(cell), span)
        place = f"{series.name}, trace {traces[trace]}, {add_months('0000-01', first + month)}"
        return InputError(Fault(series.where, place, cause, remedy))

    if odd := set(series.traces) ^ set(traces):
        cause = f"the series do not have the same traces: see {listed(sorted(odd))}"
        raise InputError(Fault(series.where, series.name, cause, "Give every series for every trace"))
    known: Any = ~missing if (missing := np.isnan(series.values)).any() else slice(None)  # a slice copies nothing
    if missing.all():
        raise InputError(Fault(series.where, series.name, "the series has no values", "Name another"))
    months = series.month[known]
    first, span = int(months.min()), int(np.ptp(months)) + 1
    if span > 12 * limits.STUDY_YEARS or span * len(traces) > limits.SERIES_ROWS:
        cause = f"the traces pass the limit of {limits.STUDY_YEARS} years or {limits.SERIES_ROWS:,} values"
        raise InputError(Fault(series.where, series.name, cause, "Check the months, or use fewer traces"))
    order = {name: at for at, name in enumerate(traces)}
    cells = np.array([order[name] * span - first for name in series.traces], np.int32)[series.trace[known]]
    cells += months
    grid = np.full(span * len(traces), np.nan)
    grid[cells] = series.values[known]
    if len(cells) != len(grid) or np.isnan(grid.min()):
        counts = np.bincount(cells, minlength=len(grid))
        if counts.max() > 1:
            raise fault(counts.argmax(), "the month is given twice", "Remove the duplicate")
        cause = (
            f"the traces are ragged or truncated: this value and {np.count_nonzero(counts == 0) - 1:,} more are missing"
        )
        raise fault(counts.argmin(), cause, "Give every trace every month; nothing is filled in")
    if grid.min() < 0:
        raise fault(grid.argmin(), "the value is negative", "Correct it; a code for a missing value is not accepted")
    return first, grid.reshape(-1, span)


def read_traces(given: Any, units: dict[str, float], files: Files) -> Traces:
    spec = TraceSpec.read(given, Origin(keys=given if isinstance(given, Keys) else None))
    if len(set(spec.series)) < len(spec.series):
        raise BadValue("a series is named twice, and would be counted twice", "Name each once")
    found = list(_series(spec, _Units(units, spec, files), files))
    parts = [_as_grid(series, found[0].traces) for series in found]
    spans = {(first, grid.shape[1]) for first, grid in parts}
    if len(spans) > 1:
        raise BadValue(f"the series {listed(spec.series)} do not cover the same months", "Give each the same span")
    return Traces(
        spec, found[0].traces, add_months("0000-01", parts[0][0]), reduce(np.add, (grid for _, grid in parts))
    )
