"""How a table writes its times: in which columns, in what zone, and whether they start their intervals or end them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta, tzinfo

from ratestudy.errors import BadValue, InputError, quoted
from ratestudy.read import values, words
from ratestudy.read.tables.headings import TIME_COLUMNS, Column, Fit
from ratestudy.read.tables.layout import Layout, filled

START, END, DATE, HOUR_ENDING, HOUR_BEGINNING, ZONE = TIME_COLUMNS
SAMPLE = 3000  # the first rows, by which a column is judged
_REPEATED = re.compile(r"(?i)^(?:HE ?)?0?2 ?(?:\*|x|r|b|dst)$")


def _any_time(cell: object) -> object:
    return (
        values.is_moment(cell)
        or values.parses(values.time_of_day, cell)
        or _REPEATED.match(str(cell))
        or values.hour_ending(cell)
    )


def _any_zone(cell: object) -> tzinfo:
    text = re.sub(r"^(?=[-+−]\d)", "UTC", values.spelt(cell))
    return values.zone(cell) if "/" in text else words.zone_in(text)[0] or values.zone(cell)


COLUMNS = dict.fromkeys(TIME_COLUMNS, Column(None, _any_time)) | {ZONE: Column(None, _any_zone)}


@dataclass
class Times:
    """Each role that a column plays: START, END, HOUR_ENDING or HOUR_BEGINNING; or DATE, if there are only days."""

    columns: dict[str, str] = field(default_factory=dict)
    dated: set[str] = field(default_factory=set)  # the roles whose day is in the date column
    zones: dict[str, tzinfo] = field(default_factory=dict)
    midnight_ends_its_day: bool = False
    by_the_minute: bool = False

    def stamp(self, role: str, cell: object, day: object = None, mark: object = None) -> datetime:
        """An interval's start or end. One that is written a minute inside its interval is moved to the edge."""
        if role in self.dated:
            since = values.time_of_day(cell)
            is_next = role == END and self.midnight_ends_its_day and not since
            found = datetime.combine(values.day(day), time()) + (timedelta(days=1) if is_next else since)
            mark = cell if isinstance(cell, str) and words.zone_in(cell)[0] else mark
        else:
            found = values.moment(cell)
        if role == END and (found.second == 59 or (found.minute % 5 == 4 and not self.by_the_minute)):
            found = found.replace(second=0) + timedelta(minutes=1)
        elif role == START and not self.by_the_minute and (found.minute % 5, found.second) in ((1, 0), (0, 1)):
            found = found.replace(minute=found.minute // 5 * 5, second=0)
        return found if found.tzinfo or values.is_blank(mark) else found.replace(tzinfo=_any_zone(mark))

    def hour(self, cell: object) -> int:
        """The hour ending. The repeated hour is 25 where it is marked, as in 2*."""
        return (
            -25 if _REPEATED.match(str(cell).strip()) else values.hour_ending(cell) + (HOUR_BEGINNING in self.columns)
        )


def _is(parse: Callable[[object], object], cells: Sequence[object]) -> bool:
    """Whether most cells are of a kind."""
    return 2 * sum(values.parses(parse, cell) for cell in cells[:50]) > len(cells[:50])


def _has_time(cell: object) -> None:
    if values.moment(cell).time() == time() and ":" not in values.spelt(cell):
        raise BadValue("no time", "")


def _start_or_end(layout: Layout, name: str, cells: list[object]) -> str:
    """The role of a column that is only called a time."""
    title, heading = " ".join(layout.titles).casefold(), layout.spelt[name]
    if re.search(r":(59|29|14)\b", " ".join(map(str, cells[:8]))) or re.search(r"\b(hour|interval|period).end", title):
        return END
    if not re.search(r"\b(hour|interval|period).(begin|start)", title) and not layout.wanted.takes_days(cells):
        cause = f"{quoted(heading)} is taken as the start of each interval, but may be its end"
        remedy = f"Add columns: {{interval_start: {quoted(heading)}}} beside file, or the same with interval_end"
        layout.doubt(f"start-or-end/{layout.name}", layout.heading_row, cause, remedy)
    return START


def _of_hours(layout: Layout, name: str, cells: list[object]) -> str:
    """The role of a column of hours, which may hold whole times."""
    is_guess, edge = layout.fits.get(layout.columns.get(name, -1)) == Fit.GUESS, END if name == HOUR_ENDING else START
    numbers = {values.hour_ending(cell) for cell in set(cells) if values.parses(values.hour_ending, cell)}
    on_the_hour = all(
        values.parses(values.hour_ending, c) or not values.parses(values.time_of_day, c) for c in set(cells)
    )
    if (
        not numbers
        or not on_the_hour
        or max(numbers) > 9999
        or (not is_guess and edge == END and ":" in str(cells[0]) and 0 in numbers)
    ):
        return _start_or_end(layout, name, cells) if is_guess else edge
    if (is_guess or layout.periods) and 0 in numbers and max(numbers) < 24:
        layout.notice("the hours are numbered from 0, and so by their beginning")
        return HOUR_BEGINNING
    if is_guess and max(numbers) < 24:
        cause = f"{quoted(layout.spelt[name])} is taken as the hour ending, but may be the hour beginning"
        remedy = (
            f"Add columns: {{hour_ending: {quoted(layout.spelt[name])}}} beside file, or the same with hour_beginning"
        )
        layout.doubt(f"start-or-end/{layout.name}", layout.heading_row, cause, remedy)
    return name


def _roles(layout: Layout, column: Callable[[str], list[object]]) -> dict[str, str]:
    """Columns that the study names, or that have our names, are used before any others."""
    fits = {name: layout.fits[at] for name, at in layout.columns.items() if name in TIME_COLUMNS and name != ZONE}
    fits |= {HOUR_ENDING: Fit.OWN} if layout.periods else {}
    has_date = DATE in fits
    for worst in (Fit.OWN, Fit.PLACE, Fit.GUESS):
        names = [name for name, how in fits.items() if how <= worst and name != DATE]
        edges = [name for name in names if name in (START, END)]
        if edges and (worst != Fit.GUESS or len(edges) == len(names)):
            return {_start_or_end(layout, n, filled(column(n))) if fits[n] == Fit.GUESS else n: n for n in edges}
        for name in (name for name in names if name not in (START, END)):
            role = _of_hours(layout, name, filled(column(name)))
            if role in (START, END) or has_date:
                return {role: name}
    if has_date and _is(_has_time, cells := filled(column(DATE))):
        return {_start_or_end(layout, DATE, cells): DATE}
    if has_date:
        return {DATE: DATE}
    found = ", ".join(heading.text for heading in layout.headings if heading.parts)
    remedy = "Add columns: {interval_start: HEADING} beside file, or interval_end, or date and hour_ending"
    raise InputError(
        layout.fault(layout.heading_row, f"the table has no time (the headings found are: {found})", remedy)
    )


def _zone(layout: Layout, names: list[str]) -> tzinfo | None:
    """That of a heading holds over the study's. That of a title holds if the study gives the table none."""
    stated = layout.spec.time_zone
    headed = (layout.headings[layout.columns[name]].zone for name in names if name in layout.columns)
    titles = (
        text
        for text in (*layout.titles, *layout.notes)
        if re.search(r"(?i)\btime|\bzone|\bhour|\(\w{2,3}\)|UTC|GMT|[PMCE][SP]T|America/", text)
    )
    own = next(filter(None, headed), None)
    titled = next(
        filter(
            None,
            (
                words.zone_in(re.sub(r"\d:\d\d(:\d\d)? *([ap]m)? *\w+", "", t, flags=re.I), plainly=True)[0]
                for t in titles
            ),
        ),
        None,
    )
    if titled and not own and stated and str(titled) != str(stated):
        cause = f"the title says {titled}, but the times are read in the study's {stated}"
        layout.doubt(f"time-zone/{layout.name}", 1, cause, "Remove the table's time_zone if the title is right")
    return own or (None if stated else titled)


def times(layout: Layout, column: Callable[[str], list[object]]) -> Times:
    """`column` gives the first cells under one of our names."""
    found = Times(_roles(layout, column))
    for role, name in found.columns.items():
        cells = filled(column(name))
        if role in (START, END) and _is(values.time_of_day, cells):
            if DATE not in layout.columns:
                remedy = "Add columns: {date: HEADING} beside file"
                raise layout.refusal(layout.heading_row, f"{quoted(layout.spelt[name])} has times but no dates", remedy)
            found.dated.add(role)
        if zone := _zone(layout, [name, *[DATE] * (role in found.dated or role not in (START, END))]):
            found.zones[role] = zone
            is_bare = cells and not (values.is_moment(cells[0]) and values.moment(cells[0]).tzinfo)
            if is_bare and str(zone) != str(layout.spec.time_zone):
                layout.notice(f"its times are in {zone}, as it says", corrected=True)
        minutes = re.findall(r"\d:\d(\d)", " ".join(map(str, cells[:20]))) if role in (START, END) else []
        found.by_the_minute |= any(minute in "2378" for minute in minutes)
        if role == START and minutes and END not in found.columns and all(minute in "49" for minute in minutes):
            remedy = f"Add columns: {{interval_end: {quoted(layout.spelt[name])}}} beside file"
            raise layout.refusal(
                layout.heading_row + 1, "these times end their intervals, and are read as starts", remedy
            )
    if END in found.dated:
        rows = list(zip(column(DATE), column(found.columns[END]), strict=True))
        at = next(
            (
                at
                for at, (_, cell) in enumerate(rows)
                if values.parses(values.time_of_day, cell) and not values.time_of_day(cell)
            ),
            0,
        )
        found.midnight_ends_its_day = START in found.columns or (at > 0 and rows[at - 1][0] == rows[at][0])
    return found


def of_records(layout: Layout, records: list[tuple[int, dict[str, object]]]) -> tzinfo | None:
    """Rewrite the times of a short table as a start, an end, or a date and hour ending. Returns the file's own zone."""
    found = times(layout, lambda name: [cells.get(name) for _, cells in records[:SAMPLE]])
    for number, cells in records:
        written = {name: cells.pop(name, None) for name in TIME_COLUMNS}
        for role, name in found.columns.items():
            try:
                if values.is_blank(written[name]) or role == DATE:
                    continue
                if role in (START, END):
                    cells[role] = found.stamp(role, written[name], written[DATE], written[ZONE])
                else:
                    cells |= {DATE: written[DATE], HOUR_ENDING: abs(found.hour(written[name]))}
            except BadValue as error:
                raise layout.refusal(number, error.cause, error.remedy, layout.columns.get(name)) from None
    return next(iter(found.zones.values()), None)
