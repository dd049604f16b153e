"""A worksheet's table, whose rows are taken as they stand. A unit that seems to say otherwise is a doubt."""

from ratestudy.read import measures, values
from ratestudy.read.formulas.cells import figure_columns, take_formulas
from ratestudy.read.tables import scales
from ratestudy.read.tables.layout import Entry, Layout


def _doubt_multiples(layout: Layout) -> None:
    texts = (*layout.titles, *(layout.headings[at].text for at in figure_columns(layout)))
    units = (unit for text in texts for unit in measures.in_title(text))
    if unit := next((unit for unit in units if unit.kind == measures.MULTIPLE or " of " in unit.name), None):
        cause = f"the file says {unit.name}, but a worksheet's figures are taken as they stand"
        layout.doubt(f"unit/{layout.name}", layout.heading_row, cause, "Multiply a line where it feeds a chapter")


def _doubt_percent(layout: Layout, entry: Entry) -> None:
    formats = layout.grid.sheet.formats if layout.grid.sheet else {}
    plain = (entry.cells[at] for at in figure_columns(layout) if "%" not in formats.get((entry.number, at), ""))
    if number := next((n for n in map(values.number, filter(values.is_number, plain)) if abs(n) > 1), None):
        name = values.spelt(entry.cells[layout.columns.get("name", 0)])
        cause = f"{name} is taken as {number:%}, since a unit does not scale a value"
        layout.doubt(f"percent/{name}", entry.number, cause, f"Write {number}% if that is what you mean")


def prepare(layout: Layout, entries: list[Entry]) -> None:
    layout.report_hidden({entry.number for entry in entries})
    scales.report_unused_scale(layout)
    _doubt_multiples(layout)
    take_formulas(layout, entries)
    for entry in entries:
        if layout.unit_column is not None and str(entry.cells[layout.unit_column]).lower() in ("%", "percent"):
            _doubt_percent(layout, entry)
