"""Each finding on inputs that flip it."""

import pytest
from ledgers import debt, section
from services import CVP_RATE
from support import CRC, LINES, firm_power
from test_drought import FINANCES, LONG
from test_firm_bills import RATES, usage
from test_firm_power import ledger
from test_imbalance import one_hour
from test_phasing import ADEQUATE, SALES, STEP_SETS_IT, stepped

import ratestudy
from ratestudy.show import blocks, render

ENERGY = {"energy": {"file": "t.csv", "unit": "GWh"}}
CURRENT = {"current_energy_mills": 11.79, "current_capacity_usd_kw_month": 5.01}


def drought(**crc):
    return {"crc": FINANCES | crc, "drought": ENERGY}


def posted(rate):
    return {"transmission_service": {"project": "CVP", "rate": CVP_RATE | {"posted_usd_kw_month": rate}}}


@pytest.mark.parametrize(
    ("sections", "sentence"),
    [
        ({"crc": CRC | {"expenses_usd": 2e8}}, "No Cost Recovery Charge is needed"),
        ({"crc": CRC | {"hydro_gwh": 6000}}, "below its target, but not because of purchases"),
        ({"crc": CRC | {"expenses_usd": 3e8}}, "the fund still ends below its target"),
        (drought(allocation_gwh=3000), "No trace calls for a Cost Recovery Charge. The fund ends every year"),
        (
            drought(beginning_balance_usd=42e6),
            "exceed revenue by $1.0 million a year, which the charge may not recover",
        ),
        (drought(beginning_balance_usd=42e6), "Without that gap, no trace would."),
        (
            drought(beginning_balance_usd=39e6),
            "In 3 of 3 traces the fund ends a year below $40.0 million, charge and all.",
        ),
        ({"drought": {"release": {"file": "t.csv", "unit": "MAF"}}}, "No trace pulls the shortage trigger."),
        ({"drought": {"release": {"file": "t.csv", "unit": "kaf"}}}, "reaches 100%, in water year 2021"),
        ({"firm_bills": RATES | CURRENT | {"usage": [usage()]}}, "cost the same as at the current rates"),
        (
            {"firm_power": firm_power(), "firm_bills": {"usage": [usage()]}},
            "more than at what this design gives on the current requirement",
        ),
        ({"repayment": ledger(25e4), "firm_power": {"design": {"energy_share": "42%"}}}, "FY 2031 is $145,300 short"),
        ({"repayment": ledger(25e4), "firm_power": {"design": {"energy_share": 1}}}, "charges repay every investment"),
        ({"repayment": section(debt(), rate_mills=4)}, "some are still owed when the study ends in FY 2022"),
        ({"repayment": section(debt(), debt("Later", due=2030), rate_mills=4)}, "$2.0 million, and are repaid later"),
        ({"repayment": stepped({"share_of_increase": 1}, current_rate_mills=8)}, "is the same as the level rate"),
        ({"repayment": STEP_SETS_IT}, "is that high only so that a step's share of it is enough"),
        # $10 million over two years takes 5 mills, which is a quarter more than 4.
        ({"repayment": section(debt(), rate_mills=4, sales=SALES), "firm_power": ADEQUATE}, "scaled to 125.0%"),
        ({"imbalance": one_hour("2020-10-01", meter={"reliability": True})}, "which are not priced: 1."),
        (posted(1.96), "No revision is allowed, so the posted $1.96/kW-month is billed."),
        (posted(1.95), "$2.00/kW-month. A revision is allowed, and that rate is billed."),
        ({"imbalance": one_hour("2024-10-01", kind="generator")}, "market settlement under the EIM is passed through"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_finding_follows_its_figures(write, sections, sentence):
    study = ratestudy.load(write({"t.csv": LONG, "lines.csv": LINES}, **sections))
    assert sentence in " ".join(text for report in study.book.reports().values() for text in report.findings)


def test_a_gap_in_other_costs_is_not_blamed_for_a_fund_that_opens_below_its_minimum(write):
    study = ratestudy.load(write({"t.csv": LONG}, **drought(beginning_balance_usd=30e6)))
    assert "gap" not in " ".join(study.report("drought").findings)


def test_the_composites_rounding_is_not_shown_beside_charges_that_recover_too_much():
    table = render.plain(blocks.table(ratestudy.load("wapa-190").report("firm_power").tables["recovery"]))
    assert ("16,471" in table, "21,163" in table) == (True, False)


@pytest.mark.parametrize(("kind", "said"), [("load", False), ("intermittent", True)])
def test_the_comparison_of_schedules_says_what_it_leaves_out(write, kind, said):
    tables = ratestudy.load(write(imbalance=one_hour("2010-10-01", kind=kind))).report("imbalance").tables
    assert ("market settlement" in tables["generations"].note) == said
