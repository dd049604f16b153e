"""WAPA's own costs of the Energy Imbalance Market, month by month: Rate Order WAPA-194."""

from collections.abc import Iterator
from typing import NamedTuple

from ratestudy.chapters.ancillary.inputs import BancYear, StartUp
from ratestudy.errors import InputError, listed
from ratestudy.periods import add_months
from ratestudy.read.study_file.model import Model
from ratestudy.units import CENTS, SHARE
from ratestudy.worksheet.allocation import instalments
from ratestudy.worksheet.formula import mean, round_to
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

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
    parts = instalments(sheet.given(start).cost_usd, 12 * start.years)
    sheet.under("eim").line("start_up_monthly_usd", "Start-up costs in their first month", CENTS, parts[0])
    if start.month < FIRST_START_UP_MONTH:
        cause = f"start-up costs are recovered from {start.month}, but WAPA-194 begins them in {FIRST_START_UP_MONTH}"
        sheet.remarks.append(start.doubt("start-up-month", "month", cause, "Correct the month"))
    for count, part in enumerate(parts):
        month = add_months(start.month, count)
        yield Item(start, month, START_UP, "Start-up costs", sheet.step(f"Start-up costs, {month}", CENTS, part))


def banc_costs(rows: list[BancYear], sheet: Sheet) -> Iterator[Item]:
    known = {row.year: sheet.given(row) for row in rows if row.total_mwh is not None}
    for row in (row for row in rows if row.cost_usd is not None):
        window = range(row.year - ROLLING_YEARS, row.year)
        if missing := [year for year in window if year not in known]:
            raise InputError(row.fault("year", f"there is no net energy load for {listed(missing)}", "Add those years"))
        view = sheet.under("eim", "banc", row.year, context=str(row.year))
        shares = (known[year].own_mwh / known[year].total_mwh for year in window)
        share = view.line("share", "Mean of three years' shares of net energy load", SHARE, mean(shares))
        cost = view.line("cost_usd", "WAPA's share of BANC's costs", CENTS, round_to(sheet.given(row).cost_usd * share))
        for number, part in enumerate(instalments(cost, 12), 1):
            month = f"{row.year}-{number:02}"
            amount = sheet.step(f"BANC's costs, {month}", CENTS, part)
            yield Item(row, month, ADMINISTRATION, "BANC's ongoing costs", amount)
