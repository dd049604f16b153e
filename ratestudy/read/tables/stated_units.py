"""The unit that a file states for a column: in its heading, over it, in the title or in a note."""

import re

from ratestudy.errors import listed, quoted
from ratestudy.read import measures, values, words
from ratestudy.read.measures import CAPACITY_PRICE, ENERGY, MONEY, MULTIPLE, POWER, PRICE, Measure
from ratestudy.read.tables.headings import ANY, Heading, is_own
from ratestudy.read.tables.layout import Layout, filled, footnote_mark

MONEY_KINDS = (MONEY, PRICE, CAPACITY_PRICE)


def _differ(one: Measure, other: Measure) -> bool:
    return (one.kind or MONEY, one.size) != (other.kind or MONEY, other.size)


def _doubt(layout: Layout, at: int, name: str, cause: str) -> None:
    layout.doubt(f"unit/{name}", layout.heading_row, cause, f"Add column_units: {{{name}: UNIT}} beside file", at)


def _over(layout: Layout, at: int, name: str) -> Measure | None:
    """The unit over a column, in a row of several just above the headings."""
    for cells in (cells for cells in layout.above[-1:] if len(filled(cells)) > 1):
        for unit in (measures.named(values.spelt(cell)) for cell in filled(cells[: at + 1])[-1:]):
            return unit if layout.wanted.takes(name, unit) else None
    return None


def _for_the_table(layout: Layout, heading: Heading) -> list[Measure]:
    """What the corner heading, the title and the notes say, nearest first. A footnote counts where it is pointed to."""
    first = min(layout.names)
    is_label = layout.names[first] != ANY and not layout.wanted.column(layout.names[first]).unit
    corner = [each.text for each in layout.headings[: first + is_label]]
    pointers = words.marks(" ".join((heading.text, *layout.titles)))
    notes = [note for note in layout.notes if footnote_mark(note) in ("", *pointers)]
    return [
        unit for text in (*corner, *reversed(layout.titles), *notes) for unit in measures.in_title(words.unmarked(text))
    ]


def _around(layout: Layout, at: int, name: str, ours: Measure, heading: Heading) -> list[Measure]:
    """The different units that are stated outside a column's heading, and could be its own."""
    if over := _over(layout, at, name):
        return [over]
    found, wanted = _for_the_table(layout, heading), layout.wanted
    has_money = any((unit := wanted.column(each).unit) and unit.kind == MONEY for each in layout.names.values())
    if (
        not has_money
        and ours.kind != MONEY
        and (multiple := next((each for each in found if each.kind == MULTIPLE), None))
    ):
        _doubt(layout, at, name, f"the title says {multiple.name}, but not of what, so {name} is taken as it stands")
    kinds = (ours.kind, *[ENERGY] * (wanted.is_hourly and ours.kind == POWER))
    fitting = {(each.kind or MONEY, each.size): each for each in found if (each.kind or MONEY) in kinds}.values()
    return [each for each in fitting if not each.is_bare_dollars] or list(fitting)


def stated_unit(layout: Layout, at: int, name: str, ours: Measure, heading: Heading) -> Measure | None:
    """A heading's unit holds over a title's, unless it is a bare dollar sign, or ends a name such as amount_usd."""
    is_our_name = is_own(heading, name) and "(" not in heading.text
    own = None if is_our_name and ours.kind in MONEY_KINDS else heading.measure
    around = _around(layout, at, name, ours, heading)
    if own and re.search("(?i)except|unless", " ".join((*layout.titles, *layout.notes))):
        said = [own]
    elif own and own.is_bare_dollars:
        said = [*around, *[own] * (ours.kind == MONEY or not around)]
    else:
        said = [own, *(around if is_our_name else [])] if own else around
    if other := next((each for each in said if _differ(each, said[0])), None):
        _doubt(layout, at, name, f"the file says both {said[0].name} and {other.name}, and the first is taken")
    elif said and said[0].kind == MULTIPLE and ours.kind != MONEY:
        _doubt(layout, at, name, f"{said[0].name} are taken to be of {ours.name}")
    return said[0] if said else None


def doubt_footnotes(layout: Layout) -> None:
    """A footnote on some rows may give them a unit of their own."""
    applied = words.marks(" ".join((*layout.titles, *(heading.text for heading in layout.headings))))
    others = (note for note in layout.notes if footnote_mark(note) not in ("", *applied))
    if notes := [note for note in others if any(not unit.is_bare_dollars for unit in measures.in_title(note))]:
        cause = f"a footnote gives a unit, which is not applied: {listed(map(quoted, notes))}"
        layout.doubt(f"unit/{layout.name}", layout.heading_row, cause, "Write the unit in the cells that it is for")
