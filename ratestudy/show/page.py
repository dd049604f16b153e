"""A notebook's hold on its study, and its way of displaying things."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from IPython.core.getipython import get_ipython
from IPython.display import publish_display_data

from ratestudy.errors import Fault, InputError, suggest
from ratestudy.show import blocks, render
from ratestudy.show.blocks import Block
from ratestudy.study import Study, load
from ratestudy.worksheet.line import QUOTED, Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Sheet
from ratestudy.worksheet.table import Table

if TYPE_CHECKING:
    from ratestudy.show.charts import Chart

PARAMETERS = ("study", "overrides")
MOST_ROWS_SHOWN, MOST_NOTES, MOST_CUSTOMERS = 300, 5, 16
MOST_CELLS, MOST_COLUMNS = 30_000, 110  # of one table in the documents


def _refuse_unknown_parameters() -> None:
    """Papermill only warns of a misspelt parameter, and then runs the default study. Its cell is in the history."""
    shell = get_ipython()
    for source in shell.user_ns.get("In", []) if shell else []:
        for node in ast.walk(ast.parse(source)) if source.startswith("# Parameters\n") else ():
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id not in PARAMETERS:
                cause = "the notebook has no such parameter"
                raise InputError(Fault("parameters", node.id, cause, suggest(node.id, PARAMETERS)))


def _publish(data: dict[str, str], metadata: dict[str, Any]) -> None:
    publish_display_data(data, metadata)  # type: ignore[no-untyped-call]


def _as_html(block: Block) -> dict[str, str]:
    return {"text/plain": render.plain(block), "text/html": render.without_mathematics(render.html(block))}


def _is_long(table: Table) -> bool:
    """Whether it is too much for the documents, as one that grows with the customers soon is."""
    if len(table.rows) * len(table.columns) > MOST_CELLS or len(table.columns) > MOST_COLUMNS:
        return True
    return table.is_detail or (table.is_by_customer and len(table.rows) > MOST_CUSTOMERS)


def _abridged(table: Table, name: str) -> list[Block]:
    """What the documents have of such a table: its totals, and where to find the rest."""
    where = f"in the workbook, and in tables/{name}.csv."
    totals = [at for at, row in enumerate(table.rows) if row.style == "total"]
    if table.is_detail or len(table.columns) > MOST_COLUMNS or not totals:
        return [blocks.paragraph(f"“{table.title}” is {where}", "note")]
    shown = blocks.table(table, totals)
    shown.note = f"Each of its {sum(not row.style for row in table.rows):,} rows is {where} {shown.note}".strip()
    return [shown]


def plain_figure(value: float) -> str:
    return f"{value:,.{2 if abs(value) >= 1000 else 6}f}".rstrip("0").rstrip(".")


def set_up_display() -> None:
    """Have pandas display whole frames and figures with commas, and both it and matplotlib take "$5" as text."""
    import matplotlib
    import pandas as pd

    pd.options.display.max_rows, pd.options.display.max_columns = MOST_ROWS_SHOWN, None
    pd.options.display.max_colwidth = None
    pd.options.display.float_format = plain_figure
    pd.options.display.html.use_mathjax = matplotlib.rcParams["text.parse_math"] = False


class Page:
    """`study` is the loaded study, and `sheet` the chapter's results by name, with its `tables`."""

    _load: Callable[[str, Iterable[str]], Study] = staticmethod(load)

    def __init__(self, study: str, overrides: Iterable[str], chapter: str = "") -> None:
        _refuse_unknown_parameters()
        self.study = self._load(study, overrides)
        self.sheet = self.study.report(chapter) if chapter else Report(Sheet("", self.study.book))
        self._illustrative = self.sheet.sheet.base_illustrative if chapter else self.study.book.has_illustrative
        self._quoted: list[tuple[str, Line]] = []  # since something was last shown
        QUOTED.set(self._quoted)

    def show(self, found: Iterable[Block]) -> None:
        for block in found:
            self._display(block, [blocks.traced(block, self._quoted)])
        self._quoted.clear()

    def _display(self, block: Block, for_documents: list[Block]) -> None:
        _publish(_as_html(block), {blocks.METADATA_KEY: [asdict(each) for each in for_documents]})

    def say(self, text: str, *, finding: bool = False) -> None:
        """A paragraph of plain text, whose figures come from the worksheet."""
        self.show([blocks.paragraph(text, "finding" if finding else "", illustrative=self._illustrative)])

    def mark(self, title: str) -> str:
        """A title for a plot of your own, which says so if the chapter rests on made-up inputs."""
        return blocks.marked(title, self._illustrative)

    def steps(self, *names: str) -> None:
        """Each of these results as its formula, the figures put in, and its value."""
        self.show([blocks.working(self._line(name)) for name in names])

    def _line(self, name: str) -> Line:
        chapter = self.sheet.sheet.name
        return self.study.look_up(f"{chapter}.{name}" if chapter else name)

    def findings(self) -> None:
        if self.sheet.sheet.illustrative:
            part = "This chapter uses" if self._illustrative else "Some of this chapter's scenarios use"
            text = f"{part} made-up inputs. The figures that rest on them are not WAPA's."
            self.show([blocks.paragraph(text, "caution", lead="Illustrative.")])
        if self.sheet.findings:
            self.show([blocks.traced(blocks.paragraph(" ".join(self.sheet.findings), "finding"), self.sheet.quoted)])

    def notes(self) -> None:
        for text in self.sheet.notes[:MOST_NOTES]:
            self._quoted += self.sheet.quoted
            self.say(text)
        if rest := [[text] for text in self.sheet.notes[MOST_NOTES:]]:
            self.show([blocks.text_table(self.mark("Further notes"), ["Note"], rest)])

    def has(self, key: str) -> bool:
        return key in self.sheet.tables

    def table(self, key: str, chapter: str = "") -> None:
        """Display one of the chapter's tables, or one of another chapter's."""
        tables = (self.study.report(chapter) if chapter else self.sheet).tables
        if key not in tables:
            raise InputError(Fault(str(self.study.path), "", f"there is no table {key}", suggest(key, tables)))
        table, name = tables[key], f"{chapter or self.sheet.sheet.name}-{key}"
        shown = blocks.table(table, range(min(len(table.rows), MOST_ROWS_SHOWN)) if _is_long(table) else None)
        if len(shown.rows) < len(table.rows):
            shown.note = f"{blocks.CUT_SHORT} {MOST_ROWS_SHOWN} of {len(table.rows):,} rows. {shown.note}"
        self._display(shown, _abridged(table, name) if _is_long(table) else [shown])

    def tables(self, *keys: str) -> None:
        """Display those of these tables that the study has."""
        for key in filter(self.has, keys):
            self.table(key)

    def chart(self, chart: "Chart") -> None:
        """The notebook gets a picture, which nbval does not compare; the documents get the vector form."""
        block = chart.block()
        self._display(blocks.paragraph("", lead=block.title), [])
        metadata = {"image/png": {"width": 720, "alt": block.alt}, blocks.METADATA_KEY: [asdict(block)]}
        _publish({"text/plain": block.alt, "image/png": block.png}, metadata)
