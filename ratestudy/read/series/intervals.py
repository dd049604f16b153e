"""The time columns of a long table as intervals: where each row starts, and how long it lasts."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ratestudy.arrays import Ints
from ratestudy.errors import Fault, InputError
from ratestudy.read import values
from ratestudy.read.series import clock
from ratestudy.read.series.clock import HOUR, LENGTHS
from ratestudy.read.series.columns import Frame


def _both(frame: Frame, column: str, zone: ZoneInfo) -> tuple[Ints, Ints]:
    codes, pairs = frame.parsed(column, lambda c: clock.instants(values.moment(c), zone, ends=column == "interval_end"))
    first, second = np.array(pairs, np.int64).T
    return first[codes], second[codes]


def _numbered_hours(frame: Frame, zone: ZoneInfo, hour_25: str | None) -> Ints:
    day, days = frame.parsed("date", values.day)
    hour, hours = frame.parsed("hour_ending", values.hour_ending)
    codes, pairs = pd.factorize(day * len(hours) + hour)
    cells = [(days[pair // len(hours)], hours[pair % len(hours)]) for pair in pairs]
    return np.array(frame.each("hour_ending", codes, cells, lambda c: clock.hour_start(c[0], c[1], zone, hour_25)))[
        codes
    ]


def intervals(frame: Frame, who: Ints, zone: ZoneInfo, hour_25: str | None) -> tuple[Ints, Ints]:
    if "interval_start" in frame:
        first, second = _both(frame, "interval_start", zone)
        start = clock.in_file_order(first, second, who)
        length = clock.spacing(start, who)
        if "interval_end" in frame:  # in the repeated hour a stamp without an offset does not settle the length
            end, other = _both(frame, "interval_end", zone)
            sure = (first == second) & (end == other)
            length = np.where(sure, end - start, np.median((end - start)[sure]).astype(int) if sure.any() else length)
    elif "interval_end" in frame:
        end = clock.in_file_order(*_both(frame, "interval_end", zone), who)
        length = clock.spacing(end, who)
        start = end - length
    elif "date" in frame and "hour_ending" in frame:
        start, length = _numbered_hours(frame, zone, hour_25), np.full(len(who), HOUR)
    else:
        remedy = "Give interval_start, interval_end, or date with hour_ending; `columns` maps other headings to these"
        raise InputError(Fault(frame.file, "headings", "the table has no time", remedy))
    if (odd := ~np.isin(length, LENGTHS) | (start % np.maximum(length, 1) > 0)).any():
        at = int(np.argmax(odd & (start % 300 > 0))) or int(odd.argmax())
        cause = "the times here do not mark out intervals that divide an hour"
        raise InputError(frame.fault(at, "", cause, "Use intervals of 5, 15, 30 or 60 minutes, on the clock's marks"))
    return start, length
