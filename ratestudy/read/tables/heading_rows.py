"""Which rows of a grid are a table's headings: one or two, and any row of units under them."""

import re
from collections.abc import Mapping
from itertools import islice, zip_longest
from typing import NamedTuple

from ratestudy.read import limits, measures, values, words
from ratestudy.read.tables.cells import Cells
from ratestudy.read.tables.headings import ANY, BY_YEAR, Fit, Heading, Wanted
from ratestudy.read.tables.layout import Layout, filled
from ratestudy.read.tables.naming import given_columns, name_columns

SAMPLE_ROWS = 60  # under the headings, by which a column is judged


class Score(NamedTuple):
    """Higher is better, field by field."""

    needed: int = 0  # how many of the columns that must be there are
    has_figures: bool = False
    sureness: int = 0  # 1 if each has a heading of its own, and 2 if that is our name or the study's
    known: int = 0
    columns: int = 0


def _is_heading_like(cells: Cells, wanted: Wanted) -> bool:
    """Whether a row's only figures are years, months or hours, or such as ($000)."""
    figures = (cell for cell in filled(cells) if not isinstance(cell, str) or values.is_number(cell, percent=True))
    periods = (
        Heading([cell]).period(wanted.across or "year") or re.fullmatch(r"\W*000\W*", str(cell)) for cell in figures
    )
    return bool(filled(cells)) and all(periods)


def _is_units_row(cells: Cells) -> bool:
    texts = [values.spelt(cell) for cell in filled(cells)]
    units = [text for text in texts if measures.named(text) or (words.zone_in(text)[0] and len(text) < 6)]
    is_aside = re.compile(r"(?i)\(\D+\)|units?:?|uom|years?|[dmyh/: -]+").fullmatch
    is_rule = bool(texts) and all(re.fullmatch("[-=_]+", text) for text in texts)  # a line under the headings
    has_unit = any(not text.replace(",", "").isdigit() for text in units)
    return is_rule or (has_unit and all(text in units or is_aside(text) for text in texts))


def _spread(upper: Cells, lower: Cells) -> list[object]:
    """An upper heading stands over the lower ones to its right, unless it is a title in the first column."""
    is_title, spread, last = len(filled(upper)) == 1 and bool(filled(upper[:1])), [], None
    for above, below in zip_longest(upper, lower, fillvalue=""):
        last = last if values.is_blank(above) else above
        spread.append(above if is_title or values.is_blank(below) else last)
    return spread


def _scored(
    blank: Layout, rows: list[Cells], top: int, height: int, columns: Mapping[str, str]
) -> tuple[Score, Layout]:
    """The table, if these rows are its headings."""
    block, end = rows[top : top + height], top + height
    if height > 1:
        block[0] = _spread(*block)
    if end < len(rows) and _is_units_row(rows[end]):
        block, end = [*block, rows[end]], end + 1
    headings, below = [Heading(cells) for cells in zip_longest(*block, fillvalue="")], rows[end : end + SAMPLE_ROWS]
    layout = Layout(blank.grid, blank.wanted, blank.spec, blank.files, rows[:top], end, headings)
    name_columns(layout, columns, below)
    (given, is_plain), needed = given_columns(layout, below), {*blank.wanted.required, *columns}
    has_figures = blank.wanted.across != BY_YEAR or any(name.isdigit() or name == "value" for name in given)
    is_exact = all(layout.fits[at] <= Fit.OWN for at, name in layout.names.items() if name in needed)
    known = len({name for name in given if not name.isdigit()} - {ANY})
    score = Score(len(needed & given), has_figures, is_plain + (is_plain and is_exact), known, len(layout.names))
    return score if layout.names else Score(), layout


def is_whole(score: Score, wanted: Wanted, columns: Mapping[str, str]) -> bool:
    return score.needed == len({*wanted.required, *columns}) and score.has_figures and score.columns > 1 - wanted.others


def _continues(layout: Layout, lower: Cells) -> bool:
    """Whether a row under whole headings is more of them: it has words where the figures go, and no label."""
    cells = {at: cell for at, cell in enumerate(lower) if not values.is_blank(cell)}
    over_figures = [at for at in cells if layout.wanted.column(layout.names.get(at, "")).unit]
    labels = [at for at in cells if at in layout.names and at not in over_figures]
    is_same = all(values.spelt(cells[at]) in layout.headings[at].parts for at in labels)
    return bool(over_figures) and is_same and not any(values.is_number(cells[at]) for at in over_figures)


def _best_at(blank: Layout, rows: list[Cells], top: int, columns: Mapping[str, str]) -> tuple[Score, Layout]:
    """A row alone, or with the next if the two give more than either."""
    score, layout = _scored(blank, rows, top, 1, columns)
    if top + 1 == len(rows) or not all(_is_heading_like(row, blank.wanted) for row in rows[top : top + 2]):
        return score, layout
    both, pair = _scored(blank, rows, top, 2, columns)
    with_none, alone, lower = (
        each._replace(sureness=0) for each in (both, score, _scored(blank, rows, top + 1, 1, columns)[0])
    )
    has_data = any(values.is_number(cell) or values.is_moment(cell) for cell in filled(rows[top + 1]))
    if is_whole(score, blank.wanted, columns):
        is_better = (with_none > alone and not has_data) or (with_none >= alone and _continues(layout, rows[top + 1]))
        return (both, pair) if is_better else (score, layout)
    return (both, pair) if with_none > max(alone, lower) else (score, layout)


def best_layout(blank: Layout, columns: Mapping[str, str]) -> tuple[Score, Layout]:
    """The first headings that give the whole table, or else those that come nearest."""
    rows, best = list(islice(blank.grid.rows(), limits.TITLE_ROWS + SAMPLE_ROWS)), (Score(), blank)
    for top, cells in enumerate(rows[: limits.TITLE_ROWS]):
        if len(cells) > 1 and filled(cells):
            best = max(best, _best_at(blank, rows, top, columns), key=lambda option: option[0])
            if is_whole(best[0], blank.wanted, columns):
                break
    return best


def missing_columns(layout: Layout, columns: Mapping[str, str]) -> list[str]:
    below = list(islice(layout.grid.rows(), layout.heading_row, layout.heading_row + SAMPLE_ROWS))
    given = given_columns(layout, below)[0]
    return [name for name in dict.fromkeys((*layout.wanted.required, *columns)) if name not in given]
