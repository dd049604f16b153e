"""The `transmission` section."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal

from ratestudy.errors import Fault, listed
from ratestudy.read import limits
from ratestudy.read.study_file.fields import Kw, KwMonth, Name, Positive, Usd, Year, about, one_of
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows, grouped
from ratestudy.units import USD

Group = Literal["cost", "credit"]
LAG = 2  # a year's actuals are known during the next, in time for the rate of the one after


class CostLine(Row):
    identity = ("year", "group", "item")
    year: Year = about("Fiscal year")
    group: Annotated[Group, one_of(Group)] = about("Where the line counts")
    item: Name = about("The line's name")
    projected: Usd = about("Projected")
    actual: Usd | None = about("Actual; on all of a year's lines or on none", None)


class LoadYear(Row):
    identity = ("year",)
    newer = ("true_up_usd",)
    year: Year = about("Fiscal year")
    firm_kw: Kw = about("Firm reservations; WAPA's own firm power included")
    network_kw: Kw = about("Network load at the system peak")
    collected_usd: Usd | None = about("Collected; from the whole load, with the share that the power rate pays", None)
    investment_usd: Annotated[Positive, USD] | None = about("Transmission investment; for the fixed charge rate", None)
    true_up_usd: Usd | None = about("True-up already in the rate; for the first two years only", None)


class CurrentRate(Model):
    year: Year = about("The fiscal year of the rate")
    usd_kw_month: KwMonth = about("Firm point-to-point rate now billed")


class Inputs(Model):
    lines: Rows[CostLine] = about("Costs and revenue credits by year")
    years: Rows[LoadYear] = about("Load and collections by year")
    current_rate: CurrentRate | None = about("The rate that customers are billed today", None)

    @property
    def in_order(self) -> list[LoadYear]:
        return sorted(self.years, key=lambda row: row.year)

    @cached_property
    def by_year(self) -> dict[int, list[CostLine]]:
        return grouped(self.lines, "year")

    @property
    def closed(self) -> list[int]:
        """The years that have actuals."""
        return [row.year for row in self.in_order if row.collected_usd is not None]

    def faults(self) -> Iterator[Fault]:
        years = {row.year: row for row in self.years}
        if not years or max(years) - min(years) >= limits.STUDY_YEARS:
            yield self.fault("years", f"a study needs from 1 to {limits.STUDY_YEARS} years", "Correct the years")
        elif missing := sorted(set(range(min(years), max(years))) - set(years)):
            yield self.fault("years", f"there is no row for {listed(missing)}", "Give every year, first to last")
        for line in self.lines:
            if line.year not in years:
                yield line.fault("year", f"{line.year} is not in the years table", "Add its load there")
        for year, row in years.items():
            if not (lines := self.by_year.get(year, [])):
                yield row.fault("year", f"{year} has no lines", "Give its costs")
            if row.true_up_usd is not None and year - LAG in years:
                cause = f"the true-up of {year} is computed from {year - LAG}"
                yield row.fault("true_up_usd", cause, "Give true_up_usd for the first two years only")
            if row.firm_kw + row.network_kw == 0:
                yield row.fault("firm_kw", f"{year} has no load", "Give the load that pays the rate")
            blanks = [(line, "actual") for line in lines if line.actual is None]
            needed: list[tuple[Row, str]] = [*blanks, *([(row, "collected_usd")] if row.collected_usd is None else [])]
            if len(needed) <= len(lines):
                for blank, column in needed:
                    remedy = "Give all of the year's actuals and what was collected, or none"
                    yield blank.fault(column, f"{year} has partial actuals: {column} is blank", remedy)
