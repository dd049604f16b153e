"""The schedule for a reviewer: a CSV file of it, and a ledger for the workbook that redoes its arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.calculate.formula import Formula, greatest, least, total, where
from ratestudy.calculate.line import Line
from ratestudy.calculate.repayment.inputs import Inputs, Investment
from ratestudy.calculate.repayment.ledger import Ledger, Schedule
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import SHARE, USD

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 400  # beyond this many investments, the workbook has a row for each interest rate
MOST_RATES = 1000


def _paid(ledger: Ledger, schedule: Schedule) -> Floats:
    """Investments × years."""
    paid = np.zeros((len(ledger.owed), ledger.years))
    np.add.at(paid, (schedule.investment, schedule.year), schedule.amount)
    return paid


def schedule_frame(rows: Sequence[Investment], ledger: Ledger, schedule: Schedule, start: int) -> "pd.DataFrame":
    """A row for each year in which an investment has a balance."""
    import pandas as pd

    paid = _paid(ledger, schedule)
    opening = ledger.owed[:, None] - paid.cumsum(axis=1) + paid
    of, year = np.nonzero((opening >= 0.005) & (np.arange(ledger.years) >= ledger.first[:, None]))
    before, payment = opening[of, year], paid[of, year]
    money = {
        "opening_usd": before,
        "interest_usd": (before - ledger.relief * payment) * ledger.interest[of],
        "principal_usd": payment,
        "closing_usd": before - payment,
    }
    terms = {name: np.array([getattr(row, name) for row in rows])[of] for name in ("name", "kind", "due_year")}
    rounded = {name: values.round(2) + 0 for name, values in money.items()}
    return pd.DataFrame(terms | {"interest_rate": ledger.interest[of], "year": start + year} | rounded)


@dataclass
class Account:
    """A row of the workbook's ledger: one investment, or all at one interest rate."""

    name: str
    members: list[int]
    rate: Line
    entering: dict[int, Line]  # by the first year in which the money is owed


def _accounts(sheet: Sheet, rows: Sequence[Investment], ledger: Ledger) -> list[Account]:
    if len(rows) <= MOST_ROWS:
        return [
            Account(
                f"{row.name}, due {row.due_year}",
                [at],
                sheet.given(row, "interest_rate"),
                {int(ledger.first[at]): sheet.given(row, row.owed_field)},
            )
            for at, row in sorted(enumerate(rows), key=lambda pair: (ledger.first[pair[0]], pair[1].due_year))
        ]
    accounts = []
    for rate in np.unique(ledger.interest):
        members, name = np.flatnonzero(ledger.interest == rate), f"Debt at {rate:.4%}"
        entering = np.bincount(ledger.first[members], ledger.owed[members])
        lines = {
            int(at): sheet.fixed(None, f"{name} entering", USD, float(entering[at])) for at in np.flatnonzero(entering)
        }
        accounts.append(Account(name, members.tolist(), sheet.fixed(None, name, SHARE.to(3), float(rate)), lines))
    return accounts


def ledger_sheets(
    inputs: Inputs, study: Sheet, rows: Sequence[Investment], ledger: Ledger, schedule: Schedule
) -> dict[str, Sheet]:
    """The solver's payments as values; balances, interest, each year's cash and the due dates as formulas."""
    if len(np.unique(ledger.interest)) > MOST_RATES:
        return {}
    titles = {
        "Ledger payments": "Principal paid: the solver's choices",
        "Ledger debt": "Debt, in the first year that it is owed",
        "Ledger balances": "Unpaid at the end of the year",
        "Ledger interest": "Interest",
        "Ledger due": "The most that may be unpaid at the end of a year in which something is due",
    }
    sheets = {title: study.scratch() for title in ("Ledger checks", *titles)}
    sheet, years, paid = sheets["Ledger checks"], inputs.years, _paid(ledger, schedule)
    heads = [(str(year), USD) for year in years]
    tables = [
        sheets[name].table("grid", title, "Investment", ("Rate", SHARE.to(3)), *heads) for name, title in titles.items()
    ]
    heads_of_cash = [
        (head, USD) for head in ("Revenue less expenses", "Interest", "Principal", "New deficits, net", "Cash left")
    ]
    cash = sheet.table("cash", "Each year's cash", "Fiscal year", *heads_of_cash, "Balances?")
    dates = sheet.table("due", "Due dates", "Investment", ("Unpaid when due", USD), ("Overpaid", USD), "Met?")
    columns: list[dict[int, list[Line]]] = [{at: [] for at in range(len(years))} for _ in range(2)]
    for account in _accounts(sheet, rows, ledger):
        members = np.array(account.members)
        grids: list[dict[int, Line]] = [{}, account.entering, {}, {}, {}]
        payments, _, balances, interest, allowed = grids
        for at in range(min(account.entering), ledger.due[members].max() + 1):
            label = f"{account.name}, {years[at]}"
            owed = [line for line in (balances.get(at - 1), account.entering.get(at)) if line is not None]
            opening: Formula = total(owed)
            payments[at] = sheet.fixed(None, f"Paid on {label}", USD, float(paid[members, at].sum()))
            balances[at] = sheet.line(None, f"Balance of {label}", USD, opening - payments[at])
            base = (opening + balances[at]) / 2 if ledger.relief else opening
            interest[at] = sheet.line(None, f"Interest on {label}", USD, account.rate * base)
            columns[0][at].append(interest[at])
            columns[1][at].append(payments[at])
            if at in ledger.due[members]:
                later = members[(ledger.first[members] <= at) & (ledger.due[members] > at)]
                allowed[at] = sheet.fixed(None, f"Allowed for {label}", USD, float(ledger.owed[later].sum()))
        for table, grid in zip(tables, grids, strict=True):
            table.add(account.name, account.rate, *(grid.get(at) for at in range(len(years))))
        late = sheet.line(None, "Unpaid when due", USD, greatest(0, *(balances[at] - allowed[at] for at in allowed)))
        over = sheet.line(None, "Overpaid", USD, -least(0, *balances.values()))
        dates.add(account.name, late, over, where(late + over < 1, "yes", "NO"))
    before: Formula = total([])
    for at, year in enumerate(years):
        view, carried = study.under("years", year), study.get("deficit_interest_rate")
        after = (
            sheet.fixed(None, f"New deficits unpaid, {year}", USD, float(schedule.shortfall[at]))
            if schedule.shortfall[at]
            else total([])
        )
        charged = total(columns[0][at]) if carried is None else total(columns[0][at]) + before * carried
        parts = view["revenue_usd"] - view["expenses_usd"], charged, total(columns[1][at]), after - before
        net, due, repaid, borrowed = (
            sheet.line(None, f"{h}, {year}", USD, p) for (h, _), p in zip(heads_of_cash, parts, strict=False)
        )
        left = sheet.line(None, f"Cash left, {year}", USD, net - due - repaid + borrowed)
        margin = 1 + view["energy_mwh"] * Decimal("1e-7")  # the slack that the schedule is allowed
        cash.add(str(year), net, due, repaid, borrowed, left, where(left > -margin, "yes", "NO"))
        before = after
    return sheets
