"""What `KEY*=FACTOR` multiplies: a number, the years of a row, a column, or a set of traces."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import combinations

from ratestudy.errors import BadValue, suggest
from ratestudy.read.study_file.figures import Figure, figures
from ratestudy.read.study_file.model import Model, Row


def _names(figure: Figure) -> Iterator[str]:
    """A cell goes by its column with any of what names its row; a year's, by its row alone too."""
    yield figure.name
    if figure.key == "factor":
        yield figure.model.origin.key
    if isinstance(row := figure.model, Row):
        parts = [str(value) for name in row.identity if (value := getattr(row, name)) is not None]
        for count in range(len(parts)):
            yield from (".".join((figure.table, *some, figure.key)) for some in combinations(parts, count))
        if figure.field == "by_year" or row.is_verbatim:
            yield row.origin.key


def amounts_under(section: Model | None) -> dict[str, list[Figure]]:
    """Each key that can be multiplied, with the figures that it stands for."""
    found: dict[str, list[Figure]] = {}
    for figure in figures(section).values():
        for name in dict.fromkeys(_names(figure)) if figure.is_amount else ():
            found.setdefault(name, []).append(figure)
    return found


def named(amounts: Mapping[str, list[Figure]], key: str) -> list[Figure]:
    if key not in amounts:
        inside = sorted((name for name in amounts if name.startswith(f"{key}.")), key=len)[:3]
        remedy = f"Write {' or '.join(inside)} if that is what you mean" if inside else suggest(key, amounts, 2)
        cause = f"{key} is no amount, row of years or column that the study gives"
        raise BadValue(cause, remedy if amounts else "Name an input of one of the study's sections")
    return amounts[key]


def _product(figure: Figure, factor: Decimal, names: set[str], rows: set[str]) -> str:
    """A formula stays one. What it takes from the others that are multiplied is not multiplied twice."""
    if not figure.formula:
        return f"{(figure.value * factor).normalize():f}"
    if figure.model.is_verbatim and rows & set(re.findall(r"\w+", figure.formula)):
        raise BadValue(f"{figure.name} rests on a figure that would be multiplied too", "Multiply that one alone")
    own = re.sub(
        r"\[([^\]]+)\]", lambda m: f"({m[0]}/{factor:f})" if factor and m[1] in names else m[0], figure.formula
    )
    return f"=({own[1:]})*{factor:f}"


def scaled(section: Model | None, key: str, factor: Decimal) -> tuple[dict[str, str], int]:
    """The new value of each input, and how many cells of its column are blank."""
    found = named(amounts_under(section), key)
    names, rows = {each.name for each in found}, {getattr(each.model, "label", "") for each in found}
    tables = dict(table for model in section.walk() for table in model.row_tables()) if section else {}
    blank = (
        len(tables.get(found[0].table, ())) - len(found) if key == found[0].series != found[0].model.origin.key else 0
    )
    return {each.name: _product(each, factor, names, rows) for each in found}, max(blank, 0)
