"""The `crc` section."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal, Self

from ratestudy.errors import Fault
from ratestudy.read.study_file.fields import (
    Amount,
    Gwh,
    Mills,
    Month,
    Name,
    Positive,
    Price,
    Share,
    Usd,
    Whole,
    Year,
    about,
    one_of,
)
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows
from ratestudy.units import GWH, MAF

TRIGGER_MAF = Decimal("8.23")
Review = Literal["annual", "semiannual", "monthly"]
Allocation = Annotated[Positive, GWH]


class Tier(Row):
    identity = ("tier",)
    tier: Name = about("The tier's name")
    above_usd: Usd | None = about("Balance above which it applies; blank for the last tier", None)
    target_usd: Usd | None = about("Target balance", None)
    target_share: Share | None = about("Target as a share of the beginning balance", None)
    review: Annotated[Review, one_of(Review)] = about("How often the charge is reviewed", "annual")

    def faults(self) -> Iterator[Fault]:
        if (self.target_usd is None) == (self.target_share is None):
            yield self.fault("target_usd", "a tier needs either target_usd or target_share", "Give one of the two")

    @classmethod
    def by_default(cls) -> list[Self]:
        rows = [
            {"tier": "i", "above_usd": 150_000_000, "target_usd": 75_000_000},
            {"tier": "ii", "above_usd": 120_000_000, "target_share": "50%"},
            {"tier": "iii", "above_usd": 90_000_000, "target_share": "60%"},
            {"tier": "iv", "above_usd": 60_000_000, "target_share": "75%", "review": "semiannual"},
            {"tier": "v", "target_usd": 40_000_000, "review": "monthly"},
        ]
        return [cls.standing(row, "WAPA-190 brochure, Table 10") for row in rows]


class Scenario(Model):
    beginning_balance_usd: Usd | None = about("Basin Fund beginning balance", None)
    revenue_usd: Usd | None = about("Projected annual revenue", None)
    expenses_usd: Usd | None = about("Projected annual expenses; if left out, they move with the purchases", None)
    allocation_gwh: Allocation | None = about("Energy allocation", None)
    hydro_gwh: Gwh | None = about("Forecast hydro energy; drops an inherited purchases_gwh", None)
    price_usd_mwh: Price | None = about("Forecast market price", None)
    energy_rate_mills: Mills | None = about("Firm energy rate", None)
    purchases_gwh: Gwh | None = about("Anticipated purchases", None)
    release_maf: Annotated[Amount, MAF] | None = about("Dam release", None)


class PriorYear(Model):
    firming_expense_usd: Usd = about("Actual firming expense")
    firming_gwh: Allocation = about("Actual firming energy")
    charged_allocation_gwh: Allocation = about("Allocations of the customers who paid the charge")
    forecast_price_usd_mwh: Price = about("Price that was forecast")
    crc_energy_share: Share = about("CRC energy share")
    share_caution: Name | None = about("A caution on that share, to print with the adjustment", None)
    calculated_in_month: Whole = about("Month of the calculation; 1 to 3, for it is due by March", 3)

    def faults(self) -> Iterator[Fault]:
        if self.calculated_in_month not in (1, 2, 3):
            yield self.fault("calculated_in_month", "the adjustment is due by March", "Give 1, 2 or 3")


class Term(Model):
    first: Month = about("First month", alias="from")
    last: Month = about("Last month", alias="to")

    def faults(self) -> Iterator[Fault]:
        if self.first > self.last:
            yield self.fault("to", "the charge ends before it begins", "Correct the months")


class Inputs(Model):
    beginning_balance_usd: Usd = about("Basin Fund beginning balance")
    revenue_usd: Usd = about("Projected annual revenue; without the charge")
    expenses_usd: Usd = about("Projected annual expenses; they include the purchases")
    allocation_gwh: Allocation = about("Energy allocation")
    hydro_gwh: Gwh = about("Forecast hydro energy")
    price_usd_mwh: Price = about("Forecast market price")
    energy_rate_mills: Mills | None = about("Firm energy rate; by default the study's posted energy charge", None)
    purchases_gwh: Gwh | None = about("Anticipated purchases; by default the allocation less hydro energy", None)
    release_maf: Annotated[Amount, MAF] | None = about("Dam release; from Glen Canyon, for the water year", None)
    trigger_maf: Annotated[Amount, MAF] = about("Release below which the shortage trigger is pulled", TRIGGER_MAF)
    year: Year | None = about("The calendar year of the charge, which dates the notices and the bills", None)
    in_force: Term | None = about("The months in which the charge is billed; by default those of `year`", None)
    tiers: Rows[Tier] = about(
        "The tiers, highest first; by default the schedule's five", default_factory=Tier.by_default
    )
    scenarios: dict[Name, Scenario] = about("Named cases, each of which overrides some inputs", {})
    prior_year: PriorYear | None = about("The prior-year adjustment", None)

    def faults(self) -> Iterator[Fault]:
        if not self.tiers:
            yield self.fault("tiers", "there are no tiers", "Give them, or leave the key out")
        for tier, lower in zip(self.tiers, [*self.tiers[1:], None], strict=False):
            if (tier.above_usd is None) != (lower is None):
                yield tier.fault("above_usd", "every tier but the last needs above_usd", "Leave only the last blank")
            elif (
                lower
                and tier.above_usd is not None
                and lower.above_usd is not None
                and lower.above_usd >= tier.above_usd
            ):
                yield lower.fault("above_usd", "the tiers are out of order", "List them from the highest balance down")
