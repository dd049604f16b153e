"""The `firm_power` section."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal

from ratestudy.errors import Fault, listed, suggest
from ratestudy.read import limits
from ratestudy.read.study_file.fields import (
    Flag,
    Kw,
    KwMonth,
    Mills,
    Mwh,
    Name,
    Positive,
    Share,
    Usd,
    Year,
    about,
    one_of,
)
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows, grouped
from ratestudy.units import KW, MWH

Group = Literal["expense", "principal", "offset"]
Case = Literal["current", "proposed"]
Posting = Literal["nearest", "adequate"]
CASES = ("current", "proposed")


class CostLine(Row):
    identity = ("item",)
    group: Annotated[Group, one_of(Group)] = about("Where the line counts")
    item: Name = about("The line's name, used once")
    subtotal: Name | None = about("The name of a subtotal that the line belongs to", None)
    current: Usd | None = about("Current amount; on every line or on none", None)
    proposed: Usd | None = about("Proposed amount; with none on any line, they come from the repayment study", None)


class LineYear(Row):
    identity = ("item", "year")
    item: Name = about("An item of `lines`")
    year: Year = about("Fiscal year")
    current: Usd | None = about("Current amount", None)
    proposed: Usd | None = about("Proposed amount", None)


class SalesYear(Row):
    identity = ("case", "item", "year")
    case: Annotated[Case, one_of(Case)] = about("The study that the sales belong to", "proposed")
    item: Name = about("The kind of sales; a year's kinds are added up", "Sales")
    year: Year = about("Fiscal year")
    energy_mwh: Mwh | None = about("Energy sales", None)
    capacity_kw: Kw | None = about("Capacity sales", None)


class EnergySales(Model):
    current: Annotated[Positive, MWH] | None = about("Energy sales, current", None)
    proposed: Annotated[Positive, MWH] | None = about("Energy sales, proposed", None)


class CapacitySales(Model):
    current: Annotated[Positive, KW] | None = about("Capacity sales, current", None)
    proposed: Annotated[Positive, KW] | None = about("Capacity sales, proposed", None)


class Period(Model):
    first: Year = about("First fiscal year", alias="from")
    last: Year = about("Last fiscal year, the pinch point", alias="to")

    @property
    def years(self) -> range:
        return range(self.first, self.last + 1)

    def faults(self) -> Iterator[Fault]:
        if not 0 < len(self.years) <= limits.STUDY_YEARS:
            yield self.fault("to", f"the period must run forward, for {limits.STUDY_YEARS} years at most", "Correct it")


class Periods(Model):
    current: Period | None = about("The current study's", None)
    proposed: Period | None = about("The proposed study's", None)


class Design(Model):
    energy_share: Share | None = about("Share of the requirement recovered through energy", None)
    load_factor: Share | None = about("Load factor at which both charges cost the same", None)
    keep_ratio: Flag = about("Both current charges move by one factor; this needs `current_rates`", False)

    def faults(self) -> Iterator[Fault]:
        if (self.energy_share is not None) + (self.load_factor is not None) + self.keep_ratio != 1:
            yield self.fault("", "a design needs one of energy_share, load_factor and keep_ratio", "Give just one")


class CurrentRates(Model):
    energy_mills: Mills = about("Energy charge now billed")
    capacity_usd_kw_month: KwMonth = about("Capacity charge now billed")


class Inputs(Model):
    lines: Rows[CostLine] = about("Yearly costs and offsets; without them, the repayment study's averages", [])
    energy_sales_mwh: EnergySales | None = about("Yearly energy sales", None)
    capacity_sales_kw: CapacitySales | None = about("Capacity sales", None)
    current_rates: CurrentRates | None = about("The charges that customers are billed today", None)
    design: Design | None = about("How the requirement is split; without it there is only a composite", None)
    posting: Annotated[Posting, one_of(Posting)] = about(
        "How the charges are rounded; to the nearest cent, or scaled and rounded up so that they repay the ledger",
        "nearest",
    )
    period: Periods | None = about("The ratesetting periods, over which yearly figures are averaged", None)
    lines_by_year: Rows[LineYear] = about("Lines by year; the average stands in for a blank in `lines`", [])
    sales_by_year: Rows[SalesYear] = about("Sales by year; the average stands in for sales that are not given", [])

    def years(self, case: str) -> Period | None:
        period: Period | None = getattr(self.period, case, None)
        return period

    @cached_property
    def yearly(self) -> dict[str, list[LineYear]]:
        return grouped(self.lines_by_year, "item")

    def has_years(self, item: str, case: str) -> bool:
        return any(getattr(row, case) is not None for row in self.yearly.get(item, ()))

    def covers(self, case: str) -> bool:
        return any(getattr(row, case) is not None or self.has_years(row.item, case) for row in self.lines)

    def faults(self) -> Iterator[Fault]:
        if self.design and self.design.keep_ratio:
            if not self.current_rates:
                yield self.design.fault(
                    "keep_ratio", "there are no current charges to keep in ratio", "Add current_rates"
                )
            elif not (self.current_rates.energy_mills or self.current_rates.capacity_usd_kw_month):
                yield self.fault(
                    "current_rates", "both current charges are zero", "Give them, or choose another design"
                )
        items, covered = {row.item: row for row in self.lines}, list(filter(self.covers, CASES))
        for year in self.lines_by_year:
            if year.item not in items:
                yield year.fault("item", f"{year.item} is not an item of lines", suggest(year.item, items))
        groups: dict[str, str] = {}
        for row in self.lines:
            if row.subtotal and groups.setdefault(row.subtotal, row.group) != row.group:
                yield row.fault("subtotal", f"{row.subtotal} spans two groups", "Keep a subtotal within one group")
            for case in covered:
                if getattr(row, case) is None and not self.has_years(row.item, case):
                    yield row.fault(case, f"{case} is blank for {row.item}", "Give the amount, or 0 if there is none")
        for case in CASES:
            yield from self._gaps(case)

    def _gaps(self, case: str) -> Iterator[Fault]:
        """A series that lacks a year of the period would be averaged wrongly."""
        series: dict[tuple[str, str], set[int]] = {}
        for row in self.lines_by_year:
            if getattr(row, case) is not None:
                series.setdefault(("lines_by_year", row.item), set()).add(row.year)
        for sale in self.sales_by_year:
            for column in ("energy_mwh", "capacity_kw"):
                if sale.case == case and getattr(sale, column) is not None:
                    series.setdefault(("sales_by_year", f"{column} of {sale.item}"), set()).add(sale.year)
        period = self.years(case)
        for (table, name), years in series.items():
            if period is None:
                remedy = f"Add period: {{{case}: {{from: YEAR, to: YEAR}}}}"
                yield self.fault(table, f"there is no {case} period to average over", remedy)
            elif missing := sorted(set(period.years) - years):
                yield self.fault(table, f"{case} {name} lacks {listed(missing)}", "Give every year of the period")
