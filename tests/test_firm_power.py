import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LINES, firm_power

import ratestudy

dollars = st.integers(0, 10**9)
volumes = st.fixed_dictionaries({"current": st.integers(1, 10**7), "proposed": st.integers(1, 10**7)})
designs = st.dictionaries(
    st.sampled_from(["energy_share", "load_factor"]), st.integers(0, 100).map("{}%".format), min_size=1, max_size=1
)
rows = st.lists(
    st.tuples(st.sampled_from(["expense", "principal", "offset"]), dollars, dollars), min_size=1, max_size=6
)


def section(rows, energy, capacity, design):
    lines = [
        {"group": group, "item": f"Line {at}", "current": a, "proposed": b} for at, (group, a, b) in enumerate(rows)
    ]
    return {"lines": lines, "energy_sales_mwh": energy, "capacity_sales_kw": capacity, "design": design}


def test_the_brochures_proposed_rates_follow_from_its_inputs():
    proposed = ratestudy.load("wapa-190").results()["firm_power"]["proposed"]
    assert proposed["net_requirement_usd"] == 147_178_000
    assert [proposed[name] for name in ("composite_mills", "energy_mills", "capacity_usd_kw_month")] == [
        28.17,
        11.79,
        5.01,
    ]
    assert round(proposed["energy_sales_mwh"]) == 5_223_885


def test_half_of_the_dollars_each_gives_other_charges_than_the_load_factor():
    study = ratestudy.load("wapa-190", ["firm_power.design.energy_share=50%"])
    assert study.value("firm_power.proposed.energy_mills") == 14.09
    assert study.value("firm_power.proposed.capacity_usd_kw_month") == 4.31


def test_what_posting_loses_is_reported(calc):
    proposed = calc(firm_power=firm_power([{"group": "expense", "item": "All", "proposed": 1200.2}]))["firm_power"][
        "proposed"
    ]
    assert (proposed["composite_mills"], proposed["posting_shortfall_mills"]) == (24, 0.004)
    assert (proposed["recovered_usd"], proposed["over_recovery_usd"]) == (12 * 50 + 5 * 10 * 12, -0.2)


def test_a_line_by_year_is_averaged_over_the_period_alone(calc):
    years = [{"item": "Purchases", "year": 2020 + at, "proposed": usd} for at, usd in enumerate([9000, 100, 400])]
    given = firm_power(
        [{"group": "expense", "item": "Purchases"}],
        lines_by_year=years,
        period={"proposed": {"from": 2021, "to": 2022}},
    )
    assert calc(firm_power=given)["firm_power"]["proposed"]["net_requirement_usd"] == 250


def test_a_year_missing_from_an_average_is_refused(refusal):
    years = [{"item": "Purchases", "year": 2021, "proposed": 1}]
    given = firm_power(
        [{"group": "expense", "item": "Purchases"}],
        lines_by_year=years,
        period={"proposed": {"from": 2021, "to": 2022}},
    )
    assert "lacks 2022" in refusal(firm_power=given)


def test_a_blank_among_current_amounts_is_not_taken_for_zero(refusal):
    message = refusal({"lines.csv": LINES.replace("100,300", ",300")}, firm_power=firm_power())
    assert 'row 4, column "current": current is blank for Wheeling' in message


@given(rows=rows, energy=volumes, capacity=volumes, design=designs)
def test_the_unrounded_charges_recover_the_requirement(calc, rows, energy, capacity, design):
    exact = calc(firm_power=section(rows, energy, capacity, design))["firm_power"]["proposed"]["unrounded"]
    recovered = exact["energy_mills"] * energy["proposed"] + exact["capacity_usd_kw_month"] * capacity["proposed"] * 12
    assert recovered == pytest.approx(sum(-usd if group == "offset" else usd for group, _, usd in rows), abs=0.001)


@given(rows=rows, energy=volumes)
def test_the_impacts_sum_to_the_change_in_the_composite(calc, rows, energy):
    impacts = calc(firm_power=section(rows, energy, energy, {"energy_share": 1}))["firm_power"]["impacts_mills"]
    old, new = (sum(-row[at] if row[0] == "offset" else row[at] for row in rows) for at in (1, 2))
    parts = sum(impacts["lines"].values()) + impacts["energy_sales"] + impacts["interaction"]
    assert parts == pytest.approx(new / energy["proposed"] - old / energy["current"], abs=1e-5)
    assert impacts["interaction"] == pytest.approx(
        (new - old) * (1 / energy["proposed"] - 1 / energy["current"]), abs=1e-5
    )
