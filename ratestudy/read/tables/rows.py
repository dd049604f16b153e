"""A table as a list of validated rows. A field annotated `Rows[SomeRow]` reads one, from wherever it is."""

from collections.abc import Container, Iterable, Iterator
from functools import cache
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic_core import core_schema

from ratestudy.errors import BadValue, Fault, InputError, quoted, refuse, suggest
from ratestudy.read import limits, measures, values
from ratestudy.read.files import Files
from ratestudy.read.series import stamps
from ratestudy.read.study_file.model import Origin, Row
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Keys, Text, written
from ratestudy.read.tables import items, workbooks
from ratestudy.read.tables.cells import Grid
from ratestudy.read.tables.headings import BY_YEAR, UNIT, Column, Fit, Heading, Wanted
from ratestudy.read.tables.layout import Entry, Layout
from ratestudy.read.tables.options import TableSpec
from ratestudy.read.tables.search import layouts
from ratestudy.read.tables.stated_units import doubt_unscaled
from ratestudy.read.tables.unread import report_headings

R = TypeVar("R", bound=Row)
MOST_FAULTS = 1000


@cache
def wanted_columns(row_type: type[Row]) -> Wanted:
    columns, required = {}, []
    for key, name in (each for each in row_type.keys().items() if each[0] != "confidential"):  # only a table is so
        info, unit = row_type.model_fields[name], row_type.unit_of(name)
        marks, parse = row_type.marks_of(name), row_type.parser_of(name)
        choices = tuple(choice for mark in marks if get_origin(mark) is Literal for choice in get_args(mark))
        columns[key] = Column(measures.named(unit.name) if unit else None, parse, choices, key in ("in_service", "due"))
        required += [key] * (info.is_required() and key != BY_YEAR)
    if "interval_start" in columns:
        columns |= stamps.COLUMNS
    required = required or [*row_type.identity] * row_type.is_verbatim  # though a heading has no name
    return Wanted(columns, required, row_type.identity, row_type.newer, is_verbatim=row_type.is_verbatim)


def grouped(rows: Iterable[R], column: str) -> dict[Any, list[R]]:
    """The rows under each value of a column, in the table's order."""
    found: dict[Any, list[R]] = {}
    for row in rows:
        found.setdefault(getattr(row, column), []).append(row)
    return found


def inline(spec: TableSpec, wanted: Wanted, files: Files, nested: Container[str] = ()) -> tuple[Layout, list[Entry]]:
    """The rows that are written in the study file itself. Each is numbered by its line, and keyed by our own names.

    The `nested` columns take a group of keys.
    """
    known = {name.replace("_", ""): name for name in wanted.columns if name not in spec.columns and name != BY_YEAR}
    known |= {values.heading(theirs).replace("_", ""): ours for ours, theirs in spec.columns.items()}
    rows, faults = [], []
    for row in spec.rows:
        first: Any = next(iter(row))
        file, cells = str(first.file or COMMAND_LINE), {}
        for key, cell in row.items():
            year = Heading([key]).period(BY_YEAR) if wanted.across == BY_YEAR else ""
            if not (name := known.get(values.heading(key).replace("_", "")) or year):
                remedy = (
                    "Inside { }, put quotes around a number or a formula that has commas"
                    if key.isdigit() or ")" in key
                    else suggest(key, wanted.columns)
                )
                faults.append(Fault(file, f"line {first.line}", f"{key} is not a key here", remedy))
            elif name in cells:
                faults.append(Fault(file, f"line {first.line}", "the row gives one column twice", "Keep one of them"))
            elif isinstance(cell, dict | list) and name not in nested:
                faults.append(Fault(file, f"line {first.line}", f"{name} must be a single value", "Give one value"))
            cells[name] = cell
        rows.append((first.line, cells))
    refuse(faults)
    names = dict(enumerate(dict.fromkeys(name for _, cells in rows for name in cells)))
    layout = Layout(
        Grid(file, list), wanted, spec, files, [], rows[0][0], [Heading([name]) for name in names.values()], names
    )
    layout.fits, layout.row_word = dict.fromkeys(names, Fit.OWN), "line"
    return layout, [Entry(line, [cells.get(name) for name in names.values()]) for line, cells in rows]


def _as_shown(layout: Layout, names: tuple[str, ...], number: int, cells: dict[str, Any]) -> None:
    """Where the precision that is printed matters, a workbook's number is the text that its format shows."""
    for name in (name for name in names if layout.grid.sheet and type(cells.get(name)) in (int, float)):
        if layout.grid.sheet and (look := layout.grid.sheet.formats.get((number, layout.columns[name]))):
            cells[name] = workbooks.shown(cells[name], look)
            if (thousands := workbooks.thousands_hidden(look)) and values.is_blank(cells.get("in")):
                cells[name] += f"e{3 * thousands}"
        else:
            cause = "the number formats cannot be read, so a figure's precision is that of its stored digits"
            layout.doubt(
                "number-formats", layout.heading_row, cause, "Save the workbook as .xlsx, or enter the figures as text"
            )


def _tables(
    spec: TableSpec, row_type: type[Row], files: Files, faults: list[Fault]
) -> Iterator[tuple[Layout, list[Entry]]]:
    """A fault that ends a file's reading joins those found in the rows before it."""
    wanted = wanted_columns(row_type)
    if spec.rows:
        yield inline(spec, wanted, files, row_type.nested)
    for layout in layouts(spec, wanted, files):
        report_headings(layout)
        entries: list[Entry] = []
        try:
            for entry in layout.body(limits.TABLE_ROWS):
                entries.append(entry)
        except InputError as error:
            faults += error.faults
        yield layout, entries


def _records(
    row_type: type[Row], spec: TableSpec, files: Files, faults: list[Fault]
) -> Iterator[tuple[dict[str, Any], Origin]]:
    wanted, read = wanted_columns(row_type), []
    for layout, entries in _tables(spec, row_type, files, faults):
        read.append(layout)
        try:
            found, sources = items.records(layout, entries, by_arithmetic=not spec.rows)
            zone = stamps.of_records(layout, found) if wanted.is_hourly and found and not spec.rows else None
        except InputError as error:
            faults += error.faults
            continue
        headings = {} if spec.rows else layout.spelt
        for (number, cells), (energy, places) in zip(found, sources, strict=True):
            origin = Origin(file=layout.grid.name, place=f"{layout.row_word} {number}", headings=headings)
            origin.zone, origin.energy = zone, energy
            origin.cells = {name: layout.place(*place) for name, place in places.items()} or None
            _as_shown(layout, row_type.as_shown, number, cells)
            cells.pop(UNIT if UNIT not in wanted.columns else "", None)
            yield {name: cell for name, cell in cells.items() if cell is not None}, origin
    doubt_unscaled(read)


def _row(row_type: type[R], cells: dict[str, Any], origin: Origin, context: object = None) -> R:
    given = {name: cell for name, cell in cells.items() if name.isdigit() or not values.is_blank(cell)}
    if BY_YEAR in row_type.model_fields:
        given[BY_YEAR] = {name: given.pop(name) for name in sorted(given) if name.isdigit()}
        origin.years = list(given[BY_YEAR])
    return row_type.read(given, origin, context)


def _by_row(changes: Iterable[tuple[str, Any]]) -> dict[str, Keys]:
    """The cells that are set, by their rows' labels. Each column keeps the place where its change was written."""
    rows: dict[str, Keys] = {}
    for path, value in changes:
        label, _, name = path.rpartition(".")
        rows.setdefault(label, Keys())[written(name, getattr(path, "file", None), getattr(path, "line", 0))] = value
    return rows


def _refuse_unused(changes: dict[str, Keys], labels: Iterable[str]) -> None:
    for label, cells in changes.items():
        path = f"{label}.{next(iter(cells))}".lstrip(".")
        raise BadValue(f"{quoted(path)} names no cell of this table", f"A cell is ROW.COLUMN. {suggest(label, labels)}")


def _flattened(tree: Keys, path: str = "") -> Iterator[tuple[Text, Any]]:
    for key, value in tree.items():
        if isinstance(value, Keys):
            yield from _flattened(value, "" if key == "set" else f"{path}{key}.")
        else:
            yield written(f"{path}{key}", getattr(key, "file", None), getattr(key, "line", 0)), value


def _standing(rows: list[R], given: Keys) -> list[R]:
    """A table that the schedule supplies, with some of its cells set."""
    changes = _by_row(_flattened(given))
    for at, row in enumerate(rows):
        if changed := changes.pop(row.label, None):
            row.origin.keys, cells = (
                changed,
                {key: getattr(row, name) for key, name in row.keys().items() if name in row.model_fields_set},
            )
            rows[at] = _row(type(row), cells | {str(column): cell for column, cell in changed.items()}, row.origin)
    _refuse_unused(changes, [row.label for row in rows])
    return rows


def read_table(given: Any, row_type: type[R], files: Files, context: object = None) -> list[R]:
    """`context` goes to the validators of the rows' nested columns."""
    if isinstance(given, Keys) and not {"file", "rows"} & set(given) and (standing := row_type.by_default()):
        return _standing(standing, given)
    spec = TableSpec.of(given)
    changes = _by_row(((spec.origin.keys or Keys()).get("set") or {}).items())
    rows: dict[str, R] = {}
    faults: list[Fault] = []
    for position, (cells, origin) in enumerate(_records(row_type, spec, files, faults), 1):
        origin.table, origin.illustrative = spec, spec.illustrative
        origin.source, origin.source_file = spec.source, origin.file
        try:
            row = _row(row_type, cells, origin, context)
            if (
                spec.file
                and (twin := rows.get(row.label))
                and getattr(twin, "group", None) != getattr(row, "group", None)
            ):
                cells["item"] = f"{row.label} ({cells['group']})"  # a budget has "Other" under each of its headings
                files.notices.append(f"{row.label} stands in two groups, and the second is named {cells['item']}.")
                row = _row(row_type, cells, origin)
            if changed := changes.pop(row.label or str(position), None):
                origin.keys = changed
                row = _row(row_type, cells | {str(column): cell for column, cell in changed.items()}, origin, context)
            if row.illustrative and not spec.illustrative:
                origin.source = None
            if first := rows.get(label := row.label or str(position)):
                cause = f"the {' and '.join(row.identity)} {quoted(label)} is a duplicate of {first.origin.place}"
                faults.append(row.fault("", cause, "Combine the two rows, or give each its own name"))
            rows.setdefault(label, row)
            if customer := vars(row).get("customer"):
                files.meet(customer, lambda row=row: row.fault("customer", "", ""))  # type: ignore[misc]
        except InputError as error:
            faults += error.faults
        if len(faults) > MOST_FAULTS:
            break
    refuse(faults)
    _refuse_unused(changes, rows)
    if not rows and spec.file:
        raise BadValue(f"{spec.file[0]} has headings but no rows", "Add the rows, or leave the table out")
    return list(rows.values())


class _AsTable:
    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        (row_type,) = get_args(source)
        return core_schema.with_info_plain_validator_function(
            lambda given, info: info.context.once(read_table, given, row_type)
        )


Rows = Annotated[list[R], _AsTable()]
