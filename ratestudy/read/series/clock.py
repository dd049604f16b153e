"""Clock times to instants, across both changes of daylight saving time. An instant is seconds since 1970 in UTC."""

from datetime import date, datetime, time, timedelta, timezone, tzinfo

from ratestudy.errors import BadValue

HOUR = 3600
LENGTHS = [60 * minutes for minutes in (1, 2, 5, 10, 15, 20, 30, 60)]  # of the intervals that data may come in


def _folds(stamp: datetime, zone: tzinfo) -> tuple[int, int]:
    stamp = stamp if stamp.tzinfo and not stamp.fold else stamp.replace(tzinfo=stamp.tzinfo or zone, fold=0)
    first = int(stamp.timestamp())
    return first, first if isinstance(stamp.tzinfo, timezone) else int(stamp.replace(fold=1).timestamp())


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
