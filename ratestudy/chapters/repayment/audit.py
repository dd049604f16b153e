"""The schedule for a reviewer: a CSV file of it, and a ledger for the workbook that redoes its arithmetic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.chapters.repayment.investments import Investment
from ratestudy.chapters.repayment.ledger import Ledger, Schedule
from ratestudy.units import PLAIN, SHARE, USD
from ratestudy.worksheet.formula import Formula, greatest, least, total, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Sheet
from ratestudy.worksheet.table import FISCAL_YEAR

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 400  # beyond this many investments, the workbook has a row for each interest rate
MOST_RATES = 1000
GRIDS = {
    "Ledger payments": "Principal paid: the solver's choices",
    "Ledger debt": "Debt, in the first year that it is owed",
    "Ledger balances": "Unpaid at the end of the year",
    "Ledger interest": "Interest",
    "Ledger due": "The most that may be unpaid at the end of a year in which something is due",
}
CASH = ("Revenue less expenses", "Interest", "Principal", "New deficits, net", "Cash left")


def _paid(ledger: Ledger, schedule: Schedule) -> Floats:
    """Investments × years."""
    paid = np.zeros((len(ledger.owed), ledger.years))
    np.add.at(paid, (schedule.investment, schedule.year), schedule.amount)
    return paid


def schedule_frame(inputs: Inputs, ledger: Ledger, schedule: Schedule) -> "pd.DataFrame":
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
    terms = {name: np.array([getattr(row, name) for row in inputs.unpaid])[of] for name in ("name", "kind", "due_year")}
    rounded = {name: values.round(2) + 0 for name, values in money.items()}
    frame = pd.DataFrame(terms | {"interest_rate": ledger.interest[of], "year": inputs.years[0] + year} | rounded)
    return frame.set_index(["name", "year"])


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
                sheet.given(row).interest_rate,
                {int(ledger.first[at]): sheet.given(row)[row.owed_field]},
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


class Course(NamedTuple):
    """An account's lines, each by the position of its year. The fields are in the order of GRIDS."""

    payments: dict[int, Line]
    entering: dict[int, Line]
    balances: dict[int, Line]
    interest: dict[int, Line]
    allowed: dict[int, Line]


def _course(sheet: Sheet, account: Account, years: range, ledger: Ledger, paid: Floats) -> Course:
    members, course = np.array(account.members), Course({}, account.entering, {}, {}, {})
    for at in range(min(account.entering), ledger.due[members].max() + 1):
        label, opening = f"{account.name}, {years[at]}", total([course.balances.get(at - 1), account.entering.get(at)])
        course.payments[at] = sheet.fixed(None, f"Paid on {label}", USD, float(paid[members, at].sum()))
        course.balances[at] = sheet.step(f"Balance of {label}", USD, opening - course.payments[at])
        base = (opening + course.balances[at]) / 2 if ledger.relief else opening
        course.interest[at] = sheet.step(f"Interest on {label}", USD, account.rate * base)
        if at in ledger.due[members]:
            later = members[(ledger.first[members] <= at) & (ledger.due[members] > at)]
            course.allowed[at] = sheet.fixed(None, f"Allowed for {label}", USD, float(ledger.owed[later].sum()))
    return course


def _due_dates(sheet: Sheet, course: Course) -> list[Line]:
    late = greatest(0, *(course.balances[at] - allowed for at, allowed in course.allowed.items()))
    late, over = (
        sheet.step("Unpaid when due", USD, late),
        sheet.step("Overpaid", USD, -least(0, *course.balances.values())),
    )
    return [late, over, sheet.step("Due dates met", PLAIN, where(late + over < 1, "yes", "NO"))]


def _cash(sheet: Sheet, study: Sheet, years: range, courses: list[Course], schedule: Schedule) -> Iterator[list[Line]]:
    before: Formula = total()
    for at, year in enumerate(years):
        view, own, short = study.under("years", year), sheet.under(context=str(year)), float(schedule.shortfall[at])
        after = own.fixed(None, "New deficits unpaid", USD, short) if short else total()
        charged = total(course.interest.get(at) for course in courses) + before * study["deficit_interest_rate"]
        parts = (
            view["revenue_usd"] - view["expenses_usd"],
            charged,
            total(c.payments.get(at) for c in courses),
            after - before,
        )
        net, due, repaid, borrowed = (own.step(head, USD, part) for head, part in zip(CASH, parts, strict=False))
        left = own.step("Cash left", USD, net - due - repaid + borrowed)
        margin = 1 + view["energy_mwh"] * Decimal("1e-7")  # the slack that the schedule is allowed
        yield [net, due, repaid, borrowed, left, own.step("Cash balances", PLAIN, where(left > -margin, "yes", "NO"))]
        before = after


def ledger_reports(inputs: Inputs, study: Sheet, ledger: Ledger, schedule: Schedule) -> dict[str, Report]:
    """The solver's payments as values; balances, interest, each year's cash and the due dates as formulas."""
    reports = {title: Report(study.scratch()) for title in ("Ledger checks", *GRIDS)}
    checks, years, paid = reports["Ledger checks"], inputs.years, _paid(ledger, schedule)
    heads = ("Rate", SHARE.to(3)), *((str(year), USD) for year in years)
    grids = [reports[name].table("grid", title, "Investment", *heads) for name, title in GRIDS.items()]
    cash = checks.table("cash", "Each year's cash", FISCAL_YEAR, *((head, USD) for head in CASH), "Balances?")
    dates = checks.table("due", "Due dates", "Investment", ("Unpaid when due", USD), ("Overpaid", USD), "Met?")
    courses = []
    for account in _accounts(checks.sheet, inputs.unpaid, ledger):
        courses.append(_course(checks.sheet, account, years, ledger, paid))
        for table, lines in zip(grids, courses[-1], strict=True):
            table.add(account.name, account.rate, *map(lines.get, range(len(years))))
        dates.add(account.name, *_due_dates(checks.sheet, courses[-1]))
    for year, figures in zip(years, _cash(checks.sheet, study, years, courses, schedule), strict=True):
        cash.add(year, *figures)
    return reports
