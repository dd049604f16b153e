"""The `unreserved_use` section."""

from collections.abc import Iterator
from datetime import datetime, tzinfo
from functools import cached_property
from typing import Annotated, Literal, NamedTuple
from zoneinfo import ZoneInfo

from ratestudy.errors import BadValue, Fault
from ratestudy.read import values
from ratestudy.read.series import clock
from ratestudy.read.study_file.fields import Amount, Day, Flag, KwMonth, Moment, Mw, Name, Zone, about, one_of, reads
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import USD_KW_DAY, USD_KW_WEEK

Schedule = Literal["SP-UU2", "CVP"]


class Rates(Model):
    usd_kw_day: Annotated[Amount, USD_KW_DAY] = about("Daily rate")
    usd_kw_week: Annotated[Amount, USD_KW_WEEK] = about("Weekly rate")
    usd_kw_month: KwMonth = about("Monthly rate")


class Hour(Row):
    customer: Name = about("The customer")
    interval_start: Moment | None = about("The hour's start", None)
    interval_end: Moment | None = about("Or its end", None)
    date: Day | None = about("Or its day, with hour_ending", None)
    hour_ending: Annotated[int, reads(values.hour_ending)] | None = about("The hour's number", None)
    reserved_mw: Mw = about("Reserved; lowered by any curtailment that was asked for")
    used_mw: Mw = about("Used")
    reliability: Flag = about("True for an action in support of reliability", False)

    def instants(self, zone: tzinfo) -> tuple[int, int]:
        """The first and second instants that its start can mean, or its end if it has no start."""
        zone = self.origin.zone or self.origin.table.time_zone or zone
        if stamp := self.interval_start or self.interval_end:
            return clock.instants(stamp, zone, ends=not self.interval_start)
        if self.date is None or self.hour_ending is None:
            raise BadValue("the row has no time", "Give interval_start, interval_end, or date with hour_ending")
        return (clock.hour_start(self.date, self.hour_ending, zone, self.origin.table.hour_25),) * 2


class ClockHour(NamedTuple):
    customer: str
    start: datetime
    rows: list[Hour]  # its intervals


class Inputs(Model):
    schedule: Annotated[Schedule, one_of(Schedule)] = about("The schedule that applies")
    time_zone: Zone = about("The zone of local days, weeks and months")
    rates: Rates | None = about("Firm point-to-point rates; by default the study's", None)
    ancillary_rates: Rates | None = about("Ancillary services, which are due on the same excess", None)
    hours: Rows[Hour] = about("The hours in question")

    @cached_property
    def _gathered(self) -> tuple[list[ClockHour], list[Fault]]:
        return _gather(self.hours, self.time_zone)

    @property
    def clock_hours(self) -> list[ClockHour]:
        """By customer and time."""
        return self._gathered[0]

    def faults(self) -> Iterator[Fault]:
        return iter(self._gathered[1])


def _intervals(rows: list[Hour], pairs: list[tuple[int, int]]) -> tuple[list[int], list[int]]:
    """Each row's instant and length. Plain hours need no NumPy, which takes a fifth of a small study's time to load."""
    if all(first == second and not first % clock.HOUR for first, second in pairs):
        return [first for first, _ in pairs], [clock.HOUR] * len(pairs)
    import numpy as np

    from ratestudy.read.series.spacing import Instants, in_file_order, spacing

    who = np.unique([row.customer for row in rows], return_inverse=True)[1]
    stamps = in_file_order(Instants(np.arange(len(rows)), *np.array(pairs, np.int64).T), who)
    return stamps.tolist(), spacing(stamps, who, ends=not any(row.interval_start for row in rows)).lengths.tolist()


def _gather(rows: list[Hour], zone: ZoneInfo) -> tuple[list[ClockHour], list[Fault]]:
    """The rows by the hour that they fall in, and the faults of their times."""
    pairs, faults = [], []
    for row in rows:
        try:
            pairs.append(row.instants(zone))
        except BadValue as error:
            faults.append(row.fault("", error.cause, error.remedy))
    if faults or not rows:
        return [], faults
    stamps, steps = _intervals(rows, pairs)
    step_of: dict[tuple[str, int], int] = {}
    hours: dict[tuple[str, int], dict[int, Hour]] = {}
    for row, stamp, step in zip(rows, stamps, steps, strict=True):
        start = stamp - step if row.interval_end and not row.interval_start else stamp
        earlier = hours.setdefault((row.customer, start - start % clock.HOUR), {}).setdefault(start, row)
        step_of[row.customer, start - start % clock.HOUR] = step
        for name in row.origin.energy:
            vars(row)[name] *= clock.HOUR // step
        row.origin.energy = ()
        if earlier is not row:
            cause = f"this time of {row.customer} is a duplicate of {earlier.origin.place}"
            faults.append(row.fault("", cause, "Remove one"))
        if row.interval_start and row.interval_end:
            ends = clock.instants(row.interval_end, row.origin.zone or row.origin.table.time_zone or zone, ends=True)
            if start + step not in ends:
                faults.append(row.fault("interval_end", "the row is not one interval long", "Give a row for each hour"))
    found = [ClockHour(name, clock.local(at, zone), list(hours[name, at].values())) for name, at in sorted(hours)]
    for key, step in ((key, step) for key, step in step_of.items() if len(hours[key]) * step != clock.HOUR):
        cause = f"only part of this hour is given, in intervals of {step / 60:g} minutes"
        faults.append(
            next(iter(hours[key].values())).fault("", cause, "Give every interval of the hour, or its average")
        )
    return found, faults
