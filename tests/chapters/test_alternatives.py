"""Alternatives, headlines, and what matters most."""

import json

import pytest
from ledgers import debt, section
from support import CRC, LINES, firm_power, invoke

import ratestudy
from ratestudy.chapters import repayment

COMPOSITE = "firm_power.proposed.composite_mills"
FILES = {"lines.csv": LINES}  # a net requirement of 1,200.50 over 50 MWh
USAGE = {"usage": [{"customer": "St. Ann", "month": "2021-01", "crod_kw": 10, "peak_kw": 9, "energy_kwh": 1000}]}


def overlay(**keys):
    return json.dumps({"format": 1, "title": "Other"} | keys)


def test_each_alternative_is_the_whole_study_so_changed(write):
    files = FILES | {"more.yaml": overlay(base="study.yaml", firm_power={"design": {"energy_share": 1}})}
    cases = {"Lean": ["firm_power.lines.O&M.proposed=1000"], "All energy": "more.yaml"}
    folder = write(files, firm_power=firm_power(), firm_bills=USAGE, alternatives=cases)
    study = ratestudy.load(folder, ["firm_power.energy_sales_mwh.proposed=100"])
    assert study.value(f"alternatives.Lean.{COMPOSITE}") == 7
    assert study.value("alternatives.All energy.firm_power.proposed.energy_mills") == 12.01
    # Lean: 350 dollars each from 100 MWh and from 120 kW-months.
    bills = study.table("alternatives.bills").loc["St. Ann"]
    assert (bills["Lean"], bills["All energy"]) == (3.5 + 10 * 2.92, 12.01)
    assert study.table("alternatives.changes")["Changes"]["Lean"] == "Proposed amount, O&M: $1,000 instead of $1,500.5."
    assert ratestudy.load(folder / "more.yaml").value("alternatives.Lean.firm_power.proposed.energy_mills") == 14


def test_the_studys_own_headlines_are_the_alternatives_results(calc):
    names = ["crc.FX", "crc.scenarios.No. 2.FX"]
    found = calc(
        crc=CRC | {"scenarios": {"No. 2": {"hydro_gwh": 5035}}},
        headlines=names,
        alternatives={"Dear": ["crc.price_usd_mwh=100"]},
    )
    assert found["alternatives"] == {"Dear": {"crc": {"FX": 67_600_000, "scenarios": {"No. 2": {"FX": 10_000_000}}}}}


def test_an_alternative_may_add_or_remove_a_chapter_and_its_files_go_with_a_copy(write, tmp_path):
    files = FILES | {"new.csv": LINES.replace("1500.5", "800")}
    cases = {"Other": ["firm_power.lines=new.csv", "crc=null"]}
    assert invoke(
        "new", tmp_path / "copy", "--from", write(files, firm_power=firm_power(), crc=CRC, alternatives=cases)
    )
    study = ratestudy.load(tmp_path / "copy")
    assert study.value(f"alternatives.Other.{COMPOSITE}") == 10
    assert "crc" not in study.results()["alternatives"]["Other"]
    assert "Cost Recovery Charge: removed." in study.table("alternatives.changes")["Changes"]["Other"]


def test_a_long_series_is_one_sentence(write):
    ledger = section(debt(due=2024), expenses=[1e6, 2e6, 3e6])
    study = ratestudy.load(write(repayment=ledger, alternatives={"Lean": ["repayment.lines.All*=0.875"]}))
    assert study.table("alternatives.changes")["Changes"]["Lean"] == "All: 12.5% lower, for 2021 to 2023."


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (["crc.hydro_gwh=-1"], "is negative"),
        (["crc.hydro=1"], "Write hydro_gwh"),
        (["crcc.hydro_gwh=1"], "Write crc"),
        (["nothing"], "sets no input"),
        ("missing.yaml", "no file"),
        ("typo.yaml", "crcc is not a key"),
    ],
)
def test_an_alternative_that_cannot_be_calculated_is_refused_by_name(refusal, case, cause):
    files = {"typo.yaml": overlay(base="study.yaml", crcc={"hydro_gwh": 1})}
    message = refusal(files, crc=CRC, alternatives={"Sound": ["crc.hydro_gwh=1"], "Odd": case})
    assert (message.startswith("The alternative Odd"), cause in message, "Sound" in message) == (True, True, False), (
        message
    )


def test_an_alternative_that_changes_nothing_or_has_another_base_is_doubted(calc):
    cases = {"Same": ["crc.hydro_gwh=4459"], "Apart": "apart.yaml"}
    found = calc({"apart.yaml": overlay(base="wapa-190")}, crc=CRC, alternatives=cases)
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == ["alternative/Same", "alternative-base/Apart"]


def test_an_unknown_headline_is_refused(refusal):
    assert "Write crc.CRC" in refusal(crc=CRC, headlines=["crc.CRX"])


def test_a_change_that_does_not_reach_the_ledger_does_not_solve_it_again(write, monkeypatch):
    solved, calculate = [], repayment.calculate
    monkeypatch.setattr(repayment, "calculate", lambda *given: solved.append(1) or calculate(*given))
    cases = {"A": ["crc.expenses_usd*=1.1"], "B": ["repayment.sales.energy_mwh*=2"], "C": ["crc.revenue_usd=1"]}
    study = ratestudy.load(write(repayment=section(debt()), crc=CRC, alternatives=cases))
    assert [study.value(f"alternatives.{name}.repayment.rate_mills") for name in cases] == pytest.approx([5, 2.5, 5])
    assert len(solved) == 2


def test_the_main_inputs_are_ranked_by_their_effect(write):
    study = ratestudy.load(write(FILES, firm_power=firm_power(), crc=CRC, sensitivity={"share": "20%"}))
    moves = study.table("sensitivity.inputs")[["At the low end", "At the high end"]]
    assert list(moves.index) == ["O&M", "Energy sales, proposed", "Wheeling"]
    assert moves.to_numpy().tolist() == [[18.01, 30.01], [30.01, 20.01], [25.21, 22.81]]
    assert "the inputs of Cost Recovery Charge" in study.report("sensitivity").notes[0]


def test_an_input_moves_over_a_stated_range(calc):
    inputs = [{"input": "crc.price_usd_mwh", "low": 20, "high": 50}, {"input": "crc.hydro_gwh", "share": "100%"}]
    found = calc(crc=CRC, sensitivity={"headline": "crc.FX", "inputs": inputs})["sensitivity"]["inputs"]
    assert (found["crc.price_usd_mwh"]["low"], found["crc.price_usd_mwh"]["high"]) == (13_520_000, 33_800_000)
    assert found["crc.hydro_gwh"]["high_change"] == -20_665_320


def test_a_reading_is_priced_under_its_other_choice(calc):
    # 10 million at 10%, due in a year: the interest is a million on the opening balance, and half that on the mean.
    found = calc(repayment=section(debt(due=2021, interest_rate=0.1)), sensitivity={})["sensitivity"]["readings"]
    assert found == {"in-service": {"opening_balance": pytest.approx({"headline": 11, "headline_change": 0.5})}}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"headline": "crc.tier"}, "is no amount"),
        ({"headline": "crc.FAAR"}, "no result"),
        ({"inputs": [{"input": "crc.price"}]}, "is no amount"),
        ({"inputs": [{"input": "crc.hydro_gwh", "low": 5}]}, "both ends"),
        ({"inputs": [{"input": "crc.hydro_gwh", "low": -5, "high": 5}]}, "with crc.hydro_gwh=-5"),
    ],
)
def test_a_sensitivity_that_cannot_be_is_refused(refusal, given, cause):
    assert cause in refusal(crc=CRC, sensitivity=given)


def test_an_input_cannot_rest_on_an_alternative(refusal):
    crc = CRC | {"hydro_gwh": "=[alternatives.A.crc.CRC]"}
    assert "cannot rest on the alternatives" in refusal(crc=crc, alternatives={"A": ["crc.revenue_usd=1"]})
