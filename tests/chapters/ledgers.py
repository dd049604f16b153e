"""Ledgers for the tests of repayment: small ones to work by hand, and random ones with their textbook programme."""

from hypothesis import strategies as st
from textbook import Textbook

MWH = 1_000_000


def debt(name="Dam", **terms):
    return {
        "name": name,
        "kind": "original",
        "in_service": 2000,
        "due": 2022,
        "interest_rate": 0,
        "amount_usd": 10**7,
    } | terms


def section(*investments, expenses=(0,), **more):
    lines = [{"group": "expense", "item": "All"} | {2021 + at: usd for at, usd in enumerate(expenses)}]
    return {"sales": [{"year": 2021, "energy_mwh": MWH}], "lines": lines, "investments": investments} | more


@st.composite
def ledgers(draw, stepped=False):
    rows = []
    for number in range(draw(st.integers(1, 7))):
        kind, in_service = (
            draw(st.sampled_from(["replacement", "deficit", "irrigation"])),
            draw(st.integers(2018, 2028)),
        )
        terms = {"kind": kind, "in_service": in_service, "due": max(in_service, 2020) + draw(st.integers(1, 10))}
        rate = 0 if kind == "irrigation" else draw(st.integers(0, 12)) / 100
        rows.append(debt(f"Work {number}", **terms, interest_rate=rate, amount_usd=draw(st.integers(1, 200)) * 10**6))
    years = max(row["due"] for row in rows) - 2020
    expenses = draw(st.lists(st.integers(0, 30).map(lambda m: m * 10**6), min_size=years, max_size=years))
    mid_year = draw(st.booleans())
    inputs = section(*rows, expenses=expenses, interest="mid_year" if mid_year else "opening_balance")
    current, steps = draw(st.integers(0, 60)) if stepped else 0, []
    for year in range(2021, 2021 + min(draw(st.integers(1, 4)), years - 1) if stepped else 0):
        mills, share = (draw(st.integers(10, 90)), 0) if draw(st.booleans()) else (current, draw(st.integers(0, 4)) / 4)
        step = {"share_of_increase": share} if mills == current else {"rate_mills": mills}
        inputs |= {"current_rate_mills": current, "phase_in": [*inputs.get("phase_in", []), {"year": year} | step]}
        steps.append((mills, share))
    return inputs, Textbook(rows, 2021, [MWH] * years, expenses, mid_year, steps)
