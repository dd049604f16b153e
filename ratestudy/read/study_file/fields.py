"""The kinds of value that an input can hold, each with its parser and its unit."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, get_args
from zoneinfo import ZoneInfo

from pydantic import Field, PlainValidator

from ratestudy import units
from ratestudy.errors import BadValue, quoted
from ratestudy.read import values


def as_list(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]


def reads(parse: Callable[[Any], object]) -> PlainValidator:
    return PlainValidator(lambda cell: parse(cell))


def _amount(cell: object) -> Decimal:
    if (value := values.number(cell)) < 0:
        raise BadValue(f"{quoted(cell)} is negative", "Give zero or more")
    return value


def _file_name(cell: object) -> str:
    if not isinstance(cell, str):
        raise BadValue("a file name is needed here", "Name one file")
    return cell


def positive(cell: object) -> Decimal:
    if (value := values.number(cell)) <= 0:
        raise BadValue(f"{quoted(cell)} is not above zero", "Give an amount greater than zero")
    return value


def one_of(literal: Any) -> PlainValidator:
    """Reads a word from a `Literal`, whatever its case and spacing."""
    words = {values.heading(word): word for word in get_args(literal)}

    def parse(cell: object) -> object:
        if (word := values.heading(values.text(cell))) not in words:
            raise BadValue(f"{quoted(cell)} is not a choice here", f"Use one of: {', '.join(words.values())}")
        return words[word]

    return reads(parse)


Number = Annotated[Decimal, reads(values.number)]
Amount = Annotated[Decimal, reads(_amount)]
Positive = Annotated[Decimal, reads(positive)]
Share = Annotated[Decimal, reads(values.share), units.SHARE]
Whole = Annotated[int, reads(values.whole), units.PLAIN]
Year = Annotated[int, reads(values.year), units.YEAR]
Flag = Annotated[bool, reads(values.flag)]
Name = Annotated[str, reads(values.text)]
Names = Annotated[list[str], reads(lambda given: [values.text(name) for name in as_list(given)])]
FileName = Annotated[str, reads(_file_name)]
Month = Annotated[str, reads(values.month)]
Day = Annotated[date, reads(values.day)]
Moment = Annotated[datetime, reads(values.moment)]
Zone = Annotated[ZoneInfo, reads(values.zone)]

Usd = Annotated[Number, units.USD]
Cents = Annotated[Number, units.CENTS]
Price = Annotated[Number, units.USD_MWH]
Mills = Annotated[Amount, units.MILLS]
KwMonth = Annotated[Amount, units.USD_KW_MONTH]
Gwh = Annotated[Amount, units.GWH]
Mwh = Annotated[Amount, units.MWH]
Kwh = Annotated[Amount, units.KWH]
Mw = Annotated[Amount, units.MW]
Kw = Annotated[Amount, units.KW]


def about(description: str, default: Any = ..., **options: Any) -> Any:
    """A field. Its description labels the input in the worksheet, up to the first semicolon, and in the manual."""
    return Field(default, description=description, **options)
