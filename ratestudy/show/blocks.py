"""The pieces of a document. Text in a block is never markup, in any format that it goes to."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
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
    ref: str = ""  # of the line that it quotes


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
    refs: list[str] = field(default_factory=list)  # of the line in each cell, if any has one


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
    sides = [side for side in dict.fromkeys((line.sign, line.printed, line.worked)) if side not in ("", str(line))]
    equals = "\n= " if any("\n" in side for side in sides) else " = "
    runs = [Run(f"{line.label}: ", bold=True), Run(equals.join([*sides, ""])), Run(str(line), bold=True, ref=line.ref)]
    origin = line.source if line.is_given else "computed outside the worksheet" * (line.formula is None)
    remarks = "; ".join(filter(None, (origin, MARK * line.illustrative)))
    return Paragraph(runs + [Run(f" ({remarks})", italic=True)] * bool(remarks))


def text_table(title: str, headings: list[str], rows: Iterable[list[str]], figures: Collection[int] = ()) -> TextTable:
    return TextTable(title, headings, [at in figures for at in range(len(headings))], [TextRow(row) for row in rows])


def table(source: Table, rows: Iterable[int] | None = None) -> TextTable:
    """A worksheet's table as text, or some of its rows. Under each formula is the same with its figures put in."""
    used = source.used_columns()
    shown = TextTable(marked(source.title, source.illustrative), [], [], [], source.note)
    for at, column in used.items():
        cells = (row.cells[at] for row in source.rows)
        shown.headings.append(column.heading)
        shown.numeric.append(any(isinstance(cell, Line) and isinstance(cell.value, Decimal) for cell in cells))
    for number in range(len(source.rows)) if rows is None else rows:
        pairs = [(source.rows[number].cells[at], column.unit) for at, column in used.items()]
        texts = [cell.cell(unit) if isinstance(cell, Line) else cell for cell, unit in pairs]
        if (line := source.working.get(number)) is not None and line.worked not in ("", line.printed, str(line)):
            texts[-1] += f"\n= {line.worked}"
        shown.rows.append(
            TextRow(texts, source.rows[number].style, [c.ref if isinstance(c, Line) else "" for c, _ in pairs])
        )
    return shown


def traced(block: Block, quoted: Iterable[tuple[str, Line]]) -> Block:
    """A paragraph in which each figure knows its line, unless two lines that were quoted read alike."""
    refs: dict[str, set[str]] = {}
    for text, line in quoted if isinstance(block, Paragraph) else ():
        refs.setdefault(text, set()).add(line.ref)
    known = {text: next(iter(own)) for text, own in refs.items() if len(own) == 1 and not text.isdigit()}
    if not (isinstance(block, Paragraph) and known):
        return block
    texts = "|".join(map(re.escape, sorted(refs, key=len, reverse=True)))
    figures = re.compile(rf"(?<![\w$.,−])({texts})(?![\w%/]|[.,]\d| million)")
    parts = ((run, at, text) for run in block.runs for at, text in enumerate(figures.split(run.text)) if text)
    runs = [replace(run, text=text, ref=known.get(text, "") if at % 2 else run.ref) for run, at, text in parts]
    return replace(block, runs=runs)
