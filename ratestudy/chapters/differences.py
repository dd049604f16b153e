"""How the inputs of two books differ, figure by figure and in words."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ratestudy.chapters.book import Book
from ratestudy.chapters.registry import CHAPTERS
from ratestudy.errors import listed
from ratestudy.read.study_file.figures import Figure, figures
from ratestudy.read.study_file.model import Bulk

MOST_ONE_BY_ONE = 2  # of the figures in a row of years or a column


class Difference(NamedTuple):
    before: Figure | None
    after: Figure | None

    @property
    def figure(self) -> Figure:
        return next(figure for figure in self if figure is not None)

    @property
    def ratio(self) -> Decimal | None:
        old, new = (figure and figure.value for figure in self)
        return new / old if isinstance(old, Decimal) and isinstance(new, Decimal) and old else None


def differences(a: Book, b: Book, leave_out: Sequence[str] = ()) -> list[Difference]:
    found = []
    for name in (name for name in CHAPTERS if name not in leave_out):
        if (old := a.sections.get(name)) is not (new := b.sections.get(name)):
            before, after = figures(old), figures(new)
            pairs = (Difference(before.get(key), after.get(key)) for key in {**before, **after})
            found += [d for d in pairs if not (d.before and d.after and d.before.plain == d.after.plain)]
    explained = {change.figure.model.origin.key for change in found if change.figure.key == "factor"}
    return [change for change in found if change.figure.name not in explained]


def _by_share(ratio: Decimal) -> str:
    share = f"{abs(ratio - 1):.2%}".removesuffix("%").rstrip("0").rstrip(".")
    return f"{share}% {'higher' if ratio > 1 else 'lower'}"


def _one(change: Difference) -> str:
    before, after, label = *change, change.figure.label
    if change.figure.key == "factor" and (ratio := change.ratio):
        return f"{change.figure.series_label}: {_by_share(ratio)}."
    if isinstance(change.figure.value, Bulk):
        return f"{label}: {'other data' if before and after else 'added' if after else 'removed'}."
    if before and after:
        return f"{label}: {after} instead of {before}."
    return f"{label}: {after}." if after else f"{label}: no longer {before}."


def _series(changes: list[Difference]) -> Iterator[str]:
    figure, ratios = changes[0].figure, [change.ratio for change in changes]
    if len(changes) <= MOST_ONE_BY_ONE:
        yield from map(_one, changes)
        return
    years = [c.figure.key if figure.field == "by_year" else getattr(c.figure.model, "label", "") for c in changes]
    is_run = all(map(str.isdigit, years)) and int(max(years)) - int(min(years)) + 1 == len(years)
    where = f"{min(years)} to {max(years)}" if is_run else listed(years, 3)
    known = [ratio for ratio in ratios if ratio is not None]
    how = "other figures" if len(known) < len(ratios) else _by_share(min(known))
    if len(known) == len(ratios) and _by_share(max(known)) != how:
        how = f"from {how} to {_by_share(max(known))}"
    yield f"{figure.series_label}: {how}, for {where}."


def in_words(a: Book, b: Book, changes: list[Difference]) -> list[str]:
    """A sentence for each change, but one for a whole chapter, for a table's new rows, or for a long series."""
    touched = {change.figure.name.partition(".")[0] for change in changes}
    rows = [
        {m.origin.key for name in touched & set(side) for m in side[name].walk()} for side in (a.sections, b.sections)
    ]

    def group(change: Difference) -> tuple[str, str]:
        figure, way = change.figure, "added" if change.after else "removed"
        if (section := figure.name.partition(".")[0]) not in a.sections or section not in b.sections:
            return way, section
        is_whole = figure.table and not all(figure.model.origin.key in side for side in rows)
        return (way, figure.table) if is_whole else ("", figure.series)

    order = {key: at for at, key in enumerate(dict.fromkeys(map(group, changes)))}
    sentences: list[str] = []
    for (way, key), members in groupby(sorted(changes, key=lambda change: order[group(change)]), group):
        if key in CHAPTERS:
            sentences.append(f"{CHAPTERS[key].title}: {way}.")
        elif way:
            names = dict.fromkeys(getattr(change.figure.model, "title", "") for change in members)
            sentences.append(f"Rows {way} in {key}: {listed(names, 3)}.")
        else:
            sentences += _series(list(members))
    return sentences
