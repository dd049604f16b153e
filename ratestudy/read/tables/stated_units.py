"""The unit that a file states for a column: in its heading, over it, in the title or in a note."""

import re
from typing import NamedTuple

from ratestudy.errors import listed, quoted
from ratestudy.read import measures, values, words
from ratestudy.read.measures import CAPACITY_PRICE, ENERGY, MONEY, MULTIPLE, POWER, PRICE, Measure
from ratestudy.read.tables.headings import ANY, BY_YEAR, Heading, is_own
from ratestudy.read.tables.layout import Entry, Layout, filled, footnote_mark

MONEY_KINDS = (MONEY, PRICE, CAPACITY_PRICE)


class RowUnit(NamedTuple):
    """How the figures of one row were taken."""

    number: int
    name: str
    kind: str
    is_stated: bool
    is_converted: bool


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
    """A footnote on some rows may give them a unit of their own, and "to the nearest thousand" may mean one."""
    applied = words.marks(" ".join((*layout.titles, *(heading.text for heading in layout.headings))))
    others = (note for note in layout.notes if footnote_mark(note) not in ("", *applied))
    if notes := [note for note in others if any(not unit.is_bare_dollars for unit in measures.in_title(note))]:
        cause = f"a footnote gives a unit, which is not applied: {listed(map(quoted, notes))}"
        layout.doubt(f"unit/{layout.name}", layout.heading_row, cause, "Write the unit in the cells that it is for")
    rounded = [text for text in (*layout.titles, *layout.notes) if re.search("(?i)nearest (thous|mill|.?1,?000)", text)]
    if rounded and None in layout.money.values() and layout.spec.scale == 1:
        cause = f"the figures are taken as whole dollars, but the file says {quoted(rounded[0])}"
        layout.doubt(f"unit/{layout.name}", layout.heading_row, cause, "Add scale beside file if they are not")


def doubt_unscaled(layouts: list[Layout]) -> None:
    """Where one of a table's columns or sheets is in thousands, another that says nothing may be too."""
    scaled = next((unit for each in layouts for unit in each.money.values() if unit and unit.size != 1), None)
    for layout in (each for each in layouts if scaled and each.spec.scale == 1):
        for at in [at for at, unit in layout.money.items() if unit is None][:1]:
            name = BY_YEAR if layout.names[at].isdigit() else layout.names[at]
            _doubt(
                layout, at, name, f"this is taken as dollars, although other figures are in {scaled and scaled.name}"
            )


def doubt_rows_without_units(layout: Layout, found: list[RowUnit]) -> None:
    """Where each row says its own unit, one that says none may be in that of another."""
    converted = {each.kind: each.name for each in found if each.is_converted}
    bare = {each.name: each for each in reversed(found) if not each.is_stated and each.kind in converted}
    for each in bare.values():
        cause = f"this row gives no unit, so it is not converted as {converted[each.kind]} is in another"
        layout.doubt(f"unit/{each.name}", each.number, cause, "Write its unit in the row")


def units_of_rows(layout: Layout, entries: list[Entry]) -> dict[int, Measure]:
    """By row number, the unit that follows an item's label, or else the label of a heading row above it."""
    found, held = dict[int, Measure](), None
    labels = [at for name, at in layout.columns.items() if name in ("item", "name", "group", "customer")]
    for entry in entries if layout.row_word == "row" and not layout.wanted.is_hourly else ():
        is_heading = len(present := filled(entry.cells)) == 1
        texts = (str(cell) for cell in (present if is_heading else (entry.cells[at] for at in labels)))
        own = next((unit for text in texts if "(" in text and (unit := measures.in_label(text))), None)
        own = None if own and not own.kind and "customer" in layout.columns else own  # "Town (M)" is a name
        if is_heading and held and not own:
            cause = f"{quoted(present[0])} gives no unit, and its rows are taken in the {held.name} of those above"
            layout.doubt(f"unit/{layout.name}", entry.number, cause, "Write the unit after this heading too")
        held = own or held if is_heading else held
        if not is_heading and (unit := own or held):
            found[entry.number] = unit
    return found
