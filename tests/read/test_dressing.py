"""Clean tables, dressed in random mixtures of what finance offices and meters do, give the same results."""

import csv
import io
import os
import random
from datetime import datetime, timedelta

import pytest
from support import workbook

import ratestudy

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
YEARS = (2030, 2031, 2032)
NAMES = [
    "Dam safety",
    "Dispatch",
    "Fleet",
    "Total Dissolved Solids",
    "Net billing",
    "Security",
    "Wheeling",
    "Leases",
    "Fees",
]
MONEY = {1: ["", "($)"], 1000: ["($000)", "(in thousands of dollars)", "$1,000s"], 10**6: ["($ millions)", "($M)"]}


def saved(chance, rows):
    if chance.random() < 0.4:
        margin = [""] * chance.randrange(2)
        return workbook(Notes=[["Read me"]], Table=[[*margin, *row] for row in rows])
    text = io.StringIO()
    width = max(map(len, rows)) * chance.randrange(2)
    csv.writer(text, delimiter=chance.choice(",\t")).writerows([*row, *[""] * (width - len(row))] for row in rows)
    return text.getvalue().encode(chance.choice(["utf-8-sig", "utf-16", "cp1252"]))


def marked(chance, heading):
    heading = chance.choice([heading, heading.upper(), heading.replace(" ", "\n", 1)])
    return heading + chance.choice(["", "", "*", " 1/", " (2)"])


def topped(chance, labels, figures, unit):
    """Title and heading rows, with the figures' unit in one of the places where it can be."""
    where, title = chance.choice(["title", "heading", "row"]), [["Example Basin Project"], []][: chance.randrange(3)]
    heads = [marked(chance, text) for text in labels] + [
        f"{marked(chance, t)} {unit * (where == 'heading')}" for t in figures
    ]
    units = [[*[""] * len(labels), *[unit] * len(figures)]] * (where == "row" and bool(unit))
    return [*title, *[[unit]] * (where == "title"), heads, *units]


def budget(chance, groups):
    size = chance.choice(list(MONEY))
    style, totals = chance.choice(["column", "once", "rows"]), chance.random() < 0.8
    years = [chance.choice(["{}", "FY {}", "FY{} (est.)", "{} Budget"]).format(year) for year in YEARS]
    labels = [
        *[chance.choice(["Group", "Type"])] * (style != "rows"),
        chance.choice(["Item", "Line items", "Description"]),
    ]
    rows = topped(chance, labels, years, chance.choice(MONEY[size]))

    def add(group, label, amounts):
        spelt = [amount / size for amount in amounts]
        rows.append([*[group] * (style != "rows"), label, *(f"${x:,.6f}" if as_text else x for x in spelt)])

    def add_total(label, parts):
        add("", label, [sum(column) for column in zip(*parts, strict=True)])

    as_text, signed = chance.random() < 0.3, []
    for group, items in groups.items():
        title = chance.choice(
            {"expense": ["Expenses", "Operating costs"], "offset": ["Offsets", "Less: other revenue"]}[group]
        )
        rows += [[title]] * (style == "rows")
        for at, (item, amounts) in enumerate(items.items()):
            add(title if style == "column" or not at else "", item, amounts)
            signed.append([amount * (-1 if group == "offset" else 1) for amount in amounts])
            if at == 2 and totals and chance.random() < 0.6:
                add_total(
                    chance.choice(["Subtotal", "Plant total 1/", "Total plant", "Plant"]), list(items.values())[:3]
                )
        if totals:
            add_total(f"Total {group}s", list(items.values()))
        rows += [[]] * chance.randrange(2)
    if totals:
        add_total("Net expenses", signed)
    return saved(chance, rows + [[], ["1/ As the work plan has it."]] * chance.randrange(2))


def ledger(chance, debts):
    size, percent = chance.choice(list(MONEY)), chance.randrange(2)
    labels = [
        chance.choice(each)
        for each in (["Name", "Investment"], ["Kind", "Type"], ["In service", "Year in service"], ["Due", "Maturity"])
    ]
    labels.append("Interest rate (%)" if percent else chance.choice(["Rate", "Interest rate"]))
    figures = [chance.choice(["Amount", "Original cost"]), chance.choice(["Unpaid", "Unpaid balance", "Outstanding"])]
    rows = topped(chance, labels, figures, chance.choice(MONEY[size]))
    for name, kind, start, due, rate, amount, unpaid in (debt.values() for debt in debts):
        rows.append(
            [name, f"{kind.title()}s", f"FY {start}", due, rate * (100 if percent else 1), amount / size, unpaid / size]
        )
    sums = [sum(debt[name] for debt in debts) / size for name in ("amount_usd", "unpaid_usd")]
    return saved(chance, rows + [["Total", "", "", "", "", *sums]] * chance.randrange(2))


def sales(chance, mwh):
    unit, size = chance.choice([("(MWh)", 1), ("(GWh)", 1000), ("(kWh)", 0.001)])
    if chance.random() < 0.3:
        return saved(
            chance, [["", *(f"FY {year}" for year in YEARS)], [f"Energy sales {unit}", *(x / size for x in mwh)]]
        )
    rows = topped(chance, [chance.choice(["Year", "Fiscal year"])], [chance.choice(["Sales", "Firm energy"])], unit)
    return saved(chance, rows + [[f"FY{year}", x / size] for year, x in zip(YEARS, mwh, strict=True)])


def test_a_dressed_repayment_study_gives_the_rate_of_the_clean_one(write):
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        names, cut = chance.sample(NAMES, 7), chance.randrange(4, 7)
        amounts = {name: [chance.randrange(100, 9000) * 1000 for _ in YEARS] for name in names}
        groups = {"expense": {n: amounts[n] for n in names[:cut]}, "offset": {n: amounts[n] for n in names[cut:]}}
        mwh = [chance.randrange(500, 900) * 1000 for _ in YEARS]
        debts = [
            {
                "name": f"Unit {n}",
                "kind": "addition",
                "in_service": 2000 + n,
                "due": 2031 + n,
                "interest_rate": (n + 2) / 64,
            }
            | {"amount_usd": 90_000_000, "unpaid_usd": chance.randrange(20, 90) * 10**6}
            for n in range(3)
        ]
        clean = {
            "sales": [{"year": year, "energy_mwh": x} for year, x in zip(YEARS, mwh, strict=True)],
            "lines": [
                {"group": g, "item": n} | dict(zip(YEARS, a, strict=True)) for g in groups for n, a in groups[g].items()
            ],
            "investments": debts,
        }
        files = {"sales": sales(chance, mwh), "lines": budget(chance, groups), "investments": ledger(chance, debts)}
        dressed, plain = (
            ratestudy.load(write(files, repayment={name: name for name in files})),
            ratestudy.load(write(repayment=clean)),
        )
        for name in files:
            found, wanted = (
                study.table(f"inputs.repayment.{name}").select_dtypes("number") for study in (dressed, plain)
            )
            assert found.index.tolist() == wanted.index.tolist(), seed
            assert found.values == pytest.approx(wanted.values, nan_ok=True), seed


def meter(chance, readings):
    minutes, (unit, size, is_energy) = (
        chance.choice([15, 30, 60]),
        chance.choice([("MW", 1, 0), ("kW", 1000, 0), ("MWh", 1, 1), ("kWh", 1000, 1)]),
    )
    ends, early, apart, zone = (
        chance.randrange(2),
        chance.randrange(2),
        chance.randrange(2),
        chance.choice(["", "UTC", "MST"]),
    )
    time = f"{chance.choice(['End time', 'Interval ending'] if ends else ['Start time', 'Interval start'])} {zone}"
    rows = topped(
        chance, ["Date"] * apart + [time], ["Schedule", chance.choice(["Metered", "Actual load"])], f"({unit})"
    )
    clock = chance.choice(["%H:%M", "%I:%M %p"])
    for step in range(len(readings) * 60 // minutes):
        stamp = datetime(2022, 7, 8, 7 * (zone == "UTC")) + timedelta(
            minutes=minutes * (step + ends) - (ends and early)
        )
        figures = [mw * size * (minutes / 60 if is_energy else 1) for mw in readings[step * minutes // 60]]
        texts = [f"{stamp:%m/%d/%Y}", f"{stamp:{clock}}"]
        rows.append([*(texts if apart else [" ".join(texts)]), *figures])
    return saved(chance, rows)


def test_a_dressed_meter_gives_the_charge_worked_by_hand(write):
    prices = [
        {"interval_start": f"{datetime(2022, 7, 8) + timedelta(hours=at)}", "price_usd_mwh": at + 1} for at in range(30)
    ]
    customers = [{"customer": "A", "kind": "load", "bandwidth_mw": 1}]
    section = {
        "time_zone": "America/Los_Angeles",
        "cost_usd_mwh": 1,
        "customers": customers,
        "meter": "m",
        "prices": prices,
    }
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        readings = [(chance.randrange(1, 60), chance.randrange(1, 60)) for _ in prices]
        study = ratestudy.load(write({"m": meter(chance, readings)}, imbalance=section))
        by_hand = sum((metered - scheduled) * (at + 1) for at, (scheduled, metered) in enumerate(readings))
        assert (study.value("imbalance.total_usd"), study.doubts()) == (by_hand, []), seed
