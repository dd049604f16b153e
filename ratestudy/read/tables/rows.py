"""A table as a list of validated rows. A field annotated `Rows[SomeRow]` reads one, from wherever it is."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, TypeVar, get_args

from pydantic_core import core_schema

from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, quoted, refuse
from ratestudy.read import limits, values
from ratestudy.read.files import Files
from ratestudy.read.study_file.model import Origin, Row
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Keys
from ratestudy.read.tables import number_formats
from ratestudy.read.tables.headings import Layout, Wanted, layouts
from ratestudy.read.tables.options import TableSpec

R = TypeVar("R", bound=Row)
BY_YEAR = "by_year"  # a row with this field has a column for each year
MOST_FAULTS = 1000
_TOTAL = re.compile(r"(sub_?|grand_)?totals?|sum")
_TOTAL_ITEM = re.compile(r"(sub_?|grand_)?totals?_.*|.*_(sub_?)?totals?|net_.*requirements?")


def wanted_columns(row_type: type[Row]) -> Wanted:
    keys = {key: row_type.model_fields[name] for key, name in row_type.keys().items() if key != BY_YEAR}
    required = [key for key, info in keys.items() if info.is_required()]
    return Wanted(keys, required, BY_YEAR in row_type.model_fields, newer=row_type.newer)


def inline_records(spec: TableSpec, wanted: Wanted) -> Iterator[tuple[dict[str, Any], Origin]]:
    """The rows that are written in the study file itself."""
    renamed = {values.heading(theirs): ours for ours, theirs in spec.columns.items()}
    for row in spec.rows:
        first: Any = next(iter(row))
        origin = Origin(file=str(first.file or COMMAND_LINE), place=f"line {first.line}", headings={})
        cells = {wanted.name(key, renamed) or str(key): cell for key, cell in row.items()}
        if len(cells) < len(row):
            raise InputError(Fault(origin.file, origin.place, "the row gives one column twice", "Keep one of them"))
        yield cells, origin


def _formats(layout: Layout, names: tuple[str, ...], files: Files) -> dict[tuple[int, int], str]:
    found = number_formats.formats(layout.grid) if names and layout.grid.workbook else {}
    if found is None:
        cause = "the number formats cannot be read, so a figure's precision is that of its stored digits"
        fault = Fault(layout.grid.name, "", cause, "Save the workbook as .xlsx, or enter the figures as text")
        files.doubts.append(Doubt.of("number-formats", fault))
    return found or {}


def _records(
    row_type: type[Row], spec: TableSpec, wanted: Wanted, files: Files, faults: list[Fault]
) -> Iterator[tuple[dict[str, Any], Origin]]:
    """Each row's cells. A fault that ends a file's reading joins those found in the rows before it."""
    yield from inline_records(spec, wanted)
    for layout in layouts(spec, wanted, files):
        layout.check_headings(wanted, files)
        columns, headings, formats = layout.columns, layout.headings, _formats(layout, row_type.as_shown, files)
        try:
            for number, line in layout.body(files, limits.TABLE_ROWS):
                origin = Origin(file=layout.grid.name, place=f"row {number}", headings=headings)
                cells: dict[str, Any] = {name: line[at] for name, at in columns.items()}
                for name in row_type.as_shown:
                    if type(cells.get(name)) in (int, float) and (look := formats.get((number, columns[name]))):
                        cells[name], thousands = number_formats.shown(cells[name], look)
                        if thousands and values.is_blank(cells.get("in")):
                            cells[name] += f"e{3 * thousands}"
                yield cells, origin
        except BadValue as error:
            faults.append(error.at(layout.grid.name, ""))
        except InputError as error:
            faults += error.faults


def _refuse_total(row_type: type[Row], cells: dict[str, Any], origin: Origin) -> None:
    for name in dict.fromkeys(("group", "item", "customer", *row_type.identity)):
        if isinstance(cell := cells.get(name), str):
            word = values.heading(cell)
            if _TOTAL.fullmatch(word) or (name != "customer" and _TOTAL_ITEM.fullmatch(word)):
                cause = f"{quoted(cell.strip())} looks like a total row, which would be counted twice"
                raise InputError(
                    Fault(origin.file, origin.place, cause, "Delete the row, or rename it if it is no total")
                )


def _row(row_type: type[R], cells: dict[str, Any], origin: Origin, wanted: Wanted) -> R:
    given = {name: cell for name, cell in cells.items() if name not in wanted.known or not values.is_blank(cell)}
    if wanted.years:
        given[BY_YEAR] = {name: given.pop(name) for name in list(given) if name.isdigit()}
    return row_type.read(given, origin)


def _scale(row: Row, spec: TableSpec, unscaled: Keys) -> None:
    for name, value in vars(row).items():
        if value is not None and name not in unscaled and (unit := row.unit_of(name)) and unit.is_money:
            if name == BY_YEAR:
                value.update({year: usd * spec.scale for year, usd in value.items() if str(year) not in unscaled})
            elif name in row.model_fields_set:
                vars(row)[name] = value * spec.scale


def read_table(given: Any, row_type: type[R], files: Files) -> list[R]:
    spec, wanted = TableSpec.of(given), wanted_columns(row_type)
    changes = Keys(spec.origin.keys.get("set") or {}) if spec.origin.keys else Keys()
    rows: dict[str, R] = {}
    faults: list[Fault] = []
    for position, (cells, origin) in enumerate(_records(row_type, spec, wanted, files, faults), 1):
        origin.table, origin.illustrative = spec, spec.illustrative
        origin.source, origin.source_file = spec.source, origin.file
        try:
            _refuse_total(row_type, cells, origin)
            row = _row(row_type, cells, origin, wanted)
            label, changed = row.label or str(position), Keys()
            for path in [path for path in changes if path.rpartition(".")[0] == label]:
                column = type(path)(path.rpartition(".")[2])
                vars(column).update(vars(path))  # the column keeps the place where the change was written
                changed[column] = changes.pop(path)
            if changed:
                origin.keys = changed
                row = _row(row_type, cells | {str(column): cell for column, cell in changed.items()}, origin, wanted)
            if row.illustrative and not spec.illustrative:
                origin.source = None
            if spec.scale != 1:
                _scale(row, spec, changed)
            if first := rows.get(label := row.label or label):
                cause = f"the {' and '.join(row.identity)} {quoted(label)} is a duplicate of {first.origin.place}"
                faults.append(row.fault("", cause, "Combine the two rows, or give each its own name"))
            rows.setdefault(label, row)
        except InputError as error:
            faults += error.faults
        if len(faults) > MOST_FAULTS:
            break
    refuse(faults)
    for path in changes:
        cause = f"{quoted(path)} names no cell of this table"
        raise BadValue(cause, f"Write ROW.COLUMN, where the rows are: {listed(rows)}")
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
