"""The unit that each figure of a table is in, by all that the file and the study say, and the figure in ours."""

from collections import defaultdict
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from ratestudy.errors import BadValue, quoted
from ratestudy.read import measures, values, words
from ratestudy.read.formulas.syntax import is_formula
from ratestudy.read.measures import ENERGY, MONEY, POWER, SHARE, Measure
from ratestudy.read.tables import workbooks
from ratestudy.read.tables.headings import ANY, BY_YEAR, Fit, Heading
from ratestudy.read.tables.layout import Entry, Layout
from ratestudy.read.tables.naming import label_name
from ratestudy.read.tables.stated_units import (
    MONEY_KINDS,
    RowUnit,
    doubt_footnotes,
    doubt_rows_without_units,
    stated_unit,
    units_of_rows,
)


class Scale(NamedTuple):
    factor: Decimal = Decimal(1)
    is_energy: bool = False  # where power is wanted: it is still to be divided by its interval
    is_stated: bool = False


def to_ours(theirs: Measure, ours: Measure, *, hourly: bool = False) -> Scale:
    is_energy = hourly and (theirs.kind, ours.kind) == (ENERGY, POWER)
    if (factor := theirs.size / ours.size if is_energy else measures.factor(theirs, ours)) is None:
        cause = f"it is in {theirs.name}, which cannot be turned into {ours.name}"
        raise BadValue(cause, "Check that this is the column, and the unit, that you mean")
    return Scale(factor, is_energy, True)


def _report(layout: Layout, what: str, stated: Measure, found: Scale, ours: Measure) -> None:
    """Say where a file's unit is not simply ours, or not what the study's `scale` makes it."""
    scale = layout.spec.scale if ours.kind in MONEY_KINDS else 1
    if (found.factor == scale and not found.is_energy) or ours.kind == SHARE:
        return
    outcome = "converted" if found.factor != 1 or found.is_energy else "not scaled"
    layout.notice(f"figures in {stated.name} are {outcome}{what}", corrected=True)
    if scale != 1 and ours.kind == MONEY and not layout.spec.carried("scale"):
        cause = f"the file says {stated.name}, which holds over the study's scale of {scale:,f}"
        layout.doubt(f"scale/{layout.name}", layout.heading_row, cause, "Remove scale")


def of_column(layout: Layout, at: int, name: str, ours: Measure, label: object = None) -> Scale:
    """What multiplies a column's figures, with any notice or doubt. `label` is a row's own heading."""
    spec, heading = layout.spec, Heading([*layout.headings[at].cells, label]) if label else layout.headings[at]
    given = spec.column_units.get(name) or spec.column_units.get(BY_YEAR if name.isdigit() else name)
    stated = measures.stated(given) if given else stated_unit(layout, at, name, ours, heading)
    if ours.kind == MONEY and layout.unit_column is None:
        layout.money[at] = stated or heading.measure
    if stated is None or (stated.is_bare_dollars and not given):
        scale = spec.scale if ours.kind in MONEY_KINDS else Decimal(1)
        if stated and scale != 1 and ours.kind == MONEY:
            cause = f"the file says dollars, but the study multiplies them by {scale:,f}"
            layout.doubt(f"scale/{layout.name}", layout.heading_row, cause, "Remove scale if the file is right")
        layout.take(at, name, ours.name * (ours.kind != SHARE) + f" × {scale:,f}" * (scale != 1), label=label)
        return Scale(scale)
    try:
        found = to_ours(stated, ours, hourly=layout.wanted.is_hourly)
    except BadValue as error:
        raise layout.refusal(layout.heading_row, f"{name} is wanted, but {error.cause}", error.remedy, at) from None
    if not given:
        _report(layout, "" if name.isdigit() or ours.kind == MONEY else f", for {name}", stated, found, ours)
    layout.take(at, name, stated.name, is_stated=heading.text != name, label=label)
    return found


def report_unused_scale(layout: Layout) -> None:
    for at, name in layout.names.items():
        if name != ANY and not layout.wanted.column(name).unit:
            layout.take(at, name)
    units = (
        layout.wanted.column(name).unit for name in (layout.wanted.columns if layout.periods else layout.names.values())
    )
    if layout.spec.scale != 1 and not any(unit and unit.kind in MONEY_KINDS for unit in units):
        remedy = "Any other unit goes in a heading, or under column_units"
        layout.notice(f"scale is for money, and this table has none, so it does nothing. {remedy}")


def scaled(cell: object, scale: Scale, ours: Measure, *, hourly: bool = False) -> tuple[object, Scale]:
    """A cell in our unit, and the scale that it had. One that is no number is left for its column to refuse."""
    if hourly and cell == "-":  # no reading, and not an accountant's zero
        return cell, scale
    figure, own = measures.in_cell(cell)
    if own and ours.kind != SHARE:
        scale = to_ours(own, ours, hourly=hourly)
    elif own:
        return f"{figure}%" if own.kind == SHARE else cell, scale
    if scale.factor == 1:
        return figure, scale
    try:
        return values.number(figure) * scale.factor, scale
    except BadValue:
        return cell, scale


def _as_percent(layout: Layout, name: str, heading: str, places: list[tuple[Entry, int]]) -> None:
    """Under a heading with %, 4.25 is 4.25%. But 0.0425 may be too, and is in a workbook cell that shows it so."""
    formats = layout.grid.sheet.formats if layout.grid.sheet else {}
    plain = [
        (values.number(entry.cells[at]), entry, at)
        for entry, at in places
        if values.is_number(entry.cells[at]) and "%" not in formats.get((entry.number, at), "")
    ]
    largest = max((number for number, _, _ in plain), default=0)
    if largest > words.vocabulary()["largest_fractions"].get(name, 1) or name in layout.spec.column_units:
        for number, entry, at in plain:
            entry.cells[at] = f"{number:f}%"
        layout.notice(f"{quoted(heading)} is in percent", corrected=True)
    elif any(number for number, _, _ in plain):
        number, entry, at = max(plain, key=itemgetter(0))
        cause = f"{number} is taken as {number:%}, although {quoted(heading)} is said to be in percent"
        remedy = f'Write the percent signs, or add column_units: {{{name}: "%"}} beside file'
        layout.doubt(f"unit/{name}", entry.number, cause, remedy, at)


def _by_format(layout: Layout, number_format: str, scale: Scale, name: str) -> Scale:
    """A format that shows thousands has scaled its cell already, and one may write the unit."""
    ours, hidden = layout.wanted.column(name).unit, 1000 ** workbooks.thousands_hidden(number_format)
    if hidden > 1 and scale.factor >= hidden:
        layout.notice("cells that only show thousands hold the whole figure, and are not scaled again", corrected=True)
        return scale._replace(factor=scale.factor / hidden)
    own = measures.in_cell(f"1 {workbooks.words_shown(number_format)}")[1]
    if hidden == 1 and own and ours and not own.is_bare_dollars and layout.wanted.takes(name, own):
        found = to_ours(own, ours, hourly=layout.wanted.is_hourly)
        if found[:2] != scale[:2]:
            layout.notice(f"cells whose format shows {own.name} are converted from that", corrected=True)
        return found
    return scale


def _name_of(layout: Layout, entry: Entry, column: str) -> tuple[str | None, object]:
    """What a figure is, and the row's own label if that is what says so."""
    if column != ANY:
        return column, None
    if layout.labels is None:
        return layout.wanted.figures[0], layout.lone_label(entry) or None
    return label_name(entry.cells[layout.labels], layout), entry.cells[layout.labels]


def _in_units_column(layout: Layout, entry: Entry, at: int) -> Measure | None:
    """A column of units is not for a column that has its own, if another has none."""
    if layout.unit_column is None:
        return None
    figures = (other for other, name in layout.names.items() if layout.wanted.column(name).unit)
    own = layout.headings[at].measure
    if own and not own.is_bare_dollars and not all(layout.headings[other].measure for other in figures):
        return None
    return measures.named(values.spelt(entry.cells[layout.unit_column]))


def _is_in_percent(layout: Layout, entry: Entry, at: int) -> bool:
    return bool((own := _in_units_column(layout, entry, at)) and own.kind == SHARE)


def _of_row(
    layout: Layout, entry: Entry, labelled: Measure | None, at: int, name: str, ours: Measure, scale: Scale
) -> Scale:
    """A cell's number format, a column of units and a row's label each hold over the column's own scale."""
    if ours.kind == SHARE:
        return Scale()
    if labelled and (labelled.kind or MONEY) == ours.kind and name not in layout.spec.column_units:
        if (found := to_ours(labelled, ours)).factor != scale.factor:
            layout.notice(f"rows whose label says {labelled.name} are converted from that", corrected=True)
        scale = found
    elif labelled and ours.kind == MONEY and "group" in layout.wanted.columns:
        cause = f"the row's label says {labelled.name}, but its figures are counted as dollars"
        remedy = f"Add skip_rows: [{entry.number}] beside file, or take the unit out of the label"
        layout.doubt(f"unit/row {entry.number}", entry.number, cause, remedy)
    if (own := _in_units_column(layout, entry, at)) and layout.wanted.takes(name, own):
        scale = to_ours(own, ours, hourly=layout.wanted.is_hourly)
    formats = layout.grid.sheet.telling_formats if layout.grid.sheet else {}
    return _by_format(layout, formats[entry.number, at], scale, name) if (entry.number, at) in formats else scale


def _report_formula(layout: Layout, entry: Entry, at: int, text: str, ours: Measure) -> None:
    """One that takes dollars from elsewhere in the study is plain. Any other may be meant in its column's unit."""
    cause = f"a formula is taken in {ours.name}, and is not converted like the rest of its column"
    if ours.kind == MONEY and "[" in text:
        layout.notice(cause)
    else:
        layout.doubt(f"formula-unit/{layout.name}", entry.number, cause, f"See that it gives {ours.name}", at)


def convert(layout: Layout, entries: list[Entry]) -> set[tuple[int, int]]:
    """Put every figure in our unit. Returns the rows and columns of those that are energy where power is wanted."""
    wanted, energy, scales = layout.wanted, set(), dict[tuple[int, str, object], Scale]()
    is_hourly, of_rows = wanted.is_hourly, units_of_rows(layout, entries)
    taken: list[RowUnit] = []
    is_inferred = layout.unit_column is not None and layout.fits.get(layout.unit_column) == Fit.PLACE
    is_by_row = is_inferred or layout.labels is not None
    percents = defaultdict[tuple[str, str], list[tuple[Entry, int]]](list)
    for at, column in layout.names.items():
        for entry in entries if column == ANY or wanted.column(column).unit else ():
            name, label = _name_of(layout, entry, column)
            if not name or not (ours := wanted.column(name).unit):
                continue
            if (at, name, label) not in scales:
                scales[at, name, label] = of_column(layout, at, name, ours, label)
            if ours.kind == SHARE and (scales[at, name, label].is_stated or _is_in_percent(layout, entry, at)):
                percents[name, str(label or layout.headings[at].text)].append((entry, at))
            scale = _of_row(layout, entry, of_rows.get(entry.number), at, name, ours, scales[at, name, label])
            if scale.factor != 1 and is_formula(text := entry.cells[at]):
                _report_formula(layout, entry, at, text, ours)
            try:
                entry.cells[at], scale = scaled(entry.cells[at], scale, ours, hourly=is_hourly)
            except BadValue as error:
                raise layout.refusal(entry.number, f"{name} is wanted, but {error.cause}", error.remedy, at) from None
            if is_by_row and not values.is_blank(entry.cells[at]) and layout.spec.scale == 1:
                taken.append(RowUnit(entry.number, name, ours.kind, scale.is_stated, scale.factor != 1))
            if scale.is_energy:
                energy.add((entry.number, at))
    for (name, heading), places in percents.items():
        _as_percent(layout, name, heading, places)
    doubt_rows_without_units(layout, taken)
    doubt_footnotes(layout)
    report_unused_scale(layout)
    return energy
