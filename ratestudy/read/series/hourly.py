"""Meter and price tables as hours. Power and prices are averaged, and energy summed; nothing is filled in."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ratestudy.arrays import Flags, Floats, Ints
from ratestudy.errors import BadValue, Fault, InputError, listed, quoted
from ratestudy.read import limits, measures, values
from ratestudy.read.files import Files
from ratestudy.read.series import clock, prices, stamps
from ratestudy.read.series.clock import HOUR
from ratestudy.read.series.columns import Frame, from_layout, from_records
from ratestudy.read.series.intervals import intervals, without_missing_hours
from ratestudy.read.study_file.model import Bulk
from ratestudy.read.tables import items, scales
from ratestudy.read.tables.headings import TIME_COLUMNS, UNIT, Column, Fit, Wanted
from ratestudy.read.tables.layout import Layout
from ratestudy.read.tables.options import TableSpec
from ratestudy.read.tables.rows import inline
from ratestudy.read.tables.search import layouts
from ratestudy.read.tables.unread import report_headings

_TEXTS = (*TIME_COLUMNS, *prices.SELECTORS, "customer", "reliability", UNIT)
_WORDS = re.compile(r"(?i)^\s*$|total|sum|aver|[a-z]{3,} [a-z]{3,} [a-z]{3,}|^[a-z_ ]+$")  # where a time should be


@dataclass
class Hours(Bulk):
    """Sorted by customer and hour. A value is NaN if any of its hour's intervals is absent, blank or missing."""

    customers: list[str]
    edges: Ints  # where each customer's hours begin, and where the last one's end
    hour: Ints  # hours since 1970
    columns: dict[str, Floats]
    first_rows: list[Fault]  # where each customer first appears

    def arrays(self) -> Iterable[Any]:
        return np.array(self.customers), self.edges, self.hour, *self.columns.values()


class _Part(NamedTuple):
    """One file's intervals."""

    layout: Layout
    rows: Any  # the number of each one's row
    who: Ints
    start: Ints
    length: Ints
    figures: dict[str, Floats]


def wanted_hours(required: Sequence[str], optional: Sequence[str]) -> Wanted:
    def column(name: str) -> Column:
        unit = "MW" if name.endswith("_mw") else "$/MWh" if name.endswith("_usd_mwh") else ""
        return Column(measures.named(unit), values.flag if name == "reliability" else None)

    names = (*required, *optional, *prices.SELECTORS * (prices.PRICE in required))
    wanted = Wanted(stamps.COLUMNS | {name: column(name) for name in names}, required)
    wanted.name_more = prices.name_price if prices.PRICE in required else None
    return wanted


def _is_regular(frame: Frame) -> bool:
    """Whether every row is an interval, and each column is in one unit."""
    layout, sheet = frame.layout, frame.layout.grid.sheet
    times = [name for name in TIME_COLUMNS if name in frame and name != stamps.ZONE]
    texts = [name for name in layout.columns if layout.wanted.column(name).unit and not frame.is_numeric(name)]
    return not (
        (sheet and (sheet.telling_formats or sheet.merged))
        or layout.spec.skip_rows
        or (UNIT in frame and (len(frame.distinct(UNIT)) > 1 or any(each.measure for each in layout.headings)))
        or any(
            isinstance(c, str) and not c[:1].isdigit() and _WORDS.search(c)
            for name in times
            for c in frame.distinct(name)
        )
        or any(
            re.search("(?i)total|system", str(c)) for c in (frame.distinct("customer") if "customer" in frame else ())
        )
        or any(measures.in_cell(cell) != (cell, None) for name in texts for cell in frame.distinct(name))
    )


def _in_our_units(layout: Layout, entries: Any) -> tuple[Frame, dict[str, float], dict[str, Flags | bool]]:
    """The table, each column's factor, and which of its figures are energy. An irregular one goes row by row."""
    if entries is None and not layout.periods:
        frame, entries = from_layout(layout, _TEXTS)
        if _is_regular(frame):
            unit, found = frame.first(UNIT, 1)[0] if UNIT in frame else "", {}
            for name, at in layout.columns.items():
                if ours := layout.wanted.column(name).unit:
                    label = unit if layout.wanted.takes(name, measures.named(str(unit))) else None
                    found[name] = scales.of_column(layout, at, name, ours, label)
            scales.report_unused_scale(layout)
            layout.report_hidden(set(frame.rows.tolist()) if layout.grid.sheet else set())
            return frame, {n: float(s.factor) for n, s in found.items()}, {n: s.is_energy for n, s in found.items()}
    records, sources = items.records(layout, entries or list(layout.body(limits.SERIES_ROWS)), by_arithmetic=False)
    frame = from_records(layout, records)
    names = {name for each in sources for name in each.energy}
    return frame, {}, {name: np.array([name in each.energy for each in sources]) for name in names}


def _figures(frame: Frame, factors: dict[str, float]) -> dict[str, Floats]:
    found = {}
    for name, column in frame.layout.wanted.columns.items():
        if name == "reliability" and name in frame:
            codes, flags = frame.parsed(
                [name], lambda cell: not values.is_blank(cell) and values.flag(cell), blanks=True
            )
            found[name] = np.array(flags, float)[codes]
        elif column.unit and name in frame:
            numbers = (
                frame.numbers(name) if name in frame.layout.wanted.required else np.nan_to_num(frame.numbers(name))
            )
            found[name] = numbers if factors.get(name, 1) == 1 else (numbers * factors[name]).round(12)
    return found


def _doubt_energy(frame: Frame, length: Ints) -> None:
    """Within an hour it matters whether figures are summed or averaged."""
    layout = frame.layout
    for name, at in layout.columns.items():
        taken = layout.files.taken.get((layout.name, layout.headings[at].text, name))
        if (
            name == "metered_mw"
            and layout.fits[at] != Fit.OWN
            and taken
            and not taken.is_stated
            and layout.unit_column is None
            and length.min() < HOUR
        ):
            cause = f"{quoted(layout.headings[at].text)} has no unit, and is averaged as MW; energy would be summed"
            remedy = "Add column_units: {scheduled_mw: MW, metered_mw: MW} beside file, or the same with MWh or kWh"
            layout.doubt(f"unit/{name}", layout.heading_row, cause, remedy)
        elif f"{name} is energy" in frame and "hourly" in layout.headings[at].words and length.min() < HOUR:
            cause = f"{quoted(layout.headings[at].text)} is summed over each hour's rows, but may repeat the hour's"
            remedy = f"Add column_units: {{{name}: MW}} beside file if it does, or the same with kW"
            layout.doubt(f"unit/{name}", layout.heading_row, cause, remedy)


def _customers(frame: Frame, only: str | None, names: dict[str, Fault]) -> Ints:
    """Each row's position among `names`. A column that may be another name of the one customer is let be."""
    layout = frame.layout
    codes, customers = frame.names("customer") if "customer" in frame else (np.zeros(len(frame.data), int), [""])
    if only and len(customers) == 1 and layout.fits.get(layout.columns.get("customer", -1), Fit.OWN) > Fit.OWN:
        if customers != [only]:
            layout.notice(f"{customers[0]} is taken to be the study's one customer, {only}")
        customers = [""]
    firsts = np.searchsorted(np.maximum.accumulate(codes), np.arange(len(customers)))  # codes rise as names appear
    for at, name in zip(firsts, customers, strict=True):
        names.setdefault(name, frame.fault(int(at), "customer", "", ""))
    order = {name: at for at, name in enumerate(names)}
    return np.array([order[name] for name in customers], np.int32)[codes]


def _parts(
    spec: TableSpec, wanted: Wanted, zone: ZoneInfo, only: str | None, names: dict[str, Fault], files: Files
) -> Iterator[_Part]:
    seen: dict[str, dict[str, None]] = {name: {} for name in prices.SELECTORS}
    passed, any_read = [], False
    for layout, entries in (
        [inline(spec, wanted, files)] if spec.rows else ((each, None) for each in layouts(spec, wanted, files))
    ):
        if missing := [name for name in wanted.required if spec.rows and name not in layout.columns]:
            raise layout.refusal(layout.heading_row, f"{listed(missing)} is missing", "Give it in each row")
        if not spec.rows and not prices.is_oasis(layout):
            report_headings(layout)
        whole, factors, energy = _in_our_units(layout, entries)
        whole.data = whole.data.assign(
            **{f"{name} is energy": flags for name, flags in energy.items() if np.any(flags)}
        )
        if (frame := prices.whole_price(whole, seen) if prices.PRICE in wanted.required else whole) is None:
            passed.append(layout.name)
            continue
        times, figures = stamps.times(layout, partial(frame.first, count=stamps.SAMPLE)), _figures(frame, factors)
        blank = np.logical_and.reduce([np.isnan(figures[name]) for name in wanted.required])
        zero = np.logical_and.reduce([np.isnan(figures[name]) | (figures[name] == 0) for name in wanted.required])
        if not (keep := without_missing_hours(frame, times, spec.time_zone or zone, blank, zero)).all():
            frame, figures = frame.only(keep), {name: column[keep] for name, column in figures.items()}
        if not keep.any():
            raise layout.refusal(layout.heading_row, "the table has headings but no rows", "Add the rows")
        who = _customers(frame, only, names)
        rows, start, length = intervals(frame, times, who, spec.time_zone or zone)
        for name in figures:
            figures[name] = figures[name][rows]
            if f"{name} is energy" in frame:
                figures[name] = figures[name] * np.where(frame.data[f"{name} is energy"], HOUR / length, 1)
            elif name in wanted.required and "usd" in name and not spec.rows:
                prices.doubt_size(frame, figures[name], name)
        _doubt_energy(frame, length)
        any_read = True
        yield _Part(layout, frame.data.index[rows], who[rows], start, length, figures)
    if not any_read:
        raise prices.refuse_none(spec.node, seen)
    if passed:
        files.notices.append(
            f"These files have only price components or other nodes, and are not read: {listed(passed)}."
        )


def _duplicate(parts: list[_Part], pair: Ints, customer: str, instant: int, zone: ZoneInfo) -> InputError:
    ends = np.cumsum([len(part.rows) for part in parts])
    first, second = (
        parts[which].layout.fault(int(parts[which].rows[row - ends[which]]), "", "")
        for row, which in zip(pair, np.searchsorted(ends, pair, side="right"), strict=True)
    )
    when = f"{clock.local(instant, zone):%Y-%m-%d %H:%M %Z}" + (f" for {customer}" if customer else "")
    cause = f"the time {when} is a duplicate of {first.place}" + f" of {first.file}" * (first.file != second.file)
    return InputError(second._replace(cause=cause, remedy="Remove one, or check the table's time_zone"))


def _clashes(who: Ints, start: Ints, length: Ints) -> Flags:
    """For each interval but the last, whether the same customer's next one starts before it ends."""
    found: Flags = (who[1:] == who[:-1]) & (np.diff(start) < length[:-1])
    return found


def _in_order(parts: list[_Part], spec: TableSpec, names: list[str], zone: ZoneInfo, files: Files) -> _Part:
    """All the intervals, by customer and time. A file that is in that order already is not copied."""
    first = parts[0]
    if (
        not parts[1:]
        and (first.who[1:] >= first.who[:-1]).all()
        and not _clashes(first.who, first.start, first.length).any()
    ):
        return first
    who, start, length = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("who", "start", "length")
    )
    figures = {
        name: np.concatenate([part.figures.get(name, np.zeros(len(part.who))) for part in parts])
        for name in dict.fromkeys(name for part in parts for name in part.figures)
    }
    order = np.argsort((who.astype(np.int64) << 36) + start, kind="stable")
    if parts[1:]:  # downloads often overlap
        source = np.repeat(np.arange(len(parts)), [len(part.who) for part in parts])[order]
        same = [np.diff(column[order]) == 0 for column in (who, start, length, *figures.values())]
        if (again := np.logical_and.reduce([*same, np.diff(source) != 0])).any():
            files.notices.append(f"{listed(spec.file)}: {again.sum():,} rows stand in two files alike, and count once.")
            order = order[np.append(True, ~again)]
    who, start, length = who[order], start[order], length[order]
    if (clash := _clashes(who, start, length)).any():
        at = int(clash.argmax())
        raise _duplicate(parts, order[at : at + 2], names[who[at]], int(start[at + 1]), zone)
    return first._replace(who=who, start=start, length=length, figures={n: each[order] for n, each in figures.items()})


def _by_the_hour(whole: _Part, required: Sequence[str]) -> tuple[Ints, Ints, dict[str, Floats]]:
    """Each hour's customer, its time and its means. Shorter intervals also give the extremes of its power."""
    who, hour, length = whole.who, whole.start // HOUR, whole.length
    if length.min() == HOUR:
        return who, hour, whole.figures
    heads = np.flatnonzero(np.append(True, (who[1:] != who[:-1]) | (hour[1:] != hour[:-1])))
    whole_hour, columns = np.add.reduceat(length, heads) == HOUR, {}
    for name, column in whole.figures.items():
        mean = np.add.reduceat(column * (length / HOUR), heads)
        columns[name] = np.where(whole_hour, mean, np.nan) if name in required else mean
        if name.endswith("_mw"):  # of the meter and the schedule together
            for extreme, pick in (("lowest_mw", np.minimum), ("highest_mw", np.maximum)):
                found = pick.reduceat(column, heads)
                columns[extreme] = pick(columns.get(extreme, found), found)
    return who[heads], hour[heads], columns


def read_hours(
    given: Any, zone: ZoneInfo, required: Sequence[str], optional: Sequence[str], only: str | None, files: Files
) -> Hours:
    """`only` is the study's customer, if it has just one."""
    spec, names = TableSpec.of(given), dict[str, Fault]()
    if spec.set:
        raise BadValue("single cells of hourly data or traces cannot be set", "Change the file instead")
    if not spec.file and not spec.rows:
        raise BadValue("the table has no rows", "Add the rows")
    parts = list(_parts(spec, wanted_hours(required, optional), zone, only, names, files))
    whole = _in_order(parts, spec, list(names), zone, files)
    who, hour, columns = _by_the_hour(whole, required)
    return Hours(
        spec,
        list(names),
        np.searchsorted(who, np.arange(len(names) + 1, dtype=who.dtype)),
        hour,
        columns,
        list(names.values()),
    )
