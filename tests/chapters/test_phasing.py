"""Steps, projected replacements, and charges that repay."""

import random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from ledgers import MWH, debt, ledgers, section
from textbook import Textbook

import ratestudy

LOAN = debt(due=2023, interest_rate=0.1, amount_usd=21e6)
GATE = {"name": "Gate", "cost_usd": 3e6, "life_years": 4, "in_service": 2019}
DESIGN = {"design": {"energy_share": "50%"}}
ADEQUATE = DESIGN | {"posting": "adequate"}
SALES = [{"year": 2021, "energy_mwh": MWH, "capacity_kw": 250_000}]
STEP_SETS_IT = section(
    debt(due=2021), debt("Later", due=2030), current_rate_mills=8, phase_in=[{"year": 2021, "share_of_increase": 0.1}]
)


def stepped(*steps, **more):
    rows = [{"year": year} | step for year, step in enumerate(steps, 2021)]
    return section(LOAN, interest="opening_balance", phase_in=rows, sales=SALES) | more


def test_a_step_that_pays_only_interest_leaves_two_years_for_the_debt(calc):
    # 21 million at 10% takes 12.1 a year over two years, and 21 × 1.331 ÷ 3.31 over three.
    found, level = calc(repayment=stepped({"rate_mills": 2.1}))["repayment"], 21 * 1.331 / 3.31
    assert [year["rate_mills"] for year in found["years"].values()] == pytest.approx([2.1, 12.1, 12.1])
    assert (found["lower_bound_mills"], found["level_rate_mills"]) == pytest.approx((12.1, level))
    assert found["phasing"]["cost_usd"] == pytest.approx((2.1 + 2 * 12.1 - 3 * level) * 1e6, abs=1)


def test_a_share_of_the_increase_moves_with_the_final_rate(calc):
    # (2 + r ÷ 2) × 1.21 + 2.1 r = 21 × 1.331
    found = calc(repayment=stepped({"share_of_increase": "50%"}, current_rate_mills=4))["repayment"]
    final = (21 * 1.331 - 2.42) / 2.705
    assert (found["rate_mills"], found["years"]["2021"]["rate_mills"]) == pytest.approx((final, 2 + final / 2))


def test_the_composite_is_the_final_rate_and_each_step_has_charges_in_its_proportion(calc):
    found = calc(repayment=stepped({"rate_mills": 2.1}), firm_power=DESIGN)["firm_power"]
    names = "composite_mills", "energy_mills", "capacity_usd_kw_month"
    assert [found["proposed"][name] for name in names] == [12.1, 6.05, 2.02]  # 6.05 million over 3 million kW-months
    assert [found["steps"]["2021"][name] for name in names] == [2.1, 1.05, 0.35]
    assert found["lines"]["Forgone by the steps"]["proposed_usd"] == pytest.approx(10e6 / 3, abs=1)


def test_a_month_is_billed_at_the_step_of_its_fiscal_year(calc):
    month = {"customer": "Town", "crod_kw": 1000, "peak_kw": 900, "energy_kwh": 100_000}
    usage = [month | {"month": "2021-09"}, month | {"month": "2021-10"}]
    found = calc(repayment=stepped({"rate_mills": 2.1}), firm_power=DESIGN, firm_bills={"usage": usage})
    assert [found["firm_bills"]["Town"][row["month"]]["total_usd"] for row in usage] == [105 + 350, 605 + 2020]


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        (stepped({"rate_mills": 2.09}), "no schedule gets through 2021"),
        (stepped({"rate_mills": 2.1}, {"rate_mills": 2}), "no schedule gets through 2022"),
        (stepped({"share_of_increase": 0.5}), "current_rate_mills"),
        (stepped({"rate_mills": 9, "share_of_increase": 0.5}), "one of the two"),
        (stepped({"rate_mills": 9, "year": 2022}), "should be for 2021"),
        (stepped(*[{"rate_mills": 9}] * 3), "no year for the final rate"),
    ],
)
def test_steps_that_cannot_be_are_refused(refusal, inputs, cause):
    assert cause in refusal(repayment=inputs)


@given(ledger=ledgers(stepped=True))
def test_the_final_rate_is_the_textbook_programmes_or_the_same_year_is_refused(calc, refusal, ledger):
    inputs, textbook = ledger
    if (rate := textbook.lowest_rate()) is None:
        year = next(at for at in range(20) if textbook.lowest_rate(at + 1) is None)
        assert f"no schedule gets through {2021 + year}" in refusal(repayment=inputs)
        return
    found = calc(repayment=inputs)["repayment"]
    assert (found["rate_mills"], found["lower_bound_mills"]) == pytest.approx((rate, rate), abs=1e-6)
    assert found["level_rate_mills"] == pytest.approx(
        calc(repayment=inputs | {"phase_in": []})["repayment"]["rate_mills"], abs=1e-6
    )
    _, interest = textbook.least(rate + 1e-7, "deficits", "interest")
    assert found["total_interest_usd"] == pytest.approx(interest, abs=100)
    if rate > 1e-4:
        assert calc(repayment=inputs | {"rate_mills": rate - 1e-4})["repayment"]["adequate"] is False


@given(ledger=ledgers(), kw=st.lists(st.integers(100, 400), min_size=1, max_size=3), share=st.integers(1, 9))
def test_adequate_charges_repay_and_a_cent_less_on_both_does_not(calc, ledger, kw, share):
    inputs, rows = ledger[0], ledger[0]["investments"]
    expenses = [usd for year, usd in inputs["lines"][0].items() if isinstance(year, int)]
    assume(len(kw) <= len(expenses))
    sales = [{"year": year, "energy_mwh": MWH, "capacity_kw": 1000 * each} for year, each in enumerate(kw, 2021)]
    rates = {"design": {"energy_share": share / 10}, "posting": "adequate"}
    found = calc(repayment=inputs | {"sales": sales}, firm_power=rates)["firm_power"]["proposed"]

    def repays(cents):
        energy, capacity = (found[name] + cents / 100 for name in ("energy_mills", "capacity_usd_kw_month"))
        revenue = [energy * MWH + capacity * 12_000 * kw[min(at, len(kw) - 1)] for at in range(len(expenses))]
        return Textbook(rows, 2021, revenue, expenses, inputs["interest"] == "mid_year").lowest_rate() <= 1 + 1e-9

    assert (found["repays"], repays(0), repays(-1)) == (True, True, False)


def test_example_basins_charges_repay_only_as_it_posts_them():
    assert ratestudy.load("example-basin").value("firm_power.proposed.repays") is True
    nearest = ratestudy.load("example-basin", {"firm_power.posting": "nearest"})
    assert nearest.value("firm_power.proposed.repays") is False


@pytest.mark.parametrize(
    ("terms", "years"),
    [({}, [2027, 2031]), ({"from": 2021}, [2023, 2027, 2031]), ({"from": 2023, "to": 2030}, [2023, 2027])],
)
def test_replacements_are_the_investments_that_one_would_type(calc, terms, years):
    dam = debt(due=2031, interest_rate=0.03)
    found = calc(repayment=section(dam, replacements={"plant": [GATE], "interest_rate": 0.05} | terms))["repayment"]
    typed = [debt(str(year), in_service=year, due=year + 4, interest_rate=0.05, amount_usd=3e6) for year in years]
    length = max(2031, years[-1] + 4) - 2020
    rate = Textbook([dam, *typed], 2021, [MWH] * length, [0] * length).lowest_rate()
    assert (found["rate_mills"], len(found["years"])) == (pytest.approx(rate, abs=1e-6), length)
    assert (found["replacements"]["count"], found["replacements"]["total_usd"]) == (len(years), 3e6 * len(years))
    assert [int(year) for year, own in found["years"].items() if own["projected_usd"]] == years


def test_a_replacement_that_lasts_over_50_years_is_due_in_50_and_is_marked(write):
    plant = [GATE | {"life_years": 70, "in_service": 1958}]
    study = ratestudy.load(write(repayment=section(debt(due=2030), replacements={"plant": plant, "interest_rate": 0})))
    assert study.table("repayment.projected")["due"].to_dict() == {"Gate, projected for 2028": 2078}


def test_a_replacement_that_the_ledger_already_has_is_doubted(calc):
    rows = debt(due=2031), debt("New gate", kind="replacement", in_service=2027, due=2031)
    found = calc(repayment=section(*rows, replacements={"plant": [GATE], "interest_rate": 0}))
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == ["replaced-twice/Gate"]


def test_an_inadequate_rate_borrows_only_what_each_year_lacks(calc):
    # Interest is 6 million and cash 5.9, and deficits are cheaper than the dam's debt.
    rows = debt(due=2050, interest_rate=0.06, amount_usd=1e8), debt("Late", in_service=2049, due=2099, amount_usd=1e6)
    given = section(*rows, rate_mills=5.9, deficit_interest_rate=0.04, interest="opening_balance")
    years = calc(repayment=given)["repayment"]["years"]
    assert [years[year]["deficit_usd"] for year in ("2021", "2022")] == pytest.approx([100_000, 104_000], abs=1)
    assert {years[str(year)]["principal_usd"] for year in range(2021, 2050)} == {0}


@pytest.mark.parametrize(
    ("more", "table", "doubt"),
    [
        ({"phase_in": "t.csv"}, "year,rate_mills\n2021,85", "step/2021"),
        ({"phase_in": "t.csv"}, "year,share_of_increase\n2021,50%\n2022,50%", "step-shares"),
        ({"phase_in": "t.csv"}, "year,rate_mills\n2021,9\n2022,", "heading/2022"),
        ({"phase_in": "t.csv"}, "Fiscal year,Increase (%)\n2021,3%", "which-column/share_of_increase"),
        (
            {"replacements": {"plant": "t.csv", "interest_rate": 0, "from": 2021}},
            "Equipment,Qty,Unit cost,Life,Year installed\nGate,8,5000,4,2019",
            "unread-column/Qty",
        ),
    ],
)
def test_a_table_that_may_mean_something_else_is_doubted(calc, more, table, doubt):
    found = calc({"t.csv": table}, repayment=stepped(current_rate_mills=8) | more)
    assert [each["name"].removesuffix("/t.csv") for each in found["study"]["doubts"]] == [doubt]


@pytest.mark.parametrize(("current", "doubts"), [(7, []), (4, ["steps-start"])])
def test_steps_that_start_from_another_rate_than_todays_charges_come_to_are_doubted(calc, current, doubts):
    billed = {"current_rates": {"energy_mills": 4, "capacity_usd_kw_month": 1}}  # 4 + 12 × 250,000 ÷ 1,000,000 = 7
    found = calc(repayment=stepped({"share_of_increase": 0.5}, current_rate_mills=current), firm_power=DESIGN | billed)
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == doubts


@pytest.mark.parametrize(
    ("step", "terms"), [({"share_of_increase": 0.5}, (20, 0.5)), ({"rate_mills": 30}, (30, 0))], ids=["share", "fixed"]
)
def test_a_long_ledger_has_the_textbook_programmes_rates(calc, step, terms):
    chance, rows = random.Random(1), []
    for number in range(900):
        year, interest = chance.randint(2012, 2034), chance.randint(0, 64) / 800
        when = {"in_service": year, "due": chance.randint(max(year, 2023) + 1, 2045), "interest_rate": interest}
        rows.append(debt(f"Work {number}", **when, amount_usd=chance.randint(1, 90) * 10**4))
    found = calc(repayment=section(*rows, current_rate_mills=20, phase_in=[{"year": 2021} | step]))["repayment"]
    level, final = (Textbook(rows, 2021, [MWH] * 25, [0] * 25, steps=steps).lowest_rate() for steps in ([], [terms]))
    assert (found["level_rate_mills"], found["rate_mills"]) == pytest.approx((level, final), abs=1e-6)


def test_a_final_rate_that_only_a_steps_own_year_needs_is_doubted(calc):
    found = calc(repayment=STEP_SETS_IT)  # 2021 needs 10 mills, and 8 + (28 − 8) ÷ 10 is that
    assert (found["repayment"]["rate_mills"], found["repayment"]["level_rate_mills"]) == pytest.approx((28, 10))
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == ["step-pinch"]


def test_charges_of_nothing_are_not_doubted_for_their_factor(calc):
    offset = [{"group": "offset", "item": "Wheeling", 2021: 9e6}]
    found = calc(repayment=section(debt(), lines=offset, sales=SALES), firm_power=ADEQUATE)
    assert (found["firm_power"]["proposed"]["energy_mills"], found["study"]["doubts"]) == (0, [])
