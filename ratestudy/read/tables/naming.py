"""Which of a table's columns each column of a file is, by its heading and then by what stands under it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ratestudy.read import measures, values
from ratestudy.read.tables.cells import Cells
from ratestudy.read.tables.headings import ANY, BY_YEAR, TIME_COLUMNS, UNIT, Fit, Heading, fit
from ratestudy.read.tables.layout import Layout, filled

FEWEST_HOURS_ACROSS = 4
_LABELS = ("group", "kind", "item", "name", "customer", "year", "month", "date")


def label_name(cell: object, layout: Layout) -> str | None:
    """The column that a row's own label names, in a table that runs across the page. Each of its cells asks."""
    if (text := values.spelt(cell)) not in layout.label_names:
        layout.label_names[text] = _label_name(cell, layout)
    return layout.label_names[text]


def _label_name(cell: object, layout: Layout) -> str | None:
    heading, wanted = Heading([cell]), layout.wanted
    mapped = (name for name, theirs in layout.spec.columns.items() if heading.parts and heading.is_spelt(theirs))
    names = (name for name in wanted.columns if name not in (*_LABELS, *TIME_COLUMNS, *wanted.identity))
    fits = [(found, name) for name in names if (found := fit(heading, name, wanted))]
    return next(mapped, None) or (min(fits)[1] if fits and min(fits)[0][0] < Fit.GUESS else None)


def _sample(rows: Sequence[Cells], at: int) -> list[object]:
    return filled([cells[at] for cells in rows if at < len(cells) and len(filled(cells)) > 1])


class _Claim(NamedTuple):
    """A heading's claim to a column. The least is the strongest."""

    how: Fit
    is_second_choice: bool
    order: int
    at: int
    name: str


def _claims(layout: Layout, columns: Mapping[str, str]) -> Iterator[_Claim]:
    wanted = layout.wanted
    for at, heading in enumerate(layout.headings):
        if not heading.parts or any(map(heading.is_spelt, layout.spec.skip_columns)):
            continue
        if mapped := [name for name, theirs in columns.items() if heading.is_spelt(theirs)]:
            yield _Claim(
                Fit.MAPPED, values.heading(heading.text) != values.heading(columns[mapped[0]]), 0, at, mapped[0]
            )
        elif wanted.across == BY_YEAR and (year := heading.period(BY_YEAR)):
            if year not in columns:
                yield _Claim(Fit.OWN if values.is_year(heading.text) else Fit.USUAL, False, 0, at, year)
        else:
            fits = ((name, fit(heading, name, wanted)) for name in (*wanted.columns, UNIT) if name not in columns)
            yield from (_Claim(how[0], name not in wanted.required, how[1], at, name) for name, how in fits if how)


def _is_corner(layout: Layout, claim: _Claim, below: Sequence[Cells]) -> bool:
    """Whether a heading such as "Fiscal year" or "Energy (GWh)" speaks of its own row, for nothing under it is one."""
    cells = _sample(below, claim.at)
    return claim.how > Fit.MAPPED and bool(cells) and not any(map(layout.wanted.column(claim.name).reads, cells))


def _periods(layout: Layout, claims: list[_Claim], below: Sequence[Cells]) -> dict[int, str]:
    """The years, months or hours that run across the page, in a table that has no column of them."""
    across, skipped = layout.wanted.across, layout.spec.skip_columns
    own = (claim for claim in claims if claim.name in (across, "interval_end") and claim.how < Fit.PADDED)
    if across in ("", BY_YEAR) or not all(_is_corner(layout, claim, below) for claim in own):
        return {}
    headings = ((at, each) for at, each in enumerate(layout.headings) if not any(map(each.is_spelt, skipped)))
    read = layout.wanted.column(across).parse
    periods = {at: period for at, each in headings if (period := each.period(across, read))}
    if layout.wanted.is_hourly:
        if periods and periods[max(periods)] == "0" and periods[min(periods)] == "1":  # midnight ends the day
            periods[max(periods)] = "24"
        return periods if len(set(periods.values())) >= FEWEST_HOURS_ACROSS else {}
    return periods if len(periods) > 1 or any(claim.at in periods for claim in claims) else {}


def _name_by_heading(layout: Layout, columns: Mapping[str, str], below: Sequence[Cells]) -> None:
    """Give each of our columns to the heading that fits it best."""
    claims, taken = sorted(_claims(layout, columns)), set()
    layout.periods = _periods(layout, claims, below)
    for claim in claims:
        how, _, _, at, name = claim
        is_figure = layout.wanted.column(name).unit is not None and how != Fit.UNIT
        is_period = name in (layout.wanted.across, "interval_start") and how > Fit.MAPPED
        if at < min(layout.periods, default=0) and (is_figure or is_period) and _is_corner(layout, claim, below):
            layout.corners.setdefault(at, name)
        if at in (*layout.names, *layout.corners) or (at in layout.periods and not is_figure):
            continue
        if layout.periods and is_period:
            continue
        if (name, layout.periods.get(at)) not in taken:
            taken.add((name, layout.periods.get(at)))
            layout.names[at], layout.fits[at] = name, how
            layout.rivals.pop(at, None)
        elif at not in layout.rivals:
            layout.rivals[at], layout.fits[at] = name, how


def _drop_misfits(layout: Layout, below: Sequence[Cells]) -> None:
    """A heading that only sounds like an optional column is none, if what stands under it could not be."""
    wanted = layout.wanted
    for at, name in list(layout.rivals.items()):  # "Meter" may head its number
        if (
            wanted.column(name).unit
            and (cells := _sample(below, at))
            and not re.search(r"(?i)^[^a-z]*\d", str(cells[0]))
        ):
            del layout.rivals[at]
    for at, name in list(layout.names.items()):
        if (
            layout.fits[at] > Fit.OWN
            and not name.isdigit()
            and (name not in wanted.required or layout.fits[at] >= Fit.UNIT)
        ):
            cells = _sample(below, at)
            is_unit = name == UNIT and not (wanted.others or wanted.is_verbatim)
            if 2 * sum(bool(measures.named(str(c))) if is_unit else wanted.column(name).reads(c) for c in cells) < len(
                cells
            ):
                del layout.names[at]


def _name_periods(layout: Layout, below: Sequence[Cells]) -> None:
    """Where a period's heading does not say what it holds, each row's label does, or the table has but one figure."""
    if not (bare := layout.periods.keys() - layout.names.keys() - layout.rivals.keys()):
        return
    texts = (at for at in range(min(bare)) if at not in layout.names or layout.fits[at] > Fit.OWN)
    counts = {at: sum(bool(label_name(cell, layout)) for cell in _sample(below, at)) for at in texts}
    if any(counts.values()) and "item" not in layout.wanted.required:
        layout.labels = max(counts, key=counts.__getitem__)
        layout.names.pop(layout.labels, None)
    if layout.labels is not None or len(layout.wanted.figures) == 1:
        layout.names |= dict.fromkeys(bare, ANY)
        layout.fits |= dict.fromkeys(bare, Fit.USUAL)


def _name_units(layout: Layout, below: Sequence[Cells]) -> None:
    """A column of nothing but units is one, whatever its heading. Dollar signs and single letters are none."""
    wanted, skipped = layout.wanted, layout.spec.skip_columns
    if not layout.names or wanted.others or wanted.is_verbatim:
        return
    for at, heading in enumerate(layout.headings):
        is_free = at not in {*layout.names, layout.labels} and layout.rivals.get(at, UNIT) == UNIT
        if is_free and not any(map(heading.is_spelt, skipped)):
            texts = {values.spelt(cell) for cell in _sample(below, at)}
            units = [measures.named(text) if not values.is_number(text) else None for text in texts]
            if all(units) and any(unit and unit.kind and not unit.is_bare_dollars for unit in units):
                (layout.rivals if UNIT in layout.columns else layout.names)[at], layout.fits[at] = UNIT, Fit.PLACE


def _name_unheaded(layout: Layout, below: Sequence[Cells]) -> None:
    """Labels often have no heading. They stand to the left of the figures."""
    wanted = layout.wanted
    first = min((at for at, name in layout.names.items() if name == ANY or wanted.column(name).unit), default=0)
    needed = [*wanted.required, *["date"] * bool(wanted.is_hourly and layout.periods)]
    for name in (name for name in _LABELS if name in needed and name not in layout.names.values()):
        free = (at for at in range(first) if at not in {*layout.names, layout.labels})
        bare = (at for at in free if at in layout.corners or not layout.headings[at].words)
        samples = {at: cells for at in bare if (cells := _sample(below, at))}
        counts = {at: sum(map(wanted.column(name).reads, cells)) for at, cells in samples.items()}
        fitting = [at for at in counts if 4 * counts[at] > 3 * len(samples[at])]
        leaves_a_label = not wanted.column(name).choices or len(samples) > 1 or {"item", "name"} & {*layout.columns}
        if fitting and leaves_a_label and not (layout.periods and name == wanted.across):
            at = max(fitting, key=counts.__getitem__)
            layout.names[at], layout.fits[at] = name, Fit.PLACE


def name_columns(layout: Layout, columns: Mapping[str, str], below: Sequence[Cells]) -> None:
    """`columns` are the study's own names for headings, and `below` the first rows of the table."""
    _name_by_heading(layout, columns, below)
    if layout.names and layout.wanted.name_more:
        layout.wanted.name_more(layout)
    _drop_misfits(layout, below)
    _name_periods(layout, below)
    _name_units(layout, below)
    _name_unheaded(layout, below)


def given_columns(layout: Layout, below: Sequence[Cells]) -> tuple[set[str], bool]:
    """The columns that a layout gives, and whether each has a heading of its own."""
    wanted, named = layout.wanted, set(layout.names.values())
    implied = {wanted.across} if layout.periods.keys() & layout.names.keys() else set()
    if layout.labels is not None:
        implied |= {name for cell in _sample(below, layout.labels) if (name := label_name(cell, layout))}
    elif ANY in named and (not wanted.is_by(wanted.across) or len(_sample(below, min(layout.periods))) == 1):
        implied |= set(wanted.figures)
    rows = [present for cells in below if (present := filled(cells))] if named else []
    for name in (name for name in wanted.headed if name not in named):  # each may be given by heading rows
        heads = [row[0] for row in rows[:1] if len(row) == 1 or wanted.column(name).choices]
        heads += layout.group_sheet * bool(wanted.column(name).choices)
        if any(map(wanted.column(name).reads, [*heads, *(row[0] for row in rows[:4] if len(row) == 1)])):
            implied.add(name)
    return named | implied, not implied - named
