"""The figures that `next` carried over from an earlier order. Each is a doubt for as long as it is unchanged."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from ratestudy.errors import Doubt, listed
from ratestudy.read import values
from ratestudy.read.study_file.fields import Name, about
from ratestudy.read.study_file.figures import Figure, figures
from ratestudy.read.study_file.model import Model, Row


class Carried(Row):
    identity = ("input",)
    is_verbatim = True
    input: Name = about("The key of a number, or of a whole table or group of keys")
    value: Name = about("The number, or a mark of all that the table held")
    about_what: Name = about("The doubt's name after `carried/`; rows that share it make one doubt", alias="doubt")
    replace_with: Name = about("What should take its place")


def mark(found: Iterable[Figure]) -> str:
    """Tells whether any of some figures has changed."""
    return "data " + hashlib.sha256(repr([(each.name, each.plain) for each in found]).encode()).hexdigest()[:12]


def under(known: Mapping[str, Figure], key: str) -> list[Figure]:
    return [figure for name, figure in known.items() if f"{name}.".startswith(f"{key}.")]


def _is_unchanged(row: Carried, known: Mapping[str, Figure]) -> bool:
    if not values.is_number(row.value):
        return mark(under(known, row.input)) == row.value
    figure = known.get(row.input)
    return bool(figure and isinstance(figure.value, Decimal) and figure.value == values.number(row.value))


def still_carried(rows: Sequence[Carried], sections: Mapping[str, Model]) -> list[Doubt]:
    known = {name: figures(sections.get(name)) for name in {row.input.partition(".")[0] for row in rows}}
    groups: dict[str, list[Carried]] = {}
    for row in rows:
        if _is_unchanged(row, known[row.input.partition(".")[0]]):
            groups.setdefault(row.about_what, []).append(row)
    return [
        Doubt(
            f"carried/{name}",
            name,
            f"carried over from the last order, and not yet changed: "
            f"{listed((row.input.removeprefix(f'{name}.') for row in left), 4)}",
            f"Give {left[0].replace_with}",
        )
        for name, left in groups.items()
    ]
