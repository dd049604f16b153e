from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratestudy

YEAR = {
    "fiscal_year": 2025,
    "requirement_usd": 120_000_000,
    "first_preference": [{"customer": "First", "share": "2%", "max_share": "3%"}],
    "customers": [{"customer": "A", "share": "25%"}, {"customer": "B", "share": "75%"}],
}


@pytest.fixture
def year(calc):
    return lambda **more: calc(base_resource=YEAR | more)["base_resource"]


def test_cv_f14_first_preference_example(year):
    energy = {"generation_mwh": 3702500, "purchases_mwh": 47000, "project_use_mwh": 1200000}
    found = year(**energy, requirement_usd=40e6, first_preference=[{"customer": "First", "load_mwh": 10000}])
    assert (found["first_preference"]["First"]["share"], found["first_preference"]["First"]["months"]["2025-09"]) == (
        0.0039,
        13000,
    )


def test_a_quarter_is_billed_in_winter_and_the_rest_in_summer(year):
    found = year(surplus_revenue_usd=21_600_000)
    assert found["base_resource_usd"] == 96_000_000
    assert list(found["customers"]["A"]["months"].values()) == [1e6] * 6 + [3e6] * 6


@pytest.mark.parametrize(("new", "billed"), [(124_999_999, 120e6), (125e6, 125e6), (115e6, 115e6)])
def test_a_new_requirement_applies_from_five_million_up(year, new, billed):
    first = year(midyear={"requirement_usd": new})["first_preference"]["First"]
    assert (first["annual_usd"], first["months"]["2025-03"]) == (billed * 0.02, 200_000)
    assert first["months"]["2025-04"] == pytest.approx((billed * 0.02 - 1_200_000) / 6, abs=0.01)


@pytest.mark.parametrize(
    ("new", "cap", "billed"), [("2.5%", None, 0.02), ("2.51%", None, 0.0251), ("9%", None, 0.03), ("9%", "2.4%", 0.02)]
)
def test_a_new_share_applies_if_after_capping_it_moves_by_over_half_a_point(year, new, cap, billed):
    review = {"first_preference": [{"customer": "First", "share": new, "max_share": cap}]}
    assert year(midyear=review)["first_preference"]["First"]["share"] == billed


@pytest.mark.parametrize(
    ("review", "share"),
    [({"generation_mwh": 600}, 0.04), ({"project_use_mwh": 500}, 0.0286), ({"purchases_mwh": 200}, 0.02)],
)
def test_a_review_may_revise_the_energy_that_a_load_is_set_against(year, review, share):
    # 20 of 1,000 is 2%. Of 500 it is 4%; of 700, 2.86%; of 1,100, 1.82%, which is too near to apply.
    energy = {"generation_mwh": 1100, "purchases_mwh": 100, "project_use_mwh": 200}
    found = year(**energy, first_preference=[{"customer": "First", "load_mwh": 20}], midyear=review)
    assert found["first_preference"]["First"]["share"] == share


def test_base_resource_gets_the_opposite_of_a_true_up(year):
    rows = [{"customer": "First", "estimated_share": "0.35%", "actual_share": "0.38%"}]
    true_up = year(true_up={"requirement_usd": 75e6, "customers": rows})["true_up"]
    assert (true_up["customers"]["First"], true_up["base_resource_usd"]) == (22500, -22500)


def test_an_exchange_revises_that_months_bills_alone(year):
    moves = [
        {"month": "2024-11", "customer": "A", "given_mwh": 15},
        {"month": "2024-11", "customer": "B", "received_mwh": 15},
    ]
    months = year(hourly_exchange={"months": [{"month": "2024-11", "energy_mwh": 100}], "customers": moves})[
        "customers"
    ]["A"]["months"]
    assert [months[month] for month in ("2024-10", "2024-11", "2024-12")] == [1_225_000, 490_000, 1_225_000]


def test_wrong_shares_and_strangers_are_refused(refusal):
    message = refusal(
        base_resource=YEAR
        | {"customers": YEAR["customers"][:1], "midyear": {"first_preference": [{"customer": "Frist", "share": 0}]}}
    )
    assert "sum to 25.00000%" in message
    assert "the customer Frist is unknown" in message


@given(
    cents=st.integers(10**6, 10**10),
    later=st.integers(10**6, 10**10),
    cuts=st.sets(st.integers(1, 10**7 - 1), max_size=5),
)
def test_cents_add_up_by_customer_and_by_month_in_any_order(year, cents, later, cuts):
    edges = [0, *sorted(cuts), 10**7]
    rows = [{"customer": f"C{at}", "share": Decimal(edges[at + 1] - edges[at]) / 10**7} for at in range(len(edges) - 1)]
    inputs = {"requirement_usd": Decimal(cents) / 100, "midyear": {"requirement_usd": Decimal(later) / 100}}
    found = year(**inputs, customers=rows)
    everyone = [*found["customers"].values(), *found["first_preference"].values()]
    assert sum(round(each["annual_usd"] * 100) for each in everyone) == (
        later if abs(later - cents) >= 5 * 10**8 else cents
    )
    for each in everyone:
        assert sum(round(usd * 100) for usd in each["months"].values()) == round(each["annual_usd"] * 100)
    for month, usd in found["months"].items():
        assert sum(round(each["months"][month] * 100) for each in found["customers"].values()) == round(usd * 100)
    assert year(**inputs, customers=rows[::-1])["customers"] == found["customers"]


def test_a_chapter_with_too_many_figures_is_refused(monkeypatch):
    monkeypatch.setattr("ratestudy.worksheet.sheet.MOST_LINES", 100)
    with pytest.raises(ratestudy.InputError, match="base_resource: the chapter has more figures than the limit of 100"):
        ratestudy.load("wapa-207").value("base_resource.requirement_usd")
