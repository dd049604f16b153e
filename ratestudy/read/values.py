"""One cell or YAML scalar to one value, spelt as people and spreadsheets spell it. What is ambiguous is refused."""

import re
import unicodedata
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from ratestudy.errors import BadValue, as_seen, quoted
from ratestudy.read import limits, words

UNCALCULATED = "#NO-VALUE!"  # stands in for a workbook formula that was saved without its result
LARGEST, SMALLEST = Decimal("1e15"), Decimal("1e-30")
EXCEL_EPOCH = datetime(1899, 12, 30)

_DIGITS = re.compile(r"(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_PLAIN = re.compile(r"\d{1,14}(\.\d{1,14})?", re.ASCII)
_SIGNED = re.compile(r"(?P<sign>[-+]?) *\$? *(?P<inner>[-+]?) *(?P<digits>[^-+ $].*?) *(?P<after>-?)")
_DASHES = str.maketrans(dict.fromkeys("\u2212\u2013\u2014", "-") | dict.fromkeys("\u00a0\u202f\u2009", " "))
_SPREADSHEET_ERROR = re.compile(r"#(REF!|DIV/0!|VALUE!|NAME\?|N/A|NUM!|NULL!|SPILL!|CALC!|#+)")
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):\d\d(:\d\d)?([-+]\d\d:\d\d)?", re.ASCII)
_TIME = re.compile(
    r"(?P<day>.+?)(?:(?P<t>T)|,? +)(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?)? *"
    r"(?P<half>[AP]\.?M\.?)? *(?P<zone>[A-Z]{1,3}|[-+]\d\d(?::?\d\d)?)?(?(minute)|(?(t)|(?(half)|(?!))))",
    re.IGNORECASE | re.ASCII,
)
_YEAR = re.compile(r"(?:[FWC]Y[-_ ]*)?((?:19|2[0-4])\d\d)(?:\.0+)?|FY[-_ ']*(\d\d)")
YEARS = re.compile(  # within a text
    r"(?<![\d,.])(?:(?:[FWC]Y[-_ ']*)?(?:19|2[0-4])\d\d|FY[-_ '’]*\d\d)(?:[-–/]\d\d(?:\d\d)?)?(?!\d|[,.]\d)",
    re.IGNORECASE,
)
_DAY_FORMATS = (
    "%Y-%m-%d",
    "%m/%d/%Y",
    "%m/%d/%y",
    "%m-%d-%Y",
    "%Y/%m/%d",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%d %b %Y",
    "%d %B %Y",
)
_DAY_FORMATS_IN_WORDS = ("%B %d, %Y", "%b %d, %Y")
_MONTH_FORMATS = (
    "%Y-%m",
    "%b-%y",
    "%b-%Y",
    "%b %Y",
    "%B %Y",
    "%m/%Y",
    "%b %y",
    "%b '%y",
    "%B-%y",
    "%B-%Y",
    "%Y/%m",
    "%Y %b",
    "%Y-%b",
    "%Y %B",
)


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def spelt(cell: object) -> str:
    """A cell as its owner sees it: a workbook's 2009.0 is 2009."""
    return as_seen(cell).strip()


def parses(parse: Callable[[Any], object], cell: object) -> bool:
    try:
        parse(cell)
    except BadValue:
        return False
    return True


def is_number(cell: object, *, percent: bool = False) -> bool:
    return parses(figure if percent else number, cell)


def is_figure_or_flag(cell: object) -> bool:
    return parses(figure, cell) or parses(flag, cell)


def is_moment(cell: object) -> bool:
    return parses(moment, cell)


def _scalar(cell: object) -> str:
    if isinstance(cell, BadValue):  # it stands in for a formula that has no value
        raise cell
    if isinstance(cell, dict | list):
        raise BadValue("a single value is needed here, not a list or a group of keys", "Give one value")
    written = as_seen(cell).strip()
    if len(written) > limits.TEXT_LENGTH:
        raise BadValue(f"the value is longer than the limit of {limits.TEXT_LENGTH:,} characters", "Shorten it")
    if written == UNCALCULATED:
        raise BadValue(
            "the formula was never calculated, and has no stored value",
            "Open the workbook in Excel, let it calculate, and save it",
        )
    if _SPREADSHEET_ERROR.fullmatch(written):
        raise BadValue(f"the cell holds the spreadsheet error {written}", "Mend the formula and save the file again")
    return written


def text(cell: object) -> str:
    if type(cell) is int:
        return str(cell)
    written = unicodedata.normalize("NFC", re.sub(r"\s*[\r\n\t]\s*|\u00a0", " ", _scalar(cell)))
    if re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", written):
        raise BadValue(f"{written[:80]!a} holds a control character", "Retype the text")
    return written


def heading(cell: object) -> str:
    """A heading or a word from a fixed list, whatever its case, spacing and brackets: `Energy (MWh)` is energy_mwh."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", as_seen(cell)).casefold()).strip("_")


_plain = lru_cache(Decimal)  # a table repeats many of its numbers


def number(cell: object) -> Decimal:
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):  # as most are
        return _plain(str(cell))
    if is_blank(cell):
        raise BadValue("the cell is blank, where a number must be", "Give its value, or 0 if there is none")
    given = _scalar(cell)
    written = given.translate(_DASHES)
    if re.fullmatch(r"\$? *- *", written):  # the accounting format's zero
        return Decimal(0)
    bracketed = re.fullmatch(r"\$? *\( *(.*?) *\)", written)
    parts = _SIGNED.fullmatch(bracketed[1] if bracketed else written)
    signs = "".join(parts.group("sign", "inner", "after")) + ("-" if bracketed else "") if parts else ""
    if not parts or len(signs) > 1 or not _DIGITS.fullmatch(parts["digits"]):
        if parts and re.fullmatch(r"[\d. ]*\d,\d+|\d{1,3}(\.\d{3}){2,}", parts["digits"]):
            raise BadValue(
                f"{quoted(given)} is ambiguous: it seems to use a decimal comma",
                "Write a point for decimals, and commas only between thousands, as in 1,234.5",
            )
        if written.endswith("%"):
            raise BadValue(f"{quoted(given)} is a percentage, where an amount is needed", "Write the amount")
        raise BadValue(f"{quoted(given)} is not a number", "Write digits, as in 1234.5, $1,234.50 or (1,234.5)")
    size = Decimal(parts["digits"].replace(",", ""))
    if size >= LARGEST or 0 < size < SMALLEST:
        raise BadValue(f"{quoted(given)} is beyond any real figure", "Check the number and its unit")
    return -size if signs == "-" else size


def figure(cell: object) -> tuple[Decimal, bool]:
    """A number as it is written, and whether a percent sign follows it."""
    percent = re.fullmatch(r"([^%]*)% *(\)?)", _scalar(cell))
    return number(percent[1] + percent[2] if percent else cell), bool(percent)


def fraction(cell: object) -> Decimal:
    """A number, of which a percentage is the hundredth."""
    value, percent = figure(cell)
    return value / 100 if percent else value


def share(cell: object) -> Decimal:
    value, percent = figure(cell)
    if not percent and value > 1:
        raise BadValue(f"{quoted(value)} is ambiguous as a share", f"Write {value}% or {value / 100}")
    value = value / 100 if percent else value
    if not 0 <= value <= 1:
        raise BadValue(f"{quoted(cell)} is not between 0% and 100%", "Correct the share")
    return value


def whole(cell: object) -> int:
    value = number(cell)
    if value != int(value):
        raise BadValue(f"{quoted(cell)} is not a whole number", "Write it without a fraction")
    return int(value)


def _is_days_end(cell: object) -> bool:
    """Excel's 24:00, formatted as a time of day, is read as a date."""
    return isinstance(cell, date) and str(cell).removesuffix(" 00:00:00") in ("1899-12-31", "1900-01-01")


def hour_ending(cell: object) -> int:
    """1 to 25, also written HE 14 or 14:00."""
    if isinstance(cell, timedelta):  # Excel's 24:00
        cell = cell / timedelta(hours=1)
    elif _is_days_end(cell):
        cell = 24
    elif isinstance(cell, str) and cell.lower().endswith(("m", "m.")):  # 1:00 PM
        cell = time_of_day(cell) / timedelta(hours=1) or 24
    number = whole(re.sub(r"(?i)^(HE|H|hour ending|hour|hr)[ _]*(?=\d)|:00(:00)?$", "", _scalar(cell)))
    return number // 100 if number in range(100, 2600, 100) else number


def time_of_day(cell: object) -> timedelta:
    """The time since midnight, of a cell that has no date."""
    if isinstance(cell, time | timedelta):
        seconds = (
            cell.total_seconds()
            if isinstance(cell, timedelta)
            else cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        )
        return timedelta(seconds=round(seconds))
    if _is_days_end(cell):
        return timedelta(days=1)
    if (parts := _TIME.fullmatch(f"2000-01-01 {_scalar(cell)}")) and parts["day"] == "2000-01-01":
        return moment(parts[0]).replace(tzinfo=None) - datetime(2000, 1, 1)
    raise BadValue(f"{quoted(cell)} is not a time of day", "Write it as 13:00 or 1:00 PM")


def flag(cell: object) -> bool:
    word = _scalar(cell).casefold()
    if word not in ("true", "yes", "y", "1", "x", "false", "no", "n", "0"):
        raise BadValue(f"{quoted(cell)} is neither true nor false", "Write true or false")
    return word in ("true", "yes", "y", "1", "x")


def is_year(cell: object) -> bool:
    """Whether it is a year and nothing else."""
    return bool(_YEAR.fullmatch(spelt(cell).upper()))


def spanned_year(text: str) -> int | None:
    """2021 for FY 21 and for 2020-21. A longer span is no one year."""
    first, *last = re.findall(r"\d+", text)
    number = int(first) if len(first) == 4 else 2000 + int(first) if int(first) < 50 else None
    if number and last:
        return number + 1 if int(last[0]) in (number + 1, (number + 1) % 100) else None
    return number


def year(cell: object) -> int:
    """It may have a footnote mark, or a word such as "est." beside it."""
    text = _scalar(cell).upper()
    if not _YEAR.fullmatch(text):
        plain = words.unmarked(_scalar(cell))
        found, others = YEARS.findall(plain), set(words.split(YEARS.sub(" ", plain)))
        if len(found) == 1 and others <= words.word_set("beside_a_year"):
            text = str(spanned_year(found[0]) or found[0]).upper()
    if not (parts := _YEAR.fullmatch(text)):
        remedy = "Write the fiscal year that it falls in" if isinstance(cell, date) else "Write it as 2021 or FY2021"
        raise BadValue(f"{quoted(cell)} is not a year from 1900 to 2499", remedy)
    if parts[2] and int(parts[2]) >= 50:
        raise BadValue(f"{quoted(cell)} could be 19{parts[2]} or 20{parts[2]}", "Write all four digits")
    return int(parts[1]) if parts[1] else 2000 + int(parts[2])


@lru_cache(maxsize=1024)
def _by_format(written: str, formats: tuple[str, ...]) -> datetime | None:
    for pattern in formats:
        try:
            return datetime.strptime(written, pattern)
        except ValueError:
            continue
    return None


def _midnight(written: str) -> datetime:
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d{8}", written):
        return datetime.fromisoformat(written)
    if found := _by_format(written, _DAY_FORMATS + _DAY_FORMATS_IN_WORDS):
        return found
    raise ValueError(written)


def _spelt_moment(written: str) -> datetime:
    if re.fullmatch(r"\d{5}(\.\d+)?", written):  # Excel's count of days
        return EXCEL_EPOCH + timedelta(seconds=round(float(written) * 86400))
    parts = _TIME.fullmatch(written)
    if not parts:
        return _midnight(written)
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if minute > 59 or second > 59 or (hour, minute, second) > ((12, 59, 59) if parts["half"] else (24, 0, 0)):
        raise ValueError(written)
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"][0] in "Pp" else 0)
    found = _midnight(parts["day"].strip()) + timedelta(hours=hour, minutes=minute, seconds=second)
    if not (mark := (parts["zone"] or "").upper()):
        return found
    if mark.isalpha():
        if (named := words.zone_in(mark)[0]) is None:
            raise ValueError(written)
        return found.replace(tzinfo=named)
    offset = timedelta(hours=int(mark[1:3]), minutes=int(mark[3:].lstrip(":") or 0))
    return found.replace(tzinfo=timezone(-offset if mark[0] == "-" else offset) if offset else UTC)


def moment(cell: object) -> datetime:
    """A date and time, which carries an offset only if it was written with one. A bare date is its midnight."""
    try:
        if isinstance(cell, datetime):  # Excel keeps times as fractions of a day, a few microseconds off
            found = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
        elif isinstance(cell, str) and _ISO_TIME.fullmatch(cell):  # as most are
            found = datetime.fromisoformat(cell)
        else:
            found = _spelt_moment(_scalar(cell))
        if not 1900 <= found.year <= 2499:
            raise ValueError(cell)
    except BadValue:
        raise
    except (ValueError, OverflowError):
        raise BadValue(
            f"{quoted(cell)} is not a date or time", "Write it as 2020-10-01, 10/1/2020 or 2020-10-01 13:00"
        ) from None
    return found


def day(cell: object) -> date:
    found = moment(cell)
    if (found.hour, found.minute) != (0, 0) or "24:00" in str(cell):
        raise BadValue(f"{quoted(cell)} has a time of day, where only a date is needed", "Write it as 2020-10-01")
    return found.date()


def month(cell: object) -> str:
    """YYYY-MM. A date stands for its month, and so does 24:00 on the month's last day."""
    written = _scalar(cell)
    try:
        found = _by_format(written, _MONTH_FORMATS) or moment(re.sub(r"[T ]24:00(:00)?$", "", written))
    except BadValue:
        found = None
    if not found or not 1900 <= found.year <= 2499:
        raise BadValue(f"{quoted(cell)} is not a month", "Write it as 2020-10 or Oct-20")
    return f"{found:%Y-%m}"


def month_of_year(cell: object) -> int:
    """1 for January, which may also be written by its name."""
    written = _scalar(cell)
    found = _by_format(re.sub(r"(?i)^sept$", "Sep", written.rstrip(".")), ("%b", "%B"))
    number = found.month if found else whole(cell) if is_number(cell) else 0
    if not 1 <= number <= 12:
        raise BadValue(f"{quoted(cell)} is not a month of the year", "Write 1 to 12, with 1 for January, or its name")
    return number


def zone(cell: object) -> ZoneInfo:
    name = _scalar(cell)
    try:
        if name == "localtime":  # would make the results depend on the machine
            raise KeyError(name)
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        remedy = "Write a name such as America/Los_Angeles, America/Denver or UTC, with its capitals"
        raise BadValue(f"{quoted(name)} is not a time zone", remedy) from None
