"""Inputs that the tests of several services share."""

MONTHS = [f"{2023 + (9 + at) // 12}-{(9 + at) % 12 + 1:02}" for at in range(13)]  # October 2023 to October 2024
CRSP = {  # $18.25 a kW-year
    "lines": [{"year": 2021, "group": "cost", "item": "All", "projected": 18_250_000}],
    "years": [{"year": 2021, "firm_kw": 880_000, "network_kw": 120_000}],
}
CVP_RATE = {
    "month": "2024-10",
    "requirement_usd": 24_100,
    "unreserved_credit_usd": 100,
    "contracted_kw": 600,
    "network_kw": 400,
}


def totals(results):
    return {customer: found["total_usd"] for customer, found in results["statements"].items()}


def overruns(schedule, *days, **more):
    hours = [
        {"customer": "A", "date": f"2021-03-{day:02}", "hour_ending": 9 + at, "reserved_mw": 50, "used_mw": 52 + at}
        for at, day in enumerate(days)
    ]
    return {"schedule": schedule, "time_zone": "America/Denver", "hours": hours} | more
