"""Charts. Each is drawn from a worksheet table, so that its figures can be read and checked beside it."""

import io
import logging
import textwrap
import warnings
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import rc_context, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ratestudy.show import blocks
from ratestudy.units import MILLIONS, Unit
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.table import Table

logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # its first-use notice would land in a notebook

# Neighbours differ in lightness, dash and hatch, so that a chart survives greyscale.
NAVY, AMBER, TEAL, GREY, PALE, RUST = COLOURS = ("#1b3a5c", "#e0a030", "#2f7f86", "#8a8f98", "#bcd3e6", "#9a3b1e")
DASHES = ("-", "--", "-.", ":")
HATCHES = ("", "////", "", "....", "", "xxxx")
STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
}
MOST_BARS, MOST_STEPS, MOST_PANELS = 15, 24, 4
Series = Sequence[str] | Mapping[str, str]  # a table's column titles, or legend labels and the titles behind them


def picture(figure: Figure, title: str, alt: str, **options: Any) -> blocks.Picture:
    """A figure for the documents, in the same bytes on every run."""
    png, svg = io.BytesIO(), io.StringIO()
    with rc_context({"svg.hashsalt": "ratestudy"}):
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")), **options)
    figure.set_layout_engine("none")  # it is laid out already
    figure.savefig(png, format="png", dpi=150, metadata={"Software": None}, **options)
    return blocks.Picture(title, alt, b64encode(png.getvalue()).decode(), svg.getvalue(), figure.get_figwidth())


@dataclass
class Chart:
    title: str  # states the finding
    alt: str
    table: Table
    draw: Callable[[Axes], None]
    height: float = 2.7
    panels: Sequence[Callable[[Axes], None]] = ()  # further ones, two to a row with the first

    def block(self) -> blocks.Picture:
        title = blocks.marked(self.title, self.table.illustrative)
        alt = f"{title}. {self.alt} The figures are in the table “{self.table.title}”."
        with style.context(["default", STYLE]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(figsize=(6.8, self.height), layout="constrained")
            draws = self.draw, *self.panels
            for at, draw in enumerate(draws, 1):
                draw(axes := figure.add_subplot(-(-len(draws) // 2), min(len(draws), 2), at))
            if len(labels := axes.get_legend_handles_labels()[1]) > 1:
                figure.legend(loc="outside lower center", ncols=max(96 // (max(map(len, labels)) + 8), 1))
            return picture(figure, title, alt)


def _numbers(table: Table, title: str, unit: Unit) -> Any:
    cells = table.column(title)
    values = [float(c.value) if isinstance(c, Line) and isinstance(c.value, Decimal) else np.nan for c in cells]
    return np.array(values) * 10.0**unit.shift


def _across(axes: Axes, table: Table) -> Any:
    """Set up the horizontal axis from the table's first column, and return each row's position."""
    first = table.columns[0]
    cells = table.column(first.title)
    axes.set_xlabel(first.heading)
    if all(isinstance(cell, Line) for cell in cells):
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        return np.array([float(cell.value) for cell in cells])
    longest = max((len(word) for cell in cells for word in cell.split()), default=1)
    step = max(-(-len(cells) // min(12, 84 // min(longest + 2, 14))), 1)
    shown = range(0, len(cells), step)
    width = 84 // max(len(shown), 1)
    axes.set_xticks(shown, [textwrap.fill(cells[at], max(width, 7), max_lines=3, placeholder="…") for at in shown])
    return np.arange(len(cells))


def _tick(value: float, position: int | None) -> str:
    return f"{round(value, 6) + 0:,.10g}".replace("-", "−")


def _upward(axes: Axes, label: str, unit: Unit) -> None:
    axes.set_ylabel(f"{label} ({unit.name})" if unit.name else label)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(_tick))
    axes.grid(axis="y")


def _labelled(series: Series) -> dict[str, str]:
    return dict(series) if isinstance(series, Mapping) else {title: title for title in series}


def lines(title: str, table: Table, series: Series, label: str, unit: Unit, *, steps: bool = False) -> Chart:
    def draw(axes: Axes) -> None:
        at = _across(axes, table)
        for (name, column), colour, dash in zip(
            _labelled(series).items(), cycle((NAVY, AMBER, TEAL, RUST)), cycle(DASHES)
        ):
            look: dict[str, Any] = {
                "drawstyle": "steps-mid" if steps else "default",
                "marker": "o" if len(at) < 2 else "",
            }
            axes.plot(at, _numbers(table, column, unit), dash, color=colour, linewidth=1.8, label=name, **look)
        _upward(axes, label, unit)

    return Chart(title, f"Line chart of {label.lower()} by {table.columns[0].title.lower()}.", table, draw)


def bars(title: str, table: Table, series: Series, label: str, unit: Unit, *, stacked: bool = False) -> Chart:
    def draw(axes: Axes) -> None:
        at, named = _across(axes, table), _labelled(series)
        width = 0.8 if stacked else 0.8 / len(named)
        above, below = np.zeros(len(at)), np.zeros(len(at))
        for count, ((name, column), colour, hatch) in enumerate(zip(named.items(), cycle(COLOURS), cycle(HATCHES))):
            values = np.nan_to_num(_numbers(table, column, unit))
            shift = 0 if stacked else (count - (len(named) - 1) / 2) * width
            bottom = np.where(values < 0, below, above) * stacked
            look: dict[str, Any] = {"color": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}
            axes.bar(at + shift, values, width, bottom=bottom, label=name, **look)
            above, below = above + values.clip(min=0), below + values.clip(max=0)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set_ylim(top=1.06 * above.max(initial=0) if stacked and above.any() else None)
        _upward(axes, label, unit)

    return Chart(title, f"Bar chart of {label.lower()} by {table.columns[0].title.lower()}.", table, draw)


def fan(title: str, table: Table, bands: Mapping[str, Sequence[str]], label: str, floor: Line) -> Chart:
    """For each band, a low, a middle and a high column in dollars, against a level that should be held."""

    def draw(axes: Axes) -> None:
        at = _across(axes, table)
        for (name, columns), colour, dash, hatch in zip(bands.items(), (NAVY, AMBER), DASHES, HATCHES, strict=False):
            low, middle, high = (_numbers(table, column, MILLIONS) for column in columns)
            look: dict[str, Any] = {"facecolor": (colour, 0.2), "edgecolor": (colour, 0.6), "hatch": hatch}
            axes.fill_between(at, low, high, linewidth=0.5, label=f"{name}, 10th to 90th percentile", **look)
            axes.plot(at, middle, dash, color=colour, linewidth=2, marker="o", markersize=3, label=f"{name}, median")
        axes.axhline(float(floor.value) / 1e6, color=RUST, linestyle=":", label=f"Minimum, {floor:millions}")
        _upward(axes, label, MILLIONS)

    return Chart(title, f"Fan chart of {label.lower()} by year.", table, draw, 3.1)


def bridge(title: str, table: Table) -> Chart:
    """From a table's first row to its last, by way of each plain row that moves the figure."""
    rows: list[Any] = [row.cells for row in table.rows if row.style in ("", "total")]
    steps = [(name, float(line.value)) for name, line, *_ in rows[1:-1] if line.value]
    if len(steps) > MOST_STEPS:
        large = set(sorted(range(len(steps)), key=lambda at: -abs(steps[at][1]))[: MOST_STEPS - 1])
        rest = [change for at, (_, change) in enumerate(steps) if at not in large]
        steps = [*(steps[at] for at in sorted(large)), (f"{len(rest):,} others", sum(rest))]
    start, end = (float(cells[1].value) for cells in (rows[0], rows[-1]))

    def draw(axes: Axes) -> None:
        level = start
        for at, (_, change) in enumerate(steps, 1):
            name, colour, hatch = ("Raises it", AMBER, "////") if change > 0 else ("Lowers it", NAVY, "")
            name = "" if name in axes.get_legend_handles_labels()[1] else name
            axes.barh(
                at, change, 0.62, left=level, color=colour, hatch=hatch, edgecolor="white", linewidth=0, label=name
            )
            axes.plot([level] * 2, [at - 1, at], color=GREY, linewidth=0.6)
            text = f" {change:+z.2f}".replace("-", "−")
            axes.annotate(text, (max(level, level + change), at), va="center")
            level += change
        axes.plot([level] * 2, [len(steps), len(steps) + 1], color=GREY, linewidth=0.6)
        for at, value in ((0, start), (len(steps) + 1, end)):
            axes.plot(value, at, "D", color="black")
            axes.annotate(f"   {value:.2f}", (value, at), va="center", fontweight="bold")
        names = [textwrap.shorten(cells[0], 48, placeholder="…") for cells in (rows[0], *steps, rows[-1])]
        axes.set_yticks(range(len(names)), names)
        axes.invert_yaxis()
        axes.use_sticky_edges = False
        axes.margins(x=0.12)
        axes.set_xlabel("Composite rate (mills/kWh)")
        axes.grid(axis="x")

    alt = f"Bridge chart from {start:.2f} to {end:.2f} mills/kWh, with a bar for each factor."
    return Chart(title, alt, table, draw, 1.1 + 0.17 * (len(steps) + 2))


def _down(axes: Axes, names: Sequence[str], width: int) -> None:
    axes.set_yticks(range(len(names)), [textwrap.shorten(name, width, placeholder="…") for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)


def tornado(title: str, table: Table, label: str, unit: Unit) -> Chart:
    """For the first rows, how far a figure moves at each end of an input's range."""
    names = table.column(table.columns[0].title)[:MOST_BARS]

    def draw(axes: Axes) -> None:
        for end, colour, hatch, shift in (("low", NAVY, "", -0.19), ("high", AMBER, "////", 0.19)):
            changes = np.nan_to_num(_numbers(table, f"Change, {end}", unit)[:MOST_BARS])
            look: dict[str, Any] = {"color": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}
            drawn = axes.barh(np.arange(len(names)) + shift, changes, 0.38, label=f"Input at its {end} end", **look)
            axes.bar_label(drawn, table.column(end.capitalize())[:MOST_BARS], padding=2, fontsize=7)
        _down(axes, names, 40)
        axes.axvline(0, color="black", linewidth=0.6)
        axes.margins(x=0.2)
        axes.xaxis.set_major_formatter(FuncFormatter(_tick))
        axes.set_xlabel(f"{label} ({unit.name})" if unit.name else label)
        axes.grid(axis="x")

    alt = f"Tornado chart of {len(names)} inputs, with the largest effect first."
    return Chart(title, alt, table, draw, 1.2 + 0.28 * len(names))


def side_by_side(title: str, table: Table) -> Chart:
    """A panel for each of the first rows of amounts, with a bar for each column. Rates that differ come first."""
    names, rows = [column.title for column in table.columns[1:]], []
    for label, *cells in (row.cells for row in table.rows):
        amounts = {at: c for at, c in enumerate(cells) if isinstance(c, Line) and isinstance(c.value, Decimal)}
        if any(line.unit.grouped for line in amounts.values()):  # a year is no amount
            rows.append((str(label), amounts))
    rows = [row for row in rows if len(set(map(str, row[1].values()))) > 1] or rows[:1]
    rows.sort(key=lambda row: "/" not in row[0])

    def draw(label: str, amounts: dict[int, Line], axes: Axes) -> None:
        colours = [GREY if at == 0 else NAVY for at in amounts]
        drawn = axes.barh(list(amounts), [float(line.value) for line in amounts.values()], 0.65, color=colours)
        shown = (f"{line:millions}" if line.unit.name == "$" else line.cell() for line in amounts.values())
        axes.bar_label(drawn, list(shown), padding=3)
        _down(axes, names, 24)
        axes.margins(x=0.45)
        axes.set_xticks([])
        axes.set_xlabel(textwrap.fill(label, 40))

    first, *rest = [partial(draw, *row) for row in rows[:MOST_PANELS]] or [partial(draw, "No amounts", {})]
    alt = f"Bar charts of {'; '.join(label for label, _ in rows[:MOST_PANELS])}."
    return Chart(title, alt, table, first, min((len(rest) // 2 + 1) * (0.6 + 0.22 * len(names)), 8), rest)
