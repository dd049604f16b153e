"""A headline with each input moved down and up, and under the other choice of each reading."""

from collections.abc import Iterator
from decimal import Decimal
from fnmatch import fnmatchcase
from itertools import groupby, islice
from typing import NamedTuple

from ratestudy.chapters.book import Book, first_amount
from ratestudy.chapters.differences import differences
from ratestudy.chapters.registry import CHAPTERS, VARYING, readings
from ratestudy.chapters.sensitivity.inputs import Inputs, Moved
from ratestudy.chapters.variations import Variations, placed
from ratestudy.errors import BadValue, InputError
from ratestudy.read.study_file.changes import Change
from ratestudy.read.study_file.figures import Figure
from ratestudy.read.study_file.scaling import amounts_under, named
from ratestudy.units import SHARE
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

ENDS = ("low", "high")
MOST_SHOWN = 6
MOST_MAIN = 20  # of a table's lines, the largest
Outcome = Line | str  # the headline, or why there is none


class Move(NamedTuple):
    key: str
    label: str
    changes: tuple[str, ...]  # for each end
    words: tuple[str, ...]

    @property
    def chapter(self) -> str:
        return self.key.partition(".")[0]


class Priced(NamedTuple):
    reading: str
    choice: str
    outcome: Outcome
    change: Line | None
    others: list[tuple[Line, Line]]  # the other headlines that move: as studied, and under this choice


class Moves(NamedTuple):
    headline: Line
    moved: list[tuple[Move, list[Outcome]]]
    priced: list[Priced]


def _label(key: str, found: list[Figure]) -> str:
    """A line of a budget goes by its own name."""
    first, items = found[0], {getattr(each.model, "item", "") for each in found}
    if len(items) == 1 and any(items) and first.key in ("proposed", "projected"):
        return str(*items)
    return first.label if key == first.name else first.series_label


def _move(key: str, found: list[Figure], share: Decimal) -> Move:
    percent = SHARE.to(max(-int(share.normalize().as_tuple().exponent) - 2, 0)).cell(share)
    return Move(key, _label(key, found), (f"{key}*={1 - share}", f"{key}*={1 + share}"), (f"−{percent}", f"+{percent}"))


def _lines(amounts: dict[str, list[Figure]], pattern: str) -> dict[str, list[Figure]]:
    """The largest of a table's lines, each with all of its years. The lines that are formulas follow the others."""
    end = pattern.rpartition("*")[2]
    lines = {}
    for key in (key for key in amounts if fnmatchcase(key, pattern)):
        found, row = amounts[key], amounts[key][0].model
        name = getattr(row, "item", None) or getattr(row, "name", None)
        if key.endswith(f".{name}{end}") and key.count(".") - str(name).count(".") == pattern.count("."):
            lines[key] = max((abs(each.value) for each in found if not each.formula), default=0)
    return {key: amounts[key] for key in sorted(filter(lines.get, lines), key=lambda key: -lines[key])[:MOST_MAIN]}


def _main(book: Book) -> Iterator[tuple[str, list[Figure]]]:
    for name, section in book.sections.items():
        amounts = amounts_under(section) if CHAPTERS[name].main_inputs else {}
        for key in (f"{name}.{each}" for each in CHAPTERS[name].main_inputs.split()):
            yield from (_lines(amounts, key) if "*" in key else {key: amounts[key]} if key in amounts else {}).items()


def main_inputs(book: Book) -> list[str]:
    """The names of a few for each chapter. A row of years or a column is stood for by its first."""
    chapters = groupby(_main(book), lambda pair: pair[0].partition(".")[0])
    return [found[0].name for _, own in chapters for _, found in islice(own, MOST_SHOWN)]


def _stated(book: Book, row: Moved, share: Decimal) -> Move:
    try:
        found = named(amounts_under(book.sections.get(row.input.partition(".")[0])), row.input)
    except BadValue as error:
        raise InputError(row.fault("input", error.cause, error.remedy)) from None
    if row.low is None or row.high is None:
        return _move(row.input, found, share if row.share is None else row.share)
    if found[0].name != row.input:
        raise InputError(row.fault("low", f"{row.input} is not a single number", "Give a share in place of the range"))
    ends = row.low, row.high
    words = tuple(str(found[0]._replace(value=end)) for end in ends)
    return Move(row.input, _label(row.input, found), tuple(f"{row.input}={end:f}" for end in ends), words)


def _headline(inputs: Inputs, own: Book) -> str:
    if not (name := inputs.headline or first_amount(own.headlines(own.chosen, varying=False))):
        raise InputError(inputs.fault("headline", "the study has no headline that is an amount", "Name a result"))
    try:
        if name.partition(".")[0] in VARYING or not isinstance(own.figure(name).value, Decimal):
            raise BadValue(f"{name} is no amount of the study's own", "Name a rate or a sum")
    except BadValue as error:
        raise InputError(inputs.fault("headline", error.cause, error.remedy)) from None
    return name


def _outcome(view: Sheet, end: str, book: Book, name: str) -> Outcome:
    try:
        line = book.figure(name)
    except BadValue:
        line = None
    if line is None or not isinstance(line.value, Decimal):
        return "the headline has no value"
    view.line(f"{end}_change", "Change", line.unit, view.copy(end, line) - view.book.varied().own.book.figure(name))
    return view[end]


def _add_move(sheet: Sheet, variations: Variations, move: Move, name: str, *, strict: bool) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for end, change, words in zip(ENDS, move.changes, move.words, strict=True):
        view = sheet.under("inputs", move.key, context=f"with {move.label} at {words}")
        try:
            outcomes.append(_outcome(view, end, variations.changed([change]).book, name))
        except InputError as error:
            if strict:
                raise placed(error.faults, f"sensitivity, with {change}") from None
            outcomes.append(error.faults[0].cause)
    return outcomes


def _priced(sheet: Sheet, variations: Variations, name: str) -> Iterator[Priced]:
    """A choice applies if the study has the group of keys that it sets, and if it is not the study's own."""
    own = variations.own.book
    groups, before = {model.origin.key for model in own.models()}, own.headlines(own.chosen, varying=False)
    for key, point in readings().items():
        for choice, (words, change, *needs) in point.choices.items():
            if not {Change.of(change).key.rpartition(".")[0], *needs} <= groups:
                continue
            view = sheet.under("readings", key, choice, context=f"with {words[0].lower()}{words[1:]}")
            try:
                if not differences(own, book := variations.changed([change]).book, VARYING):
                    continue
                after = book.headlines(own.chosen, strict=False)
            except InputError as error:
                yield Priced(point.title, words, error.faults[0].cause, None, [])
                continue
            moved = (k for k in before if k != name and k in after and str(after[k]) != str(before[k]))
            outcome = _outcome(view, "headline", book, name)
            yield Priced(
                point.title, words, outcome, view.get("headline_change"), [(before[k], after[k]) for k in moved]
            )


def calculate(inputs: Inputs, sheet: Sheet) -> Moves:
    variations: Variations = sheet.book.varied()
    own = variations.own.book
    name = _headline(inputs, own)
    moves = [_stated(own, row, inputs.share) for row in inputs.inputs] or [
        _move(*each, inputs.share) for each in _main(own)
    ]
    moved = [(move, _add_move(sheet, variations, move, name, strict=bool(inputs.inputs))) for move in moves]
    return Moves(own.figure(name), moved, list(_priced(sheet, variations, name)))
