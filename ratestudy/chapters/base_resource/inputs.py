"""The `base_resource` section."""

from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from typing import Annotated

from ratestudy.errors import Fault, suggest
from ratestudy.periods import fiscal_year, months_from
from ratestudy.read.study_file.fields import Cents, Month, Mwh, Name, Positive, Share, Year, about
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import MWH

ROUNDING_IN_SHARES = Decimal("1e-6")
ENERGY = ("generation_mwh", "purchases_mwh", "project_use_mwh")


class Preference(Row):
    identity = ("customer",)
    customer: Name = about("A First Preference customer")
    load_mwh: Mwh | None = about("Forecast load", None)
    share: Share | None = about("Share; in place of a load", None)
    max_share: Share | None = about("Maximum share", None)
    true_up_usd: Cents | None = about("True-up due this year", None)

    def faults(self) -> Iterator[Fault]:
        if (self.load_mwh is None) == (self.share is None):
            yield self.fault("share", f"{self.customer} needs either load_mwh or share", "Give one of the two")


class Customer(Row):
    identity = ("customer",)
    customer: Name = about("A Base Resource customer")
    share: Share = about("Contract share")


class Midyear(Model):
    requirement_usd: Cents | None = about("Power revenue requirement at the review", None)
    generation_mwh: Mwh | None = about("Forecast generation at the review; by default as at the start", None)
    purchases_mwh: Mwh | None = about("Purchases at the review; likewise", None)
    project_use_mwh: Mwh | None = about("Project use at the review; likewise", None)
    first_preference: Rows[Preference] = about("Shares or loads at the review", [])

    @property
    def energy(self) -> list[str]:
        """The figures of energy that the review revises."""
        return [name for name in ENERGY if getattr(self, name) is not None]


class Actual(Row):
    identity = ("customer",)
    customer: Name = about("A First Preference customer")
    estimated_share: Share = about("Estimated share")
    actual_share: Share = about("Actual share")


class TrueUp(Model):
    requirement_usd: Cents = about("Power revenue requirement of the year trued up")
    fiscal_year: Year | None = about("That year", None)
    customers: Rows[Actual] = about("Its shares")


class ExchangeMonth(Row):
    identity = ("month",)
    month: Month = about("A month with exchanges")
    energy_mwh: Annotated[Positive, MWH] = about("Base Resource energy")


class Exchanged(Row):
    identity = ("month", "customer")
    month: Month = about("The month")
    customer: Name = about("A Base Resource customer")
    given_mwh: Mwh = about("Given up", Decimal(0))
    received_mwh: Mwh = about("Received", Decimal(0))


class Exchange(Model):
    months: Rows[ExchangeMonth] = about("The energy that the shares apply to")
    customers: Rows[Exchanged] = about("Who gave up energy, and who received it")


def _strangers(rows: Iterable[Preference | Exchanged], known: Collection[str]) -> Iterator[Fault]:
    for row in (row for row in rows if row.customer not in known):
        yield row.fault("customer", f"the customer {row.customer} is unknown", suggest(row.customer, known))


class Inputs(Model):
    fiscal_year: Year = about("The year billed")
    requirement_usd: Cents = about("Power revenue requirement")
    generation_mwh: Mwh | None = about("Forecast generation; needed if a load is given", None)
    purchases_mwh: Mwh | None = about("Purchases for project use and First Preference; likewise", None)
    project_use_mwh: Mwh | None = about("Project use; likewise", None)
    surplus_revenue_usd: Cents = about("Last year's revenue from surplus Base Resource", Decimal(0))
    first_preference: Rows[Preference] = about("First Preference customers", [])
    customers: Rows[Customer] = about("Base Resource customers, whose shares sum to 100%")
    midyear: Midyear | None = about("The review in March", None)
    true_up: TrueUp | None = about("A year's actual First Preference shares against the estimates", None)
    hourly_exchange: Exchange | None = about("Exchanges, which revise a month's shares", None)

    @property
    def months(self) -> list[str]:
        return months_from(f"{self.fiscal_year - 1}-10", f"{self.fiscal_year}-09")

    def faults(self) -> Iterator[Fault]:
        if abs((whole := sum(row.share for row in self.customers)) - Decimal(1)) > ROUNDING_IN_SHARES:
            yield self.fault("customers", f"the shares sum to {whole:.5%}, not 100%", "Correct them")
        revised = self.midyear.first_preference if self.midyear else []
        yield from _strangers(revised, {row.customer: row for row in self.first_preference})
        for row in (row for row in revised if row.true_up_usd is not None):
            yield row.fault("true_up_usd", "a true-up is not part of the review", "Give it under first_preference")
        if any(row.load_mwh is not None for row in (*self.first_preference, *revised)):
            if self.generation_mwh is None or self.purchases_mwh is None or self.project_use_mwh is None:
                yield self.fault("", "a load needs generation_mwh, purchases_mwh and project_use_mwh", "Give all three")
            elif self.generation_mwh + self.purchases_mwh <= self.project_use_mwh:
                yield self.fault("project_use_mwh", "project use takes all of the energy", "Check the three figures")
            elif review := self.midyear:
                generation, purchases, use = (getattr(review if n in review.energy else self, n) for n in ENERGY)
                if generation + purchases <= use:
                    yield review.fault(
                        "", "project use takes all of the energy at the review", "Check the three figures"
                    )
        elif self.midyear and self.midyear.energy:
            cause = "the review revises the energy, but no First Preference share is set by a load"
            yield self.midyear.fault(self.midyear.energy[0], cause, "Give the loads, or the new shares themselves")
        if self.hourly_exchange:
            yield from self._exchange_faults(self.hourly_exchange)

    def _exchange_faults(self, exchange: Exchange) -> Iterator[Fault]:
        shares, energy = (
            {row.customer: row.share for row in self.customers},
            {m.month: m.energy_mwh for m in exchange.months},
        )
        yield from _strangers(exchange.customers, shares)
        for month in exchange.months:
            if fiscal_year(month.month) != self.fiscal_year:
                yield month.fault("month", f"{month.month} is not in FY {self.fiscal_year}", "Correct the month")
            if net := sum(row.received_mwh - row.given_mwh for row in exchange.customers if row.month == month.month):
                yield month.fault("month", f"energy received and given up differ by {net} MWh", "Make them equal")
        for row in exchange.customers:
            if row.month not in energy:
                yield row.fault("month", f"{row.month} is not in hourly_exchange.months", "Add its energy there")
            elif row.given_mwh > shares.get(row.customer, 1) * energy[row.month]:
                yield row.fault("given_mwh", f"{row.customer} gives up more than its share", "Correct the energy")
