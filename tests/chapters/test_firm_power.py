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


@pytest.mark.parametrize("design", [[], ["firm_power.design.energy_share=50%"], ["firm_power.design=null"]])
def test_no_design_alters_the_charges_that_are_billed_today(design):
    found = ratestudy.load("wapa-190", design).results()
    current = found["firm_power"]["current"]
    assert (current["energy_mills"], current["capacity_usd_kw_month"], found["study"]["doubts"]) == (12.19, 5.18, [])
    assert current["over_recovery_usd"] == pytest.approx(12.19 * 5_071_804 + 5.18 * 12 * 1_407_920 - 149_197_000)


def test_keeping_the_ratio_needs_the_current_charges_and_nothing_else_that_is_current(calc, refusal):
    # 4 mills on 50 MWh and $5 on 120 kW-months bring in 800, and 1,200 is needed.
    given = firm_power([{"group": "expense", "item": "All", "proposed": 1200}], design={"keep_ratio": True})
    found = calc(firm_power=given | {"current_rates": {"energy_mills": 4, "capacity_usd_kw_month": 5}})["firm_power"]
    assert (found["proposed"]["energy_mills"], found["proposed"]["capacity_usd_kw_month"]) == (6, 7.5)
    assert found["change_share"] == {"energy_mills": 0.5, "capacity_usd_kw_month": 0.5}
    assert "Add current_rates" in refusal(firm_power=given)


def ledger(capacity_kw):
    sales = [{"year": 2030 + at, "energy_mwh": mwh, "capacity_kw": capacity_kw} for at, mwh in enumerate((12e5, 8e5))]
    dam = {"name": "Dam", "kind": "original", "in_service": 2000, "due": 2031, "interest_rate": "5%", "amount_usd": 3e7}
    lines = [{"group": "expense", "item": "All", "2030": 1e7}]
    return {"interest": "opening_balance", "sales": sales, "lines": lines, "investments": [dam]}


@pytest.mark.parametrize("in_ledger", [True, False], ids=["capacity by year", "one capacity"])
def test_the_posted_charges_are_tested_on_each_years_sales(calc, in_ledger):
    # At 10.92 and $5.03, revenue is 28,194,000 and 23,826,000. The first year repays 16,694,000 of 30 million; the
    # second has 23,826,000 − 10,000,000 − 665,300 for the other 13,306,000. At 20 and $5, there is enough.
    given = {"design": {"energy_share": "42%"}, "current_rates": {"energy_mills": 20, "capacity_usd_kw_month": 5}}
    given |= {} if in_ledger else {"capacity_sales_kw": {"proposed": 250_000}}
    found = calc(repayment=ledger(250_000 if in_ledger else None), firm_power=given)
    proposed, current = found["firm_power"]["proposed"], found["firm_power"]["current"]
    assert (found["repayment"]["adequate"], proposed["repays"], proposed["first_short_year"]) == (True, False, 2031)
    assert proposed["unpaid_usd"] == pytest.approx(145_300, abs=1)
    assert (current["repays"], current["first_short_year"]) == (True, None)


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
