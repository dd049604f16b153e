"""The workbook's own charts, which follow its cells."""

from itertools import groupby
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from ratestudy.publish.workbook_plan import Tab, number_format
from ratestudy.show.blocks import marked
from ratestudy.worksheet.table import Table

COLOURS, DASHES = ("#1B3A5C", "#E0A030", "#2F7F86", "#9A3B1E"), ("solid", "dash", "dash_dot", "round_dot")
COLUMN, ROWS_APART = 5, 19  # where the charts stand on their sheet


def _cells(tab: Tab, top: int, table: Table, column: int) -> str:
    """Those of a column's plain rows."""
    plain = [row for row, (_, style) in enumerate(table.rows, top + 2) if not style]
    runs = ([row for _, row in run] for _, run in groupby(enumerate(plain), lambda pair: pair[1] - pair[0]))
    ranges = [f"{quote_sheetname(tab.title)}!{xl_range_abs(run[0], column, run[-1], column)}" for run in runs]
    return f"=({','.join(ranges)})" if ranges[1:] else f"={ranges[0]}"


def _chart(book: Any, tab: Tab, top: int, table: Table) -> Any:
    (kind, *names), titles = table.chart, [column.title for column in table.columns]
    chart = book.add_chart({"type": kind})
    for at, name in enumerate(names):
        colour = {"color": COLOURS[at % len(COLOURS)]}
        look = {"line": colour | {"dash_type": DASHES[at % len(DASHES)]}} if kind == "line" else {"fill": colour}
        cells = {"categories": _cells(tab, top, table, 0), "values": _cells(tab, top, table, titles.index(name))}
        chart.add_series({"name": name} | cells | look)
    figures = table.columns[titles.index(names[0])]
    along = {"name": table.columns[0].heading, "label_position": "low", "reverse": kind == "bar"}
    upward = {"name": figures.heading if len(names) == 1 else figures.unit and figures.unit.name}
    if figures.unit:  # the cells hold whole dollars and fractions, whatever they show
        upward["num_format"] = number_format(figures.unit)
    chart.set_x_axis(upward if kind == "bar" else along)
    chart.set_y_axis(along if kind == "bar" else upward)
    chart.set_title(
        {"name": [tab.title, top, 0], "data": [marked(table.title, table.illustrative)], "name_font": {"size": 11}}
    )
    chart.set_legend({"position": "bottom", "none": len(names) == 1})
    chart.set_size({"width": 680, "height": 340})
    return chart


def add(book: Any, page: Any, tabs: list[Tab]) -> None:
    charted = [(tab, top, table) for tab in tabs for top, table in tab.tables if table.chart]
    for at, (tab, top, table) in enumerate(charted):
        options = {"description": f"A chart of “{table.title}”, on the sheet {tab.title}.", "object_position": 3}
        page.insert_chart(5, COLUMN, _chart(book, tab, top, table), options | {"y_offset": at * ROWS_APART * 19})
