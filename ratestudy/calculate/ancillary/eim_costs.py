"""WAPA's own costs of the Energy Imbalance Market, month by month: Rate Order WAPA-194."""

from collections.abc import Iterator
from typing import NamedTuple

from ratestudy.calculate.allocate import instalments
from ratestudy.calculate.ancillary.inputs import BancYear, StartUp
from ratestudy.calculate.formula import mean, round_to
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import InputError, listed
from ratestudy.periods import add_months
from ratestudy.read.model import Model
from ratestudy.units import CENTS, SHARE

START_UP, ADMINISTRATION = "eim_start_up", "eim_administration"
FIRST_START_UP_MONTH = "2020-10"
ROLLING_YEARS = 3


class Item(NamedTuple):
    """A cost or credit of one month, to be passed on."""

    origin: Model
    month: str
    service: str
    label: str
    amount: Line
    customer: str | None = None
    basis: str | None = None


def start_up_costs(start: StartUp, sheet: Sheet) -> Iterator[Item]:
    parts = instalments(sheet.given(start, "cost_usd"), 12 * start.years)
    first = sheet.under("eim").line("start_up_monthly_usd", "Start-up costs in their first month", CENTS, parts[0])
    sheet.notes.append(
        f"EIM start-up costs are recovered at {first} a month, for {len(parts)} months from {start.month}."
    )
    if start.month < FIRST_START_UP_MONTH:
        cause = f"start-up costs are recovered from {start.month}, but WAPA-194 begins them in {FIRST_START_UP_MONTH}"
        sheet.doubts.append(start.doubt("start-up-month", "month", cause, "Correct the month"))
    for count, part in enumerate(parts):
        month = add_months(start.month, count)
        yield Item(start, month, START_UP, "Start-up costs", sheet.line(None, f"Start-up costs, {month}", CENTS, part))


def banc_costs(rows: list[BancYear], sheet: Sheet) -> Iterator[Item]:
    known = {row.year: row for row in rows if row.total_mwh is not None}
    if costs := [row for row in rows if row.cost_usd is not None]:
        heads = ("All costs", CENTS), ("Share", SHARE), ("WAPA's", CENTS)
        table = sheet.table("banc", "WAPA's share of BANC's ongoing costs", "Year", *heads)
    for row in costs:
        window, view = (
            range(row.year - ROLLING_YEARS, row.year),
            sheet.under("eim", "banc", row.year, context=str(row.year)),
        )
        if missing := [year for year in window if year not in known]:
            raise InputError(row.fault("year", f"there is no net energy load for {listed(missing)}", "Add those years"))
        shares = (sheet.given(known[year], "own_mwh") / sheet.given(known[year], "total_mwh") for year in window)
        share = view.line("share", "Mean of three years' shares of net energy load", SHARE, mean(shares))
        cost = view.line(
            "cost_usd", "WAPA's share of BANC's costs", CENTS, round_to(sheet.given(row, "cost_usd") * share)
        )
        table.add(str(row.year), sheet.given(row, "cost_usd"), share, cost)
        for number, part in enumerate(instalments(cost, 12), 1):
            month = f"{row.year}-{number:02}"
            yield Item(
                row,
                month,
                ADMINISTRATION,
                "BANC's ongoing costs",
                sheet.line(None, f"BANC's costs, {month}", CENTS, part),
            )
