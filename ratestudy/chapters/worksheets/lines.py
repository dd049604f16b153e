"""The lines of a study's own worksheets. Each is made when it is first asked for, after those that it names."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ratestudy.chapters.worksheets.inputs import Inputs, Worksheet, WorksheetLine
from ratestudy.chapters.worksheets.places import unit_for
from ratestudy.errors import BadValue, Fault, InputError, listed, refuse, suggest
from ratestudy.read import limits
from ratestudy.read.formulas.binding import bind, references
from ratestudy.read.formulas.syntax import Reference, parse
from ratestudy.units import PLAIN
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.line import Line, define
from ratestudy.worksheet.sheet import Sheet

if TYPE_CHECKING:
    from ratestudy.chapters.book import Book

SECTION, VALUE = "worksheets", "value"
MOST_HEADLINES = 3  # of a sheet


class Key(NamedTuple):
    sheet: str
    name: str
    year: int | None = None  # without one, the line's `value`

    def __str__(self) -> str:
        return ".".join(map(str, filter(None, (SECTION, *self))))


class Lines:
    def __init__(self, book: "Book") -> None:
        self.book, inputs = book, book.sections.get(SECTION)
        self.sheets: dict[str, Worksheet] = inputs.sheets if inputs else {}
        self.made: dict[Key, Line] = {}
        self._failed: dict[Key, InputError] = {}
        self._order = {key: {name: at for at, name in enumerate(each.named)} for key, each in self.sheets.items()}
        self.uses = 0  # of one line by another

    def row(self, key: Key) -> WorksheetLine:
        return self.sheets[key.sheet].named[key.name]

    def cell(self, key: Key) -> Decimal | str | None:
        row = self.row(key)
        return row.by_year.get(key.year or 0, row.value)

    def _fault(self, key: Key, cause: str, remedy: str) -> InputError:
        fault = self.row(key).fault(str(key.year) if key.year in self.row(key).by_year else VALUE, cause, remedy)
        return InputError(fault._replace(cause=f"in {key}, {cause}"))

    # What a formula names

    def _key(self, sheet: str, name: str, year: int | None) -> Key:
        """A name may say its year, or `value`; and as in Excel, its case does not count."""
        (name, _, column), found = name.partition("."), self.sheets[sheet]
        if name not in found.named:
            if len(alike := [other for other in found.named if other.casefold() == name.casefold()]) != 1:
                elsewhere = (f"[{Key(key, name)}]" for key, other in self.sheets.items() if name in other.named)
                remedy = f"Write {other} for that" if (other := next(elsewhere, "")) else suggest(name, found.named)
                raise BadValue(f"there is no line {name} in the sheet {sheet}", remedy)
            name = alike[0]
        if column and column != VALUE and column not in map(str, found.years):
            raise BadValue(f"the sheet {sheet} has no year {column}", f"Its years are: {listed(found.years) or 'none'}")
        key, row = Key(sheet, name, year if not column else None if column == VALUE else int(column)), found.named[name]
        if key.year is None and (row.value is None or (row.by_year and not column)):
            raise BadValue(f"{name} has a value for each year", f"Say which, as in {name}.{found.years[0]}")
        return key

    def _own(self, dotted: str, year: int | None) -> Key:
        """A line by its name as a result or as an input. From a sheet with years, it is of the same year."""
        sheet, *rest = dotted.partition(".")[2].split(".")
        if sheet not in self.sheets or not rest:
            names = (str(Key(key, name)) for key, each in self.sheets.items() for name in each.named)
            raise BadValue(f"there is no result {dotted}", suggest(dotted, names) if self.sheets else "Add that sheet")
        years, name = self.sheets[sheet].years, ".".join(rest[1:] if rest[0] == "lines" and rest[2:] else rest)
        return self._key(sheet, name, year if year in years else None)

    def _keys(self, reference: Reference, key: Key | None) -> list[Key] | None:
        """The lines that a reference names from one of them, or None for a figure of another chapter."""
        if reference.kind == "figure":
            is_own = reference.name.partition(".")[0] == SECTION
            return [self._own(reference.name, key.year if key else None)] if is_own else None
        if key is None:
            names = (f"[{Key(key, name)}]" for key, each in self.sheets.items() for name in each.named)
            known = next((name for name in names if name.endswith(f".{reference.name}]")), "[crc.hydro_gwh]")
            raise BadValue(f"{reference.name} is no figure of the study", f"Write its whole name, as in {known}")
        first, years = self._key(key.sheet, reference.name, key.year), self.sheets[key.sheet].years
        if reference.kind == "previous":
            if key.year is None:
                raise BadValue("PREVIOUS needs a year, and this has none", "Give the sheet a column for each year")
            return [first._replace(year=key.year - 1)] if key.year > years[0] else []
        if reference.kind == "line":
            return [first]
        last, order = self._key(key.sheet, reference.last, key.year), self._order[key.sheet]
        low, high = sorted((order[first.name], order[last.name]))
        ends = sorted(filter(None, (first.year, last.year)))
        columns = map(str, range(ends[0], ends[-1] + 1)) if ends else [VALUE]
        names_between = list(order)[low : high + 1]
        return [self._key(key.sheet, f"{name}.{column}", None) for column in columns for name in names_between]

    def formula(self, text: str, key: Key | None = None) -> Formula:
        """A line's formula, or without a key, one that stands for a chapter's input."""

        def find(reference: Reference) -> list[Line]:
            keys = self._keys(reference, key)
            return [self.book.figure(reference.name)] if keys is None else [self.line(each) for each in keys]

        return bind(text, find)

    # Making them, in order

    def _needs(self, key: Key) -> Iterator[Key]:
        if not isinstance(cell := self.cell(key), str):
            yield from [key._replace(year=None)] * (key.year is not None and key.year not in self.row(key).by_year)
            return
        for reference in references(parse(cell), in_first_year=[key.year] == self.sheets[key.sheet].years[:1]):
            try:
                keys = self._keys(reference, key) or []
            except BadValue:
                return  # it is met again, with its place, when the line is made
            self.uses += len(keys)
            if self.uses > limits.WORKSHEET_USES:
                cause = f"the study's formulas name more lines than the limit of {limits.WORKSHEET_USES:,} in all"
                raise self._fault(key, cause, "Build each running total on the one before it")
            yield from keys

    def _make(self, key: Key) -> Line:
        row, cell = self.row(key), self.cell(key)
        label = ", ".join(map(str, filter(None, (row.caption or key.name, key.year))))
        if isinstance(cell, str) or (key.year and key.year not in row.by_year):
            try:
                formula = self.formula(cell, key) if isinstance(cell, str) else self.made[key._replace(year=None)]
            except BadValue as error:
                raise self._fault(key, error.cause, error.remedy) from None
            line = define(key.name, label, PLAIN, formula)
            line.illustrative |= row.origin.illustrative
        else:
            line = row.as_line("by_year" if key.year else VALUE, year=key.year)
            line.symbol, line.label = key.name, label
        line.unit = unit_for(row.unit or "", [line])
        return line

    def line(self, key: Key) -> Line:
        """It keeps a trail of its own, since a chain of lines may be longer than Python lets calls nest."""
        trail = {} if key in self.made else {key: self._needs(key)}
        try:
            while trail:
                if (last := next(reversed(trail))) in self._failed:
                    raise self._failed[last]
                if (needed := next((each for each in trail[last] if each not in self.made), None)) is None:
                    self.made[last] = self._make(last)
                    trail.popitem()
                elif needed in trail:
                    circle = [*list(trail)[list(trail).index(needed) :], needed]
                    raise self._fault(needed, *circular([str(each) for each in circle]))
                else:
                    trail[needed] = self._needs(needed)
        except InputError as error:
            self._failed |= dict.fromkeys(trail, error)
            raise error.with_traceback(None) from None
        return self.made[key]


def circular(names: list[str]) -> tuple[str, str]:
    """The cause and the remedy, for figures of which each needs the next."""
    shown = names if len(names) <= 30 else [*names[:20], f"{len(names) - 25:,} more", *names[-5:]]
    return f"there is a cycle: {' needs '.join(shown)}", "Give one of them a number, or last year's figure"


def _choose_headlines(lines: Lines, sheet: Sheet) -> None:
    """Of each worksheet, the last year's formulas that no other line of that year uses: what it comes to."""
    for name, worksheet in lines.sheets.items():
        keys = [Key(name, row, max(worksheet.years, default=None)) for row in worksheet.named]
        formulas = {key: formula for key in keys if (formula := lines.made[key].formula) is not None}
        used = {line for formula in formulas.values() for line in formula.leaves()}
        ends = [key for key in formulas if lines.made[key] not in used and not isinstance(lines.cell(key), Decimal)]
        sheet.headlines |= {str(key).partition(".")[2]: lines.made[key] for key in ends[-MOST_HEADLINES:]}


def calculate(inputs: Inputs, sheet: Sheet) -> Lines:
    lines: Lines = sheet.book.own_lines()
    faults: list[Fault] = []
    for name, worksheet in inputs.sheets.items():
        for row_name, row in worksheet.named.items():
            keys = [Key(name, row_name, year) for year in worksheet.years] or [Key(name, row_name)]
            try:
                found = [lines.line(key) for key in keys]
            except InputError as error:
                faults += error.faults
                refuse(faults if lines.uses > limits.WORKSHEET_USES else ())
                continue
            sheet.remarks += row.doubts()
            unit = unit_for(row.unit or "", found)
            for key, line in zip(keys, found, strict=True):
                line.unit = unit
                sheet.under(name, *[row_name] * bool(key.year)).keep(str(key.year or row_name), sheet.add(line))
    refuse(faults)
    for line in lines.made.values():
        sheet.add(line)
    _choose_headlines(lines, sheet)
    return lines
