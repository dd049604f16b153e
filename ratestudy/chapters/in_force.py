"""The posted firm power charges that are in force in a month, for the chapters that bill at them."""

from ratestudy.periods import fiscal_year
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Others


def first_step(book: Others) -> int | None:
    """The fiscal year in which a rate in steps begins."""
    first = book.find("repayment.first_year")
    return (
        int(first.value)
        if first is not None and book.find(f"firm_power.steps.{first.value}.energy_mills") is not None
        else None
    )


def posted(book: Others, name: str, month: str | None) -> Line | None:
    """A month before the steps takes the first. With no month, it is the final charge."""
    if (final := book.find(f"firm_power.proposed.{name}")) is None or not month or not (first := first_step(book)):
        return final
    step = book.find(f"firm_power.steps.{max(fiscal_year(month), first)}.{name}")
    return final if step is None else step
