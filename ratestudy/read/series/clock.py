"""Clock times to instants, across both changes of daylight saving time. An instant is seconds since 1970 in UTC."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ratestudy.arrays import Ints
from ratestudy.errors import BadValue

HOUR = 3600
LENGTHS = [60 * minutes for minutes in (1, 2, 5, 10, 15, 20, 30, 60)]  # of the intervals that data may come in


def instants(stamp: datetime, zone: ZoneInfo, *, ends: bool = False) -> tuple[int, int]:
    """The first and the second instant at which the clock shows this time. They differ only in the repeated hour."""
    if stamp.tzinfo:
        return (int(stamp.timestamp()),) * 2
    first, second = (int(stamp.replace(tzinfo=zone, fold=fold).timestamp()) for fold in (0, 1))
    if first > second:
        if ends and stamp.minute == 0:  # an interval may end at the moment when the clock jumps
            return first, first
        raise BadValue(
            f"{stamp:%Y-%m-%d %H:%M} does not exist in {zone}, where the clock goes forward then",
            "Correct the time, or give the table the time_zone that it was recorded in",
        )
    return first, second


def in_file_order(first: Ints, second: Ints, who: Ints) -> Ints:
    """A clock time that occurs twice is daylight time at a customer's first use of it, and standard time after."""
    twice, found = np.flatnonzero(first != second), second.copy()
    earliest = twice[np.unique((who[twice].astype(np.int64) << 36) + first[twice], return_index=True)[1]]
    found[earliest] = first[earliest]
    return found


def spacing(stamps: Ints, who: Ints) -> Ints:
    """For each stamp, its customer's interval: the longest on whose grid all of that customer's stamps lie."""
    steps, off = np.full(who.max() + 1, HOUR), np.flatnonzero(stamps % HOUR)
    np.gcd.at(steps, who[off], stamps[off] % HOUR)
    return steps[who]


def day_start(day: date, zone: ZoneInfo) -> int:
    return int(datetime.combine(day, time(), zone).timestamp())


def hour_start(day: date, hour_ending: int, zone: ZoneInfo, hour_25: str | None) -> int:
    """The instant at which a numbered hour of a day starts."""
    midnight = day_start(day, zone)
    length = (day_start(day + timedelta(days=1), zone) - midnight) // HOUR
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


def local(instant: int, zone: ZoneInfo) -> datetime:
    return datetime.fromtimestamp(instant, zone)
