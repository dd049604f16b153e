"""An IPython extension for an analyst's own notebook: each frame or figure that it displays carries its block.

The blocks are made from the objects themselves, so that no table is cut short and no text is read as markup.
"""

import html
import re
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime, time
from decimal import Decimal
from itertools import takewhile
from numbers import Real
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from pandas.io.formats.style import Styler

from ratestudy.review.explain import Explanation
from ratestudy.show import blocks, charts, overview
from ratestudy.show.blocks import Block, TextTable
from ratestudy.show.frames import checksum
from ratestudy.show.page import plain_figure
from ratestudy.study import Study
from ratestudy.units import Unit

MOST_ROWS, MOST_PLACES, SIGNIFICANT_DIGITS = 2000, 10, 5
_YEARS = range(1900, 2500)
_YEAR_NAME = re.compile(r"(?i)year|(?<![a-z])([fwc]y|due|in.service)(?![a-z])")
_FIGURE = re.compile(r"[-−+($ ]*\d[\d,.]*(e[-+]\d+)?[%) ]*|")


def _is_blank(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def _is_figure(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool) and abs(float(value)) < 1e30


def _word(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(filter(None, map(_word, value)))
    return "" if _is_blank(value) else str(value)


def _words(values: list[Any]) -> list[str]:
    """Times that are all midnight are days."""
    times = [value for value in values if isinstance(value, datetime) and not _is_blank(value)]
    are_days = all(each.time() == time() for each in times)
    return [_word(value.date() if are_days and isinstance(value, datetime) else value) for value in values]


def _places(number: Decimal) -> int:
    """As many as it has, up to cents or five digits in all, whichever is more."""
    most = min(max(2, SIGNIFICANT_DIGITS - 1 - number.adjusted()), MOST_PLACES)
    return max(-int(round(number, most).normalize().as_tuple().exponent), 0)


def _column(name: str, labels: list[str], values: list[Any]) -> tuple[list[str], bool]:
    """A column's texts, and whether it holds figures. A year, by its column's name or its row's, gets no comma."""
    texts, numbers = (
        _words(values),
        {at: Decimal(f"{value:.15g}") for at, value in enumerate(values) if _is_figure(value)},
    )
    places, own = max(map(_places, numbers.values()), default=0), pd.options.display.float_format
    is_mixed = places > 2 and any(number.adjusted() >= SIGNIFICANT_DIGITS - 1 for number in numbers.values())
    for at, number in numbers.items():
        is_year = int(number) in _YEARS and _YEAR_NAME.search(f"{name} {labels[at]}")
        if own not in (None, plain_figure) and isinstance(values[at], float) and callable(own):
            texts[at] = own(values[at])
        else:
            texts[at] = Unit("", _places(number) if is_mixed or is_year else places, grouped=not is_year).cell(number)
    return texts, bool(numbers)


def _finished(table: TextTable, frame: pd.DataFrame) -> TextTable:
    """A table with no title is given that of its section."""
    table.title = blocks.marked(table.title, bool(frame.attrs.get(blocks.MARK) or frame.columns.name == blocks.MARK))
    if len(frame) > MOST_ROWS:
        table.note = f"{blocks.CUT_SHORT} {MOST_ROWS:,} of {len(frame):,} rows."
    return table


def _restore(table: TextTable, frame: pd.DataFrame) -> None:
    """One of a study's own tables, if it is unchanged, has its title, units, words and note."""
    table.title, table.note = frame.attrs["title"], frame.attrs.get("note", "")
    for at, name in enumerate(table.headings):
        if isinstance(unit := frame.attrs["units"].get(name, ""), str) and unit and f"({unit})" not in name:
            table.headings[at] += f" ({unit})"
    for row, label in zip(table.rows, frame.index, strict=False):
        row.style = "subtotal" if label in frame.attrs.get("totals", ()) else ""
        for name, word in frame.attrs.get("words", {}).get(label, {}).items():
            row.cells[list(frame).index(name) - frame.shape[1]] = str(word)


def of_frame(frame: pd.DataFrame) -> TextTable:
    heads, index = _words(list(frame.columns)), frame.index[:MOST_ROWS]
    labels = [_word(label) for label in index]
    columns = [
        _column(head, labels, cells.tolist())
        for head, (_, cells) in zip(heads, frame.head(MOST_ROWS).items(), strict=True)
    ]
    keys = len(list(takewhile(frame.attrs.get("swept", ()).__contains__, heads)))
    if not (isinstance(index, pd.RangeIndex) and index.name is None and index.start == 0 and heads):
        levels = [(_words(index.get_level_values(at).tolist()), False) for at in range(index.nlevels)]
        heads, columns, keys = [*map(_word, index.names), *heads], [*levels, *columns], keys + index.nlevels
    table = blocks.text_table("", heads, map(list, zip(*(texts for texts, _ in columns), strict=True)))
    table.numeric, table.keys = [numeric for _, numeric in columns], max(keys, 1)
    if "checksum" in frame.attrs and frame.attrs["checksum"] == checksum(frame):
        _restore(table, frame)
    return _finished(table, frame)


def of_series(series: "pd.Series[Any]") -> TextTable:
    return of_frame(series.to_frame("" if series.name is None else _word(series.name)))


def of_styler(styler: Any) -> TextTable:
    """Its formats, labels, caption, added rows and hidden ones hold; its colours do not."""
    parts = styler._render(False, False, MOST_ROWS + 1, None, "")  # pandas has no public way to the formatted cells
    head, body = (
        [[html.unescape(_word(cell["display_value"])) for cell in row if cell["is_visible"]] for row in parts[name]]
        for name in ("head", "body")
    )
    body = [row for row in body[:MOST_ROWS] if row]
    count = max(map(len, (*head, *body)), default=0)
    heads = [
        ", ".join(filter(None, cells))
        for cells in zip(*([*[""] * (count - len(row)), *row] for row in head), strict=True)
    ]
    heads = [text.removeprefix(f"{blocks.MARK}, ").removeprefix(blocks.MARK) for text in heads] or [""] * count
    figures = [at for at in range(count) if all(_FIGURE.fullmatch(row[at]) for row in body)]
    return _finished(blocks.text_table(_word(styler.caption), heads, body, figures), styler.data)


def of_figure(figure: Figure) -> Block:
    titles = [axes.get_title(side) for axes in figure.axes for side in ("left", "center", "right")]
    title = (figure.get_suptitle() or "; ".join(filter(None, titles))).replace("\\$", "$").replace("\n", " ")
    labels = dict.fromkeys(filter(None, (text for a in figure.axes for text in (a.get_ylabel(), a.get_xlabel()))))
    alt = f"{title or 'A chart'}." + f" Its axes are {' and '.join(labels)}." * bool(labels)
    engine = figure.get_layout_engine()
    try:
        return charts.picture(figure, title, alt, bbox_inches="tight")
    finally:
        figure.set_layout_engine(engine)


def load_ipython_extension(shell: Any) -> None:
    makers: dict[type, Callable[[Any], list[Block]]] = {
        pd.DataFrame: lambda frame: [of_frame(frame)],
        pd.Series: lambda series: [of_series(series)],
        Styler: lambda styler: [of_styler(styler)],
        Figure: lambda figure: [of_figure(figure)],
        Study: overview.headlines,
        Explanation: lambda explanation: [blocks.Printed(str(explanation))],
    }

    def formatter(make: Callable[[Any], list[Block]]) -> Callable[[Any], object]:
        return lambda shown: ({}, {blocks.METADATA_KEY: [asdict(block) for block in make(shown)]})

    for kind, make in makers.items():
        shell.display_formatter.mimebundle_formatter.for_type(kind, formatter(make))
