import pytest
from services import CRSP, CVP_RATE, overruns


@pytest.mark.parametrize(
    ("days", "basis", "penalty"),
    [((9, 9), "daily", 300), ((7, 13), "weekly", 2106), ((13, 14), "monthly", 9120)],  # March 7 and 14 are Sundays
)
def test_sp_uu2_doubles_the_rate_on_the_highest_excess(calc, days, basis, penalty):
    found = calc(transmission=CRSP, unreserved_use=overruns("SP-UU2", *days))["unreserved_use"]["A"]["2021-03"]
    assert found == {"basis": basis, "mw": 3, "penalty_usd": penalty, "credit_usd": 0}


@pytest.mark.parametrize(("schedule", "penalty", "credit"), [("CVP", 200, 100), ("SP-UU2", 9000, 0)])
def test_the_cvp_alone_exempts_reliability_and_credits_half(calc, schedule, penalty, credit):
    inputs = overruns(schedule, 1, 22, rates={"usd_kw_day": 0.05, "usd_kw_week": 0.35, "usd_kw_month": 1.5})
    inputs["hours"][1]["reliability"] = True
    found = calc(unreserved_use=inputs)["unreserved_use"]["A"]["2021-03"]
    assert (found["penalty_usd"], found["credit_usd"]) == (penalty, credit)


def test_an_unreserved_hour_listed_twice_is_refused(refusal):
    inputs = overruns("CVP", 1)
    assert "is a duplicate" in refusal(unreserved_use=inputs | {"hours": inputs["hours"] * 2})


def test_unreserved_use_averages_a_whole_hour_and_refuses_any_other_span(calc, refusal):
    ends = ["2021-03-31 23:15", "2021-03-31 23:30", "2021-03-31 23:45", "2021-04-01 00:00"]
    rows = [
        {"customer": "A", "interval_end": end, "reserved_mw": 50, "used_mw": mw}
        for end, mw in zip(ends, (48, 50, 54, 60), strict=True)
    ]
    assert (
        calc(transmission=CRSP, unreserved_use=overruns("CVP", hours=rows))["unreserved_use"]["A"]["2021-03"]["mw"] == 3
    )
    assert "only part of this hour" in refusal(unreserved_use=overruns("CVP", hours=rows[1:]))
    days = rows[3] | {"interval_start": "2021-03-30 00:00"}
    assert "not one interval long" in refusal(unreserved_use=overruns("CVP", hours=[days]))


@pytest.mark.parametrize(("schedule", "doubts"), [("SP-UU2", ["unreserved-rate"]), ("CVP", [])])
def test_another_projects_rate_is_a_doubt(calc, schedule, doubts):
    hour = {"customer": "A", "date": "2024-10-07", "hour_ending": 1, "reserved_mw": 0, "used_mw": 1}
    use = {"schedule": schedule, "time_zone": "UTC", "hours": [hour]}
    found = calc(unreserved_use=use, transmission_service={"project": "CVP", "rate": CVP_RATE})
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == doubts
