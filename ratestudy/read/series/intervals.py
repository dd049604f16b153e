"""The time columns of a long table as intervals: where each row starts, and how long it lasts."""

from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Flags, Ints
from ratestudy.errors import InputError, listed
from ratestudy.read import values
from ratestudy.read.series import clock
from ratestudy.read.series.clock import HOUR, LENGTHS
from ratestudy.read.series.columns import Frame
from ratestudy.read.series.spacing import Instants, in_file_order, spacing
from ratestudy.read.series.stamps import DATE, END, START, ZONE, Times


class Intervals(NamedTuple):
    rows: Ints | slice  # of the frame; a day's row is there once for each of its hours
    start: Ints
    length: Ints


def _sources(frame: Frame, times: Times, role: str) -> list[str]:
    is_dated = role in times.dated or role not in (START, END)
    return [times.columns[role], DATE if is_dated else "", ZONE if ZONE in frame else ""]


def without_missing_hours(frame: Frame, times: Times, zone: tzinfo, blank: Flags, zero: Flags) -> Flags:
    """The rows to keep: not the empty ones for an hour that their day does not have."""
    keep, role = np.ones(len(blank), bool), next(iter(times.columns))
    zone = times.zones.get(role, zone)

    def is_missing(cell: object, day: object, mark: object) -> int:
        """2 for a time that does not exist, and 1 for an end that is also written otherwise."""
        try:
            if role in (START, END):
                stamp = times.stamp(role, cell, day, mark)
                inside = clock.is_skipped(stamp - timedelta(seconds=role == END), zone)
                return 2 * (inside and clock.is_skipped(stamp, zone)) or inside or clock.is_skipped(stamp, zone)
            on, hour = values.day(day), times.hour(cell)
            is_long = clock.hours_in(on, zone) == 25
            return 2 * (
                not is_long if abs(hour) == 25 else clock.is_skipped(datetime.combine(on, time(hour - 1)), zone)
            )
        except ValueError:
            return 0

    if role != DATE and len(rows := np.flatnonzero(blank | zero)):
        codes, found = frame.only(rows).parsed(_sources(frame, times, role), is_missing, blanks=True)
        keep[rows] = np.array(found)[codes] < np.where(blank[rows], 1, 2)
        if len(dropped := frame.rows[~keep]) and not frame.layout.periods:
            frame.layout.notice(f"empty rows for an hour that their day does not have are left out: {listed(dropped)}")
    return keep


def _instants(frame: Frame, times: Times, role: str, zone: tzinfo) -> Instants:
    def parse(cell: object, day: object, mark: object) -> tuple[int, int]:
        return clock.instants(times.stamp(role, cell, day, mark), times.zones.get(role, zone), ends=role == END)

    codes, pairs = frame.parsed(_sources(frame, times, role), parse)
    return Instants(codes, *np.array(pairs, np.int64).T)


def _numbered_hours(frame: Frame, times: Times, role: str, who: Ints, zone: tzinfo) -> Ints:
    """On the long day the repeated hour is numbered 25, or marked, or has its number twice."""
    zone, way = times.zones.get(role, zone), frame.layout.spec.hour_25
    codes, hours = frame.parsed(
        _sources(frame, times, role), lambda c, day, mark: (values.day(day), times.hour(c), mark)
    )
    for code, (day, hour, _) in enumerate(hours):
        if hour == 2 and clock.hours_in(day, zone) == 25:
            rows = np.flatnonzero(np.isin(codes, [at for at, other in enumerate(hours) if other[:2] == (day, 2)]))
            if len(again := np.setdiff1d(rows, rows[np.unique(who[rows], return_index=True)[1]])):
                codes[again] = len(hours)
                hours.append((day, -25, hours[code][2]))
    marked = {day for day, hour, _ in hours if hour < 0}

    def start(each: tuple[date, int, object]) -> int:
        return clock.hour_start(each[0], abs(each[1]), zone, "repeated" if each[0] in marked else way)

    return np.array(frame.each(times.columns[role], codes, hours, start))[codes]


def _days(frame: Frame, times: Times, zone: tzinfo) -> Intervals | None:
    """If each row is a whole day, or a run of days, then its hours."""
    role = next(iter(times.columns))
    name = times.columns[role]
    if role not in (DATE, START, END) or times.dated or not frame.layout.wanted.takes_days(frame.distinct(name)):
        return None
    codes, days = frame.parsed([name], values.day)
    first = last = np.array([day.toordinal() for day in days])[codes]
    if role == START and END in times.columns:
        if not frame.layout.wanted.takes_days(frame.distinct(times.columns[END])):
            return None
        codes, days = frame.parsed([times.columns[END]], values.day)
        last = np.array([day.toordinal() for day in days])[codes]
        last = last if (last == first).any() else last - 1  # the last day is included, or it is the next one's midnight
    if (wrong := (last < first) | (last > first + 366)).any():
        raise InputError(
            frame.fault(int(wrong.argmax()), "", "the days must run forward, for a year at most", "Correct them")
        )
    zone = times.zones.get(role, zone)
    edges = {day: clock.day_start(date.fromordinal(day), zone) for day in {*first.tolist(), *(last + 1).tolist()}}
    begin, end = (np.array([edges[day] for day in side.tolist()]) for side in (first, last + 1))
    rows = np.repeat(np.arange(len(begin)), counts := (end - begin) // HOUR)
    frame.layout.notice("each row is a whole day, and its figure holds for all of that day's hours", corrected=True)
    start = begin[rows] + HOUR * (np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows])
    return Intervals(rows, start, np.full(len(rows), HOUR))


def _spacing(frame: Frame, stamps: Ints, who: Ints, *, ends: bool) -> Ints:
    found, layout = spacing(stamps, who, ends=ends), frame.layout
    if found.changes:
        minutes = " and ".join(str(length // 60) for length in np.unique(found.lengths))
        layout.notice(f"the interval changes part-way, between {minutes} minutes", corrected=True)
    if found.unsure is not None:
        cause = "for a few hours the times are further apart, and are read as longer intervals; readings may be missing"
        layout.doubt(f"interval/{layout.name}", int(frame.rows[found.unsure]), cause, "Add blank rows for any that are")
    return found.lengths


def intervals(frame: Frame, times: Times, who: Ints, zone: tzinfo) -> Intervals:
    if days := _days(frame, times, zone):
        return days
    if START in times.columns and END in times.columns:
        starts, ends = (_instants(frame, times, role, zone) for role in (START, END))
        start = in_file_order(starts, who)
        length = ends.first[ends.codes] - start
        if not (sure := starts.are_sure & ends.are_sure).all():  # in the repeated hour, stamps without an offset
            length = np.where(sure, length, spacing(start, who).lengths)
    elif START in times.columns:
        start = in_file_order(_instants(frame, times, START, zone), who)
        length = _spacing(frame, start, who, ends=False)
    elif END in times.columns:
        end = in_file_order(_instants(frame, times, END, zone), who)
        start = end - (length := _spacing(frame, end, who, ends=True))
    elif DATE in times.columns:
        remedy = (
            "Give each hour, and if its column has another heading, add columns: {hour_ending: HEADING} beside file"
        )
        raise frame.layout.refusal(frame.layout.heading_row, "the table has dates but no hours", remedy)
    else:
        start, length = _numbered_hours(frame, times, next(iter(times.columns)), who, zone), np.full(len(who), HOUR)
    is_hourly = length.min() == length.max() == HOUR
    if (
        odd := start % HOUR > 0 if is_hourly else ~np.isin(length, LENGTHS) | (start % np.maximum(length, 1) > 0)
    ).any():
        at = int(np.argmax(odd & (start % 300 > 0))) or int(odd.argmax())
        cause = "the times here do not mark out intervals that divide an hour"
        raise InputError(frame.fault(at, "", cause, "Use intervals of 5, 15, 30 or 60 minutes, on the clock's marks"))
    return Intervals(slice(None), start, length)
