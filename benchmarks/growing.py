"""For each table that grows with an agency, a made-up study of any size. A list of rows becomes a CSV file."""

import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import made_up

Study = dict[str, Any]
YEAR = [f"{2024 + (month < 10)}-{month:02}" for month in (10, 11, 12, *range(1, 10))]
TWO_YEARS = [f"{int(month[:4]) - 1}{month[4:]}" for month in YEAR] + YEAR
PACIFIC = "America/Los_Angeles"


def write(folder: Path, study: Study) -> None:
    def placed(value: Any, name: str) -> Any:
        if isinstance(value, Iterator):
            made_up.write(folder / f"{name}.csv", value)
            return f"{name}.csv"
        return {key: placed(each, f"{name}-{key}") for key, each in value.items()} if isinstance(value, dict) else value

    folder.mkdir()
    marked = {name: {"illustrative": True} | part if isinstance(part, dict) else part for name, part in study.items()}
    text = json.dumps({"format": 1, "title": "Benchmark"} | placed(marked, "table"), indent=1)
    (folder / "study.yaml").write_text(text, "utf-8")


def _sizes(count: int) -> dict[str, int]:
    return {f"Customer {number}": 1000 + number * 7919 % 90_000 for number in range(count)}


def _customers(count: int, months: Iterable[str] = ("",), **columns: Callable[[int], object]) -> Iterator[made_up.Row]:
    """Each column is a function of the customer's size."""
    for name, size in _sizes(count).items():
        for month in months:
            yield {"customer": name} | ({"month": month} if month else {}) | {k: f(size) for k, f in columns.items()}


def bills(count: int) -> Study:
    prior = {"month": "2026-01", "pya_mills": 0.12, "customers": _customers(count, energy_kwh=lambda size: 3000 * size)}
    return {"base": "example-basin", "firm_bills": {"usage": made_up.usage(_sizes(count), 2026), "prior_year": prior}}


def shares(count: int) -> Study:
    customers = _customers(count, share=lambda _: f"{Decimal(1) / count:.12f}")
    return {"base_resource": {"fiscal_year": 2025, "requirement_usd": 82_000_000.37, "customers": customers}}


def preference(count: int) -> Study:
    share = Decimal("0.2") / count
    moves = ({"month": month, "customer": name, "given_mwh": at % 2, "received_mwh": 1 - at % 2}
             for month in YEAR[:3] for at, name in enumerate(_sizes(count)))  # fmt: skip
    more = {
        "first_preference": _customers(count, share=lambda _: f"{share:.12f}"),
        "midyear": {"first_preference": _customers(count, share=lambda _: f"{share * 2:.12f}")},
        "hourly_exchange": {"months": [{"month": month, "energy_mwh": 1e6} for month in YEAR[:3]], "customers": moves},
    }
    return {"base_resource": shares(count)["base_resource"] | more}


def network(count: int) -> Study:
    rate = {"month": YEAR[0], "requirement_usd": 41_500_000, "contracted_kw": 1_250_000}
    reserved = _customers(count, YEAR[:6], service=lambda _: "firm", term=lambda _: "month", reserved_kw=int)
    peaks = {"peaks": _customers(count, TWO_YEARS, peak_kw=int)}
    return {"transmission_service": {"project": "CVP", "rate": rate, "network": peaks, "reservations": reserved}}


def unreserved(count: int) -> Study:
    days = (f"{month}-14" for month in YEAR)
    hours = (
        {"customer": name, "date": day, "hour_ending": 9, "reserved_mw": 10, "used_mw": 11 + size % 9}
        for day in days
        for name, size in _sizes(count).items()
    )
    rates = {"usd_kw_day": 0.06, "usd_kw_week": 0.43, "usd_kw_month": 1.85}
    return {"unreserved_use": {"schedule": "CVP", "time_zone": PACIFIC, "rates": rates, "hours": hours}}


def ancillary(count: int) -> Study:
    shared = [
        {"month": month, "service": "eim_energy_imbalance", "item": "Market", "amount_usd": 9876} for month in YEAR
    ]
    own = _customers(
        count, YEAR[:1], service=lambda _: "eim_administration", item=lambda size: f"Fee {size}", amount_usd=int
    )
    return {
        "ancillary": {
            "project": "CVP",
            "loads": _customers(count, TWO_YEARS, load_mwh=int),
            "pass_throughs": iter([*({"customer": ""} | row for row in shared), *own]),
            "sales": _customers(
                count, YEAR[:4], service=lambda _: "spinning", quantity_mwh=int, market_usd_mwh=lambda _: 5.4
            ),
            "scheduling": {
                "fiscal_year": 2025,
                "charge_usd": 38,
                "counts": _customers(count, YEAR[:4], schedule_days=lambda size: size % 60),
            },
        }
    }


def imbalance(count: int) -> Study:
    hours, sizes = made_up.hours(date(2025, 1, 25), 40), {name: size / 1000 for name, size in _sizes(count).items()}
    customers = _customers(count, kind=lambda _: "load", bandwidth_mw=lambda _: 3)
    tables = {"customers": customers, "meter": made_up.meter(sizes, hours), "prices": made_up.prices(hours)}
    return {"imbalance": {"time_zone": PACIFIC, "cost_usd_mwh": 34} | tables}


def costs(count: int) -> Study:
    amounts = {f"Item {name}": size for name, size in enumerate(_sizes(count).values())}
    lines = (
        {"group": "expense", "item": item, "current": size, "proposed": size + 7} for item, size in amounts.items()
    )
    sales = {name: {"current": 5e6, "proposed": 5e6} for name in ("energy_sales_mwh", "capacity_sales_kw")}
    return {
        "firm_power": {"lines": lines, "design": {"energy_share": "50%"}} | sales,
        "transmission": {
            "lines": (
                {"year": year, "group": "cost", "item": item, "projected": size}
                for year in range(2025, 2030)
                for item, size in amounts.items()
            ),
            "years": [{"year": year, "firm_kw": 1e6, "network_kw": 1e5} for year in range(2025, 2030)],
        },
        "repayment": {
            "sales": [{"year": 2026, "energy_mwh": 4_200_000}],
            "lines": ({"group": "expense", "item": i, "2026": size, "2027": size + 1} for i, size in amounts.items()),
            "investments": iter(made_up.ledger(40, 2026, 50)),
        },
    }


def worksheet(count: int) -> Study:
    lines = ({"name": f"n{at}", "value": f"=n{at - 1} + n{at // 2} / 1000" if at else 1} for at in range(count))
    published = ({"name": f"worksheets.own.n{at}", "printed": 1, "where": f"Line {at}"} for at in range(count // 10))
    return {"worksheets": {"own": {"title": "Own", "lines": lines}}, "published": published}


# What grows, the study, and the smaller of its two sizes.
STUDIES: dict[str, tuple[Callable[[int], Study], int]] = {
    "Billed customers": (bills, 130),
    "Base Resource shares": (shares, 100),
    "First Preference customers and exchanges": (preference, 100),
    "Network customers and reservations": (network, 100),
    "Customers with unreserved use": (unreserved, 100),
    "Customers of ancillary services": (ancillary, 100),
    "Customers with imbalance": (imbalance, 100),
    "Cost lines": (costs, 300),
    "Worksheet lines and published figures": (worksheet, 500),
}
