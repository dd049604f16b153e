"""The pieces of a document. Text in a block is never markup, in any format that it goes to."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, TypeAlias

from ratestudy.worksheet.line import Line
from ratestudy.worksheet.table import Style, Table

METADATA_KEY = "ratestudy"  # where a notebook's output carries its blocks
MARK = "illustrative"
CUT_SHORT = "These are the first"  # how the note of a table that is too long to print begins
Tone: TypeAlias = Literal["", "finding", "caution", "note"]


@dataclass
class Run:
    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False


@dataclass
class Heading:
    text: str
    level: int
    number: int = 0  # a document numbers its headings, tables and pictures
    kind: Literal["heading"] = "heading"


@dataclass
class Paragraph:
    runs: list[Run]
    style: Tone = ""
    kind: Literal["paragraph"] = "paragraph"


@dataclass
class Listing:
    items: list[list[Run]]
    first: int | None  # its first number, if it has numbers
    depth: int = 0  # a list inside another is a block of its own
    kind: Literal["list"] = "list"


@dataclass
class Printed:
    """Text that keeps its lines and spaces."""

    text: str
    kind: Literal["printed"] = "printed"


@dataclass
class TextRow:
    cells: list[str]
    style: Style = ""


@dataclass
class TextTable:
    title: str
    headings: list[str]
    numeric: list[bool]
    rows: list[TextRow]
    note: str = ""
    keys: int = 1  # how many first columns name a row
    widths: list[float] = field(default_factory=list)  # each column's share of a page, once it is fitted to one
    number: int = 0
    kind: Literal["table"] = "table"


@dataclass
class Picture:
    title: str
    alt: str
    png: str  # in base 64
    svg: str
    inches: float  # its width, where the page has room
    number: int = 0
    kind: Literal["picture"] = "picture"


Block: TypeAlias = Heading | Paragraph | Listing | Printed | TextTable | Picture


def marked(text: str, illustrative: bool) -> str:
    return f"{text} ({MARK})" if illustrative else text


def paragraph(text: str, style: Tone = "", *, lead: str = "", illustrative: bool = False) -> Paragraph:
    """`lead` opens the paragraph in bold."""
    runs = [Run(f"{lead} ", bold=True), Run(text)] if lead else [Run(text)]
    return Paragraph(runs + [Run(f" ({MARK.capitalize()}.)", italic=True)] * illustrative, style)


def working(line: Line) -> Paragraph:
    """A step as it is written by hand: the formula, the figures put in, and the result."""
    symbol = "" if line.symbol.startswith("[") else line.symbol  # such a symbol only repeats the label
    sides = [side for side in dict.fromkeys((symbol, line.printed, line.worked)) if side not in ("", str(line))]
    runs = [Run(f"{line.label}: ", bold=True), Run(" = ".join([*sides, ""])), Run(str(line), bold=True)]
    origin = line.source if line.is_given else "computed outside the worksheet" * (line.formula is None)
    remarks = "; ".join(filter(None, (origin, MARK * line.illustrative)))
    return Paragraph(runs + [Run(f" ({remarks})", italic=True)] * bool(remarks))


def text_table(title: str, headings: list[str], rows: Iterable[list[str]], figures: Collection[int] = ()) -> TextTable:
    return TextTable(title, headings, [at in figures for at in range(len(headings))], [TextRow(row) for row in rows])


def table(source: Table) -> TextTable:
    """A worksheet's table as text."""
    used = source.used_columns()
    shown = TextTable(marked(source.title, source.illustrative), [], [], [], source.note)
    for at, column in used.items():
        cells = (row.cells[at] for row in source.rows)
        shown.headings.append(column.heading)
        shown.numeric.append(any(isinstance(cell, Line) and isinstance(cell.value, Decimal) for cell in cells))
    for row in source.rows:
        pairs = ((row.cells[at], column.unit) for at, column in used.items())
        shown.rows.append(TextRow([c.cell(unit) if isinstance(c, Line) else c for c, unit in pairs], row.style))
    return shown
