import os
import subprocess
import sys

import numpy as np
import pytest
from support import CRC, LINES, firm_power

import ratestudy
from ratestudy.chapters.book import Book
from ratestudy.read.tables import rows


@pytest.fixture
def calculated(monkeypatch):
    """The names of the chapters, each time that one is calculated."""
    names, calculate = [], Book._calculate
    monkeypatch.setattr(Book, "_calculate", lambda book, name: names.append(name) or calculate(book, name))
    return names


def test_a_sweep_has_a_row_for_each_combination_under_the_keys_own_names(write):
    study = ratestudy.load(write(crc=CRC))
    changes = {
        "crc.revenue_usd": np.array([190_628_000, 195_763_000]),
        "crc.allocation_gwh": (n for n in (5135, 10270)),
    }
    swept = study.sweep(changes, ["crc.FARR", "crc.CRC", "crc.tier"])
    assert list(swept) == ["crc.revenue_usd", "crc.allocation_gwh", "crc.FARR", "crc.CRC", "crc.tier"]
    assert swept["crc.FARR"].tolist() == [11_555_800] * 2 + [11_555_800 - 5_135_000] * 2
    assert swept["crc.CRC"].tolist() == [2.25, 1.13, 1.25, 0.63]
    assert (swept.attrs["units"]["crc.CRC"], swept.attrs["illustrative"]) == ("mills/kWh", False)
    assert study.value("crc.CRC") == 2.25


def test_every_row_is_what_the_study_gives_when_loaded_with_those_changes():
    changes = {
        "crc.price_usd_mwh": [48, 70],
        "repayment.lines.Other expenses.2030": [0, 2e7],
        "firm_power.design": [{"energy_share": 0.6}],
        "crc.beginning_balance_usd": [84e6, 5e7],
    }
    results = ["repayment.rate_mills", "crc.WL", "drought.traces_below_minimum", "statements.Example City.total_usd"]
    swept = ratestudy.load("example-basin").sweep(changes, results)
    assert swept.attrs["illustrative"]
    for row in swept.to_dict("records"):
        alone = ratestudy.load("example-basin", {key: row[key] for key in changes})
        assert [row[name] for name in results] == [alone.value(name) for name in results]


def test_only_what_a_change_reaches_is_calculated_again(calculated):
    study = ratestudy.load("example-basin")
    study.sweep({"crc.beginning_balance_usd": [5e7, 6e7, 7e7]}, ["crc.WL"])  # the balance moves no purchases
    assert [calculated.count(name) for name in ("crc", "repayment", "firm_power", "firm_bills")] == [3, 1, 1, 0]
    calculated.clear()
    study.sweep({"repayment.interest": ["mid_year", "opening_balance"], "crc.revenue_usd": [1e8, 2e8]}, "crc.WL")
    assert [calculated.count(name) for name in ("crc", "repayment", "drought")] == [4, 2, 2]


def test_a_table_that_does_not_change_is_read_once_and_its_file_not_at_all(write, monkeypatch):
    folder = write(
        {"lines.csv": LINES}, firm_power=firm_power(current_rates={"energy_mills": 9, "capacity_usd_kw_month": 1})
    )
    study, reads, read = ratestudy.load(folder), [], rows.read_table
    (folder / "lines.csv").unlink()
    monkeypatch.setattr(rows, "read_table", lambda *terms: reads.append(1) or read(*terms))
    swept = study.sweep(
        {"firm_power.energy_sales_mwh.proposed": [50, 100, 200]}, ["firm_power.proposed.composite_mills"]
    )
    assert (swept.iloc[:, 1].tolist(), len(reads)) == ([24.01, 12.01, 6], 1)


@pytest.mark.parametrize(
    ("changes", "results", "message"),
    [
        ({"crc.hydro_gw": [1]}, ["crc.CRC"], "Write hydro_gwh"),
        ({"crcc.hydro_gwh": [1]}, ["crc.CRC"], "Write crc.hydro_gwh "),
        ({"hydro_gwh": [1]}, ["crc.CRC"], "Write crc.hydro_gwh "),
        ({"crc.hydro_gwh": [1]}, ["crc.CRCC"], "there is no result crc.CRCC. Write crc.CRC"),
        ({"crc.hydro_gwh": [1, -5]}, ["crc.CRC"], "sweep at crc.hydro_gwh=-5.* is negative"),
        ({"crc.hydro_gwh": []}, ["crc.CRC"], "there are no values"),
        ({"crc.hydro_gwh": [1]}, [], "a result to show"),
    ],
)
def test_a_sweep_that_cannot_be_made_is_refused_by_name(write, changes, results, message):
    with pytest.raises(ratestudy.InputError, match=message):
        ratestudy.load(write(crc=CRC)).sweep(changes, results)


def test_a_doubt_that_a_combination_raises_is_a_warning_and_no_doubt_of_the_study(write):
    study = ratestudy.load(write(crc=CRC | {"in_force": {"from": "2026-01", "to": "2026-12"}}))
    with pytest.warns(UserWarning, match="a charge lasts twelve months"):
        study.sweep({"crc.in_force.to": ["2026-06", "2027-06"]}, ["crc.CRC"])
    assert study.results()["study"]["doubts"] == []


@pytest.mark.parametrize(("seconds", "shown"), [(0, True), (600, False)])
def test_progress_shows_only_once_a_sweep_is_long(seconds, shown):
    code = (
        f"import ratestudy; from ratestudy.review import sweep; sweep.SECONDS_BEFORE_PROGRESS = {seconds}\n"
        "ratestudy.load('wapa-190').sweep({'crc.hydro_gwh': [1, 2]}, ['crc.FE'])"
    )
    variables = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}
    assert (
        b"/2" in subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, check=True).stderr
    ) == shown


def test_every_input_of_an_explanation_can_be_swept_the_schedules_tiers_too(write):
    study = ratestudy.load(write(crc=CRC))
    for key, value in study.explain("crc.CRC").inputs["value"].items():
        assert study.sweep({key: [value]}, ["crc.CRC"])["crc.CRC"].tolist() == [2.25]
    assert study.sweep({"crc.tiers.iii.target_share": ["50%"]}, "crc.BFTB")["crc.BFTB"].tolist() == [117_508_000 / 2]
