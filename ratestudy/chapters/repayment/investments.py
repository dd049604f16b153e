"""What is to be repaid: the ledger's investments, and the replacements that are projected from a list of plant."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import PrivateAttr

from ratestudy.errors import BadValue, Fault, quoted
from ratestudy.read import limits, values
from ratestudy.read.study_file.fields import Amount, Name, Whole, Year, about, one_of, reads
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import SHARE, USD
from ratestudy.worksheet.line import Line

Kind = Literal["original", "addition", "replacement", "deficit", "irrigation"]
KINDS = {
    "original": "Original project",
    "addition": "Additions",
    "replacement": "Replacements",
    "deficit": "Deficits",
    "irrigation": "Irrigation",
}
BUDGET_YEARS = 5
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


class Plant(Row):
    identity = ("name",)
    name: Name = about("The item's name, used once")
    cost_usd: Annotated[Amount, USD] = about("Cost of one replacement")
    life_years: Whole = about("Years between replacements")
    in_service: Year = about("Fiscal year in which the present one entered service")

    def faults(self) -> Iterator[Fault]:
        if self.life_years < 1:
            yield self.fault("life_years", f"{self.name} has a life of {self.life_years} years", "Give 1 or more")


class Replacements(Model):
    plant: Rows[Plant] = about("The plant that wears out")
    interest_rate: InterestRate = about("Interest on projected replacements")
    first: Year | None = about("First year projected; by default the study's sixth", None, alias="from")
    last: Year | None = about("Last year projected; by default the study's last without them", None, alias="to")

    def span(self, years: range) -> range:
        """`years` are those of the study without replacements."""
        return range(self.first or years[0] + BUDGET_YEARS, (self.last or years[-1]) + 1)

    def falling(self, plant: Plant, years: range) -> range:
        """The years in which an item is replaced."""
        span, life = self.span(years), plant.life_years
        lives = max(-((plant.in_service - span.start) // life), 1)
        return range(plant.in_service + lives * life, span.stop, life)

    def faults_in(self, years: range) -> Iterator[Fault]:
        if self.first and self.first < years[0]:
            cause = f"replacements are projected from {self.first}, before the study starts in {years[0]}"
            yield self.fault("from", cause, "Put those that are already made in investments")
        elif (self.first or self.last) and not self.span(years):
            span = self.span(years)
            cause = f"replacements are projected from {span.start} to {span.stop - 1}, which is no time at all"
            yield self.fault("to" if self.last else "from", cause, "Give from and to, in that order")
        elif all(plant.life_years > 0 for plant in self.plant):
            falling = [(self.falling(plant, years), min(plant.life_years, LONGEST_TERM)) for plant in self.plant]
            if any(when[-1] + term - years[0] >= limits.STUDY_YEARS for when, term in falling if when):
                cause = f"the replacements take the study past the limit of {limits.STUDY_YEARS} years"
                yield self.fault("to", cause, "End them sooner")
            elif sum(len(when) for when, _ in falling) > limits.TABLE_ROWS:
                cause = f"the replacements pass the limit of {limits.TABLE_ROWS:,} rows"
                yield self.fault("plant", cause, "Combine the items that have the same life and year")


class Projected(Investment):
    """One replacement of an item of plant. Its amount and interest rate are the inputs that it is projected from."""

    _inputs: dict[str, tuple[Model, str]] = PrivateAttr()

    @classmethod
    def of(cls, plant: Plant, terms: Replacements, year: int) -> "Projected":
        row = cls.model_construct(
            name=f"{plant.name}, projected for {year}",
            kind="replacement",
            in_service=year,
            life_years=min(plant.life_years, LONGEST_TERM),
            interest_rate=terms.interest_rate,
            amount_usd=plant.cost_usd,
        )
        row._inputs = {"amount_usd": (plant, "cost_usd"), "interest_rate": (terms, "interest_rate")}
        return row

    def as_line(self, field: str, symbol: str = "", context: str = "", year: int | None = None) -> Line:
        model, name = self._inputs[field]
        return model.as_line(name)
