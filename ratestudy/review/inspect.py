"""What a file seems to hold, how it would be read, and the lines that put it in a study."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from ratestudy.chapters.imbalance.inputs import HOURLY
from ratestudy.chapters.registry import CHAPTERS, SECTIONS
from ratestudy.errors import BadValue, InputError, listed
from ratestudy.read import limits
from ratestudy.read.files import Files, decode
from ratestudy.read.series import ensembles, hourly, rdf, traces
from ratestudy.read.study_file.model import Model, Row, parts
from ratestudy.read.study_file.yaml_tree import Keys, written
from ratestudy.read.tables.cells import Grid, grids, unpacked
from ratestudy.read.tables.heading_rows import best_layout, missing_columns
from ratestudy.read.tables.headings import Fit, Wanted
from ratestudy.read.tables.layout import Layout, filled
from ratestudy.read.tables.options import TableSpec
from ratestudy.read.tables.rows import read_table, wanted_columns

MOST_TRIED = 4  # of the tables whose columns a sheet has
RARE = (
    "examples",
    "worksheets",
    "schedules",
    "tiers",
    "midyear",
    "period",
    "eim_suspended",
    "scenarios",
)  # keys under which no table is suggested


class Candidate(NamedTuple):
    key: str
    wanted: Wanted
    read: Callable[[Keys, Files], str]  # gives what was read, in words


def _rows(row_type: type[Row], given: Keys, files: Files) -> str:
    return f"{len(read_table(given, row_type, files)):,} rows"


def _hours(key: str, given: Keys, files: Files) -> str:
    found = hourly.read_hours(given, ZoneInfo("America/Los_Angeles"), *HOURLY[key], None, files)
    return f"{len(found.hour):,} hours, if times with no zone are Pacific"


def _tables(model: type[Model], path: str) -> Iterator[Candidate]:
    for key, name in ((key, name) for key, name in model.keys().items() if key not in RARE):
        found = list(parts(model.model_fields[name].annotation))
        for kind in (part for part in found if isinstance(part, type) and issubclass(part, Model)):
            if issubclass(kind, Row):
                yield Candidate(f"{path}.{key}", wanted_columns(kind), partial(_rows, kind))
            else:
                yield from _tables(kind, f"{path}.{key}")


def candidates() -> list[Candidate]:
    found = [each for name in SECTIONS if name not in RARE for each in _tables(CHAPTERS[name].module.Inputs, name)]
    return found + [
        Candidate(f"imbalance.{key}", hourly.wanted_hours(*HOURLY[key]), partial(_hours, key)) for key in HOURLY
    ]


def _paste(key: str, options: dict[str, Any]) -> list[str]:
    def spelt(value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{name}: {spelt(item)}" for name, item in value.items()) + "}"
        return json.dumps(value, ensure_ascii=False)

    *outer, last = key.split(".")
    lines = [f"{'  ' * at}{name}:" for at, name in enumerate(outer)] + [f"{'  ' * len(outer)}{last}: {spelt(options)}"]
    return ["  In the study:", "", *lines, ""]


def _given(options: dict[str, Any]) -> Any:
    def tree(value: Any) -> Any:
        if isinstance(value, dict):
            return Keys((written(key), tree(item)) for key, item in value.items())
        return [tree(item) for item in value] if isinstance(value, list) else written(value)

    return tree(options)


def _account(files: Files) -> list[str]:
    lines = [
        f"  {heading or '(no heading)'}: {name}{f', in {how.unit}' * bool(how.unit)}"
        for _, heading, name, how in files.headings()
    ]
    return [
        *lines,
        *(f"  Note: {each}" for each in dict.fromkeys(files.notices)),
        *(f"  Doubt: {each}" for each in dict.fromkeys(files.doubts)),
    ]


def _ranked(choices: list[Grid], known: list[Candidate]) -> list[tuple[Candidate, Layout]]:
    """The tables that a sheet could be: first those that lack nothing, and then those that use most of its columns."""
    scored = []
    for candidate in known:
        for grid in choices:
            with suppress(BadValue, InputError):
                layout = best_layout(Layout(grid, candidate.wanted, TableSpec.model_construct(), Files(Path())), {})[1]
                sure = sum(how < Fit.UNIT for at, how in layout.fits.items() if at in layout.names)
                if len(layout.names) > 1:
                    lacking = len(missing_columns(layout, {}))
                    scored.append(
                        (
                            (lacking - len(layout.names), -sure, sum(layout.fits.values())),
                            candidate,
                            layout,
                        )
                    )
                    break
    return [(candidate, layout) for _, candidate, layout in sorted(scored, key=lambda each: each[0])]


def _reads(candidate: Candidate, options: dict[str, Any]) -> bool:
    try:
        candidate.read(_given(options), files := Files(Path()))
    except (BadValue, InputError):
        return False
    return not files.doubts


def _as_table(choices: list[Grid], known: list[Candidate], options: dict[str, Any]) -> list[str]:
    ranked, refused = _ranked(choices, known), list[str]()
    for candidate, layout in ranked[:MOST_TRIED]:
        files, lacking = Files(Path()), missing_columns(layout, {})
        pinned = {name: layout.headings[at].text for at, name in layout.names.items() if layout.fits[at] == Fit.GUESS}
        try:
            outcome = candidate.read(_given(options), files)
        except (BadValue, InputError) as error:
            said = f"{error.cause}. {error.remedy}." if isinstance(error, BadValue) else str(error)
            mapped = {"columns": dict.fromkeys(lacking, "HEADING")} if lacking else {}
            faults = [f"  Refused: {line}" for line in said.splitlines()[:5]]
            refused = refused or [
                f"  It is most like {candidate.key}.",
                *_account(files),
                *faults,
                *_paste(candidate.key, options | mapped),
            ]
            continue
        if refused and (lacking or len(layout.names) < len(ranked[0][1].names)):
            break
        rivals = (c for c, other in ranked[:MOST_TRIED] if c is not candidate and len(other.names) >= len(layout.names))
        others = [each.key for each in rivals if _reads(each, options)]
        head = f"  It seems to hold {candidate.key}: {outcome}." + f" It could also be {listed(others)}." * bool(others)
        return [head, *_account(files), *_paste(candidate.key, options | ({"columns": pinned} if pinned else {}))]
    first = next((cells for row in choices[0].rows() if (cells := filled(row))), [])
    return refused or [
        f"  It holds no table that a study takes. It begins: {listed(first)}." if first else "  It is empty.",
        "",
    ]


def _as_traces(options: dict[str, Any], series: list[str]) -> list[str]:
    """The traces of one of a file's series: a release, if it has one."""
    chosen = max(
        series,
        key=lambda name: sum(
            word in name.casefold() for word in ("powell.outflow", "outflow", "release", "total", "energy")
        ),
    )
    said, is_energy = (
        [f"  It seems to hold traces, of the series: {listed(series, 40)}."],
        "energy" in chosen.casefold(),
    )
    key, unit = ("energy", traces.ENERGY) if is_energy else ("release", traces.WATER)
    options = options | {"series": [chosen]}
    for more in ({}, {"unit": unit}):
        files = Files(Path())
        try:
            found = traces.read_traces(_given(options | more), unit, [], files)
        except (BadValue, InputError) as error:
            if not more and "unit is missing" in str(error):
                continue
            return [*said, f"  Refused: {error}", *_paste(f"drought.{key}", options)]
        said.append(f"  {chosen}: {found.values.shape[1]:,} months from {found.first}; traces: {len(found.names):,}.")
        return [
            *said,
            *["  The file gives no unit: write it for UNIT."] * bool(more),
            *_account(files),
            *_paste(f"drought.{key}", options | dict.fromkeys(more, "UNIT")),
        ]
    return said


def _long_series(choices: list[Grid]) -> list[str]:
    """The series of a long table of traces, or of a reservoir's history."""
    for grid in choices:
        with suppress(BadValue, InputError):
            layout = best_layout(Layout(grid, ensembles.LONG, TableSpec.model_construct(), Files(Path())), {})[1]
            kinds = {heading.measure.kind for heading in layout.headings if heading.measure}
            if "month" in layout.columns and ("trace" in layout.columns or kinds & {"flow", "water"}):
                return ensembles.series_names(layout)
    return []


def _inspect(name: str, data: bytes, options: dict[str, Any], known: list[Candidate]) -> Iterator[str]:
    if rdf.is_rdf(data[:4000].replace(b"\0", b"").decode("latin-1")):
        yield from (name, *_as_traces(options, rdf.slot_names(decode(data))))
        return
    choices = grids(name, data)[0]
    blank, wide = TableSpec.model_construct(), []
    for grid in (grid for grid in choices if grid.sheet):
        if (layout := ensembles.across(grid, blank, Files(Path()))) and ensembles.names_traces(layout) and grid.sheet:
            wide.append(grid.sheet.name)
    if wide:
        yield from (name, *_as_traces(options, wide))
    for each in (
        [[grid] for grid in choices if grid.sheet and grid.sheet.name not in wide] if choices[0].sheet else [choices]
    ):
        sheet = each[0].sheet
        own = options | ({"sheet": sheet.name} if sheet and len(choices) > 1 else {})
        yield each[0].name + " (hidden)" * bool(sheet and not sheet.visible)
        yield from _as_traces(own, series) if (series := _long_series(each)) else _as_table(each, known, own)


def inspect(path: Path) -> Iterator[str]:
    """The lines of the report. A zip file or a folder is judged by its first file, and read whole."""
    files = Files(Path())
    try:
        first = files.gather(str(path))[0]
        members = unpacked(str(first), files.read(first, limits.FILE_BYTES))
        name, data = max(members, key=lambda member: len(member[1]))
        yield from _inspect(
            name if len(members) == 1 and first == path else str(path), data, {"file": path.as_posix()}, candidates()
        )
    except BadValue as error:
        raise InputError(error.at(str(path), "")) from None
    yield "A path in a study is relative to the study's own file."
