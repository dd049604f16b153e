"""One cell or YAML scalar to one value, spelt as people and spreadsheets spell it. What is ambiguous is refused."""

import re
import unicodedata
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

from ratestudy.errors import BadValue, quoted
from ratestudy.read import limits

UNCALCULATED = "#NO-VALUE!"  # stands in for a workbook formula that was saved without its result
LARGEST, SMALLEST = Decimal("1e15"), Decimal("1e-30")
EXCEL_EPOCH = datetime(1899, 12, 30)

_DIGITS = re.compile(r"(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_SIGNED = re.compile(r"(?P<sign>[-+]?) *\$? *(?P<inner>[-+]?) *(?P<digits>[^-+ $].*?) *(?P<after>-?)")
_DASHES = str.maketrans(dict.fromkeys("\u2212\u2013\u2014", "-") | dict.fromkeys("\u00a0\u202f\u2009", " "))
_SPREADSHEET_ERROR = re.compile(r"#(REF!|DIV/0!|VALUE!|NAME\?|N/A|NUM!|NULL!|SPILL!|CALC!|#+)")
_TIME = re.compile(
    r"(?P<day>.+?)[T ] *(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)? *(?P<half>[AP]M)? *"
    r"(?P<zone>Z|UTC|GMT|[PMCE][SD]T|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6}
_ZONES |= {"CST": -6, "CDT": -5, "EST": -5, "EDT": -4}
_DAY_FORMATS = ("%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%Y/%m/%d", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y")
_DAY_FORMATS_IN_WORDS = ("%B %d, %Y", "%b %d, %Y")
_MONTH_FORMATS = ("%Y-%m", "%b-%y", "%b-%Y", "%b %Y", "%B %Y", "%m/%Y")


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _scalar(cell: object) -> str:
    if isinstance(cell, dict | list):
        raise BadValue("a single value is needed here, not a list or a group of keys", "Give one value")
    spelt = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()
    if len(spelt) > limits.TEXT_LENGTH:
        raise BadValue(f"the value is longer than the limit of {limits.TEXT_LENGTH:,} characters", "Shorten it")
    if spelt == UNCALCULATED:
        raise BadValue("the formula has no stored value", "Open the workbook in Excel, let it calculate, and save it")
    if _SPREADSHEET_ERROR.fullmatch(spelt):
        raise BadValue(f"the cell holds the spreadsheet error {spelt}", "Mend the formula and save the file again")
    return spelt


def text(cell: object) -> str:
    spelt = unicodedata.normalize("NFC", re.sub(r"\s*[\r\n\t]\s*|\u00a0", " ", _scalar(cell)))
    if re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", spelt):
        raise BadValue(f"{spelt[:80]!a} holds a control character", "Retype the text")
    return spelt


def heading(cell: object) -> str:
    """A heading or a word from a fixed list, whatever its case, spacing and brackets: `Energy (MWh)` is energy_mwh."""
    spelt = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", spelt).casefold()).strip("_")


def number(cell: object) -> Decimal:
    if is_blank(cell):
        raise BadValue("the cell is blank, where a number must be", "Give its value, or 0 if there is none")
    given = _scalar(cell)
    spelt = given.translate(_DASHES)
    if re.fullmatch(r"\$? *- *", spelt):  # the accounting format's zero
        return Decimal(0)
    bracketed = re.fullmatch(r"\$? *\( *(.*?) *\)", spelt)
    parts = _SIGNED.fullmatch(bracketed[1] if bracketed else spelt)
    signs = "".join(parts.group("sign", "inner", "after")) + ("-" if bracketed else "") if parts else ""
    if not parts or len(signs) > 1 or not _DIGITS.fullmatch(parts["digits"]):
        if parts and re.fullmatch(r"[\d. ]*\d,\d+|\d{1,3}(\.\d{3}){2,}", parts["digits"]):
            raise BadValue(
                f"{quoted(given)} is ambiguous: it seems to use a decimal comma",
                "Write a point for decimals, and commas only between thousands, as in 1,234.5",
            )
        if spelt.endswith("%"):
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


def hour_ending(cell: object) -> int:
    """1 to 25, also written HE 14 or 14:00."""
    if isinstance(cell, timedelta):  # Excel's 24:00
        cell = cell / timedelta(hours=1)
    elif isinstance(cell, date) and str(cell).removesuffix(" 00:00:00") in ("1899-12-31", "1900-01-01"):
        cell = 24  # the same, formatted as a time of day
    return whole(re.sub(r"(?i)^HE *(?=\d)|:00(:00)?$", "", _scalar(cell)))


def flag(cell: object) -> bool:
    word = _scalar(cell).casefold()
    if word not in ("true", "yes", "y", "1", "x", "false", "no", "n", "0"):
        raise BadValue(f"{quoted(cell)} is neither true nor false", "Write true or false")
    return word in ("true", "yes", "y", "1", "x")


def year(cell: object) -> int:
    found = re.fullmatch(r"(?:[FWC]Y[-_ ]*)?((?:19|2[0-4])\d\d)(?:\.0+)?|FY[-_ ']*(\d\d)", _scalar(cell).upper())
    if not found:
        raise BadValue(f"{quoted(cell)} is not a year from 1900 to 2499", "Write it as 2021 or FY2021")
    if found[2] and int(found[2]) >= 50:
        raise BadValue(f"{quoted(cell)} could be 19{found[2]} or 20{found[2]}", "Write all four digits")
    return int(found[1]) if found[1] else 2000 + int(found[2])


def _by_format(spelt: str, formats: tuple[str, ...]) -> datetime | None:
    for pattern in formats:
        try:
            return datetime.strptime(spelt, pattern)
        except ValueError:
            continue
    return None


def _midnight(spelt: str) -> datetime:
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d{8}", spelt):
        return datetime.fromisoformat(spelt)
    if found := _by_format(spelt, _DAY_FORMATS + _DAY_FORMATS_IN_WORDS):
        return found
    raise ValueError(spelt)


def _spelt_moment(spelt: str) -> datetime:
    if re.fullmatch(r"\d{5}(\.\d+)?", spelt):  # Excel's count of days
        return EXCEL_EPOCH + timedelta(seconds=round(float(spelt) * 86400))
    parts = _TIME.fullmatch(spelt)
    if not parts:
        return _midnight(spelt)
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if minute > 59 or second > 59 or (hour, minute, second) > ((12, 59, 59) if parts["half"] else (24, 0, 0)):
        raise ValueError(spelt)
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"].upper() == "PM" else 0)
    found = _midnight(parts["day"].strip()) + timedelta(hours=hour, minutes=minute, seconds=second)
    if not (mark := (parts["zone"] or "").upper()):
        return found
    if mark in _ZONES:
        return found.replace(tzinfo=timezone(timedelta(hours=_ZONES[mark])))
    offset = timedelta(hours=int(mark[1:3]), minutes=int(mark[3:].lstrip(":") or 0))
    return found.replace(tzinfo=timezone(-offset if mark[0] == "-" else offset) if offset else UTC)


def moment(cell: object) -> datetime:
    """A date and time, which carries an offset only if it was written with one. A bare date is its midnight."""
    try:
        if isinstance(cell, datetime):  # Excel keeps times as fractions of a day, a few microseconds off
            found = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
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
    spelt = _scalar(cell)
    try:
        found = _by_format(spelt, _MONTH_FORMATS) or moment(re.sub(r"[T ]24:00(:00)?$", "", spelt))
    except BadValue:
        found = None
    if not found or not 1900 <= found.year <= 2499:
        raise BadValue(f"{quoted(cell)} is not a month", "Write it as 2020-10 or Oct-20")
    return f"{found:%Y-%m}"


def zone(cell: object) -> ZoneInfo:
    name = _scalar(cell)
    try:
        if name == "localtime":  # would make the results depend on the machine
            raise KeyError(name)
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        remedy = "Write a name such as America/Los_Angeles, America/Denver or UTC, with its capitals"
        raise BadValue(f"{quoted(name)} is not a time zone", remedy) from None
