"""A workbook's sheets. Calamine gives the values quickly; openpyxl is opened only for a sheet that has more to tell."""

import io
import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

from ratestudy.errors import BadValue
from ratestudy.read import limits, values
from ratestudy.units import rounded

Place = tuple[int, int]  # the row from 1, as a spreadsheet counts it, and the column from 0
DAMAGED = (zipfile.BadZipFile, zlib.error, SyntaxError, EOFError, LookupError, RuntimeError, OSError, TypeError)
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_DIGITS = re.compile(r"[#0?](?:,*[#0?])*(?:\.(?P<places>[#0?]*))?(?P<thousands>,*)|\.(?P<only>[#0?]+)")
_TELLING_FORMAT = re.compile(rb'formatCode="[^"]*(?:[#0],(?![#0?])|&quot;\s*[A-Za-z]|\\[A-Za-z])')
_HIDDEN = rb'<(?:\w+:)?%b\b[^>]*\bhidden="(?:1|true)"[^>]*'


def archive(data: bytes) -> zipfile.ZipFile:
    opened = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in opened.infolist()) > limits.FILE_BYTES:
        raise BadValue(f"the file unpacks to more than the limit of {limits.FILE_BYTES // 10**6:,} MB", "Split it")
    return opened


def _damaged() -> BadValue:
    return BadValue("the workbook is damaged or has a password", "Open it in Excel and save a plain copy")


def thousands_hidden(number_format: str) -> int:
    """How many times a format divides what it shows by a thousand."""
    digits = _DIGITS.search(_LITERAL.sub("", number_format).partition(";")[0])
    return len(digits["thousands"] or "") if digits else 0


def words_shown(number_format: str) -> str:
    """The text that a format writes beside a figure, such as its unit."""
    return "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0])).strip("$ ")


def shown(value: float, number_format: str) -> str:
    """A number's text under a format."""
    number, sections = Decimal(repr(value)), _LITERAL.sub("", number_format).split(";")
    section = sections[1] if number < 0 and sections[1:] else sections[0]
    if not (digits := _DIGITS.search(section)):  # General
        return f"{Decimal(f'{value:.15g}'):f}"
    places, percent = len(digits["places"] or digits["only"] or ""), "%" * ("%" in section)
    if re.search("[eE][-+]", section):
        return f"{number:.{places}e}"
    number = rounded(number.scaleb(2 * len(percent) - 3 * len(digits["thousands"] or "")), places)
    return f"{number:{',' * (',' in digits[0].rstrip(','))}.{places}f}{percent}"


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            self.parts = archive(data) if data.startswith(b"PK") else None
            self.data, self.values = data, CalamineWorkbook.from_filelike(io.BytesIO(data))
        except BadValue:
            raise
        except (CalamineError, ValueError, *DAMAGED):
            raise _damaged() from None
        self._opened: dict[bool, Any] = {}
        kinds = self.values.sheets_metadata
        self.sheets = [Worksheet(self, each.name, "Visible" in str(each.visible).split(".")[-1]) for each in kinds]

    def part(self, name: str) -> bytes:
        """Nothing, for a workbook that is no .xlsx or .xlsm."""
        return self.parts.read(name) if self.parts and name in self.parts.namelist() else b""

    def cells(self, sheet: str, *, stored: bool) -> dict[Place, Any]:
        """openpyxl's cells, with either their stored values or their formulas."""
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # it warns of every feature that it does not keep
            try:
                if stored not in self._opened:
                    self._opened[stored] = openpyxl.load_workbook(
                        io.BytesIO(self.data), read_only=True, data_only=stored
                    )
                page = self._opened[stored][sheet]
                page.reset_dimensions()
                return {(c.row, c.column - 1): c for row in page for c in row if hasattr(c, "row")}
            except (ValueError, AttributeError, *DAMAGED):
                raise _damaged() from None


@dataclass
class Worksheet:
    book: Workbook
    name: str
    visible: bool
    merged: dict[Place, Place] = field(default_factory=dict)  # the cells that take another's value, once it is read
    unsure: list[Place] = field(default_factory=list)  # formulas whose stored 0 may or may not be their result

    @cached_property
    def _xml(self) -> bytes:
        if not (listing := self.book.part("xl/workbook.xml")):
            return b""
        entry = next(
            node for node in ElementTree.fromstring(listing).iterfind(".//{*}sheet") if node.get("name") == self.name
        )
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self.book.part("xl/_rels/workbook.xml.rels"))
        target = next(node.get("Target", "") for node in links if node.get("Id") == link)
        return self.book.part(target[1:] if target.startswith("/") else f"xl/{target}")

    @cached_property
    def _stored(self) -> dict[Place, Any]:
        return self.book.cells(self.name, stored=True) if self._xml else {}

    @cached_property
    def formulas(self) -> dict[Place, str]:
        cells = self.book.cells(self.name, stored=False) if re.search(rb"<(\w+:)?f[ >/]", self._xml) else {}
        return {at: str(getattr(c.value, "text", c.value)) for at, c in cells.items() if c.data_type == "f"}

    @cached_property
    def formats(self) -> dict[Place, str]:
        return {at: cell.number_format for at, cell in self._stored.items() if cell.value is not None}

    @cached_property
    def telling_formats(self) -> dict[Place, str]:
        """The formats, if any of them shows thousands or writes a word."""
        return self.formats if _TELLING_FORMAT.search(self.book.part("xl/styles.xml")) else {}

    def _hidden(self, tag: bytes, *attributes: bytes) -> list[list[int]]:
        tags = re.findall(_HIDDEN % tag, self._xml) if b'hidden="1' in self._xml or b'hidden="t' in self._xml else []
        found = ([re.search(rb'\b%b="(\d{1,9})"' % name, each) for name in attributes] for each in tags)
        return [[int(number[1]) for number in numbers if number] for numbers in found if all(numbers)]

    @cached_property
    def hidden_rows(self) -> set[int]:
        return {row for (row,) in self._hidden(b"row", b"r")}

    @cached_property
    def hidden_columns(self) -> set[int]:
        return {
            at for low, high in self._hidden(b"col", b"min", b"max") for at in range(low - 1, min(high, limits.COLUMNS))
        }

    def _refuse_vast(self) -> None:
        """Calamine would fill the whole span."""
        columns = set(re.findall(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})\d[^>]*(?<!/)>', self._xml))
        rows = re.findall(rb'<(?:\w+:)?row [^>]*?\br="(\d{1,9})"[^>]*(?<!/)>', self._xml)
        width = max((sum((c - 64) * 26**at for at, c in enumerate(name[::-1])) for name in columns), default=0)
        if width * max(map(int, rows), default=0) > limits.SHEET_CELLS:
            cause = f"sheet {self.name} spans more than the limit of {limits.SHEET_CELLS:,} cells"
            raise BadValue(cause, "Save it as CSV")

    def _broken(self) -> dict[Place, str]:
        """Errors, and formulas that were never calculated: calamine gives them as blanks or as 0."""
        cells = self._stored if self.formulas or b't="e"' in self._xml else {}
        broken = {at: str(cell.value) for at, cell in cells.items() if cell.data_type == "e" and cell.value}
        results = {at: cells[at] for at in self.formulas}
        never = [at for at, cell in results.items() if cell.value is None and cell.data_type not in ("s", "str")]
        if re.search(rb'fullCalcOnLoad="(1|true)"', self.book.part("xl/workbook.xml")):  # a program wrote it
            zeros = [at for at, cell in results.items() if cell.value == 0]
            if any(cell.value for cell in results.values()):  # and gave some results, of which 0 may be one
                self.unsure = [at for at in zeros if self._may_be_zero(self.formulas[at])]
            never += set(zeros) - set(self.unsure)
        return broken | dict.fromkeys(never, values.UNCALCULATED)

    def _may_be_zero(self, formula: str) -> bool:
        is_plain = re.fullmatch(r"=(SUM|[A-Z]{1,3}\d+|[1-9][\d.]*|0\.\d*[1-9]|[+*/(),:])+", formula.replace("$", ""))
        return not is_plain or any(not getattr(self._stored.get(at), "value", 0) for at in places(formula))

    @cached_property
    def rows(self) -> list[list[Any]]:
        from python_calamine import CalamineError

        try:
            self._refuse_vast()
            page = self.book.values.get_sheet_by_name(self.name)
            grid: list[list[Any]] = page.to_python(skip_empty_area=False)
            broken, ranges = self._broken(), page.merged_cell_ranges or []
        except (CalamineError, StopIteration, *DAMAGED):
            raise _damaged() from None
        for (row, column), mark in broken.items():
            grid += [[] for _ in range(row - len(grid))]
            grid[row - 1] += [""] * (column + 1 - len(grid[row - 1]))
            grid[row - 1][column] = mark
        for (top, left), (bottom, right) in ranges:
            value = grid[top][left] if top < len(grid) and left < len(grid[top]) else ""
            # Words that are merged across are a title or a label. Repeating them would make more columns of one.
            across = right + 1 if not isinstance(value, str) or values.is_figure_or_flag(value) else left + 1
            for row in range(top, min(bottom + 1, len(grid))):
                for column in range(left, min(across, len(grid[row]))):
                    grid[row][column], self.merged[row + 1, column] = value, (top + 1, left)
        return grid


def places(formula: str) -> list[Place]:
    """The cells that a formula names on its own sheet, each range up to the size of a table."""
    from openpyxl.utils import range_boundaries

    found = []
    for reference in re.findall(
        r"(?<![!\w:])[A-Z]{1,3}\d{1,7}(?::[A-Z]{1,3}\d{1,7})?(?![\w(])", formula.replace("$", "")
    ):
        left, top, right, bottom = range_boundaries(reference)
        if (bottom - top + 1) * (right - left + 1) <= limits.TABLE_ROWS:
            found += [(row, column - 1) for row in range(top, bottom + 1) for column in range(left, right + 1)]
    return found
