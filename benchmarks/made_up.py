"""Seeded, made-up inputs: for the benchmarks, and for the bundled studies. Run it to write the bundled ones again."""

import csv
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

PACIFIC = ZoneInfo("America/Los_Angeles")
Row = dict[str, object]
PLANTS = ("Upper Dam", "Lower Dam", "Canyon Plant", "North Substation", "River Line", "Control Center")
WORKS = ("turbine", "generator rewind", "transformer", "breakers", "governor", "exciter", "relays", "gates", "crane")
# Each calendar month's share of a year's water.
SEASON = (0.080, 0.070, 0.075, 0.080, 0.090, 0.105, 0.115, 0.105, 0.075, 0.065, 0.065, 0.075)


def write(path: Path, rows: Iterable[Row]) -> None:
    rows = iter(rows)
    first = next(rows)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows((first, first.values()))
        writer.writerows([row[key] for key in first] for row in rows)


def ledger(count: int, start: int, years: int, seed: int = 1) -> list[Row]:
    """Power investments, old and planned, and one in forty an interest-free debt for irrigation."""
    chance, rows = random.Random(seed), []
    for number in range(1, count + 1):
        if number % 40 == 0:
            kind, name, rate, size = "irrigation", "Irrigation unit", 0.0, 16e9 * chance.uniform(0.4, 1.6)
            in_service, due = start - chance.randint(10, 40), start + chance.randint(12, years - 1)
            due = start + years - 1 if number == 40 else due
        else:
            kind, life = ("addition", 50) if chance.random() < 0.2 else ("replacement", chance.randrange(15, 45, 5))
            in_service = chance.randint(start - life + 3, start + years - 1 - max(life, 35))
            name, rate = f"{chance.choice(PLANTS)} {chance.choice(WORKS)}", chance.randint(20, 64) / 800
            due, size = in_service + life, 0.62e9 * chance.lognormvariate(0, 0.9)
        amount = max(round(size / count, -2), 100)
        repaid = chance.uniform(0.2, 0.8) if in_service < start and kind != "irrigation" else 0
        terms = {"in_service": in_service, "due": due, "interest_rate": rate}
        money = {"amount_usd": int(amount), "unpaid_usd": int(round(amount * (1 - repaid), -1))}
        rows.append({"name": f"{name} {number}", "kind": kind} | terms | money)
    return rows


def traces(count: int, first_year: int, years: int, series: str = "energy release", seed: int = 2) -> Iterator[Row]:
    """Water years whose wetness carries over from one to the next, and then the rest of the last calendar year."""
    chance, names = random.Random(seed), series.split()
    for trace in range(1, count + 1):
        wetness, feet = 0.0, 5200.0
        for step in range(12 * years + 3):
            if step % 12 == 0:
                wetness = 0.7 * wetness + chance.gauss(0, 0.12)
            year, month = divmod(12 * (first_year - 1) + 9 + step, 12)
            flow = math.exp(wetness) * SEASON[month]
            feet += 0.15 * (5200 + 250 * wetness - feet)
            made = {"energy": 4050 * flow * math.exp(0.3 * wetness), "release": 9200 * flow, "elevation": feet}
            yield {"trace": trace, "month": f"{year}-{month + 1:02}"} | {name: round(made[name], 1) for name in names}


def hours(first: date, days: int) -> list[datetime]:
    start, end = (
        datetime(*day.timetuple()[:3], tzinfo=PACIFIC).astimezone(UTC) for day in (first, first + timedelta(days))
    )
    return [(start + timedelta(hours=at)).astimezone(PACIFIC) for at in range((end - start) // timedelta(hours=1))]


def meter(customers: dict[str, float], times: Sequence[datetime], seed: int = 3) -> Iterator[Row]:
    """`customers` gives each one's usual size in MW."""
    chance = random.Random(seed)
    shapes = [(time.isoformat(), 1 + 0.25 * math.sin((time.hour - 10) * math.pi / 12)) for time in times]
    for name, size in customers.items():
        for stamp, shape in shapes:
            scheduled = round(size * shape)
            metered = round(max(scheduled + chance.gauss(0, 0.05 * size), 0), 1)
            yield {"customer": name, "interval_start": stamp, "scheduled_mw": scheduled, "metered_mw": metered}


def prices(times: Sequence[datetime], seed: int = 4) -> Iterator[Row]:
    chance = random.Random(seed)
    for time in times:
        usual = 38 + 22 * math.sin((time.hour - 13) * math.pi / 12) - 20 * (10 <= time.hour <= 14)
        yield {
            "interval_start": time.isoformat(),
            "price_usd_mwh": round(usual + 8 * chance.lognormvariate(0, 0.9) - 12, 2),
        }


def usage(customers: dict[str, int], year: int, seed: int = 5) -> Iterator[Row]:
    """A calendar year of firm power. The second customer waives the charge; the third has transformer losses."""
    chance = random.Random(seed)
    for number, (name, crod) in enumerate(customers.items()):
        for month in range(12):
            allocation, waives = int(round(crod * 3600 * SEASON[month], -3)), number == 1
            taken = allocation * (chance.uniform(0.8, 0.93) if waives else chance.uniform(0.95, 1.01))
            yield {
                "customer": name,
                "month": f"{year}-{month + 1:02}",
                "crod_kw": crod,
                "peak_kw": round(crod * (chance.uniform(0.75, 0.88) if waives else chance.uniform(0.85, 1))),
                "energy_kwh": int(round(taken, -2)),
                "obligation_kwh": allocation,
                "allocation_kwh": allocation,
                "allocation_kw": crod,
                "waiver": "yes" if waives else "no",
                "transformer_loss": "1.5%" if number == 2 else "",
                "power_factor": "93%" if (number, month) == (2, 6) else "",
                "wrp_usd": round(crod * chance.uniform(0.4, 0.9), 2) if number == 0 and month in (6, 7) else "",
            }


def main() -> None:
    params = Path(__file__).resolve().parent.parent / "params"
    basin = params / "example-basin"
    write(basin / "investments.csv", ledger(240, 2026, 50))
    write(basin / "traces.csv", traces(40, 2026, 10))
    write(params / "example-outlook" / "water.csv", traces(40, 2026, 10, "release elevation"))
    write(
        basin / "usage.csv",
        usage({"Example City": 96_000, "Example Cooperative": 41_000, "Example District": 7_500}, 2026),
    )
    for study, first, days in (("wapa-194", date(2021, 3, 10), 31), ("wapa-207", date(2024, 10, 1), 61)):
        times = hours(first, days)
        rows = list(meter({"Example City": 120, "Example Hydro": 60, "Example Solar": 40}, times))
        for row in rows[200:203]:
            row["metered_mw"] = "MISSING"
        write(params / study / "meter.csv", (row | {"reliability": "yes" * (at == 500)} for at, row in enumerate(rows)))
        write(params / study / "prices.csv", prices(times))


if __name__ == "__main__":
    main()
