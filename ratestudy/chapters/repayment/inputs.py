"""The `repayment` section."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal

from ratestudy.errors import BadValue, Fault, listed, quoted
from ratestudy.read import limits, values
from ratestudy.read.study_file.fields import Amount, Kw, Mills, Name, Positive, Usd, Whole, Year, about, one_of, reads
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import MWH, SHARE, USD

Group = Literal["expense", "offset"]
Kind = Literal["original", "addition", "replacement", "deficit", "irrigation"]
Interest = Literal["mid_year", "opening_balance"]
KINDS = {
    "original": "Original project",
    "addition": "Additions",
    "replacement": "Replacements",
    "deficit": "Deficits",
    "irrigation": "Irrigation",
}
# Lines that the study itself adds to the revenue requirement.
INTEREST, SURPLUS, BORROWED = "Interest on investment", "Surplus", "Less deficits incurred"
PRINCIPAL = {kind: f"Repayment of {title.lower()}" for kind, title in KINDS.items()}
LONGEST_TERM = 50
HIGHEST_INTEREST = Decimal("0.3")


def _interest_rate(cell: object) -> Decimal:
    if (rate := values.share(cell)) > HIGHEST_INTEREST:
        remedy = f"Write {rate}% if that is what you mean" if "%" not in str(cell) else "Correct the rate"
        raise BadValue(
            f"{quoted(cell)} is an interest rate of {rate:.0%}, above the limit of {HIGHEST_INTEREST:.0%}", remedy
        )
    return rate


InterestRate = Annotated[Decimal, reads(_interest_rate), SHARE.to(3)]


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


class Investment(Row):
    identity = ("name",)
    name: Name = about("The investment's name, used once")
    kind: Annotated[Kind, one_of(Kind)] = about("What it is")
    in_service: Year = about("Fiscal year in which it enters service")
    due: Year | None = about("Fiscal year by whose end it must be repaid", None)
    life_years: Whole | None = about("Years allowed for repayment; with neither this nor due, 50", None)
    interest_rate: InterestRate = about("Interest rate")
    amount_usd: Annotated[Amount, USD] = about("Original amount")
    unpaid_usd: Annotated[Amount, USD] | None = about("Unpaid when the study starts; by default the amount", None)

    @property
    def due_year(self) -> int:
        return self.due or self.in_service + (LONGEST_TERM if self.life_years is None else self.life_years)

    @property
    def owed_field(self) -> str:
        """The input that states the opening balance."""
        return "amount_usd" if self.unpaid_usd is None else "unpaid_usd"

    @property
    def owed(self) -> Decimal:
        return self.amount_usd if self.unpaid_usd is None else self.unpaid_usd

    def faults_from(self, start: int) -> Iterator[Fault]:
        name, due, term = self.name, self.due_year, self.due_year - self.in_service
        column = "due" if self.due else "in_service" if self.life_years is None else "life_years"
        if self.due and self.life_years not in (None, term):
            yield self.fault(
                "life_years", f"{name} is due in {due}, not after {self.life_years} years", "Give one of the two"
            )
        if term < 0 or (term == 0 and self.owed):
            cause = f"{name} is due in {due}, but is not in service until the end of {self.in_service}"
            yield self.fault(column, cause, "Give a due year after the in-service year")
        elif term > LONGEST_TERM and self.kind != "irrigation":
            cause = f"{name} has {term} years to be repaid, and only irrigation may have more than {LONGEST_TERM}"
            yield self.fault(column, cause, "Correct the term or the kind")
        elif due < start and self.owed:
            cause = f"{name} was due in {due}, before the study starts in {start}, with money still owed"
            yield self.fault(column, cause, "Correct the due year, or set unpaid_usd to 0")
        elif due - start >= limits.STUDY_YEARS:
            yield self.fault(
                column, f"{name} takes the study past the limit of {limits.STUDY_YEARS} years", "Correct it"
            )
        if self.owed > self.amount_usd:
            yield self.fault("unpaid_usd", f"{name} has more unpaid than its amount", "Correct one of the two")
        elif self.in_service >= start and self.owed != self.amount_usd:
            cause = f"{name} enters service during the study, so none of it can have been repaid"
            yield self.fault("unpaid_usd", cause, "Leave unpaid_usd blank")


class Inputs(Model):
    sales: Rows[Sales] = about("Sales by year; the first starts the study, and the last repeats")
    lines: Rows[CostLine] = about("Expenses and offsetting revenue by year; the last year repeats")
    investments: Rows[Investment] = about("The ledger")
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
    def years(self) -> range:
        given = [row.year for row in self.sales]
        later = [*(year for row in self.lines for year in row.by_year), *(row.due_year for row in self.investments)]
        return range(min(given), max(*given, *later, 0) + 1)

    @cached_property
    def unpaid(self) -> list[Investment]:
        return [row for row in self.investments if row.owed]

    def faults(self) -> Iterator[Fault]:
        if not self.sales or not self.unpaid:
            name, cause = ("investments", "nothing is left to repay") if self.sales else ("sales", "there are no sales")
            yield self.fault(name, cause, "Add them; with no debt, give the lines under firm_power instead")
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
            if line.item in (INTEREST, SURPLUS, BORROWED, *PRINCIPAL.values(), self.drought_line):
                yield line.fault("item", f"the study computes the line {line.item} itself", "Remove or rename it")
        for investment in self.investments:
            yield from investment.faults_from(start)
