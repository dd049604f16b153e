"""The study as an Excel workbook whose formulas are the worksheet's own."""

import io
import textwrap
from contextlib import ExitStack
from datetime import datetime
from decimal import Decimal
from importlib.metadata import version
from tempfile import TemporaryDirectory
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import quote_sheetname

from ratestudy.chapters.registry import CHAPTERS
from ratestudy.chapters.sensitivity.moves import main_inputs
from ratestudy.errors import Fault, InputError
from ratestudy.publish import workbook_charts
from ratestudy.publish.outline import byline
from ratestudy.publish.workbook_plan import FIRST_ROW, TERMS, Plan, Tab, number_format
from ratestudy.show import blocks, overview
from ratestudy.show.render import plain
from ratestudy.study import Study
from ratestudy.units import Unit
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.line import Line, behind
from ratestudy.worksheet.table import Table

NAVY = "#1B3A5C"
FONT = {"font_name": "Arial", "font_size": 10}
LOOKS: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 14, "font_color": NAVY},
    "caption": {"bold": True, "font_size": 11, "font_color": NAVY},
    "head": {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "bottom"},
    "heading": {"bold": True, "bg_color": "#EDF2F7"},
    "subtotal": {"bold": True, "top": 1},
    "total": {"bold": True, "top": 1, "bottom": 6},
    "note": {"italic": True, "font_color": "#555555"},
    "warning": {"bold": True, "font_color": "#9A3B1E"},
    "link": {"font_color": "#0B57D0", "underline": 1},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF6CC"},
    "value": {"italic": True, "bg_color": "#E4E4E4"},
    "right": {"align": "right"},
    "wrap": {"text_wrap": True},
    "indent": {"align": "left", "indent": 1},
}
LEGEND = (
    "Yellow cells are inputs: change them, in whole dollars even where thousands show. Plain cells are formulas. "
    "Grey cells are values that a spreadsheet cannot compute, and do not follow the inputs."
)
STALE = "Inputs have been changed. Grey values, and what is computed from them, are out of date: run the study again."
FRONT = "Headlines"
CHANGED = f"{FRONT}!$B$3"
RELEASE = f"Written by ratestudy {version('ratestudy')}."
MOST_LINKS = 20_000  # of a sheet; each is held in memory
MOST_ROWS, MOST_COLUMNS = 1_000_000, 16_000  # Excel's limits for a sheet, nearly
MOST_IN_MEMORY = 20_000  # lines. With more, a row goes to disk when the next begins, so rows are written in order.


def _stored(line: Line) -> Any:
    return float(line.value) if isinstance(line.value, Decimal) else "n/a" if line.value is None else line.value


class _Writer:
    def __init__(self, book: Any, plan: Plan) -> None:
        self.book, self.plan = book, plan
        self.formats: dict[tuple[str, ...], Any] = {}
        self.widths: list[int] = []  # of the sheet being written; the last one repeats
        self.heights: dict[int, int] = {}

    def look(self, *names: str, number: str = "General") -> Any:
        if (key := (number, *names)) not in self.formats:
            settings = {"num_format": number, "valign": "top"} | {k: v for n in names for k, v in LOOKS[n].items()}
            self.formats[key] = self.book.add_format(settings)
        return self.formats[key]

    def text(self, page: Any, row: int, column: int, text: str, *looks: str) -> None:
        """Always a string, whatever it starts with."""
        text += " " * text.endswith("</r>")  # or XlsxWriter would take it for its own markup
        (page.write_string if text else page.write_blank)(row, column, text, self.look(*looks))
        room = self.widths[min(column, len(self.widths) - 1)] - 2
        if len(text) > room and {"wrap", "head"} & set(looks):  # not every program grows a row to fit
            lines = sum(len(textwrap.wrap(part, room)) for part in text.splitlines())
            self.heights[row] = max(self.heights.get(row, 0), lines)
            page.set_row(row, 14 * self.heights[row])

    def line(self, page: Any, row: int, column: int, line: Line, unit: Unit | None = None, style: str = "") -> str:
        """Write a line, and return how it was written: as an input, a value or a formula ("")."""
        at_home = self.plan.homes[line] == (page.name, row, column)
        formula = self.plan.formula(line, page.name) if at_home else "=" + self.plan.address(line, page.name)
        kind = "" if formula else "input" if line.key else "value"
        shown, value = number_format(line.shown(unit)), _stored(line)
        look = self.look(style, kind, "right", number=shown if isinstance(value, float) else "General")
        if formula:
            page.write_formula(row, column, formula, look, value)
        else:
            self.value(page, row, column, value, look)
        return kind

    def value(self, page: Any, row: int, column: int, value: float | str, look: Any) -> None:
        write = {float: page.write_number, bool: page.write_boolean, str: page.write_string}[type(value)]
        write(row, column, value, look)

    def table(self, page: Any, top: int, table: Table) -> None:
        self.text(page, top, 0, blocks.marked(table.title, table.illustrative), "caption")
        width = len(table.columns)
        for at, column in enumerate(table.columns):
            figures = any(isinstance(cells[at], Line) for cells, _ in table.rows)
            self.text(page, top + 1, at, column.heading, "head", "right" if figures else "indent" if at else "")
        for row, (cells, style) in enumerate(table.rows, top + 2):
            sources = []
            for at, cell in enumerate(cells):
                if not isinstance(cell, Line):
                    looks = style, "indent" * bool(at), "wrap" * (at < width - 1 and style != "heading")
                    if cell or style:
                        self.text(page, row, at, cell.replace("\n", " "), *looks)
                    continue
                kind = self.line(page, row, at, cell, table.columns[at].unit, style)
                if kind == "input" and cell.source not in cells:
                    sources.append(blocks.marked(cell.source, cell.illustrative))
            if sources:
                cited = "; ".join(list(dict.fromkeys(sources))[:3])
                self.text(page, row, width, f"Source: {cited}", "note", "indent")
        self.text(page, top + 2 + len(table.rows), 0, table.note, "note")

    def page(self, title: str, heading: str, widths: list[int]) -> Any:
        page = self.book.add_worksheet(title)
        self.widths, self.heights = widths, {}
        page.hide_gridlines(2)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        for at, width in enumerate(widths):
            page.set_column(at, at if at < len(widths) - 1 else 400, width)
        self.text(page, 0, 0, heading, "title")
        return page

    def tab(self, tab: Tab) -> None:
        page = self.page(tab.title, blocks.marked(tab.title, tab.report.sheet.base_illustrative), [56, 24])
        self.text(page, 1, 0, LEGEND, "note")
        homed = (line for _, table in tab.tables for line in table.lines() if self.plan.homes[line][0] == tab.title)
        if any(line.formula is None and not line.key for line in homed):
            page.write_formula(2, 0, f'=IF({CHANGED}>0,"{STALE}","")', self.look("warning"), "")
        for top, table in tab.tables:
            self.table(page, top, table)
        page.freeze_panes(tab.tables[0][0] + 2 if len(tab.tables) == 1 else 3, 1)

    def link(self, page: Any, row: int, column: int, address: str, text: str = "") -> None:
        if row < MOST_LINKS:
            page.write_url(row, column, f"internal:{address}")
        self.text(page, row, column, text or address, "link" * (row < MOST_LINKS), "wrap" * bool(text))

    def now_and_as_run(self, page: Any, row: int, column: int, line: Line) -> None:
        self.line(page, row, column, line)
        shown = number_format(line.shown()) if isinstance(line.value, Decimal) else "General"
        self.value(page, row, column + 1, _stored(line), self.look("note", "right", number=shown))
        self.text(page, row, column + 2, line.unit.name, "indent")

    def index(self, title: str, lines: dict[str, Line]) -> None:
        page = self.page(title, f"{title}, by name", [58, 52, 18, 18, 14, 30, 50])
        self.text(page, 1, 0, "This list only reports. To change an input, follow the link to its cell.", "note")
        for at, heading in enumerate(("Name", "Description", "Now", "As run", "Unit", "Cell", "Source")):
            self.text(page, 2, at, heading, "head", "right" if at in (2, 3) else "")
        for row, (name, line) in enumerate(lines.items(), 3):
            self.text(page, row, 0, name)
            self.text(page, row, 1, blocks.marked(line.label, line.illustrative))
            self.now_and_as_run(page, row, 2, line)
            self.link(page, row, 5, self.plan.address(line))
            self.text(page, row, 6, line.source)
        page.freeze_panes(3, 1)

    def front(self, study: Study, titles: dict[str, str], inputs: dict[str, Line]) -> Any:
        page = self.page(FRONT, study.title, [52, 18, 18, 16, 4, 12])
        self.text(page, 1, 0, " · ".join([*filter(None, [(study.front.status or "").capitalize()]), *byline(study)]))
        self.text(page, 2, 0, "Inputs changed since the run")
        now, as_run = (f"Inputs!{column}4:{column}{3 + max(len(inputs), 1)}" for column in "CD")
        page.write_formula(2, 1, f"=SUMPRODUCT(--({now}<>{as_run}))", self.look("right"), 0)
        headlines, row = list(study.headlines().values()), 5
        if any(line.rests_on for headline in headlines for line in behind(headline)):
            page.write_formula(3, 0, f'=IF({CHANGED}>0,"{STALE}","")', self.look("warning"), "")
        main = [inputs[name] for name in main_inputs(study.book) if name in inputs]
        for title, lines in (("Headlines", headlines), ("Main inputs: follow a link to change one", main)):
            for at, heading in enumerate((title, "Now", "As run", "Unit") if lines else ()):
                self.text(page, row, at, heading, "head", "right" if at in (1, 2) else "indent" if at else "")
            for number, line in enumerate(lines, row + 1):
                self.link(page, number, 0, self.plan.address(line), blocks.marked(line.label, line.illustrative))
                self.now_and_as_run(page, number, 1, line)
            row += len(lines) + 2 * bool(lines)
        self.text(page, row, 0, "Sheets", "head")
        for number, (title, about) in enumerate(titles.items(), row + 1):
            self.link(page, number, 0, f"{quote_sheetname(title)}!A1", title)
            self.text(page, number, 1, textwrap.shorten(about, 60, placeholder=" …"), "note")
        notes = [LEGEND, *map(plain, overview.cautions(study)), *overview.disclaimer(study), RELEASE]
        for number, note in enumerate(notes, row + len(titles) + 2):
            self.text(page, number, 0, note, "note", "wrap")
        return page

    def terms(self) -> None:
        """Writing one of them can add more."""
        page = self.page(TERMS, "The terms of the long totals", [70, 20])
        for row, term in enumerate(self.plan.terms, FIRST_ROW):
            value = term.evaluate() if isinstance(term, Formula) else term
            self.text(page, row, 0, term.label if isinstance(term, Line) else "")
            stored = float(value) if isinstance(value, Decimal) else value
            page.write_formula(row, 1, f"={self.plan.written(term, TERMS)}", self.look("right"), stored)


def refuse_size(rows: int, columns: int = 0) -> None:
    """XlsxWriter would drop what is beyond a sheet's edge in silence."""
    for count, most, what in ((rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns")):
        if count > most:
            cause = f"a sheet would have more than the limit of {most:,} {what}"
            raise InputError(Fault("study.xlsx", "", cause, "Leave xlsx out of --formats, or split the study"))


def render(study: Study) -> bytes:
    tabs = []
    for name, report in study.book.reports().items():
        tabs.append(Tab(CHAPTERS[name].title[:31], report))
        tabs += [Tab(title, extra) for title, extra in report.appendices().items()]
    plan = Plan(tabs, study.headlines().values())
    inputs = {line.key: line for line in plan.homes if line.is_given}
    saved = io.BytesIO()
    with ExitStack() as stack:
        options: dict[str, Any] = {"in_memory": True}
        if len(plan.homes) > MOST_IN_MEMORY:
            options = {
                "constant_memory": True,
                "tmpdir": stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)),
            }
        book = xlsxwriter.Workbook(saved, options | {"default_format_properties": FONT})
        book.set_properties({"title": study.title[:255], "created": datetime(2000, 1, 1)})  # no run has a timestamp
        writer = _Writer(book, plan)
        titles = {tab.title: "; ".join(table.title for _, table in tab.tables) for tab in tabs}
        titles |= {"Inputs": "Every input with its key and source", "Results": "Every result with its dotted name"}
        workbook_charts.add(book, writer.front(study, titles, inputs), tabs)
        for tab in tabs:
            writer.tab(tab)
        writer.index("Inputs", inputs)
        writer.index("Results", results := study.book.lines())
        if plan.terms:
            writer.terms()
        widest = max((len(table.columns) for tab in tabs for table in tab.report.tables.values()), default=0)
        refuse_size(max(len(inputs), len(results), len(plan.terms), *(tab.end for tab in tabs)), widest)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return saved.getvalue()
