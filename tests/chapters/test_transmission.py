import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import invoke

import ratestudy


def section(*years):
    """Each year is its projected cost, its actual cost and what it collected."""
    lines = [
        {"year": 2021 + at, "group": "cost", "item": "All", "projected": p, "actual": a}
        for at, (p, a, _) in enumerate(years)
    ]
    loads = [
        {"year": 2021 + at, "firm_kw": 900, "network_kw": 100, "collected_usd": c} for at, (_, _, c) in enumerate(years)
    ]
    return {"lines": lines, "years": loads}


def test_every_term_comes_from_the_unrounded_yearly_rate(calc):
    given = section((18055, None, None))
    given["years"][0]["investment_usd"] = 100000
    year = calc(transmission=given)["transmission"]["years"]["2021"]
    rates = [year[name] for name in ("usd_kw_year", "usd_kw_month", "usd_kw_week", "usd_kw_day", "mills_kwh")]
    assert rates == [18.06, 1.50, 0.3472, 0.0495, 2.06]  # from the posted 18.06, the month would be 1.51
    assert year["fixed_charge_rate"] == 0.18055


def test_an_under_collection_is_recovered_once_and_not_handed_back(calc):
    years = calc(
        transmission=section((100, 130, 100), (100, 100, 100), (100, 100, 130), (100, 100, 100), (100, None, None))
    )
    assert [year["true_up_usd"] for year in years["transmission"]["years"].values()] == [0, 0, 30, 0, 0]


def test_partial_actuals_and_missing_years_are_refused(refusal):
    assert "2021 has partial actuals: collected_usd is blank" in refusal(transmission=section((1, 1, None)))
    assert "2021 has partial actuals: actual is blank" in refusal(transmission=section((1, None, 1)))
    given = section(*[(1, None, None)] * 3)
    assert "no row for 2022" in refusal(transmission={name: rows[::2] for name, rows in given.items()})


@given(years=st.lists(st.tuples(*[st.integers(0, 10**8)] * 3), min_size=1, max_size=7))
def test_true_ups_return_exactly_what_was_over_or_under_collected(calc, years):
    found = calc(transmission=section(*years, *[(1, None, None)] * 2))["transmission"]
    owed = sum(actual - collected for _, actual, collected in years)
    assert sum(year["true_up_usd"] for year in list(found["years"].values())[-2:]) == owed
    assert (found["reconciliation"]["balance_usd"], found["reconciliation"]["difference_usd"]) == (owed, 0)


def test_a_true_up_from_before_the_study_is_collected_and_not_refunded(calc, refusal):
    given = section((100, 100, 130), (100, None, None), (100, None, None))
    given["years"][0]["true_up_usd"], given["years"][1]["true_up_usd"] = 30, -7
    found = calc(transmission=given)["transmission"]
    assert [year["net_requirement_usd"] for year in found["years"].values()] == [130, 93, 100]
    assert (found["reconciliation"]["balance_usd"], found["reconciliation"]["difference_usd"]) == (-7, 0)
    given["years"][2]["true_up_usd"] = 1
    assert "the true-up of 2023 is computed from 2021" in refusal(transmission=given)


def test_a_study_that_opens_with_actuals_says_what_it_assumes(write):
    said = invoke("calc", write(transmission=section((100, 100, 130), (100, None, None)))).stderr
    assert "the true-up already in the rate of FY 2021 is taken as 0" in said


def test_the_brochures_one_real_rate_is_not_marked_as_made_up():
    rate = ratestudy.load("wapa-190").look_up("transmission.current.usd_kw_month")
    assert (rate.plain, rate.illustrative, rate.source) == (1.55, False, "WAPA-190 brochure, part III")


@pytest.mark.parametrize(("year", "billed", "doubts"), [(2024, 1.55, 1), (2024, 1, 0), (2023, 1.55, 0)])
def test_a_rate_now_billed_that_the_formula_does_not_give_for_its_year_is_a_doubt(calc, year, billed, doubts):
    section = {
        "lines": [{"year": 2024, "group": "cost", "item": "All", "projected": 12000}],  # $1.00 a kW-month
        "years": [{"year": 2024, "firm_kw": 1000, "network_kw": 0}],
        "current_rate": {"year": year, "usd_kw_month": billed},
    }
    assert len(calc(transmission=section)["study"]["doubts"]) == doubts
