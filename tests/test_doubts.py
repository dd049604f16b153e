import json

import pytest
from support import BUNDLED, CRC, LINES, firm_power, invoke

import ratestudy
from ratestudy.show import overview, render

FILES = {"lines.csv": LINES}  # a current requirement, and no current_rates


def test_a_doubt_is_said_and_listed_and_fails_only_a_strict_check(write):
    folder = write(FILES, firm_power=firm_power())
    done = invoke("calc", folder, "--json")
    (doubt,) = json.loads(done.stdout)["study"]["doubts"]
    assert (done.exit_code, doubt["name"]) == (0, "current-rates")
    assert doubt["place"].startswith("study.yaml, line ")
    assert f"Doubt: {doubt['place']}: {doubt['cause']}. {doubt['remedy']}." in done.stderr
    assert doubt["cause"] in render.plain(overview.cautions(ratestudy.load(folder))[0])
    assert [invoke("check", folder, *strict).exit_code for strict in ((), ("--strict",))] == [0, 1]


def test_an_accepted_doubt_moves_to_the_appendix_with_its_reason(write):
    folder = write(FILES, firm_power=firm_power(), accept={"current-rates": "A new project"})
    study, done = ratestudy.load(folder), invoke("check", folder, "--strict")
    assert (done.exit_code, done.stderr, study.results()["study"]["doubts"], overview.cautions(study)) == (
        0,
        "",
        [],
        [],
    )
    assert "A new project" in render.plain(overview.accepted_doubts(study)[0])


def test_accepting_needs_a_reason_and_a_doubt(write, refusal):
    assert "accepted without a reason" in refusal(FILES, firm_power=firm_power(), accept={"current-rates": None})
    done = invoke("check", write(FILES, firm_power=firm_power(), accept={"curent-rates": "Typo"}), "--strict")
    assert (done.exit_code, "accept names curent-rates, but there is no such doubt" in done.stderr) == (1, True)


def test_a_heading_like_that_of_a_newer_column_is_a_doubt_and_no_refusal(calc):
    lines = [{"year": 2021, "group": "cost", "item": "All", "projected": 10}]
    found = calc(
        {"y.csv": "year,firm_kw,network_kw,true_up_ud\n2021,1,0,5\n"}, transmission={"lines": lines, "years": "y.csv"}
    )
    assert [doubt["remedy"] for doubt in found["study"]["doubts"]] == [
        'Add columns: {true_up_usd: "true_up_ud"} beside file if it is that, or else skip_columns: ["true_up_ud"]'
    ]


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_study_has_nothing_open(name):
    done = invoke("check", name, "--strict")
    assert (done.exit_code, done.stderr) == (0, "")


@pytest.mark.parametrize(("mills", "doubts"), [(0.012, ["current-rates-unit"]), (12, [])])
def test_a_current_charge_in_dollars_a_kilowatthour_is_a_doubt(calc, mills, doubts):
    section = firm_power(current_rates={"energy_mills": mills, "capacity_usd_kw_month": 5})
    assert [doubt["name"] for doubt in calc(FILES, firm_power=section)["study"]["doubts"]] == doubts


def test_inherited_current_charges_that_miss_a_new_requirement_are_a_doubt(calc):
    found = calc(
        base="wapa-190",
        firm_power={"energy_sales_mwh": {"current": 4e6}, "lines": {"file": "n.csv"}} | {"lines_by_year": None},
        files={"n.csv": "group,item,current,proposed\nexpense,All,200000,210000\n"},
    )
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == ["stale-current-rates"]


@pytest.mark.parametrize(("last", "doubts"), [("2026-12", []), ("2027-01", ["charge-months"])])
def test_a_charge_in_force_for_over_twelve_months_is_a_doubt(calc, last, doubts):
    found = calc(crc=CRC | {"in_force": {"from": "2026-01", "to": last}})
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == doubts
