from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from services import MONTHS, totals
from test_imbalance import one_hour

REGULATION = {
    "month": "2025-09",
    "generation_requirement_usd": 1_000_000,
    "regulating_capacity_kw": 100,
    "capacity_use_kw": 10_000,
    "non_facility_usd": 2000,
    "customers": [{"customer": "A", "bandwidth_kw": 100}, {"customer": "B", "bandwidth_kw": 300}],
}


@pytest.mark.parametrize(("posted", "due", "billed"), [(4.76, False, 4.76), (4.75, True, 5)])
def test_cv_rfs5_collects_its_requirement_once_it_may_be_revised(calc, posted, due, billed):
    found = calc(ancillary={"project": "CVP", "regulation": REGULATION | {"posted_usd_kw_month": posted}})
    rate = found["ancillary"]["regulation"]
    assert (rate["requirement_usd"], rate["usd_kw_month"], rate["recovered_usd"], rate["revision_due"]) == (
        12000,
        5,
        200 * billed * 12,
        due,
    )
    assert totals(found) == {"A": 50 * billed, "B": 150 * billed}


# 10 MWh and 1 of losses, at a market price of 20 and a cost of 30, with 5 of added costs.
@pytest.mark.parametrize(
    ("project", "month", "service", "charge"),
    [
        pytest.param("CVP", "2024-10", "spinning", 225, id="CV-SPR5"),
        pytest.param("CVP", "2024-10", "supplemental", 225, id="CV-SUR5"),
        pytest.param("CVP", "2024-10", "spinning_failure", 500, id="CV-SPR5 penalty"),
        pytest.param("CVP", "2024-10", "supplemental_failure", 500, id="CV-SUR5 penalty"),
        pytest.param("CVP", "2024-10", "regulation_failure", 500, id="CV-RFS5 penalty"),
        pytest.param("CVP", "2024-09", "surplus", 335, id="CV-SSP2"),
        pytest.param("CVP", "2024-10", "surplus", 335, id="CV-SSP3"),
        pytest.param("CRSP", "2020-10", "surplus", 225, id="SP-SS1"),
        pytest.param("CVP", "2024-10", "custom_product", 335, id="CPP-3"),
        pytest.param("CVP", "2024-10", "third_party_transmission", 335, id="CV-TPT8"),
    ],
)
def test_a_sale_is_priced_by_its_schedule(calc, project, month, service, charge):
    sale = {"customer": "A", "month": month, "service": service, "quantity_mwh": 10, "loss_mwh": 1}
    sale |= {"market_usd_mwh": 20, "cost_usd_mwh": 30, "added_usd": 5}
    assert totals(calc(ancillary={"project": project, "sales": [sale]})) == {"A": charge}


def test_cv_tpt8_losses_have_a_price_of_their_own(calc):
    sale = {"customer": "A", "month": "2024-10", "service": "third_party_transmission", "quantity_mwh": 100}
    sale |= {"cost_usd_mwh": 5, "loss_mwh": 2}
    priced, unpriced = (
        calc(ancillary={"project": "CVP", "sales": [sale | more]}) for more in ({"loss_usd_mwh": 40}, {})
    )
    assert (totals(priced), priced["study"]["doubts"]) == ({"A": 580}, [])
    assert [doubt["name"] for doubt in unpriced["study"]["doubts"]] == ["loss-price/A"]


def test_cv_ssp1_has_dates_but_no_price(refusal):
    sale = {"customer": "A", "month": "2021-02", "service": "surplus", "quantity_mwh": 1, "cost_usd_mwh": 5}
    assert "no price for surplus under CV-SSP1" in refusal(ancillary={"project": "CVP", "sales": [sale]})


def test_a_month_outside_every_schedule_is_refused_unless_the_study_adds_one(calc, refusal):
    inputs = {
        "project": "CRSP",
        "sales": [{"customer": "A", "month": "2025-10", "service": "surplus", "quantity_mwh": 2, "cost_usd_mwh": 3}],
    }
    assert "no CRSP schedule for surplus is in force in 2025-10" in refusal(ancillary=inputs)
    own = {
        "schedule": "Next",
        "project": "CRSP",
        "service": "surplus",
        "from": "2025-10",
        "to": "2030-09",
        "price": "cost",
    }
    assert totals(calc(ancillary=inputs | {"schedules": [own]})) == {"A": 6}


def test_cpp_3_charges_each_schedule_and_day_at_the_burdened_rate(calc):
    counts = [{"customer": "A", "month": "2024-10", "schedule_days": 60, "estimated": True}]
    scheduling = {"fiscal_year": 2025, "hourly_rate_usd": 100, "minutes": 25, "counts": counts}
    assert totals(calc(ancillary={"project": "CVP", "scheduling": scheduling})) == {"A": 2500.2}  # 60 × 41.67


def loads(month, **more):
    return [
        {"customer": "A", "month": month, "load_mwh": 10, "resources": 3} | more,
        {"customer": "B", "month": month, "load_mwh": 30, "resources": 2},
    ]


@pytest.mark.parametrize(
    ("project", "month", "service"),
    [
        pytest.param("CRSP", "2021-01", "scheduling", id="L-AS1"),
        pytest.param("CRSP", "2021-01", "reactive_supply", id="L-AS2"),
        pytest.param("CRSP", "2021-01", "regulation", id="L-AS3"),
        pytest.param("CRSP", "2021-01", "energy_imbalance", id="SP-EI5, L-AS4"),
        pytest.param("CRSP", "2021-01", "generator_imbalance", id="SP-EI5, L-AS9"),
        pytest.param("CRSP", "2021-01", "spinning", id="SP-SSR5"),
        pytest.param("CVP", "2011-09", "energy_imbalance", id="CV-EID3"),
        pytest.param("CVP", "2021-03", "energy_imbalance", id="CV-EID4"),
        pytest.param("CVP", "2011-10", "generator_imbalance", id="CV-GID1"),
        pytest.param("CVP", "2021-04", "eim_administration", id="CV-EIM1S"),
        pytest.param("CVP", "2024-10", "eim_administration", id="CV-EIM2S"),
        pytest.param("CVP", "2021-04", "eim_energy_imbalance", id="CV-EIM4S"),
        pytest.param("CVP", "2024-10", "eim_generator_imbalance", id="CV-EIM9S"),
    ],
)
def test_a_pass_through_goes_to_the_named_customer_or_by_load_ratio(calc, project, month, service):
    item = {"month": month, "service": service, "item": "Charge", "amount_usd": 100}
    items = [item, item | {"amount_usd": -7, "customer": "B"}]
    assert totals(calc(ancillary={"project": project, "loads": loads(month), "pass_throughs": items})) == {
        "A": 25,
        "B": 68,
    }


def test_components_2_and_3_follow_component_1(calc):
    item = {"month": "2025-09", "service": "regulation", "component": 3, "item": "Credit", "amount_usd": -40}
    inputs = {
        "project": "CVP",
        "regulation": REGULATION,
        "loads": loads("2025-09", load_mwh=999),
        "pass_throughs": [item],
    }
    assert totals(calc(ancillary=inputs)) == {"A": 240, "B": 720}


@pytest.mark.parametrize(
    ("load", "to_requirement"),
    [
        ({"load_class": "conforming"}, 60),
        ({"load_class": "statutory", "peak_mw": 90}, 60),
        ({"load_class": "non-conforming", "peak_mw": 0.99}, 60),
        ({"load_class": "non-conforming", "peak_mw": 1}, 0),
        ({"peak_mw": 0.99}, 60),
    ],
)
def test_wapa_194_sends_all_but_large_non_conforming_loads_to_the_requirement(calc, load, to_requirement):
    item = {
        "month": "2021-04",
        "service": "eim_administration",
        "item": "4575",
        "amount_usd": 100,
        "basis": "resources",
    }
    shares = {
        "fiscal_year": 2021,
        "requirement_usd": 0,
        "customers": [{"customer": "X", "share": 0.25}, {"customer": "Y", "share": 0.75}],
    }
    inputs = {"project": "CVP", "loads": loads("2021-04", **load), "pass_throughs": [item]}
    found = calc(ancillary=inputs, base_resource=shares)["ancillary"]["pass_through"]
    assert (found["requirement_usd"], found["billed_usd"]) == (to_requirement, 100 - to_requirement)
    assert found.get("base_resource_usd", {"X": 0})["X"] == to_requirement / 4


@pytest.mark.parametrize(
    ("load", "billed"),
    [
        ({"load_class": "non_conforming"}, 25),
        ({"load_class": "non_conforming", "peak_mw": 0.5}, 0),
        ({"load_class": "statutory"}, 0),
        ({}, 0),
    ],
)
def test_wapa_194_start_up_costs_are_billed_to_non_conforming_loads_alone_and_none_vanish(calc, refusal, load, billed):
    start_up = {"cost_usd": 3600, "month": "2020-10"}
    inputs = {"project": "CVP", "loads": loads("2020-11", **load), "eim_start_up": start_up}
    found = calc(ancillary=inputs)["ancillary"]["pass_through"]
    assert (found["billed_usd"], found["requirement_usd"]) == (billed, 3600 - billed)
    assert "three years at most" in refusal(ancillary=inputs | {"eim_start_up": start_up | {"years": 4}})


def test_bancs_costs_go_by_the_mean_of_three_percentages_and_none_vanish(calc):
    sizes = ((99, 100), (10, 100), (10, 100), (10, 200))  # the last three: 10%, 10% and 5%
    banc = [{"year": 2017 + at, "own_mwh": own, "total_mwh": whole} for at, (own, whole) in enumerate(sizes)]
    rows = loads("2021-02") + loads("2021-04")  # February is before the market
    found = calc(ancillary={"project": "CVP", "loads": rows, "banc": [*banc, {"year": 2021, "cost_usd": 57600}]})
    assert (totals(found), found["ancillary"]["pass_through"]["requirement_usd"]) == ({"A": 100, "B": 300}, 4400)


@pytest.mark.parametrize(
    ("service", "part"), [("eim_administration", 750), ("eim_energy_imbalance", 400), ("eim_generator_imbalance", 400)]
)
def test_the_load_ratio_is_the_months_for_administration_and_twelve_months_for_the_rest(calc, service, part):
    # A has 90 of the last month's 120, and 240 of the 600 in twelve months. The month before those does not count.
    rows = [
        row for at, month in enumerate(MONTHS) for row in loads(month, load_mwh={0: 999, 1: 50, 12: 90}.get(at, 10))
    ]
    item = {"month": "2024-10", "service": service, "item": "Charge", "amount_usd": 1000}
    found = calc(ancillary={"project": "CVP", "loads": rows, "pass_throughs": [item]})
    assert (totals(found)["A"], found["study"]["doubts"]) == (part, [])
    short = calc(ancillary={"project": "CVP", "loads": rows[4:], "pass_throughs": [item]})["study"]["doubts"]
    assert ["no loads for 2023-11" in doubt["cause"] for doubt in short] == [True] * (part == 400)


@pytest.mark.parametrize(("service", "billed"), [("eim_generator_imbalance", 50), ("eim_energy_imbalance", 0)])
def test_a_generators_own_charge_is_billed_whatever_the_class_of_the_load(calc, service, billed):
    item = {"month": "2025-06", "service": service, "item": "Charge", "amount_usd": 50, "customer": "A"}
    inputs = {"project": "CVP", "loads": loads("2025-05", load_class="conforming"), "pass_throughs": [item]}
    assert calc(ancillary=inputs)["ancillary"]["pass_through"]["billed_usd"] == billed


def test_first_preference_customers_bear_their_share_of_eim_costs(calc):
    shares = {"first_preference": [{"customer": "F", "share": "5%"}], "customers": [{"customer": "X", "share": 1}]}
    found = calc(
        ancillary={"project": "CVP", "eim_start_up": {"cost_usd": 1200, "month": "2020-10", "years": 1}},
        base_resource={"fiscal_year": 2021, "requirement_usd": 0} | shares,
    )["ancillary"]["pass_through"]
    assert (found["first_preference_usd"], found["base_resource_usd"]) == ({"F": 60}, {"X": 1140})


@given(
    sizes=st.lists(
        st.tuples(st.integers(1, 10**6), st.sampled_from([None, "conforming", "non_conforming"])),
        min_size=1,
        max_size=6,
    ),
    items=st.lists(
        st.tuples(st.integers(-(10**9), 10**9), st.sampled_from(["eim_administration", "spinning"])),
        min_size=1,
        max_size=4,
    ),
)
def test_pass_throughs_leave_wapa_revenue_neutral_in_any_order(calc, sizes, items):
    rows = [
        {"customer": f"C{at}", "month": "2024-10", "load_mwh": mwh, "load_class": kind}
        for at, (mwh, kind) in enumerate(sizes)
    ]
    charges = [
        {"month": "2024-10", "service": s, "item": "Charge", "amount_usd": Decimal(cents) / 100} for cents, s in items
    ]
    found = calc(ancillary={"project": "CVP", "loads": rows, "pass_throughs": charges})
    passed = [*totals(found).values(), found["ancillary"]["pass_through"]["requirement_usd"]]
    assert sum(round(usd * 100) for usd in passed) == sum(cents for cents, _ in items)
    assert totals(calc(ancillary={"project": "CVP", "loads": rows[::-1], "pass_throughs": charges[::-1]})) == totals(
        found
    )


@pytest.mark.parametrize(
    ("day", "load", "doubted"),
    [
        ("2022-01-10", {"load_class": "statutory"}, True),
        ("2022-01-10", {"peak_mw": 0.9}, True),
        ("2022-01-10", {"load_class": "non_conforming"}, False),
        ("2021-01-10", {"load_class": "statutory"}, False),  # before the market
    ],
)
def test_billing_a_small_or_statutory_load_for_eim_imbalance_is_a_doubt(calc, day, load, doubted):
    imbalance = one_hour(day)
    name = imbalance["customers"][0]["customer"]
    rows = [{"customer": name, "month": day[:7], "load_mwh": 300} | load]
    ancillary = {"project": "CVP", "loads": rows, "eim_start_up": {"cost_usd": 1200, "month": "2020-10", "years": 1}}
    doubts = calc(imbalance=imbalance, ancillary=ancillary)["study"]["doubts"]
    assert [doubt["name"] for doubt in doubts] == [f"eim-imbalance/{name}"] * doubted
