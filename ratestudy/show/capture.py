"""An IPython extension for an analyst's own notebook: each frame or figure that it displays carries its block.

The blocks are made from the objects themselves, so that no table is cut short and no text is read as markup.
"""

import re
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime, time
from decimal import Decimal
from numbers import Real
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from pandas.io.formats.style import Styler

from ratestudy.review.explain import Explanation
from ratestudy.show import blocks, charts, overview
from ratestudy.show.blocks import Block, TextTable
from ratestudy.study import Study
from ratestudy.units import Unit

MOST_ROWS, MOST_PLACES, SIGNIFICANT_DIGITS = 2000, 10, 5
_YEARS = range(1900, 2500)
_FIGURE = re.compile(r"[-−+($ ]*\d[\d,.]*(e[-+]\d+)?[%) ]*|")


def _is_blank(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def _is_figure(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool) and abs(float(value)) < 1e30


def _word(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(filter(None, map(_word, value)))
    is_day = isinstance(value, datetime) and not _is_blank(value) and value.time() == time()
    return "" if _is_blank(value) else str(value.date() if is_day else value)


def _places(number: Decimal) -> int:
    """As many as it has, up to cents or five digits in all, whichever is more."""
    most = min(max(2, SIGNIFICANT_DIGITS - 1 - number.adjusted()), MOST_PLACES)
    return max(-int(round(number, most).normalize().as_tuple().exponent), 0)


def _column(values: list[Any]) -> tuple[list[str], bool]:
    """A column's texts, and whether it holds figures. Whole numbers that could all be years get no comma."""
    numbers = {at: Decimal(f"{value:.15g}") for at, value in enumerate(values) if _is_figure(value)}
    places = max(map(_places, numbers.values()), default=0)
    are_years = not places and all(int(number) in _YEARS for number in numbers.values())
    mixed = any(number.adjusted() >= SIGNIFICANT_DIGITS - 1 for number in numbers.values()) and places > 2
    units = {
        at: Unit("", _places(number) if mixed else places, grouped=not are_years) for at, number in numbers.items()
    }
    return [units[at].cell(numbers[at]) if at in numbers else _word(v) for at, v in enumerate(values)], bool(numbers)


def _table(frame: pd.DataFrame, columns: list[tuple[list[str], bool]], title: str, index: bool) -> TextTable:
    """A table with no title is given that of its section."""
    heads, shown = [_word(name) for name in frame.columns], frame.index[:MOST_ROWS]
    if index and not (isinstance(shown, pd.RangeIndex) and shown.name is None and shown.start == 0 and heads):
        heads = [*map(_word, shown.names), *heads]
        levels = (shown.get_level_values(at).tolist() for at in range(shown.nlevels))
        columns = [*(([_word(value) for value in level], False) for level in levels), *columns]
    rows = [list(cells) for cells in zip(*(texts for texts, _ in columns), strict=True)]
    made_up = frame.attrs.get(blocks.MARK) or frame.columns.name == blocks.MARK
    table = blocks.text_table(blocks.marked(title, bool(made_up)), heads, rows)
    table.numeric = [numeric for _, numeric in columns]
    table.note = f"These are the first {MOST_ROWS:,} of {len(frame):,} rows." * (len(frame) > MOST_ROWS)
    return table


def of_frame(frame: pd.DataFrame) -> TextTable:
    return _table(frame, [_column(column.tolist()) for _, column in frame.head(MOST_ROWS).items()], "", True)


def of_series(series: "pd.Series[Any]") -> TextTable:
    return of_frame(series.to_frame("" if series.name is None else _word(series.name)))


def of_styler(styler: Any) -> TextTable:
    """Its own formats, caption, and hidden rows and columns hold; its colours do not."""
    data = styler.data
    rows, kept = (
        [at for at in range(size) if at not in hidden]
        for size, hidden in zip(data.shape, (styler.hidden_rows, styler.hidden_columns), strict=True)
    )
    formats = styler._display_funcs  # pandas has no public way to a cell's formatted text
    texts = [[_word(formats[row, at](data.iat[row, at])) for row in rows[:MOST_ROWS]] for at in kept]
    columns = [(cells, all(map(_FIGURE.fullmatch, cells))) for cells in texts]
    return _table(data.iloc[rows, kept], columns, _word(styler.caption), not all(styler.hide_index_))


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
