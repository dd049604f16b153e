"""The base of every input model: it knows where its values were written, and says so in faults and citations."""

import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, PlainValidator, PrivateAttr, ValidationError, model_validator

from ratestudy.errors import BadValue, Doubt, Fault, InputError, quoted, suggest
from ratestudy.read import values
from ratestudy.read.formulas.links import ACTIVE, Link
from ratestudy.read.formulas.syntax import is_formula
from ratestudy.read.study_file.fields import Flag, Name, about
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Keys, Text
from ratestudy.units import PLAIN, Unit
from ratestudy.worksheet.line import Line


def parts(annotation: Any) -> Iterator[Any]:
    """A type and all that is nested in it, markers included."""
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from parts(argument)


@dataclass(slots=True)
class Origin:
    """Where a model was read from, and what it inherits from the section around it."""

    key: str = ""
    file: str = ""
    place: str = ""
    keys: Keys | None = None  # for what was written in YAML, or set over a table
    headings: dict[str, str] | None = None  # for a row of a file
    cells: Mapping[str, str] | None = None  # the places of its figures, where periods run across the page
    source: str | None = None
    source_file: str | None = None  # the file whose values `source` vouches for
    illustrative: bool = False
    table: Any = None  # the TableSpec of a row
    zone: tzinfo | None = None  # of a row's times, if its file says
    energy: Sequence[str] = ()  # a row's fields of power that its file gives as energy
    years: Sequence[str] = ()  # of a row that has a column a year, the blank ones too
    lines: dict[str, Line] = field(default_factory=dict)
    links: Mapping[str, Link] | None = None  # for the numbers that are written as formulas, by key or year


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True, arbitrary_types_allowed=True)

    is_verbatim: ClassVar[bool] = False  # nothing in it is scaled or left out, and a formula stays a text

    source: Name | None = about("The document and table that the values come from", None)
    illustrative: Flag = about("True if the values are made up", False)
    confidential: Flag = about("True if `run --public` must leave it out", False)
    _origin: Origin = PrivateAttr(default_factory=Origin)

    @model_validator(mode="wrap")
    @classmethod
    def _as_written(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        """A blank is a key that is left out, and a formula is read as its value."""
        if not isinstance(given, dict):
            return validate(given)
        known, met = cls.keys(), dict[str, Link]()
        given = {str(key): value for key, value in given.items() if key not in known or not values.is_blank(value)}

        def linked(key: str, cell: Any, parse: Callable[[Any], object]) -> object:
            if is_formula(cell) and (links := ACTIVE.get()):
                met[key], cell = links.meet(" ".join(cell.split()), parse)
            return cell

        for key, parse in cls.numbers().items():
            if isinstance(cell := given.get(key), str):
                given[key] = linked(key, cell, parse)
            elif key == "by_year" and isinstance(cell, dict):
                given[key] = {year: linked(year, amount, parse) for year, amount in cell.items()}
        model = validate(given)
        if met:
            model._origin.links = met
        return model

    @classmethod
    def marks_of(cls, name: str) -> list[Any]:
        """A field's type, all that is nested in it, and its markers."""
        return [*parts(cls.model_fields[name].annotation), *cls.model_fields[name].metadata]

    @classmethod
    def parser_of(cls, name: str) -> Callable[[Any], object] | None:
        """What reads one of a field's values, unless that needs the study's files too."""
        found: Any = next((m.func for m in reversed(cls.marks_of(name)) if isinstance(m, PlainValidator)), None)
        return found if found and found.__code__.co_argcount == 1 else None

    @classmethod
    @cache
    def numbers(cls) -> dict[str, Callable[[Any], object]]:
        """The keys that a formula may stand for, each with its parser."""
        numeric = (each for each in cls.keys().items() if any(m is Decimal or m is int for m in cls.marks_of(each[1])))
        return {} if cls.is_verbatim else {key: cls.parser_of(name) or values.number for key, name in numeric}

    @classmethod
    @cache
    def keys(cls) -> dict[str, str]:
        """The keys that a study may write, and the field behind each."""
        return {info.alias or name: name for name, info in cls.model_fields.items()}

    @classmethod
    @cache
    def unit_of(cls, name: str) -> Unit | None:
        """The unit of a field's values: in a mapping by year, not that of its keys."""
        return next((mark for mark in reversed(cls.marks_of(name)) if isinstance(mark, Unit)), None)

    @classmethod
    def read(cls, given: Any, origin: Origin, context: object = None, also: Sequence[str] = ()) -> Self:
        """Validate. `also` names keys that are read elsewhere, for the sake of suggesting them."""
        try:
            model = cls.model_validate(given, context=context)
        except ValidationError as error:
            raise InputError(
                *(f for found in error.errors() for f in _faults(cls, found, given, origin, also))
            ) from None
        model._origin, origin.links = origin, model.origin.links
        return model

    @property
    def origin(self) -> Origin:
        found: Origin = self.__pydantic_private__["_origin"]  # type: ignore[index]  # ten times faster than by name
        return found

    @property
    def has_illustrative(self) -> bool:
        """Whether it is made up, or has a formula that rests on what is."""
        links = (self.origin.links or {}).values()
        return self.origin.illustrative or any(getattr(link.outcome, "illustrative", False) for link in links)

    @property
    def is_confidential(self) -> bool:
        """Whether it is marked so, or the table that it is a row of."""
        return self.confidential or bool(self.origin.table and self.origin.table.confidential)

    def fault(self, name: str, cause: str, remedy: str) -> Fault:
        return Fault(*_where(self.origin, self.origin.keys, (name,) if name else ()), cause, remedy)

    def doubt(self, name: str, field: str, cause: str, remedy: str) -> Doubt:
        return Doubt.of(name, self.fault(field, cause, remedy))

    def author(self, name: str) -> str:
        """The file in which a value was written."""
        return _where(self.origin, self.origin.keys, (name,))[0]

    def faults(self) -> Iterator[Fault]:
        """What is wrong between fields that are each well formed."""
        return iter(())

    def cite(self, name: str) -> str:
        """The source of one value. A value laid over a cited one does not inherit the citation."""
        origin = self.origin
        file, place = _where(origin, origin.keys, (name,))
        if file == COMMAND_LINE:
            return "set on the command line"
        if name in self.__pydantic_fields__ and name not in self.model_fields_set:
            return "default"
        if origin.source and file == origin.source_file:
            return origin.source
        return f"{Path(file).name}, {place.partition(',')[0]}"

    def as_line(self, field: str, symbol: str = "", context: str = "", year: int | None = None) -> Line:
        """An input as a worksheet line, with its key and source. It is made once, so that it is one cell."""
        origin, info = self.origin, self.__pydantic_fields__[field]
        key = str(year or info.alias or field)
        if key not in origin.lines:
            value = getattr(self, field) if year is None else getattr(self, field)[year]
            label = (info.description or field).partition(";")[0]
            label = ", ".join(filter(None, (label, self.title if isinstance(self, Row) else context, key * bool(year))))
            origin.lines[key] = Line(
                symbol,
                label,
                self.unit_of(field) or PLAIN,
                Decimal(value) if type(value) is int else value,
                key=f"{origin.key}.{key}",
                source=sys.intern(str(self.cite(key))),
                illustrative=origin.illustrative,
            )
            if origin.links and key in origin.links:
                origin.links[key].attach(origin.lines[key])
        return origin.lines[key]

    def figures(self) -> Iterator[Line]:
        """Those of this model's own inputs that are single numbers, flags or words."""
        for name in type(self).model_fields:
            if isinstance(value := getattr(self, name), Decimal | int | str) and name not in Model.model_fields:
                yield self.as_line(name)
            elif isinstance(value, dict):
                yield from (self.as_line(name, year=year) for year in value if isinstance(year, int))

    def members(self) -> Iterator[tuple[str, "Model"]]:
        """The models directly inside this one, each with the key that leads to it."""
        for key, name in self.keys().items():
            value = getattr(self, name)
            if isinstance(value, Model):
                yield key, value
            elif isinstance(value, Bulk):
                yield key, value.spec
            elif isinstance(value, list):
                yield from (
                    (f"{key}.{row.label or at}", row) for at, row in enumerate(value, 1) if isinstance(row, Row)
                )
            elif isinstance(value, dict):
                yield from ((f"{key}.{label}", item) for label, item in value.items() if isinstance(item, Model))

    def row_tables(self) -> Iterator[tuple[str, list["Row"]]]:
        """This model's own tables that have rows, each with its dotted key."""
        for key, name in self.keys().items():
            if isinstance(rows := getattr(self, name), list) and rows and isinstance(rows[0], Row):
                yield f"{self.origin.key}.{key}", rows

    def walk(self) -> Iterator["Model"]:
        """This model and all that are inside it."""
        yield self
        for _, member in self.members():
            yield from member.walk()

    def settle(self, outer: Origin) -> Iterator[Fault]:
        """Hand the key, source and illustrative mark down to all that is inside, and gather their faults."""
        origin = self.origin
        is_real = bool(self.source) and "illustrative" in self.model_fields_set and not isinstance(self, Row)
        origin.illustrative |= self.illustrative or (outer.illustrative and not is_real)
        if self.source:
            origin.source, origin.source_file = self.source, self.author("source")
        elif not origin.source and origin.illustrative == outer.illustrative:  # made-up values take no real source
            origin.source = outer.source
            origin.source_file = outer.source_file
            if origin.table and origin.table.origin.file == outer.source_file:
                origin.source_file = origin.file
        for key, member in self.members():
            if member.origin.headings is None:
                head, _, label = key.partition(".")
                keys = (origin.keys or Keys()).get(head)
                keys = next((v for k, v in keys.items() if values.text(k) == label), None) if keys and label else keys
                member.origin.keys, member.origin.file = keys if isinstance(keys, Keys) else None, origin.file
            member.origin.key = f"{origin.key}.{key}".lstrip(".")
            yield from member.settle(origin)
        yield from self.faults()


class Row(Model):
    """One row of a table."""

    identity: ClassVar[tuple[str, ...]] = ()  # the columns that tell one row from another; without them, its position
    newer: ClassVar[tuple[str, ...]] = ()  # columns since release 1.0: a heading that is only like one is no fault
    nested: ClassVar[tuple[str, ...]] = ()  # columns that hold a group of keys, which only a study file can write
    as_shown: ClassVar[tuple[str, ...]] = ()  # columns that a workbook gives as its number formats show them

    @classmethod
    def standing(cls, cells: Mapping[str, object], source: str) -> Self:
        """A row that a rate schedule fixes, for a table that the study leaves out."""
        return cls.read(cells, Origin(source=source, source_file="", headings={}))

    @classmethod
    def by_default(cls) -> list[Self]:
        """Such rows, if there are any."""
        return []

    @property
    def label(self) -> str:
        """The row in a dotted key."""
        return ".".join(str(value) for name in self.identity if (value := getattr(self, name)) is not None)

    @property
    def title(self) -> str:
        """The row in a description."""
        parts = [str(value) for name in self.identity if (value := getattr(self, name)) is not None]
        return ", ".join(parts) or f"row {self.origin.key.rpartition('.')[2]}"


@dataclass
class Bulk:
    """An input too long for rows, such as hourly meter data. It is held in arrays."""

    spec: Model  # how the study pointed at it

    def arrays(self) -> Iterable[Any]:
        raise NotImplementedError

    def fingerprint(self) -> str:
        """Tells whether two of them hold the same numbers."""
        hashed = hashlib.sha256()
        for array in self.arrays():
            hashed.update(array.tobytes())
        return f"data {hashed.hexdigest()[:12]}"


def _where(origin: Origin, tree: Any, path: tuple[str, ...]) -> tuple[str, str]:
    """The file and the place in it of the value at a path, or of the nearest thing around it that was written."""
    dotted = ".".join(part for part in (origin.key, *path) if part)
    found: Text | None = None
    for step in path:
        if not isinstance(tree, Keys) or step not in tree:
            break
        found, tree = tree.key(step), tree[step]
    if found is not None:
        return (str(found.file), f"line {found.line}, {dotted}") if found.file else (COMMAND_LINE, dotted)
    if path and origin.cells and path[-1] in origin.cells:
        return origin.file, origin.cells[path[-1]]
    if origin.headings is not None:
        column = f", column {quoted(origin.headings.get(path[-1], path[-1]))}" if path else ""
        return origin.file, origin.place + column
    return origin.file, ", ".join(part for part in (origin.place, dotted) if part)


def _faults(model: type[Model], error: Any, tree: Any, origin: Origin, also: Sequence[str]) -> list[Fault]:
    """One of pydantic's errors in our own words."""
    path = tuple(str(step) for step in error["loc"] if step != "[key]")
    where = _where(origin, origin.keys if origin.headings is not None else tree, path)
    raised = error.get("ctx", {}).get("error")
    if isinstance(raised, InputError):
        return [fault if fault.file else fault._replace(file=where[0], place=where[1]) for fault in raised.faults]
    if isinstance(raised, BadValue):
        return [raised.at(*where)]
    if error["type"] == "missing":
        return [Fault(*where, f"{path[-1]} is {'blank' if origin.headings else 'missing'}", "Give its value")]
    if error["type"] == "extra_forbidden":
        for step in path[:-1]:
            if step in model.keys():  # noqa: SIM118 (not a mapping)
                nested = parts(model.model_fields[model.keys()[step]].annotation)
                model = next((part for part in nested if isinstance(part, type) and issubclass(part, Model)), model)
        split = "Inside { }, put quotes around a number that has commas"
        remedy = split if path[-1].isdigit() else suggest(path[-1], [*model.keys(), *also])
        return [Fault(*where, f"{path[-1]} is not a key here", remedy)]
    if error["type"] in ("model_type", "dict_type"):
        return [Fault(*where, "a group of keys is needed here", "Write its keys and values, indented below it")]
    return [Fault(*where, error["msg"].lower(), "Correct the value")]
