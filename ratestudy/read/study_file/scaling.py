"""What `KEY*=FACTOR` multiplies: a number, the years of a row, a column, or a set of traces."""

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


def scaled(section: Model | None, key: str, factor: Decimal) -> dict[str, str]:
    """The new value of each input. A formula stays one."""
    return {
        each.name: f"=({each.formula[1:]})*{factor:f}" if each.formula else f"{(each.value * factor).normalize():f}"
        for each in named(amounts_under(section), key)
    }
