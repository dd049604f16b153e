"""Hydrologic traces as traces × months, in our unit, without those that are no equally likely futures."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

import numpy as np

from ratestudy.arrays import Floats, Ints
from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, suggest
from ratestudy.periods import add_months, month_number
from ratestudy.read import limits, measures, values, words
from ratestudy.read.files import Files
from ratestudy.read.measures import Measure
from ratestudy.read.series.ensembles import Series, read_series
from ratestudy.read.study_file.fields import Amount, FileName, Name, Names, about
from ratestudy.read.study_file.model import Bulk, Model, Origin
from ratestudy.read.study_file.yaml_tree import Keys
from ratestudy.read.tables.options import TableSpec, carried

ENERGY, WATER, ACRE_FEET, FEET = "GWh", "MAF", "af", "feet"
# A rate that gives an amount by the days of its month: what it gives, and how much of that in a day.
_RATES = {"flow": ("water", 86_400 / 43_560), "power": ("energy", 24.0)}


class TraceSpec(Model):
    file: FileName = about("A RiverWare RDF or CSV file, an ensemble workbook, a long table, or a reservoir's history")
    series: Names = about("The slots, sheets or columns to add up; a table with one value column needs none", [])
    unit: Name | None = about("Such as GWh, MWh, af, kaf, MAF, cfs or feet; needed only if the file gives none", None)
    sheet: Name | None = about("For a long table in a workbook, its sheet", None)
    columns: dict[str, Name] = about("For a long table, the headings of trace, month and value", {})
    skip_traces: Names = about("Traces to leave out of this file, by its own names", [])
    factor: Amount = about("Multiplies every value, for a wetter or a drier future", Decimal(1))


@dataclass
class Years:
    months: dict[int, Floats]  # of each whole year: traces × its twelve months, in their order
    partial: list[int]

    @cached_property
    def whole(self) -> dict[int, Floats]:
        """Each whole year's total by trace."""
        return {year: months.sum(axis=1) for year, months in self.months.items()}


def days_in(months: Ints) -> Floats:
    starts = (months.astype(np.int64) - 1970 * 12).astype("datetime64[M]")
    days = (starts + np.timedelta64(1, "M")).astype("datetime64[D]") - starts.astype("datetime64[D]")
    return np.asarray(days, dtype=float)


@dataclass
class Traces(Bulk):
    spec: TraceSpec
    names: list[str]
    first: str  # the month of the first column
    values: Floats

    def arrays(self) -> Iterable[Any]:
        return self.values, np.array([month_number(self.first)])

    @property
    def span(self) -> range:
        """The numbers of its months."""
        return range(month_number(self.first), month_number(self.first) + self.values.shape[1])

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
                whole[year] = self.values[:, at : at + 12]
            else:
                partial.append(year)
        return Years(whole, partial)


@dataclass
class _Units:
    """Settles a series' unit between what the study states and what the file says."""

    ours: Measure
    spec: TraceSpec
    files: Files

    def _fits(self, measure: Measure) -> bool:
        return _RATES.get(measure.kind, (measure.kind,))[0] == self.ours.kind

    def _settle(self, said: list[Measure], firmly: bool, scale: float) -> Measure:
        stated, file = measures.stated(self.spec.unit) if self.spec.unit else None, Path(self.spec.file).name
        own = (
            said[0]
            if firmly
            else next(filter(self._fits, said), said[0] if said and said[0].kind and not stated else None)
        )
        inherited = carried(self.spec.origin.keys, "unit")
        if not (found := own or stated or (self.ours if self.ours.kind == "length" else None)):
            raise BadValue(
                "the unit is missing, and the file does not give one", f"Add unit: {self.ours.name}, or whichever it is"
            )
        if not self._fits(found):
            raise BadValue(
                f"the series is in {found.name}, which cannot be turned into {self.ours.name}", "Name another"
            )
        agrees = (
            own and stated and own.kind == stated.kind and np.isclose(float(stated.size / own.size), [1, scale]).any()
        )
        if own and stated and not agrees:
            if firmly and not inherited:
                raise BadValue(
                    f"the study's unit {self.spec.unit} contradicts the file's {own.name}", "Remove unit, or correct it"
                )
            self.files.corrected.add("unit" if inherited else "file")
            if inherited:
                self.files.notices.append(
                    f"{file} is in {own.name}, and not in the {self.spec.unit} of the file that it replaces."
                )
            else:
                cause = f"the file says {own.name}, which holds over the study's {self.spec.unit}"
                self.files.doubts.append(Doubt(f"unit/{file}", file, cause, "Remove unit, or correct the file"))
        elif inherited and not own:
            self.files.notices.append(f"{file} is read with the unit of the file that it replaces, {self.spec.unit}.")
        elif found.kind in _RATES:
            self.files.notices.append(
                f"{file}: a month's mean in {found.name} is multiplied by the length of the month."
            )
        return found

    def __call__(
        self, numbers: Floats, months: Ints, said: list[Measure], *, firmly: bool = False, scale: float = 1
    ) -> Floats:
        unit = self._settle(said, firmly, scale)
        if unit.kind in _RATES:
            numbers = numbers * days_in(months) * _RATES[unit.kind][1]
        factor = float(unit.size / self.ours.size) * scale
        return numbers if factor == 1 else numbers * factor


def _left_out(found: list[Series], skipped: list[str], files: Files) -> set[str]:
    """The traces that the study skips, that are single forecasts or statistics, or that are wholly blank."""
    names = list(dict.fromkeys(name for series in found for name in series.traces))
    labels, file = {name: label for series in found for name, label in series.labels.items()}, Path(found[0].where).name
    left: set[str] = set()
    for wanted in skipped:
        numbered = re.fullmatch(r"(?i)(?:trace|run)?[ _]?(\d+)", wanted)
        by_name = [
            name for name in names if values.heading(wanted) in map(values.heading, (name, labels.get(name, name)))
        ]
        by_number = [
            name for name in names if numbered and re.fullmatch(rf"(?i)(trace|run)?[ _]?0*{int(numbered[1])}", name)
        ]
        if not (by_name or by_number):
            raise BadValue(f"{file} has no trace {wanted} to skip", suggest(wanted, names))
        left.update(by_name or by_number)
    texts = {name: [name, labels.get(name, "")] for name in names if name not in left and not name.isdigit()}
    single = [name for name, said in texts.items() if any(words.has(text, "no_traces") for text in said)]
    if single and len(single) < len(names) - len(left):
        shown = listed(f"{name} ({labels[name]})" if name in labels else name for name in single)
        files.notices.append(f"{file}: these are no equally likely futures, and are left out: {shown}.")
        files.corrected.add("file")
        left.update(single)
    if any(np.isnan(series.values).any() for series in found):
        known = {s.traces[at] for s in found for at in np.unique(s.trace[~np.isnan(s.values)]).tolist()}
        if known and (blank := [name for name in names if name not in known and name not in left]):
            files.notices.append(f"{file}: these traces are wholly blank, and are left out: {listed(blank)}.")
            left.update(blank)
    if left >= set(names):
        raise BadValue("every trace is left out", "Skip fewer")
    return left


def _without(series: Series, left: set[str]) -> Series:
    kept = np.array([name not in left for name in series.traces])
    rows, names = kept[series.trace], [name for name in series.traces if name not in left]
    trace = (np.cumsum(kept) - 1)[series.trace[rows]]
    return series._replace(traces=names, trace=trace, month=series.month[rows], values=series.values[rows])


def _as_grid(series: Series, traces: list[str]) -> tuple[int, Floats]:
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
    if len(cells) == span * len(traces) and (cells[1:] > cells[:-1]).all():  # whole and in order, as most are
        grid = series.values[known]
    else:
        grid = np.full(span * len(traces), np.nan)
        grid[cells] = series.values[known]
    if len(cells) != len(grid) or np.isnan(grid.min()):
        counts = np.bincount(cells, minlength=len(grid))
        if counts.max() > 1:
            raise fault(counts.argmax(), "the month is given twice", "Remove the duplicate")
        cause = (
            f"the traces are ragged or truncated: this value and {np.count_nonzero(counts == 0) - 1:,} more are missing"
        )
        raise fault(
            counts.argmin(),
            cause,
            f"Give every month, since nothing is filled in; or add skip_traces: [{traces[counts.argmin() // span]}]",
        )
    if grid.min() < 0:
        raise fault(grid.argmin(), "the value is negative", "Correct it; a code for a missing value is not accepted")
    return first, grid.reshape(-1, span)


def read_traces(given: Any, unit: str, skipped: list[str], files: Files) -> Traces:
    spec = TraceSpec.read(given, Origin(keys=given if isinstance(given, Keys) else None))
    if len(set(spec.series)) < len(spec.series):
        raise BadValue("a series is named twice, and would be counted twice", "Name each once")
    table = TableSpec.model_construct(columns=spec.columns, sheet=[spec.sheet] if spec.sheet else [])
    table.origin.keys = spec.origin.keys
    found = list(read_series(spec.file, spec.series, table, _Units(measures.stated(unit), spec, files), files))
    if left := _left_out(found, [*skipped, *spec.skip_traces], files):
        found = [_without(series, left) for series in found]
    parts = [_as_grid(series, found[0].traces) for series in found]
    if len({(first, grid.shape[1]) for first, grid in parts}) > 1:
        if len(found[0].traces) > 1:
            raise BadValue(f"the series {listed(spec.series)} do not cover the same months", "Give each the same span")
        start, end = max(first for first, _ in parts), min(first + grid.shape[1] for first, grid in parts)
        files.notices.append(
            f"{Path(spec.file).name}: only the months that all of {listed(spec.series)} have are read."
        )
        parts = [(start, grid[:, start - first : max(end, start) - first]) for first, grid in parts]
    summed = reduce(np.add, (grid for _, grid in parts))
    summed = summed if spec.factor == 1 else summed * float(spec.factor)
    return Traces(spec, found[0].traces, add_months("0000-01", parts[0][0]), summed)
