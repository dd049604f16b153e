"""Meter and price tables, OASIS downloads among them, as hours. Finer values are averaged; nothing is filled in."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from ratestudy.arrays import Floats, Ints
from ratestudy.errors import BadValue, Fault, InputError, listed, suggest
from ratestudy.read import values
from ratestudy.read.files import Files
from ratestudy.read.series import clock
from ratestudy.read.series.clock import HOUR
from ratestudy.read.series.columns import Frame, all_frames
from ratestudy.read.series.intervals import intervals
from ratestudy.read.study_file.model import Bulk
from ratestudy.read.tables.headings import TIME_COLUMNS, Layout, Wanted, layouts
from ratestudy.read.tables.options import TableSpec

_TEXTS = (*TIME_COLUMNS, "customer", "node", "lmp_type", "reliability")
_OASIS = {"intervalstarttime_gmt": "interval_start", "intervalendtime_gmt": "interval_end", "node": "node"}
_OASIS |= {"lmp_type": "lmp_type"}
_OASIS_PRICES = ("prc", "value", "mw")


@dataclass
class Hours(Bulk):
    """Sorted by customer and hour. A value is NaN if any of its hour's intervals is absent, blank or missing."""

    customers: list[str]
    who: Ints
    hour: Ints  # hours since 1970
    columns: dict[str, Floats]
    first_rows: list[Fault]  # where each customer first appears

    def arrays(self) -> Iterable[Any]:
        return np.array(self.customers), self.who, self.hour, *self.columns.values()


def _oasis(layout: Layout, value: str) -> Layout | None:
    """The layout of an OASIS download, whose price is in one of three columns and whose other headings are its own."""
    headings = [values.heading(cell) for cell in layout.cells]
    price = next((name for name in _OASIS_PRICES if name in headings), None)
    if not price or not {"intervalstarttime_gmt", "intervalendtime_gmt"} <= set(headings):
        return None
    return replace(layout, names=[(_OASIS | {price: value}).get(heading) for heading in headings])


def _layouts(spec: TableSpec, wanted: Wanted, files: Files, required: Sequence[str]) -> Iterator[Layout]:
    mapped = set(spec.columns) - set(spec.carried_columns())
    loose = Wanted([*wanted.known, *_OASIS, *_OASIS_PRICES], []) if "node" in wanted.known and not mapped else wanted
    for layout in layouts(spec, loose, files):
        if found := _oasis(layout, required[0]) if "node" in wanted.known else None:
            yield found
            continue
        layout.names = [name if name in wanted.known else None for name in layout.names]
        if required[0] in layout.names:
            layout.check_headings(wanted, files)
        yield layout


def _one_price(frame: Frame, spec: TableSpec, seen: dict[str, None]) -> Frame:
    """Keep the whole price, not its components, at the chosen node."""
    keep = np.ones(len(frame.data), bool)
    if "lmp_type" in frame:
        codes, kinds = frame.names("lmp_type", values.text)
        if "LMP" not in kinds:
            raise BadValue(f"{frame.file} has only the price components {listed(kinds)}", "Download the LMP itself")
        keep &= codes == kinds.index("LMP")
    if "node" in frame:
        codes, nodes = frame.names("node", values.text)
        seen |= dict.fromkeys(nodes)
        if spec.node is None and len(seen) > 1:
            raise BadValue(f"{frame.file} brings several price nodes: {listed(seen)}", "Choose one with node:")
        if spec.node is not None and spec.node not in nodes:
            raise BadValue(f"{frame.file} has no node {spec.node}", suggest(spec.node, nodes))
        keep &= codes == nodes.index(spec.node or nodes[0])
    elif spec.node and not spec.carried("node"):
        raise BadValue(f"{frame.file} has no node column to choose from", "Give its heading under columns:")
    if not keep.any():
        raise BadValue(f"{frame.file} has no LMP at this node", "Choose another node")
    return frame if keep.all() else replace(frame, data=frame.data[keep])


def _measures(frame: Frame, spec: TableSpec, required: Sequence[str], optional: Sequence[str]) -> dict[str, Floats]:
    if missing := [name for name in required if name not in frame]:
        cause = f"no column is headed {listed(missing)}"
        raise InputError(Fault(frame.file, "headings", cause, "Rename the column, or give its heading under columns:"))
    found = {name: frame.numbers(name) for name in required}
    for name in (name for name in optional if name in frame):
        if name == "reliability":
            codes, flags = frame.parsed(name, lambda cell: not values.is_blank(cell) and values.flag(cell), blanks=True)
            found[name] = np.array(flags, float)[codes]
        else:
            found[name] = np.nan_to_num(frame.numbers(name))
    return {name: column * float(spec.scale) if "usd" in name else column for name, column in found.items()}


def read_hours(given: Any, zone: ZoneInfo, required: Sequence[str], optional: Sequence[str], files: Files) -> Hours:
    spec, names, nodes = TableSpec.of(given), dict[str, int](), dict[str, None]()
    wanted = Wanted([*TIME_COLUMNS, *required, *optional], required)
    parts: list[tuple[Frame, Ints, Ints, Ints, dict[str, Floats]]] = []
    first_rows: list[Fault] = []
    for whole in all_frames(spec, wanted, _layouts(spec, wanted, files, required), files, _TEXTS):
        frame = _one_price(whole, spec, nodes)
        measures = _measures(frame, spec, required, [name for name in optional if name not in ("customer", "node")])
        codes, customers = (
            frame.names("customer", values.text) if "customer" in frame else (np.zeros(len(frame.data), int), [""])
        )
        for at, name in zip(np.unique(codes, return_index=True)[1], customers, strict=True):
            if name not in names:
                names[name] = len(names)
                first_rows.append(frame.fault(int(at), "customer", "", ""))
        who = np.array([names[name] for name in customers])[codes]
        parts.append((frame, who, *intervals(frame, who, spec.time_zone or zone, spec.hour_25), measures))

    who, start, length = (np.concatenate([part[at] for part in parts]) for at in (1, 2, 3))
    order = np.argsort((who << 36) + start, kind="stable")
    who, start, length = who[order], start[order], length[order]
    if (clash := (who[1:] == who[:-1]) & (start[1:] < start[:-1] + length[:-1])).any():
        at = int(clash.argmax())
        raise _duplicate(
            [part[0] for part in parts], order[at : at + 2], list(names)[who[at]], int(start[at + 1]), zone
        )
    hour = start // HOUR
    heads = np.flatnonzero(np.append(True, (who[1:] != who[:-1]) | (hour[1:] != hour[:-1])))
    whole_hour, columns = np.add.reduceat(length, heads) == HOUR, {}
    for name in dict.fromkeys(name for part in parts for name in part[4]):
        column = np.concatenate([part[4].get(name, np.zeros(len(part[1]))) for part in parts])[order]
        mean = column if length.min() == HOUR else np.add.reduceat(column * (length / HOUR), heads)
        columns[name] = np.where(whole_hour, mean, np.nan) if name in required else mean
        if name == "metered_mw":
            columns["lowest_mw"], columns["highest_mw"] = (f.reduceat(column, heads) for f in (np.minimum, np.maximum))
    return Hours(spec, list(names), who[heads], hour[heads], columns, first_rows)


def _duplicate(read: list[Frame], rows: Ints, customer: str, instant: int, zone: ZoneInfo) -> InputError:
    ends = np.cumsum([len(frame.data) for frame in read])
    first, second = (
        read[which].fault(int(row - ends[which]), "", "", "")
        for row, which in zip(rows, np.searchsorted(ends, rows, side="right"), strict=True)
    )
    when = f"{clock.local(instant, zone):%Y-%m-%d %H:%M %Z}" + (f" for {customer}" if customer else "")
    cause = f"the time {when} is a duplicate of {first.place}" + (
        f" of {first.file}" if first.file != second.file else ""
    )
    return InputError(second._replace(cause=cause, remedy="Remove one, or check the table's time_zone"))
