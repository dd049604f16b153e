"""Months, written YYYY-MM, and the October-to-September years that hold them."""


def month_number(month: str) -> int:
    """Months since January of the year 0."""
    return int(month[:4]) * 12 + int(month[5:]) - 1


def add_months(month: str, count: int) -> str:
    year, index = divmod(month_number(month) + count, 12)
    return f"{year}-{index + 1:02}"


def fiscal_year(month: str) -> int:
    return int(add_months(month, 3)[:4])


def months_from(first: str, last: str) -> list[str]:
    return [add_months(first, count) for count in range(month_number(last) - month_number(first) + 1)]
