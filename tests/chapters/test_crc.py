import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CRC, LINES, firm_power

import ratestudy

PRIOR = {
    "firming_expense_usd": 30e6,
    "firming_gwh": 533,
    "charged_allocation_gwh": 2500,
    "forecast_price_usd_mwh": 55.5,
}
cases = st.fixed_dictionaries(
    dict.fromkeys(
        ("beginning_balance_usd", "revenue_usd", "expenses_usd"), st.integers(0, 300).map(lambda m: m * 10**6)
    )
    | {"allocation_gwh": st.integers(1, 6000), "hydro_gwh": st.integers(0, 6000)}
    | {"price_usd_mwh": st.integers(0, 200), "energy_rate_mills": st.integers(0, 40)},
    optional={"purchases_gwh": st.integers(0, 3000)},
)


def test_the_brochures_example_comes_out_as_printed(calc):
    crc = calc(crc=CRC | {"prior_year": PRIOR | {"crc_energy_share": "14.16%"}})["crc"]
    assert [crc[name] for name in ("tier", "BFTB", "FX", "FA", "FARR", "CRC")] == [
        "iii",
        70504800,
        20665320,
        9109520,
        11555800,
        2.25,
    ]
    assert (round(crc["WL"]), crc["shortage_trigger"]) == (4506, None)
    assert crc["prior_year"] == {"AFC": 56.29, "CRCE": 354, "RA": 279660, "PYA": 0.11, "months": 9}


@pytest.mark.parametrize(
    ("balance", "tier", "target"),
    [
        (150_000_001, "i", 75_000_000),
        (150_000_000, "ii", 75_000_000),
        (120_000_001, "ii", 60_000_000.5),
        (120_000_000, "iii", 72_000_000),
        (90_000_001, "iii", 54_000_000.6),
        (90_000_000, "iv", 67_500_000),
        (60_000_001, "iv", 45_000_000.75),
        (60_000_000, "v", 40_000_000),
        (-5, "v", 40_000_000),
    ],
)
def test_a_balance_on_a_boundary_is_in_the_tier_below(calc, balance, tier, target):
    crc = calc(crc=CRC | {"beginning_balance_usd": balance})["crc"]
    assert (crc["tier"], crc["BFTB"]) == (tier, target)


@pytest.mark.parametrize(("release", "pulled"), [(8.229999999999995, False), (8.2295, False), (8.2294, True)])
def test_the_release_is_rounded_before_it_meets_the_trigger(calc, release, pulled):
    assert calc(crc=CRC | {"release_maf": release})["crc"]["shortage_trigger"] is pulled


def test_a_scenario_moves_its_expenses_and_a_set_does_not(write):
    folder = write(
        crc=CRC | {"purchases_gwh": 700, "scenarios": {"dry": {"hydro_gwh": 4135}, "dear": {"price_usd_mwh": 40}}}
    )
    scenarios = ratestudy.load(folder).results()["crc"]["scenarios"]
    assert (scenarios["dry"]["FE"], scenarios["dry"]["NR"]) == (1000, -58559000 - 300 * 30570)
    assert (scenarios["dear"]["FE"], scenarios["dear"]["NR"]) == (700, -58559000 - 700 * 9430)
    assert ratestudy.load(folder, {"crc.price_usd_mwh": 40}).value("crc.NR") == -58559000


def test_the_energy_rate_defaults_to_the_posted_charge(calc, refusal):
    crc = CRC | {"energy_rate_mills": None}
    assert (
        calc({"lines.csv": LINES}, crc=crc, firm_power=firm_power())["crc"]["NRATE"] == 18.56
    )  # 600.25 ÷ 50 posts as 12.01
    assert "energy_rate_mills is missing" in refusal(crc=crc)


def test_a_study_may_give_its_own_tiers(calc, refusal):
    tiers = [{"tier": "high", "above_usd": 1e8, "target_share": "90%"}, {"tier": "low", "target_usd": 5}]
    assert calc(crc=CRC | {"tiers": tiers})["crc"]["BFTB"] == 105757200
    assert "out of order" in refusal(crc=CRC | {"tiers": [tiers[0] | {"tier": "first", "above_usd": 1}, *tiers]})


@pytest.mark.parametrize(
    ("change", "applies", "notice"),
    [
        ({"beginning_balance_usd": 70e6}, "Tier iv (applies)", "90 days"),
        ({"beginning_balance_usd": 50e6}, "Tier v (applies)", "60 days"),
        ({"release_maf": 7.48}, "Shortage trigger (applies)", "45 days"),
    ],
)
def test_the_calendar_follows_the_tier_unless_the_trigger_is_pulled(write, change, applies, notice):
    calendar = ratestudy.load(write(crc=CRC | change)).report("crc").tables["calendar"]
    assert [column.title for column in calendar.columns if "applies" in column.title] == [applies]
    assert notice in calendar.column(applies)


@given(case=cases)
def test_the_charge_recovers_between_nothing_and_the_purchases(calc, case):
    crc = calc(crc=case)["crc"]
    assert 0 <= crc["FARR"] <= crc["FX"]
    assert crc["FARR"] == pytest.approx(min(max(crc["BFTB"] - crc["NB"], 0), crc["FX"]))
    assert crc["FA1"] == crc["FA2"]
    assert min(case["hydro_gwh"], case["allocation_gwh"]) <= crc["WL"] <= case["allocation_gwh"]
