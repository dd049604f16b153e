"""The `worksheets` section."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import model_validator

from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, quoted, refuse
from ratestudy.read import limits, values
from ratestudy.read.formulas import syntax
from ratestudy.read.study_file.fields import Name, Year, about, reads
from ratestudy.read.study_file.model import Model, Origin, Row
from ratestudy.read.study_file.yaml_tree import Keys
from ratestudy.read.tables.rows import Rows


def _line_name(cell: object) -> str:
    if not re.fullmatch(syntax.NAME, name := values.text(cell)) or name.upper() in syntax.TRUTHS:
        remedy = "Use letters, digits and _, with a letter first, as in net_plant; words go under label"
        raise BadValue(f"{quoted(name)} cannot be a line's name", remedy)
    return name


def _value(cell: object) -> Decimal | str:
    if not syntax.is_formula(cell):
        return values.fraction(cell)
    syntax.parse(text := " ".join(cell.split()))
    return text


Value = Annotated[Decimal | str, reads(_value)]


class WorksheetLine(Row):
    identity = ("name",)
    is_verbatim = True
    name: Annotated[str, reads(_line_name)] | None = about("Its name in formulas; a heading has none", None)
    caption: Name | None = about("What it is, in words; alone, a heading", None, alias="label")
    unit: Name | None = about("Text to show beside it, which scales nothing", None)
    value: Value | None = about("A number, a percentage, or a formula that starts with =", None)
    by_year: dict[Year, Value] = about("The same for one year; a blank takes value", {})

    @model_validator(mode="before")
    @classmethod
    def _without_blank_years(cls, given: Any) -> Any:
        years = {year: cell for year, cell in given.get("by_year", {}).items() if not values.is_blank(cell)}
        return given | {"by_year": years}

    def doubts(self) -> Iterator[Doubt]:
        """About the cells that are set over its table. The reader has seen to the others."""
        for column, cell in (self.origin.keys or {}).items() if self.unit == "%" else ():
            if column not in ("name", "label", "unit") and values.is_number(cell) and abs(values.number(cell)) > 1:
                cause = f"{self.name} is taken as {values.number(cell):%}, since a unit does not scale a value"
                yield self.doubt(f"percent/{self.name}", column, cause, f"Write {cell}% if that is what you mean")

    def faults(self) -> Iterator[Fault]:
        has_figures = self.value is not None or self.by_year
        if has_figures and not self.name:
            yield self.fault("name", "a line with a value has no name", "Name it, as in net_plant")
        elif self.name and not has_figures:
            yield self.fault("value", f"{self.name} has no value", "Give one, or for a heading give only a label")


class Worksheet(Model):
    title: Name = about("The sheet's title")
    note: Name | None = about("A remark to print under it", None)
    lines: Rows[WorksheetLine] = about("Its lines, in the order to show them")

    @cached_property
    def named(self) -> dict[str, WorksheetLine]:
        return {row.name: row for row in self.lines if row.name}

    @cached_property
    def years(self) -> list[int]:
        return sorted({int(year) for row in self.lines for year in (*map(str, row.by_year), *row.origin.years)})

    def faults(self) -> Iterator[Fault]:
        years = self.years
        if years and all(str(year) in (row.origin.keys or ()) for row in self.lines for year in row.origin.years):
            yield self.fault("lines", f"{years[0]} is set, but the sheet has no years", "Set the line's value")
        for row in self.named.values():
            changed = row.origin.keys or Keys()
            if years and "value" in changed and set(years) <= set(row.by_year):
                cause = f"{row.name} has its own figure in every year, so its value is not used"
                yield row.fault("value", cause, f"Set a year, as in {row.name}.{years[0]}")
        if not self.named:
            yield self.fault("lines", "the sheet has no line with a value", "Add one")
        if years and (missing := sorted(set(range(years[0], years[-1])) - set(years))):
            yield self.fault("lines", f"there is no column for {listed(missing)}", "Give every year, first to last")
        for row in (row for row in self.named.values() if row.by_year and row.value is None):
            if blank := [str(year) for year in years if year not in row.by_year]:
                yield row.fault(
                    blank[0], f"{row.name} is blank in {listed(blank)}", "Fill each, or give a value for all"
                )


class Inputs(Model):
    sheets: dict[str, Worksheet] = about("Each sheet, directly under `worksheets` by the name that its results have")

    @classmethod
    def read(cls, given: Any, origin: Origin, context: object = None, also: Sequence[str] = ()) -> Self:
        """Its keys are the sheets' names, apart from those that any group may have."""
        tree = given if isinstance(given, Keys) else Keys()
        names = [key for key in tree if key not in Model.model_fields or isinstance(tree[key], Keys)]
        common = Keys((key, value) for key, value in tree.items() if key not in names)
        inputs, faults = super().read(Keys(common | {"sheets": {}}), origin), []
        if not names:
            faults.append(
                inputs.fault("", "there is no sheet", "Write each one's name, with its title and lines below")
            )
        for name in names:
            if not re.fullmatch(r"\w[\w -]{0,59}", name):
                faults.append(inputs.fault(name, "this cannot be a sheet's name", "Use up to 60 letters, digits and _"))
            place = Origin(f"{origin.key}.{name}", str(getattr(name, "file", None) or origin.file))
            try:
                inputs.sheets[str(name)] = Worksheet.read(tree[name], place, context)
            except InputError as error:
                faults += error.faults
        refuse(faults)
        return inputs

    def members(self) -> Iterator[tuple[str, Model]]:
        yield from self.sheets.items()

    def faults(self) -> Iterator[Fault]:
        if sum(len(sheet.lines) * max(len(sheet.years), 1) for sheet in self.sheets.values()) > limits.WORKSHEET_LINES:
            cause = f"with each year as one, there are more lines than the limit of {limits.WORKSHEET_LINES:,}"
            yield self.fault("", cause, "Split the study")
