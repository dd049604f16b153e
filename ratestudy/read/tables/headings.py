"""What a heading says, and which of a table's columns it names."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import tzinfo
from difflib import get_close_matches
from enum import IntEnum
from functools import cache, cached_property
from typing import Any, NamedTuple

from ratestudy.errors import BadValue
from ratestudy.periods import fiscal_year
from ratestudy.read import measures, values, words
from ratestudy.read.formulas.syntax import is_formula
from ratestudy.read.measures import Measure

TIME_COLUMNS = ("interval_start", "interval_end", "date", "hour_ending", "hour_beginning", "time_zone")
BY_YEAR = "by_year"  # a row with this field has a column for each year
UNIT = "unit"  # any table may have a column that gives each row's unit
ANY = "*"  # a period's column that does not say what it holds
_DATE = re.compile(r"(?i)\b\d\d?/\d\d?/\d{2,4}\b|\b(sep(t|tember)?|oct(ober)?)\.? \d\d?\b")
_OUR_UNIT = re.compile(r"_(usd(_mwh|_kw_\w+)?|[kmg]wh?|mills)$")


class Fit(IntEnum):
    """How a heading comes to name a column, surest first."""

    MAPPED = 0
    OWN = 1  # it is the column's name
    STEM = 2  # or that without its unit
    USUAL = 3
    PADDED = 4  # with filler words
    UNIT = 5  # only this column has its unit
    PLACE = 6  # it has no heading, and stands where labels do
    GUESS = 7


class Column(NamedTuple):
    unit: Measure | None = None
    parse: Callable[[Any], object] | None = None
    choices: tuple[str, ...] = ()
    is_year: bool = False  # of an event, which a file may date to the day

    def choice(self, cell: object) -> str | None:
        """The choice that a cell is, or plainly stands for."""
        exact = (each for each in self.choices if values.heading(each) == values.heading(cell))
        return next(exact, None) or words.choice(str(cell), self.choices)

    def plain(self, cell: object) -> object:
        """A cell as a study file would have it: "Daily" is day, and a date is its fiscal year."""
        if self.is_year and not values.is_year(cell) and values.is_moment(cell):
            return fiscal_year(values.month(cell))
        return (self.choices and self.choice(cell)) or cell

    def reads(self, cell: object) -> bool:
        try:
            if self.parse and not (self.unit and is_formula(cell)):
                is_share = self.unit and self.unit.kind == measures.SHARE
                (values.figure if is_share else self.parse)(
                    measures.in_cell(cell)[0] if self.unit else self.plain(cell)
                )
        except BadValue:
            return False
        return True


@dataclass
class Wanted:
    """The columns that a table may have, and those that it must."""

    columns: Mapping[str, Column]
    required: Collection[str]
    identity: Sequence[str] = ()
    newer: Collection[str] = ()  # as `Row.newer`
    others: bool = False  # columns that are none of these are of use too
    is_verbatim: bool = False  # as `Model.is_verbatim`
    name_more: Callable[[Any], None] | None = None  # names a layout's columns in a way of the table's own

    @property
    def across(self) -> str:
        """The period that may run across the page."""
        return next(
            (name for name in (BY_YEAR, "hour_ending", "month", "year") if name in self.columns and not self.others), ""
        )

    @property
    def is_hourly(self) -> bool:
        return "interval_start" in self.columns

    @property
    def figures(self) -> list[str]:
        """The required columns that have a unit."""
        return [name for name in self.required if self.column(name).unit]

    @property
    def headed(self) -> list[str]:
        """The columns whose value may be given once for the rows below it."""
        return [name for name in words.phrases("headed") if name in self.required and not self.is_by(name)]

    def is_by(self, name: str) -> bool:
        """Whether this column alone tells its rows apart."""
        return list(self.identity) == [name]

    def takes_days(self, cells: Sequence[object]) -> bool:
        """Whether these times are whole days, for which only a price can be given."""
        is_price = all((unit := self.column(name).unit) and unit.kind == measures.PRICE for name in self.required)
        return (
            is_price
            and all(values.parses(values.day, cell) for cell in cells)
            and (len(cells) > 1 or ":" not in str(cells))
        )

    def column(self, name: str) -> Column:
        return self.columns.get(BY_YEAR if name.isdigit() else name, Column())

    def takes(self, name: str, measure: Measure | None) -> bool:
        """Whether a column can be in a unit. In an interval, energy stands for power."""
        ours = self.column(name).unit
        if measure is None or ours is None:
            return measure is None or self.others or self.is_verbatim
        as_power = self.is_hourly and (measure.kind, ours.kind) == (measures.ENERGY, measures.POWER)
        return as_power or measures.factor(measure, ours) is not None


@dataclass
class Heading:
    """The cells over one column, from the top."""

    cells: Sequence[object]
    parts: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.cells = [cell for cell in self.cells if not values.is_blank(cell)]
        self.parts = list(dict.fromkeys(values.spelt(cell) for cell in self.cells))

    @cached_property
    def text(self) -> str:
        return " ".join(" ".join(self.parts).split())

    @cached_property
    def squeezed(self) -> set[str]:
        """Its letters and digits alone, with and without footnote marks."""
        return {values.heading(text).replace("_", "") for text in (self.text, words.unmarked(self.text))}

    @cached_property
    def measure(self) -> Measure | None:
        return measures.in_heading(words.unmarked(self.text[:300]))[0]

    @cached_property
    def zone(self) -> tzinfo | None:
        return words.zone_in(self.text)[0]

    @cached_property
    def readings(self) -> list[str]:
        """The whole, and then each row's part from the lowest, without units, dates, years and marks."""
        texts = (self.text, *reversed(self.parts)) if len(self.parts) > 1 else self.parts
        undated = (_DATE.sub(" ", text[:300]) for text in texts)
        return [values.YEARS.sub(" ", measures.in_heading(words.unmarked(text))[1]) for text in undated]

    @property
    def words(self) -> tuple[str, ...]:
        return words.split(self.readings[0]) if self.parts else ()

    def is_spelt(self, text: str) -> bool:
        """Whether a study means this heading by a text."""
        spellings = (self.text, *self.parts)
        return values.heading(text) in {values.heading(each) for s in spellings for each in (s, words.unmarked(s))}

    def period(self, kind: str, month: Callable[[Any], object] | None = None) -> str:
        """The year, month or hour that it stands over. A table may have its own way to read a `month`."""
        if kind in (BY_YEAR, "year"):
            return self._year()
        for cell in self.cells if kind else ():
            if isinstance(cell, str):
                cell = measures.in_heading(words.unmarked(cell))[1].strip("() ")
                if kind == "month" and (last := re.search(r"(?i)(?<=\d)[ (]+([a-z]+)\.?$", cell)):
                    cell = cell[: last.start()] if words.has(last[1], "beside_a_year") else cell
            with suppress(BadValue):
                if kind == "month" and not values.is_number(cell):
                    return str((month or values.month)(cell))
                if kind != "month" and 0 <= (hour := values.hour_ending(cell)) <= 25:
                    return str(hour)
        return ""

    def _year(self) -> str:
        """A date stands for a year only if it is a fiscal year's last day."""
        found = {values.spanned_year(text) for text in values.YEARS.findall(words.unmarked(self.text))}
        if re.search(r"\d[-/]\d\d?[-/]\d", self.text):
            days = (values.moment(cell) for cell in self.cells if values.is_moment(cell))
            found = {day.year for day in days if (day.month, day.day) == (9, 30)}
        is_share = self.measure and self.measure.kind == measures.SHARE
        is_derived = is_share or words.word_set("not_a_year") & set(self.words)
        return str(found.pop() or "") if len(found) == 1 and not is_derived else ""


def _without_filler(said: Iterable[str]) -> set[str]:
    return set(said) - words.word_set("filler")


@cache
def _usual(name: str) -> list[tuple[Fit, tuple[str, ...]]]:
    """Each way to head a column, with its fit."""
    phrases = ((Fit.GUESS if text[0] == "?" else Fit.USUAL, text) for text in words.phrases("columns", name))
    return [(how, words.split(text)) for how, text in ((Fit.STEM, _OUR_UNIT.sub("", name)), *phrases)]


def _by_words(heading: Heading, name: str, wanted: Wanted) -> Iterator[tuple[Fit, int]]:
    is_other = (words.word_set("not_a_year") | words.word_set("labels")) & set(heading.words)
    for part, text in enumerate(heading.readings):
        said = words.split(words.zone_in(text)[1] if name in TIME_COLUMNS else text)
        for order, (how, phrase) in enumerate(_usual(name)):
            if "".join(said) == "".join(phrase) or sorted(said) == sorted(phrase):
                yield max(how, Fit.PADDED) if part else how, order
            elif set(phrase) <= set(said) and not _without_filler(set(said) - set(phrase)):
                yield max(how, Fit.PADDED), order
            elif set(phrase) <= set(said) and name in wanted.figures and how < Fit.GUESS and not is_other:
                yield Fit.GUESS, order  # "Metered load at the substation"


def _by_unit(heading: Heading, wanted: Wanted) -> str | None:
    """The column that a heading names by its unit alone, as "MWh" may."""
    if not heading.measure or not heading.measure.kind or _without_filler(heading.words):
        return None
    fitting = {name: c.unit for name, c in wanted.columns.items() if c.unit and wanted.takes(name, heading.measure)}
    same = [name for name, unit in fitting.items() if unit.kind == heading.measure.kind] or list(fitting)
    return next((names[0] for names in (same, [n for n in same if n in wanted.required]) if len(names) == 1), None)


def is_own(heading: Heading, name: str) -> bool:
    return name.replace("_", "") in heading.squeezed


def fit(heading: Heading, name: str, wanted: Wanted) -> tuple[Fit, int] | None:
    """How well a heading names a column, and then how early the vocabulary has it."""
    if is_own(heading, name):
        return Fit.OWN, 0
    is_corner = (
        name in ("item", "name") and heading.measure and heading.measure.kind in (measures.MONEY, measures.MULTIPLE)
    )
    if name == BY_YEAR or not (wanted.takes(name, heading.measure) or is_corner or name == "customer"):
        return None
    return min(_by_words(heading, name, wanted), default=(Fit.UNIT, 0) if _by_unit(heading, wanted) == name else None)


def resembles(heading: Heading, name: str, wanted: Wanted) -> bool:
    """Whether a heading that names no column might have been meant for this one."""
    if heading.measure and not wanted.takes(name, heading.measure):
        return False
    texts = [_OUR_UNIT.sub("", name), *words.phrases("columns", name), *words.phrases("hints", name)]
    elsewhere = {
        w for other in wanted.required for p in (other, *words.phrases("columns", other)) for w in words.split(p)
    }
    own = {word for text in texts for word in _without_filler(words.split(text))} - elsewhere
    return any(get_close_matches(word, own, 1, 0.82) for word in _without_filler(heading.words))
