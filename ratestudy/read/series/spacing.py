"""What a column of clock times says as a whole: which run of the repeated hour each is in, and how long it lasts."""

from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Flags, Ints
from ratestudy.read.series.clock import HOUR

SHORTEST_RUN = 2  # hours, of a longer interval than a customer has elsewhere; one more, if that is on both sides


class Instants(NamedTuple):
    """For each distinct clock time, the two instants that it may be."""

    codes: Ints  # each row's clock time
    first: Ints
    second: Ints

    @property
    def are_sure(self) -> Flags:
        return (self.first == self.second)[self.codes]  # type: ignore[no-any-return]


def in_file_order(stamps: Instants, who: Ints) -> Ints:
    """A clock time that occurs twice is daylight time at a customer's first use of it, and standard time after."""
    codes, first, second = stamps
    twice, found, earlier = (
        np.flatnonzero(~stamps.are_sure),
        np.maximum(first, second)[codes],
        np.minimum(first, second),
    )
    keys = (who[twice].astype(np.int64) << 36) + (earlier * 2 + (first > second))[codes[twice]]
    _, earliest, counts = np.unique(keys, return_index=True, return_counts=True)
    rows = twice[earliest]
    rows = rows[(first < second)[codes[rows]] | (counts > 1)]
    found[rows] = earlier[codes[rows]]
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
        return Spacing(np.broadcast_to(HOUR, len(stamps)))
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
