"""The order that follows a study."""

import shutil

import pytest
from hypothesis import given
from ledgers import debt, ledgers, section
from support import BUNDLED, ROOT, STARTERS, invoke

import ratestudy


def following(study, folder):
    done = invoke("next", study, folder)
    assert done.exit_code == 0, done.output
    return ratestudy.load(folder)


def names(study):
    return [doubt["name"] for doubt in study.results()["study"]["doubts"]]


@pytest.mark.parametrize("name", [*BUNDLED, *STARTERS])
def test_every_bundled_study_has_a_next_order_that_stands_alone_and_one_after_that(name, tmp_path):
    first, second = ratestudy.load(name), following(name, tmp_path / "next")
    assert (second.front.status, second.ties, second.files.moved) == (None, [], {})
    assert {doubt.partition("/")[0] for doubt in names(second)} - {"quoted", "before-the-steps"} == {"carried"}
    marked = [study.results()["study"]["illustrative"] for study in (first, second)]
    assert [chapter for chapter in marked[0] if chapter in second.chapters] == marked[1]
    if "firm_power" in first.chapters:
        old, new = (study.results()["firm_power"] for study in (first, second))
        assert (
            new["current"]["composite_mills"]
            == new["proposed"]["composite_mills"]
            == old["proposed"]["composite_mills"]
        )
        billed = next(iter(old.get("steps", {}).values()), old["proposed"])
        assert new["current"].get("energy_mills") == billed.get("energy_mills")
    assert following(tmp_path / "next", tmp_path / "after").title == second.title


@given(ledger=ledgers() | ledgers(stepped=True))
def test_the_rate_stays_the_same_unless_the_year_left_behind_set_it(write, tmp_path_factory, ledger):
    inputs, textbook = ledger
    if textbook.lowest_rate() is None or len(inputs["lines"][0]) < 4:
        return
    folder = write(repayment=inputs)
    old = ratestudy.load(folder).results()["repayment"]
    if old["years"]["2021"]["unpaid_usd"] or any(row["in_service"] > 2021 for row in inputs["investments"]):
        new = following(folder, tmp_path_factory.mktemp("next")).results()["repayment"]
        assert new["rate_mills"] <= old["rate_mills"] + 1e-5
        assert old["pinch_year"] == 2021 or new["rate_mills"] == pytest.approx(old["rate_mills"], abs=1e-5)


def test_a_projected_balance_is_a_doubt_until_it_is_replaced(write, tmp_path):
    # Three payments of 10 million clear 30, and the source is left as it was.
    folder = write(repayment=section(debt(due=2023, amount_usd=30e6)))
    before = (folder / "study.yaml").read_bytes()
    study = following(folder, tmp_path / "next")
    assert study.value("repayment.investments.Dam.unpaid_usd") == pytest.approx(20e6, abs=1)
    assert (study.value("repayment.first_year"), (folder / "study.yaml").read_bytes()) == (2022, before)
    assert names(study) == ["carried/repayment.investments", "carried/repayment"]
    actuals = [
        "repayment.investments.Dam.unpaid_usd=19e6",
        "repayment.sales.energy_mwh*=1.1",
        "repayment.lines.All.2022=1",
    ]
    assert names(ratestudy.load(tmp_path / "next", actuals)) == []
    assert invoke("next", folder, tmp_path / "next").exit_code == 2


def test_the_transmission_years_move_on_with_their_true_ups(tmp_path):
    old = ratestudy.load("wapa-190").results()["transmission"]["years"]
    new = following("wapa-190", tmp_path / "next").results()["transmission"]
    assert list(new["years"]) == [str(year) for year in range(2022, 2027)]
    assert old["2023"]["true_up_usd"] != 0
    assert all(new["years"][year] == old[year] for year in ("2022", "2023", "2024", "2025"))
    assert new["current"]["usd_kw_month"] == old["2021"]["usd_kw_month"]


def test_a_deficit_of_the_year_left_behind_joins_the_ledger(write, tmp_path):
    study = following(write(repayment=section(debt(due=2025), expenses=[3e6, 0], rate_mills=2)), tmp_path / "next")
    assert study.value("repayment.investments.Deficit of FY 2021.unpaid_usd") == pytest.approx(1e6, abs=1)


def test_a_finished_run_of_release_1_0_has_a_next_order(tmp_path):
    shutil.copytree(ROOT / "tests/format1/run", tmp_path / "run")
    assert "carried/repayment.investments" in names(following(tmp_path / "run", tmp_path / "next"))


def test_a_copy_leaves_out_the_published_figures(tmp_path):
    assert "published figures are left out" in invoke("new", tmp_path / "mine", "--from", "wapa-190").stdout
    assert not (tmp_path / "mine/published.csv").exists()
    assert invoke("check", tmp_path / "mine", "--set", "crc.hydro_gwh=4000").exit_code == 0
    assert "# Table 4 prints 3,397" in (tmp_path / "mine/study.yaml").read_text("utf-8")
