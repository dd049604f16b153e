"""Months, written YYYY-MM, and the October-to-September years that hold them."""


def add_months(month: str, count: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + count, 12)
    return f"{year}-{index + 1:02}"


def fiscal_year(month: str) -> int:
    return int(add_months(month, 3)[:4])


def fiscal_months(year: int) -> list[str]:
    return [add_months(f"{year - 1}-10", count) for count in range(12)]
