"""A study's tables as DataFrames of numbers: those of its chapters, their detail, and its inputs."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any
from zlib import crc32

import pandas as pd

from ratestudy.errors import Fault, InputError, suggest
from ratestudy.read.study_file.model import Model
from ratestudy.show.blocks import MARK
from ratestudy.units import YEAR
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.table import Cell, Column, Table

if TYPE_CHECKING:
    from ratestudy.study import Study

CHECKED_ROWS = 2000
INPUTS = "inputs"
Maker = Callable[[], pd.DataFrame]
# The units of a chapter's detail, by the ends of its columns' names.
_TIMES = ("Month", "Hour starting", "From the hour starting")  # in the index, however few the rows
_ENDINGS = {"_usd_mwh": "$/MWh", "_usd": "$", "_mw": "MW", "_mwh": "MWh", "_gwh": "GWh", "_mills": "mills/kWh"}
_ENDINGS |= {"_rate": "fraction"}


def checksum(frame: pd.DataFrame) -> int:
    """pandas carries `attrs` through arithmetic. This tells whether they still describe a frame."""
    return int(pd.util.hash_pandas_object(frame.head(CHECKED_ROWS).astype(str)).sum()) ^ crc32(
        str(list(frame)).encode()
    )


def described(frame: pd.DataFrame, title: str, units: dict[Any, Any], illustrative: bool) -> pd.DataFrame:
    """The mark is also the name of the columns, so that it shows wherever the frame is displayed."""
    frame.attrs |= {"title": title, "units": units, MARK: illustrative, "checksum": checksum(frame)}
    frame.columns.name = MARK if illustrative else None
    return frame


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Line) and isinstance(cell.value, Decimal)


def _plain(cell: Cell, column: Column) -> Any:
    if isinstance(cell, Line):
        return cell.plain
    return int(cell) if column.unit is YEAR and cell.isdigit() else cell or None


def _units(cells: dict[Any, Cell]) -> str | dict[Any, str]:
    """One unit for a column, or else one for each of its rows."""
    units = {key: cell.unit.in_full for key, cell in cells.items() if isinstance(cell, Line) and _is_number(cell)}
    return units if len(set(units.values())) > 1 else next(iter(units.values()), "")


def _of_table(table: Table, totals: bool) -> pd.DataFrame:
    """The index is the heading above a row, where that names something, and the first columns that tell rows apart."""
    columns, heading, rows = table.used_columns(), "", []
    for cells, style in table.rows:
        heading = str(cells[0]) if style == "heading" else "" if style == "total" else heading
        if style != "heading" and (totals or not style):
            rows.append((heading, cells, style))
    titles = [column.title for column in columns.values()]
    names: dict[int, str] = {}
    for at, column in columns.items():
        name = (column.in_full if titles.count(column.title) > 1 else column.title).removesuffix(f" ({MARK})")
        names[at] = f"{name} ({at + 1})" if name in names.values() else name
    first, *rest = columns
    figures = [at for at in rest if any(_is_number(cells[at]) for _, cells, _ in rows)]
    keys = [(*[head] * bool(table.by), _plain(cells[first], columns[first])) for head, cells, _ in rows]
    levels = [*filter(None, [table.by]), names[first]]
    while len(rest) > 1 and rest[0] not in figures and (len(set(keys)) < len(keys) or names[rest[0]] in _TIMES):
        keys = [(*key, str(cells[rest[0]])) for key, (_, cells, _) in zip(keys, rows, strict=True)]
        levels.append(names[rest.pop(0)])
    labels = [key if len(levels) > 1 else key[0] for key in keys]
    words: dict[Any, dict[str, Any]] = {}
    data, units = {}, {}
    for at in rest:
        down = [cells[at] for _, cells, _ in rows]
        for label, cell in zip(labels, down, strict=True):
            if at in figures and not _is_number(cell) and (word := _plain(cell, columns[at])) is not None:
                words.setdefault(label, {})[names[at]] = word
        values = [_plain(cell, columns[at]) if at not in figures or _is_number(cell) else None for cell in down]
        data[names[at]], units[names[at]] = values, _units(dict(zip(labels, down, strict=True)))
    if unit := _units(dict(enumerate(cells[first] for _, cells, _ in rows))):
        units[names[first]] = unit
    index = pd.MultiIndex.from_tuples(keys, names=levels) if len(levels) > 1 else pd.Index(labels, name=levels[0])
    frame = pd.DataFrame(data, index).astype({names[at]: float for at in figures})
    ruled = [label for label, (_, _, style) in zip(labels, rows, strict=True) if style]
    frame.attrs = {"totals": ruled, "words": words, "note": table.note}
    return described(frame, table.title, units, table.illustrative)


def _of_detail(report: Report, key: str) -> pd.DataFrame:
    frame = pd.concat(report.details[key]())
    units = {name: next((unit for end, unit in _ENDINGS.items() if str(name).endswith(end)), "") for name in frame}
    return described(frame, key.capitalize(), units, report.sheet.illustrative)


def _input(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else value


def _of_models(key: str, models: Mapping[Any, Model], index: str) -> pd.DataFrame:
    """A row for each of a table's rows, or for each of the named cases. A column is there even if it is all blank."""
    kind, records = type(next(iter(models.values()))), []
    fields = {column: name for column, name in kind.keys().items() if name not in Model.model_fields}
    for model in models.values():
        cells: dict[Any, Any] = {column: getattr(model, name) for column, name in fields.items()}
        by_year = cells.pop("by_year", {})
        records.append({column: _input(value) for column, value in (cells | by_year).items()})
    frame = pd.DataFrame(records, pd.Index(models, name=index))
    if identity := [column for column, name in fields.items() if name in getattr(kind, "identity", ())]:
        frame = frame.dropna(how="all", subset=identity).set_index(identity)  # a worksheet's headings have no name
    units = {column: kind.unit_of(fields.get(str(column), "by_year")) for column in frame}
    frame = frame.astype({column: float for column, unit in units.items() if unit and frame[column].dtype == object})
    named = {column: unit.in_full if unit else "" for column, unit in units.items()}
    return described(frame, key, named, any(model.has_illustrative for model in models.values()))


def of_inputs(title: str, lines: Mapping[str, Line]) -> pd.DataFrame:
    numbers = {key: line for key, line in lines.items() if _is_number(line)}
    rows = [(line.plain, line.unit.in_full, line.label, line.source) for line in numbers.values()]
    frame = pd.DataFrame(rows, pd.Index(numbers, name="key"), ["value", "unit", "description", "source"])
    units = {"value": _units(dict(numbers)), "unit": "", "description": "", "source": ""}
    return described(frame.astype({"value": float}), title, units, any(each.illustrative for each in numbers.values()))


def _of_section(name: str, section: Model) -> Iterator[tuple[str, Maker]]:
    """Its tables, its scenarios, and the numbers that stand in neither."""
    tabled: set[int] = set()
    for model in section.walk():
        for key, rows in model.row_tables():
            tabled.update(map(id, rows))
            yield key, partial(_of_models, key, dict(enumerate(rows, 1)), "row")
    if scenarios := getattr(section, "scenarios", None):
        tabled.update(map(id, scenarios.values()))
        yield f"{name}.scenarios", partial(_of_models, f"{name}.scenarios", scenarios, "scenario")
    single = (line for model in section.walk() if id(model) not in tabled for line in model.figures())
    if lines := {line.key.removeprefix(f"{name}."): line for line in single if _is_number(line)}:
        yield name, partial(of_inputs, name, lines)


def _makers(study: "Study", chapters: list[str], totals: bool = True) -> dict[str, Maker]:
    found: dict[str, Maker] = {}
    for name in chapters:
        report = study.report(name)
        found |= {f"{name}.{key}": partial(_of_table, table, totals) for key, table in report.tables.items()}
        found |= {f"{name}.{key}": partial(_of_detail, report, key) for key in report.details}
    for name in (name for name in chapters if name in study.book.sections):
        found |= {
            f"{INPUTS}.{key}": make for key, make in sorted(dict(_of_section(name, study.book.sections[name])).items())
        }
    return found


def names(study: "Study") -> list[str]:
    return list(_makers(study, study.chapters))


def frame(study: "Study", name: str, totals: bool) -> pd.DataFrame:
    chapter = name.removeprefix(f"{INPUTS}.").partition(".")[0]
    if (make := _makers(study, [chapter] if chapter in study.chapters else [], totals).get(name)) is None:
        raise InputError(Fault(str(study.path), "", f"there is no table {name}", suggest(name, names(study), 3)))
    return make()
