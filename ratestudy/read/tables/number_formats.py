"""A workbook's numbers as their cells show them, for figures whose printed precision matters."""

import io
import re
import warnings
import zipfile
from decimal import Decimal

from ratestudy.read.tables.cells import Grid
from ratestudy.units import rounded

_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_DIGITS = re.compile(r"[#0?](?:,*[#0?])*(?:\.(?P<places>[#0?]*))?(?P<thousands>,*)|\.(?P<only>[#0?]+)")


def formats(grid: Grid) -> dict[tuple[int, int], str] | None:
    """Each cell's number format, by its row from 1 and its column from 0. None if the workbook does not tell."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of every feature that it does not keep
            sheet = openpyxl.load_workbook(io.BytesIO(grid.workbook), read_only=True, data_only=True)[grid.sheet]
            sheet.reset_dimensions()
            return {(c.row, c.column - 1): c.number_format for row in sheet for c in row if c.value is not None}
    except (zipfile.BadZipFile, OSError, KeyError, ValueError, TypeError, IndexError, SyntaxError):
        return None


def shown(value: float, number_format: str) -> tuple[str, int]:
    """A number's text under a format, and how many times the format divides it by a thousand."""
    number, sections = Decimal(repr(value)), _LITERAL.sub("", number_format).split(";")
    section = sections[1] if number < 0 and sections[1:] else sections[0]
    if not (digits := _DIGITS.search(section)):  # General
        return f"{Decimal(f'{value:.15g}'):f}", 0
    places, thousands = len(digits["places"] or digits["only"] or ""), len(digits["thousands"] or "")
    if re.search("[eE][-+]", section):
        return f"{number:.{places}e}", 0
    percent = "%" * ("%" in section)
    number = rounded(number.scaleb(2 * len(percent) - 3 * thousands), places)
    return f"{number:{',' * (',' in digits[0].rstrip(','))}.{places}f}{percent}", thousands
