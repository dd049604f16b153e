"""The `drought` section."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import PlainValidator

from ratestudy.errors import Fault
from ratestudy.read.series.traces import ENERGY, WATER, Traces, read_traces
from ratestudy.read.study_file.fields import Gwh, Names, Price, Usd, Whole, Year, about, one_of
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows

Average = Literal["average", "median"]


def _traces(unit: str) -> PlainValidator:
    return PlainValidator(
        lambda given, info: info.context.once(read_traces, given, unit, info.data.get("skip_traces", []))
    )


class YearPrice(Row):
    identity = ("year",)
    year: Year = about("The water year and the calendar year of that number")
    price_usd_mwh: Price = about("Market price")


class Forecast(Model):
    first_year: Year = about("The fiscal year that the 24-Month Study covers")
    first_year_hydro_gwh: Gwh = about("Hydro energy in the 24-Month Study")
    smoothing: Annotated[Average, one_of(Average)] = about("The rolling statistic for later years", "average")
    window_years: Whole = about("Years in the rolling window", 5)
    across_traces: Annotated[Average, one_of(Average)] = about("How a year's traces become one figure", "median")

    def faults(self) -> Iterator[Fault]:
        if self.window_years < 1:
            yield self.fault("window_years", "the window must hold a year at least", "Give 1 or more")


class Inputs(Model):
    skip_traces: Names = about("Traces to leave out, by the files' own names", [])
    energy: Annotated[Traces, _traces(ENERGY)] | None = about("Monthly hydro energy by trace", None)
    release: Annotated[Traces, _traces(WATER)] | None = about("Monthly Glen Canyon release by trace", None)
    prices: Rows[YearPrice] = about("Market prices for every year; by default the one in `crc`", [])
    minimum_usd: Usd = about("The Basin Fund's minimum balance", Decimal(40_000_000))
    forecast: Forecast | None = about("The purchased-power forecast, for the repayment study", None)

    def faults(self) -> Iterator[Fault]:
        if not (self.energy or self.release):
            yield self.fault("", "there are no traces", "Give energy, release or both")
        if self.energy and self.release and len(self.energy.names) != len(self.release.names):
            cause = f"there are {len(self.energy.names)} traces of energy and {len(self.release.names)} of release"
            yield self.fault("release", cause, "Take both from the same model run")
        for name, traces in (("energy", self.energy), ("release", self.release)):
            if traces and not traces.water_years.whole and not (traces is self.energy and traces.calendar_years.whole):
                yield self.fault(name, "the traces cover no whole year, only a partial one", "Give longer traces")
        if self.forecast and not self.energy:
            yield self.fault("forecast", "a forecast needs traces of energy", "Give energy")
