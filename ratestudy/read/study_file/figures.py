"""A section's inputs as one flat list, by their dotted keys."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from ratestudy.read.formulas.syntax import is_formula
from ratestudy.read.study_file.model import Bulk, Model, Row
from ratestudy.units import PLAIN, YEAR
from ratestudy.worksheet.line import Line

_HOW_NOT_WHAT = ("source", "illustrative", "confidential", "rows", "set", "file", "columns", "sheet")


class Figure(NamedTuple):
    model: Model
    key: str  # in that model: one of its own, or a year
    field: str
    value: Any

    @property
    def name(self) -> str:
        return f"{self.model.origin.key}.{self.key}"

    @property
    def plain(self) -> Any:
        value = self.value
        if isinstance(value, Decimal):
            return int(value) if value == int(value) else float(value)
        if isinstance(value, Bulk):
            return value.fingerprint()
        return value if isinstance(value, int) else ", ".join(value) if isinstance(value, list) else str(value)

    @property
    def formula(self) -> str:
        """The formula that was written in the number's place, if any."""
        if link := (self.model.origin.links or {}).get(self.key):
            return link.text
        return self.value if self.model.is_verbatim and is_formula(self.value) else ""

    @property
    def is_amount(self) -> bool:
        """Whether it makes sense to multiply it."""
        return self.model.unit_of(self.field) is not YEAR and (type(self.value) in (Decimal, int) or bool(self.formula))

    @property
    def table(self) -> str:
        """The key of the table that it is a cell of."""
        if not isinstance(row := self.model, Row):
            return ""
        return row.origin.key[: -len(row.label) - 1] if row.label else row.origin.key.rpartition(".")[0]

    @property
    def series(self) -> str:
        """The key of the row of years or the column that it is one of, or else its own."""
        if self.field == "by_year":
            return self.model.origin.key
        return f"{self.table}.{self.key}" if self.table else self.name

    @property
    def series_label(self) -> str:
        if isinstance(self.model, Row) and (self.field == "by_year" or self.model.is_verbatim):
            return getattr(self.model, "caption", None) or self.model.title
        if self.key == "factor":
            return f"Hydrology ({self.model.origin.key.partition('.')[2].replace('plants.', '').replace('.', ', ')})"
        words = (type(self.model).model_fields[self.field].description or self.key).partition(";")[0]
        return ", ".join(filter(None, (words, self.model.origin.key.partition(".scenarios.")[2])))

    @property
    def label(self) -> str:
        if self.field == "by_year":
            return f"{self.series_label}, {self.key}"
        row = self.model
        return self.series_label + (f", {row.title}" if isinstance(row, Row) and not row.is_verbatim else "")

    def __str__(self) -> str:
        if not isinstance(self.value, Decimal | bool):
            return str(self.plain)
        return str(Line("", "", self.model.unit_of(self.field) or PLAIN, self.value, key=self.key))


def own_figures(model: Model) -> Iterator[Figure]:
    """Those of a model's own fields, without those of the models inside it."""
    for key, name in model.keys().items():
        value = getattr(model, name)
        first = value
        if isinstance(value, dict | list):
            first = next(iter(value.values() if isinstance(value, dict) else value), None)
        if first is None or isinstance(first, Model) or key in _HOW_NOT_WHAT or name in getattr(model, "identity", ()):
            continue
        if isinstance(value, dict):
            yield from (Figure(model, str(year), name, amount) for year, amount in value.items())
        else:
            yield Figure(model, key, name, value)


def figures(section: Model | None) -> dict[str, Figure]:
    return {figure.name: figure for model in (section.walk() if section else ()) for figure in own_figures(model)}
