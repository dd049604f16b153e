import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ledgers import debt, ledgers, section
from textbook import Textbook

import ratestudy
from ratestudy.chapters.repayment.inputs import Investment
from ratestudy.chapters.repayment.ledger import Schedule
from ratestudy.chapters.repayment.replay import ReplayError, replay


def test_reclamations_example_differs_from_its_one_pass_print_by_the_known_amount(calc):
    # Reclamation Manual FIN 06-30, Attachment A, prints interest of 801,300, which is 279.59 high.
    terms = [(0.03, 20e6), (0.04, 5e6), (0.06, 5e5)]
    rows = [debt(str(rate), due=2049, interest_rate=rate, amount_usd=usd) for rate, usd in terms]
    year = calc(repayment=section(*rows, expenses=[8e6], rate_mills=10))["repayment"]["years"]["2021"]
    assert year["interest_usd"] == pytest.approx(801_300 - 279.59, abs=0.01)
    assert year["unpaid_usd"] == pytest.approx(24_301_300 - 279.59, abs=0.01)


def test_interest_free_debt_is_paid_ahead_where_the_simple_rule_leaves_it(calc):
    # 40 million by 2024 is 10 a year, beside 1 of interest on the dam.
    rows = (
        debt("Aid", kind="irrigation", due=2024, amount_usd=40e6),
        debt(due=2050, interest_rate=0.05, amount_usd=20e6),
    )
    found = calc(repayment=section(*rows, interest="opening_balance"))["repayment"]
    assert (found["rate_mills"], found["lower_bound_mills"]) == pytest.approx((11, 11))
    assert found["pinch_year"] == 2024
    # With two years for the dam, the rule has 4r − 20 − 1 − 0.05 × (21 − r) for the aid.
    assert found["simple_rule_mills"] == pytest.approx(62.05 / 4.05, abs=1e-4)


def test_an_investment_is_owed_from_the_end_of_its_in_service_year(calc):
    row = debt(in_service=2022, due=None, life_years=1, interest_rate=0.1)
    years = calc(repayment=section(row))["repayment"]["years"]
    assert [(y["interest_usd"], y["unpaid_usd"], y["allowable_unpaid_usd"]) for y in years.values()] == [
        (0, 0, 0),
        (0, 1e7, 1e7),
        (5e5, 0, 0),
    ]


def test_an_inadequate_rate_borrows_from_its_first_short_year(calc):
    given = section(debt(), expenses=[0] * 4, rate_mills=4, current_rate_mills=5, deficit_interest_rate="10%")
    found = calc(repayment=given)["repayment"]
    assert (found["adequate"], found["first_short_year"], found["current"]["adequate"]) == (False, 2022, True)
    assert [year["unpaid_usd"] for year in found["years"].values()] == pytest.approx([6e6, 2e6, 0, 0], abs=1)
    assert found["years"]["2023"]["interest_usd"] == pytest.approx(2e5, abs=1)
    assert (found["rate_mills"], found["lower_bound_mills"]) == pytest.approx((4, 5))


def test_the_rates_chapter_takes_the_averages_with_any_surplus(calc):
    found = calc(repayment=section(debt(in_service=2022, due=2023), expenses=[2e6]), firm_power={})["firm_power"]
    assert found["proposed"]["composite_mills"] == 12
    assert found["lines"]["Surplus"]["proposed_usd"] == pytest.approx(2e7 / 3, abs=1)


def test_scale_reaches_the_columns_that_are_years(calc):
    given = section(debt()) | {"lines": {"file": "lines.csv", "scale": 1000}}
    found = calc({"lines.csv": "group,item,FY2021,FY 22\nexpense,All,2000,4000\n"}, repayment=given)["repayment"]
    assert found["rate_mills"] == pytest.approx(8)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"in_service": 2030}, "not in service until"),
        ({"due": 2020}, "money still owed"),
        ({"due": 2051}, "only irrigation"),
        ({"interest_rate": 5}, "Write 5% or 0.05"),
        ({"interest_rate": 1}, "Write 1%"),
        ({"unpaid_usd": 2e7}, "more unpaid"),
        ({"life_years": 30}, "not after 30 years"),
        ({"kind": "irrigation", "due": 2400}, "limit of 300 years"),
    ],
)
def test_an_investment_that_makes_no_sense_is_refused_by_row(refusal, terms, cause):
    rows = [debt("Sound", unpaid_usd="", life_years=""), debt(unpaid_usd="", life_years="") | terms]
    table = "\n".join(",".join(map(str, cells)) for cells in (rows[0], *(row.values() for row in rows)))
    message = refusal({"ledger.csv": table}, repayment=section() | {"investments": "ledger.csv"})
    assert "ledger.csv, row 3" in message
    assert cause in message


@pytest.mark.parametrize(
    ("sales", "cause"), [("2021,5\n2023,5", "2022 is missing"), ("2021,5\n2022,0", "not above zero")]
)
def test_a_year_without_sales_is_refused_by_row(refusal, sales, cause):
    message = refusal({"sales.csv": f"year,energy_mwh\n{sales}"}, repayment=section(debt()) | {"sales": "sales.csv"})
    assert "sales.csv, row 3" in message
    assert cause in message


@pytest.mark.parametrize(
    ("payments", "interest", "cash", "fault"),
    [
        ([60, 30], [10, 4], [70, 34], "due date is missed"),
        ([60, 40], [10, 3], [70, 44], "interest is not"),
        ([60, 40], [10, 4], [69, 44], "more is spent"),
        ([60, 40], [10, 4], [75, 44], "surplus while debt"),
        ([110, -10], [10, -1], [120, 44], "more than is owed"),
    ],
)
def test_the_replay_catches_a_schedule_that_does_not_hold(payments, interest, cash, fault):
    row = Investment.standing(debt(interest_rate=0.1, amount_usd=100), "")
    schedule = Schedule(0, np.array([0, 0]), np.array([0, 1]), np.array(payments), np.array(interest), np.zeros(2))
    with pytest.raises(ReplayError, match=fault):
        replay([row], range(2021, 2023), np.array(cash), schedule, mid_year=False, short_interest=0)


@given(ledger=ledgers())
def test_the_rate_the_pinch_point_and_the_schedule_are_the_textbook_programmes(write, ledger):
    inputs, textbook = ledger
    study, rate = ratestudy.load(write(repayment=inputs)), textbook.lowest_rate()
    found = study.results()["repayment"]
    assert (found["rate_mills"], found["lower_bound_mills"]) == pytest.approx((rate, rate), abs=1e-6)
    assert found["simple_rule_mills"] >= found["rate_mills"]
    needed = [textbook.lowest_rate(years + 1) for years in range(len(found["years"]))]
    assert found["pinch_year"] == 2021 + next(at for at, mills in enumerate(needed) if mills > rate - 1e-6)
    charted = [line.plain for line in study.report("repayment").tables["needed"].column("Rate needed")]
    assert charted == pytest.approx(needed[: len(charted)], abs=1e-5)
    _, interest, unpaid = textbook.least(rate + 1e-7, "deficits", "interest", "unpaid")
    entering = sum(row["amount_usd"] for row in inputs["investments"] if row["in_service"] > 2020)
    assert found["total_interest_usd"] == pytest.approx(interest, abs=100)
    assert sum(year["unpaid_usd"] for year in found["years"].values()) == pytest.approx(unpaid + entering, abs=2000)


@given(ledger=ledgers())
def test_a_slightly_lower_rate_fails(calc, ledger):
    inputs, textbook = ledger
    lower = calc(repayment=inputs)["repayment"]["rate_mills"] - 1e-4
    found = calc(repayment=inputs | {"rate_mills": lower})["repayment"]
    assert textbook.least(lower, "interest") is None
    assert found["adequate"] is False
    years = found["first_short_year"] - 2020
    assert textbook.lowest_rate(years) > lower
    assert years == 1 or textbook.lowest_rate(years - 1) <= lower + 1e-7


@given(
    ledger=ledgers(),
    key=st.sampled_from(["lines.All.2021", "investments.Work 0.amount_usd", "investments.Work 0.interest_rate"]),
)
def test_raising_a_cost_never_lowers_the_rate(write, ledger, key):
    folder = write(repayment=ledger[0])
    raised = ratestudy.load(folder, {f"repayment.{key}": "13%" if "rate" in key else 201e6})
    assert raised.value("repayment.rate_mills") >= ratestudy.load(folder).value("repayment.rate_mills") - 1e-7


def test_the_schedule_for_each_investment_shows_its_balance_interest_and_payments(write):
    # Two equal totals of 5,761,904.76 clear 10 million at 10%: 1 million of interest, and then 523,809.52.
    study = ratestudy.load(write(repayment=section(debt(interest_rate=0.1), interest="opening_balance")))
    rows = (
        study.report("repayment")
        .details["schedule"]()[0]
        .reset_index()[["year", "interest_usd", "principal_usd", "closing_usd"]]
    )
    expected = [[2021, 1e6, 4_761_904.76, 5_238_095.24], [2022, 523_809.52, 5_238_095.24, 0]]
    assert rows.to_numpy() == pytest.approx(np.array(expected), abs=0.1)


SMALL = [(1987, 2024, 0.0111, 0.02), (2061, 2076, 0, 97085.75), (2036, 2064, 0.0114, 1439.56)]
MIXED = [(2021, 2071, 0.0476, 224178406.09), (2031, 2078, 0.0592, 0.25), (2010, 2032, 0, 9877802.65)]
MIXED += [(2003, 2049, 0.0824, 164406031.53), (2044, 2080, 0, 0.19), (2004, 2032, 0, 8118046.55)]


@pytest.mark.parametrize(
    ("terms", "mwh", "current", "mid_year"), [(SMALL, 25e6, 3.93, True), (MIXED, 5e6, 22.99, False)]
)
def test_a_few_cents_left_unpaid_do_not_stop_the_solver(calc, terms, mwh, current, mid_year):
    keys = "in_service", "due", "interest_rate", "amount_usd"
    rows = [debt(str(each), **dict(zip(keys, each, strict=True))) for each in terms]
    years, sales = max(row["due"] for row in rows) - 2020, [{"year": 2021, "energy_mwh": mwh}]
    inputs = section(*rows, expenses=[1e8], sales=sales, current_rate_mills=current, deficit_interest_rate=0.04)
    found = calc(repayment=inputs | {"interest": "mid_year" if mid_year else "opening_balance"})["repayment"]
    lowest = Textbook(rows, 2021, [mwh] * years, [1e8] * years, mid_year).lowest_rate()
    assert (found["rate_mills"], found["current"]["adequate"]) == (pytest.approx(lowest, abs=1e-6), False)
