"""Clock times to instants, across both changes of daylight saving time. An instant is seconds since 1970 in UTC."""

from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Flags, Ints
from ratestudy.errors import BadValue

HOUR = 3600
SHORTEST_RUN = 2  # hours, of a longer interval than a customer has elsewhere; one more, if that is on both sides
LENGTHS = [60 * minutes for minutes in (1, 2, 5, 10, 15, 20, 30, 60)]  # of the intervals that data may come in


def _folds(stamp: datetime, zone: tzinfo) -> tuple[int, int]:
    first, second = (int(stamp.replace(tzinfo=stamp.tzinfo or zone, fold=fold).timestamp()) for fold in (0, 1))
    return first, second


def is_skipped(stamp: datetime, zone: tzinfo) -> bool:
    """Whether the clock jumps over this time."""
    first, second = _folds(stamp, zone)
    return first > second


def instants(stamp: datetime, zone: tzinfo, *, ends: bool = False) -> tuple[int, int]:
    """The first and the second instant at which the clock shows this time. They differ only in the repeated hour.

    Some meters end both of its runs at 02:00. For that end, the second instant is the earlier.
    """
    first, second = _folds(stamp, zone)
    if first > second:
        if ends and stamp.minute == 0:  # an interval may end at the moment when the clock jumps
            return first, first
        raise BadValue(
            f"{stamp:%Y-%m-%d %H:%M} does not exist in {stamp.tzinfo or zone}, where the clock goes forward then",
            "Correct the time, or give the table the time_zone that it was recorded in",
        )
    if ends and first == second and stamp.minute == 0 and stamp.hour < 4:
        early, late = _folds(stamp - timedelta(seconds=1), zone)
        second -= max(late - early, 0)
    return first, second


def in_file_order(first: Ints, second: Ints, who: Ints) -> Ints:
    """A clock time that occurs twice is daylight time at a customer's first use of it, and standard time after."""
    twice, found = np.flatnonzero(first != second), np.maximum(first, second)
    keys = (who[twice].astype(np.int64) << 36) + np.minimum(first, second)[twice] * 2 + (first > second)[twice]
    _, earliest, counts = np.unique(keys, return_index=True, return_counts=True)
    rows = twice[earliest]
    rows = rows[(first[rows] < second[rows]) | (counts > 1)]
    found[rows] = np.minimum(first, second)[rows]
    return found


class Spacing(NamedTuple):
    lengths: Ints  # for each stamp
    changes: bool = False  # for some customer
    unsure: int | None = None  # a stamp in a short run of longer intervals among shorter ones


def _nearest(steps: Ints, sets: Flags, owner: Ints) -> Ints:
    """For each hour, the step of the same customer's last hour before it that sets one; or 0."""
    last = np.append(-1, np.maximum.accumulate(np.where(sets, np.arange(len(sets)), -1))[:-1])
    return np.where((last >= 0) & (owner[last] == owner), steps[last], 0)


def spacing(stamps: Ints, who: Ints, *, ends: bool = False) -> Spacing:
    """Each stamp's interval. Whole hours of evenly spaced stamps set it: one at a customer's finest, or else a run.

    Any other hour takes the interval of its neighbours, and so lacks readings.
    """
    if not len(off := np.flatnonzero(stamps % HOUR)):
        return Spacing(np.full(len(stamps), HOUR))
    hours, of = np.unique((who.astype(np.int64) << 32) + (stamps - ends) // HOUR + (1 << 31), return_inverse=True)
    steps, owner, finest = np.full(len(hours), HOUR), hours >> 32, np.full(who.max() + 1, HOUR)
    np.gcd.at(steps, of[off], stamps[off] % HOUR)
    np.gcd.at(finest, owner, steps)
    if (is_finest := steps == finest[owner]).all():
        return Spacing(steps[of])
    whole = np.bincount(of) * steps >= HOUR
    run = np.cumsum(np.append(True, (np.diff(hours) != 1) | (np.diff(steps) != 0) | ~whole[1:] | ~whole[:-1])) - 1
    size = np.bincount(run)[run]
    amid = (_nearest(steps, is_finest, owner) > 0) & (_nearest(steps[::-1], is_finest[::-1], owner[::-1])[::-1] > 0)
    sets = whole & (is_finest | (size >= SHORTEST_RUN + amid))
    beside = np.gcd(_nearest(steps, sets, owner), _nearest(steps[::-1], sets[::-1], owner[::-1])[::-1])
    lengths = np.where(sets, steps, np.gcd(steps, np.where(beside > 0, beside, finest[owner])))
    unsure = np.flatnonzero((sets & ~is_finest & amid & (size < 24))[of])
    return Spacing(lengths[of], bool((lengths != finest[owner]).any()), int(unsure[0]) if len(unsure) else None)


def day_start(day: date, zone: tzinfo) -> int:
    return int(datetime.combine(day, time(), zone).timestamp())


def hours_in(day: date, zone: tzinfo) -> int:
    return (day_start(day + timedelta(days=1), zone) - day_start(day, zone)) // HOUR


def hour_start(day: date, hour_ending: int, zone: tzinfo, hour_25: str | None) -> int:
    """The instant at which a numbered hour of a day starts."""
    midnight, length = day_start(day, zone), hours_in(day, zone)
    if not 1 <= hour_ending <= max(length, 24):
        raise BadValue(f"{day} has no hour ending {hour_ending} in {zone}", "Number the hours from 1 to 24")
    if length == 25:
        if hour_25 is None:
            raise BadValue(
                f"{day} has 25 hours, and the table does not say how they are numbered",
                "Add hour_25: repeated if hour 25 is the repeated hour, as CAISO has it, or hour_25: last",
            )
        if hour_25 == "last":
            return midnight + (hour_ending - 1) * HOUR
        if hour_ending == 25:
            pairs = (instants(datetime.combine(day, time(hour)), zone) for hour in range(24))
            return next(second for first, second in pairs if first != second)
    return instants(datetime.combine(day, time(hour_ending - 1)), zone)[0]


def local(instant: int, zone: tzinfo) -> datetime:
    return datetime.fromtimestamp(instant, zone)
