"""The `repayment` section."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal

from ratestudy.chapters.repayment.investments import KINDS, InterestRate, Investment, Projected, Replacements
from ratestudy.errors import Fault, listed
from ratestudy.read import limits
from ratestudy.read.study_file.fields import (
    Kw,
    Mills,
    Name,
    Positive,
    Share,
    Usd,
    Year,
    about,
    one_of,
)
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import MWH

Group = Literal["expense", "offset"]
Interest = Literal["mid_year", "opening_balance"]
# Lines that the study itself adds to the revenue requirement.
INTEREST, SURPLUS, BORROWED = "Interest on investment", "Surplus", "Less deficits incurred"
FORGONE = "Forgone by the steps"
PRINCIPAL = {kind: f"Repayment of {title.lower()}" for kind, title in KINDS.items()}


class Sales(Row):
    identity = ("year",)
    year: Year = about("Fiscal year")
    energy_mwh: Annotated[Positive, MWH] = about("Energy sales")
    capacity_kw: Kw | None = about("Capacity sales; in every year or in none", None)


class CostLine(Row):
    identity = ("item",)
    group: Annotated[Group, one_of(Group)] = about("Where the line counts")
    item: Name = about("The line's name, used once")
    by_year: dict[Year, Usd] = about("Amount; a column for each year, headed by the year")


class Step(Row):
    identity = ("year",)
    year: Year = about("Fiscal year")
    rate_mills: Mills | None = about("Fixed rate of the step", None)
    share_of_increase: Share | None = about("Share of the way from the current rate to the final one", None)

    def faults(self) -> Iterator[Fault]:
        if (self.rate_mills is None) == (self.share_of_increase is None):
            yield self.fault(
                "",
                "a step needs either rate_mills or share_of_increase",
                "Give one of the two, and leave the other blank: a dash is 0",
            )


class Inputs(Model):
    sales: Rows[Sales] = about("Sales by year; the first starts the study, and the last repeats")
    lines: Rows[CostLine] = about("Expenses and offsetting revenue by year; the last year repeats")
    investments: Rows[Investment] = about("The ledger")
    replacements: Replacements | None = about("Plant that wears out, whose replacements join the ledger", None)
    phase_in: Rows[Step] = about("A step for each of the study's first years; later years pay the final rate", [])
    interest: Annotated[Interest, one_of(Interest)] = about("The balance that interest is charged on", "mid_year")
    drought_line: Name | None = about(
        "The name of a further expense line: the drought chapter's forecast of purchases", None
    )
    rate_mills: Mills | None = about("Rate tested; it takes the place of the lowest rate in the results", None)
    current_rate_mills: Mills | None = about("Current rate; it is tested beside the lowest rate", None)
    deficit_interest_rate: InterestRate | None = about(
        "Interest on new deficits; by default the average rate of the ledger's interest-bearing debt", None
    )

    @cached_property
    def given_years(self) -> range:
        """The study's years if it had no projected replacements."""
        given = [row.year for row in self.sales]
        later = [*(year for row in self.lines for year in row.by_year), *(row.due_year for row in self.investments)]
        return range(min(given), max(*given, *later, 0) + 1)

    @cached_property
    def projected(self) -> list[Investment]:
        if not (terms := self.replacements):
            return []
        return [
            Projected.of(item, terms, year) for item in terms.plant for year in terms.falling(item, self.given_years)
        ]

    @cached_property
    def years(self) -> range:
        return range(self.given_years[0], max([self.given_years[-1], *(row.due_year for row in self.projected)]) + 1)

    @cached_property
    def ledger(self) -> list[Investment]:
        return [*self.investments, *self.projected]

    @cached_property
    def unpaid(self) -> list[Investment]:
        return [row for row in self.ledger if row.owed]

    @cached_property
    def steps(self) -> dict[int, Step]:
        return {row.year: row for row in sorted(self.phase_in, key=lambda row: row.year)}

    def _step_faults(self) -> Iterator[Fault]:
        for wanted, row in enumerate(self.steps.values(), self.years[0]):
            if row.year != wanted:
                cause = f"the study starts in {self.years[0]}, so this step should be for {wanted}, not {row.year}"
                yield row.fault("year", cause, "Give a step for each year from the first, with none left out")
                return
            if row.share_of_increase is not None and self.current_rate_mills is None:
                cause = "a share of the increase needs the rate that it starts from"
                yield row.fault("share_of_increase", cause, "Add repayment.current_rate_mills")
        if self.years[-1] in self.steps:
            cause = f"the steps last to the study's end in {self.years[-1]}, and leave no year for the final rate"
            yield self.fault("phase_in", cause, "Give only the years before the final rate")

    def faults(self) -> Iterator[Fault]:
        if not self.sales or not (self.replacements or self.unpaid):
            name, cause = ("investments", "nothing is left to repay") if self.sales else ("sales", "there are no sales")
            yield self.fault(name, cause, f"Add {name}; with no debt, give the lines under firm_power instead")
            return
        sold = {row.year: row for row in self.sales}
        start = min(sold)
        for year in sorted(year for year in sold if year > start and year - 1 not in sold):
            yield sold[year].fault("year", f"the year {year - 1} is missing before {year}", "Give sales for every year")
        if max(sold) - start >= limits.STUDY_YEARS:
            yield self.fault("sales", f"the sales pass the limit of {limits.STUDY_YEARS} years", "Shorten the study")
        if any(row.capacity_kw is not None for row in self.sales):
            for row in (row for row in self.sales if row.capacity_kw is None):
                yield row.fault(
                    "capacity_kw", f"capacity_kw is blank for {row.year}", "Give it in every year or in none"
                )
        for line in self.lines:
            if wrong := sorted(set(range(start, max(line.by_year, default=start) + 1)) ^ set(line.by_year)):
                cause = (
                    f"{line.item} {'lacks' if wrong[0] >= start else 'starts before the sales, with'} {listed(wrong)}"
                )
                yield line.fault("", cause, f"Give a column for each year from {start} on")
            if line.item in (
                INTEREST,
                SURPLUS,
                BORROWED,
                *PRINCIPAL.values(),
                self.drought_line,
                self.phase_in and FORGONE,
            ):
                yield line.fault("item", f"the study computes the line {line.item} itself", "Remove or rename it")
        for investment in self.investments:
            yield from investment.faults_from(start)
        if terms := self.replacements:
            yield from (found := list(terms.faults_in(self.given_years)))
            if found or any(any(item.faults()) for item in terms.plant):
                return
            if not self.unpaid:
                yield self.fault("investments", "nothing is left to repay", "Add investments, or give replacements.to")
        yield from self._step_faults()
