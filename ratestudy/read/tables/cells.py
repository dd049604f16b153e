"""CSV, zip and Excel files as grids of cells, with nothing interpreted yet."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ratestudy.errors import BadValue, listed, quoted, suggest
from ratestudy.read import limits, values
from ratestudy.read.files import decode
from ratestudy.read.tables.workbooks import DAMAGED, Workbook, Worksheet, archive

Cells = Sequence[object]
DELIMITERS = ",;\t|"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or a text split at one delimiter."""

    name: str
    rows: Callable[[], Iterable[Cells]]
    sheet: Worksheet | None = None
    text: bytes = b""  # in UTF-8
    delimiter: str = ""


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
    text = data if data.isascii() and b"\0" not in data else decode(data, "CSV UTF-8").encode()  # most need no copy
    if re.match(rb"\s*<(\?xml|!doctype|html)", text, re.IGNORECASE):
        if reply := re.search(r"ERR_DESC>([^<]*)<", text[:100_000].decode(errors="replace")):
            raise BadValue(f"this is an OASIS error reply ({quoted(reply[1])}), not data", "Download it again")
        raise BadValue("this is a web page or XML, not a table", "Download it as CSV")
    return [Grid(name, partial(_split, text, mark), text=text, delimiter=mark) for mark in DELIMITERS]


def unpacked(name: str, data: bytes, depth: int = 2) -> list[tuple[str, bytes]]:
    """The files in a zip file, and in any that it holds; or else the file itself."""
    if not data.startswith(_ZIP) or not depth:
        return [(name, data)]
    try:
        packed = archive(data)
        members = sorted(m for m in packed.namelist() if not m.endswith("/") and not m.startswith("__MACOSX"))
        if not members or {"[Content_Types].xml", "mimetype"} & set(members):
            return [(name, data)]
        found: list[tuple[str, bytes]] = []
        for member in members:
            found += unpacked(f"{name}, {member.rpartition('/')[2]}", packed.read(member), depth - 1)
            if sum(len(each) for _, each in found) > limits.FILE_BYTES:
                raise BadValue(
                    f"the file unpacks to more than the limit of {limits.FILE_BYTES // 10**6:,} MB", "Split it"
                )
    except BadValue:
        raise
    except (ValueError, *DAMAGED):
        raise BadValue("the file is damaged or cut short", "Download or save it again") from None
    return found


def grids(name: str, data: bytes, sheets: Sequence[str] = (), *, if_there: bool = False) -> list[list[Grid]]:
    """For each sheet that is named, or else for the whole file, the grids among which to look for a table.

    With `if_there`, a workbook that lacks such a sheet is searched whole.
    """
    if not data.startswith((_ZIP, _OLD_EXCEL)):
        return [_text_grids(name, data)]
    found = {s.name: Grid(f"{name}, sheet {s.name}", partial(getattr, s, "rows"), s) for s in Workbook(data).sheets}
    chosen = []
    for sheet in sheets:
        alike = [grid for each, grid in found.items() if values.heading(each) == values.heading(sheet)]
        if not alike and not if_there:
            raise BadValue(f"there is no sheet {quoted(sheet)}, only {listed(found)}", suggest(sheet, found))
        chosen.append([found[sheet]] if sheet in found else alike)
    return chosen if chosen and all(chosen) else [list(found.values())]
