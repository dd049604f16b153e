"""The `drought` section."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, ValidationInfo

from ratestudy.errors import BadValue, Fault, listed
from ratestudy.read import values
from ratestudy.read.series.traces import ACRE_FEET, ENERGY, FEET, WATER, Traces, read_traces
from ratestudy.read.study_file.fields import (
    Amount,
    Gwh,
    Name,
    Names,
    Positive,
    Price,
    Share,
    Usd,
    Whole,
    Year,
    about,
    one_of,
    reads,
)
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows, read_table
from ratestudy.units import PLAIN, Unit

Average = Literal["average", "median"]
After = Literal["repeat", "zero"]
FT, CFS, MWH_AF, MWH_AF_FT = Unit("feet", 2), Unit("cfs"), Unit("MWh/acre-foot", 4), Unit("MWh/acre-foot per foot", 6)
NO_WHOLE_YEAR = "the traces cover no whole year, only a partial one"
MOST_MWH_PER_AF = 7  # an acre-foot that falls 7,000 feet, with no losses
MOST_PRICE_FACTOR = 20
SHARES_OFF = Decimal("0.005")  # the most that twelve rounded shares may miss the whole by


def _traces(unit: str) -> PlainValidator:
    return PlainValidator(
        lambda given, info: info.context.once(read_traces, given, unit, info.data.get("skip_traces", []))
    )


class YearPrice(Row):
    identity = ("year",)
    year: Year = about("The water year and the calendar year of that number")
    price_usd_mwh: Price = about("Market price")


def _plant_traces(unit: str) -> PlainValidator:
    return PlainValidator(lambda given, info: info.context(given, unit))


class Plant(Row):
    identity = ("name",)
    nested = ("release", "elevation")
    name: Name = about("The plant's name, used once")
    release: Annotated[Traces, _plant_traces(ACRE_FEET)] = about("Monthly release by trace")
    elevation: Annotated[Traces, _plant_traces(FEET)] = about("The pool's elevation at the end of each month, by trace")
    mwh_per_af: Annotated[Positive, MWH_AF] = about("Energy from an acre-foot at the reference elevation")
    at_ft: Annotated[Amount, FT] = about("Reference elevation")
    mwh_per_af_per_ft: Annotated[Amount, MWH_AF_FT] = about("Gain in that energy for each foot of elevation")
    min_elevation_ft: Annotated[Amount, FT] = about("Minimum power pool; below it there is no energy")
    turbine_cfs: Annotated[Positive, CFS] | None = about("Most that the turbines pass; by default any release", None)

    def faults(self) -> Iterator[Fault]:
        if len(self.elevation.spec.series) > 1:
            yield self.fault("elevation", "the elevations of several pools cannot be added up", "Name one series")
        if self.mwh_per_af > MOST_MWH_PER_AF:
            cause = f"no dam gets {self.mwh_per_af} MWh from an acre-foot"
            yield self.fault("mwh_per_af", cause, f"If that is in kWh, write {self.mwh_per_af / 1000}")
        elif self.mwh_per_af + self.mwh_per_af_per_ft * (self.min_elevation_ft - self.at_ft) < 0:
            cause = f"at the minimum power pool, {self.name} would give negative energy"
            yield self.fault("mwh_per_af_per_ft", cause, "Check it, at_ft and min_elevation_ft")


def _plants(given: Any, info: ValidationInfo) -> list[Plant]:
    files: Any = info.context
    skipped = info.data.get("skip_traces", [])
    return read_table(given, Plant, files, lambda spec, unit: files.once(read_traces, spec, unit, skipped))


def _price_factor(cell: object) -> Decimal:
    if not 0 <= (factor := values.fraction(cell)) <= MOST_PRICE_FACTOR:
        raise BadValue(f"a month's price cannot be {factor} times the year's", "Write 1.2 for a fifth more")
    return factor


class MonthShare(Row):
    identity = ("month",)
    month: Annotated[int, reads(values.month_of_year), PLAIN] = about("The month; 1 is January")
    allocation_share: Share = about("Share of the year's allocation")
    price_factor: Annotated[Decimal, reads(_price_factor), PLAIN.to(2)] = about(
        "Factor on the year's price", Decimal(1)
    )


class Forecast(Model):
    first_year: Year = about("The fiscal year that the 24-Month Study covers")
    first_year_hydro_gwh: Gwh = about("Hydro energy in the 24-Month Study")
    smoothing: Annotated[Average, one_of(Average)] = about("The rolling statistic for later years", "average")
    window_years: Whole = about("Years in the rolling window", 5)
    across_traces: Annotated[Average, one_of(Average)] = about("How a year's traces become one figure", "median")
    last_year: Year | None = about("The forecast's last fiscal year; by default the traces' last whole one", None)
    after: Annotated[After, one_of(After)] = about("Purchases in later years; the last year's again, or none", "repeat")

    def faults(self) -> Iterator[Fault]:
        if self.last_year and self.last_year < self.first_year:
            cause = f"the forecast ends in {self.last_year}, before it starts in {self.first_year}"
            yield self.fault("last_year", cause, "Correct one of the two")
        if self.window_years < 1:
            yield self.fault("window_years", "the window must hold a year at least", "Give 1 or more")


class Inputs(Model):
    skip_traces: Names = about("Traces to leave out, by the files' own names", [])
    energy: Annotated[Traces, _traces(ENERGY)] | None = about("Monthly hydro energy by trace", None)
    release: Annotated[Traces, _traces(WATER)] | None = about("Monthly Glen Canyon release by trace", None)
    plants: Annotated[list[Plant], PlainValidator(_plants)] = about("Plants whose energy is worked out from water", [])
    other_energy_gwh: Gwh | None = about("A year's energy from other plants; a twelfth is added to each month", None)
    months: Rows[MonthShare] = about("The twelve months; with them, purchases are month by month", [])
    prices: Rows[YearPrice] = about("Market prices for every year; by default the one in `crc`", [])
    minimum_usd: Usd = about("The Basin Fund's minimum balance", Decimal(40_000_000))
    forecast: Forecast | None = about("The purchased-power forecast, for the repayment study", None)

    def faults(self) -> Iterator[Fault]:
        if not (self.energy or self.plants or self.release):
            yield self.fault("", "there are no traces", "Give energy or plants, release, or both")
        sources = [*([self.energy] if self.energy else []), *(plant.release for plant in self.plants)]
        if sources and self.release and len(sources[0].names) != len(self.release.names):
            cause = f"there are {len(sources[0].names)} traces of energy and {len(self.release.names)} of release"
            yield self.fault("release", cause, "Take both from the same model run")
        if self.release and not self.release.water_years.whole:
            yield self.fault("release", NO_WHOLE_YEAR, "Give longer traces")
        for name in ("forecast", "other_energy_gwh", "months"):
            if getattr(self, name) and not sources:
                yield self.fault(name, f"{name} needs traces of energy", "Give energy or plants")
        if self.months and (missing := sorted(set(range(1, 13)) - {row.month for row in self.months})):
            yield self.fault("months", f"there is no row for month {listed(missing)}", "Give all twelve")
        elif self.months and abs(self.all_shares - 1) > SHARES_OFF:
            cause = f"the months' shares of the allocation add up to {self.all_shares:.2%}"
            yield self.fault("months", cause, "Give shares that add up to 100%")

    @property
    def all_shares(self) -> Decimal:
        return sum((row.allocation_share for row in self.months), Decimal(0))
