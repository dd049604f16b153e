"""CSV, zip and Excel files as grids of cells, with nothing interpreted yet."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from xml.etree import ElementTree

from ratestudy.errors import BadValue, listed, quoted, suggest
from ratestudy.read import limits, values
from ratestudy.read.files import decode

Cells = Sequence[object]
DELIMITERS = ",;\t|"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, KeyError, RuntimeError, OSError)


@dataclass
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or a text split at one delimiter."""

    name: str
    rows: Callable[[], Iterable[Cells]]
    sheet: str | None = None
    text: bytes = b""  # in UTF-8
    delimiter: str = ""
    workbook: bytes = b""


def _split(text: bytes, delimiter: str) -> Iterator[Cells]:
    # Lines are handed over one by one, so that looking for the headings does not copy a large file.
    lines = (line[0].decode() for line in re.finditer(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if len(cells) > limits.COLUMNS:
                raise csv.Error(f"more than the limit of {limits.COLUMNS:,} columns")
            yield cells
    except csv.Error as error:
        raise BadValue(f"line {reader.line_num} cannot be split ({error})", "Look for an unclosed quote") from None


def _text_grids(name: str, data: bytes) -> list[Grid]:
    text = data if data.isascii() and b"\0" not in data else decode(data).encode()  # most large files need no copy
    if re.match(rb"\s*<(\?xml|!doctype|html)", text, re.IGNORECASE):
        if reply := re.search(r"ERR_DESC>([^<]*)<", text[:100_000].decode(errors="replace")):
            raise BadValue(f"this is an OASIS error reply ({quoted(reply[1])}), not data", "Download it again")
        raise BadValue("this is a web page or XML, not a table", "Download it as CSV")
    return [Grid(name, partial(_split, text, mark), text=text, delimiter=mark) for mark in DELIMITERS]


def _archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
        raise BadValue(f"the file unpacks to more than the limit of {limits.FILE_BYTES // 10**6:,} MB", "Split it")
    return archive


def _position(letters: bytes, digits: bytes) -> tuple[int, int]:
    return int(digits) - 1, sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


def _broken_cells(data: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """Errors, and formulas with no stored value: the Excel reader gives both as blanks, which could pass unseen."""
    if not data.startswith(_ZIP) or "xl/workbook.xml" not in (archive := _archive(data)).namelist():
        return {}
    book, links = (ElementTree.fromstring(archive.read(f"xl/{n}")) for n in ("workbook.xml", "_rels/workbook.xml.rels"))
    entry = next(node for node in book.iterfind(".//{*}sheet") if node.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(node.get("Target", "") for node in links if node.get("Id") == link)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    broken, height, width = {}, 0, 0
    for cell in re.finditer(
        rb'<(?:\w+:)?c ([^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', xml, re.S
    ):
        row, column = _position(cell[2], cell[3])
        height, width = max(height, row + 1), max(width, column + 1)
        if b't="e"' in cell[1] or re.match(rb"\s*<(\w+:)?f\b", cell[4]):
            stored = re.search(rb"<(?:\w+:)?v>([^<]+)<", cell[4])
            if stored and b't="e"' in cell[1]:
                broken[row, column] = stored[1].decode("ascii", "replace")
            elif not stored and b't="str"' not in cell[1]:
                broken[row, column] = values.UNCALCULATED
    if height * width > limits.SHEET_CELLS:
        raise BadValue(f"sheet {sheet} spans more than the limit of {limits.SHEET_CELLS:,} cells", "Save it as CSV")
    return broken


def _sheets(name: str, data: bytes) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    damaged = BadValue("the workbook is damaged or has a password", "Open it in Excel and save a plain copy")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        raise damaged from None
    opened: dict[str, list[list[object]]] = {}

    def rows(sheet: str) -> list[list[object]]:
        if sheet not in opened:
            try:
                broken = _broken_cells(data, sheet)
                grid = [list[object](row) for row in book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)]
            except (CalamineError, StopIteration, *_DAMAGED):
                raise damaged from None
            for (row, column), mark in broken.items():
                grid += [[] for _ in range(row + 1 - len(grid))]
                grid[row] += [""] * (column + 1 - len(grid[row]))
                grid[row][column] = mark
            opened[sheet] = grid
        return opened[sheet]

    return [Grid(f"{name}, sheet {sheet}", partial(rows, sheet), sheet, workbook=data) for sheet in book.sheet_names]


def grids(name: str, data: bytes, sheet: str | None = None, *, if_there: bool = False) -> list[list[Grid]]:
    """For each table in a file (a zip file may hold several), the grids among which to look for it.

    With `if_there`, a workbook that lacks the sheet is searched whole.
    """
    if not data.startswith((_ZIP, _OLD_EXCEL)):
        return [_text_grids(name, data)]
    if data.startswith(_ZIP):
        try:
            archive = _archive(data)
            members = sorted(m for m in archive.namelist() if not m.endswith("/") and not m.startswith("__MACOSX"))
            if members and not {"[Content_Types].xml", "mimetype"} & set(members):
                return [_text_grids(f"{name}, {member}", archive.read(member)) for member in members]
        except BadValue:
            raise
        except (ValueError, *_DAMAGED):
            raise BadValue("the file is damaged or cut short", "Download or save it again") from None
    found = _sheets(name, data)
    chosen = [grid for grid in found if sheet is None or values.heading(grid.sheet) == values.heading(sheet)]
    if not chosen and not if_there:
        names = [grid.sheet or "" for grid in found]
        raise BadValue(f"there is no sheet {quoted(sheet)}, only {listed(names)}", suggest(sheet or "", names))
    return [chosen or found]
