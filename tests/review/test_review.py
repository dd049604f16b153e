import json

import pytest
from support import BUNDLED, LINES, ROOT, firm_power, invoke

import ratestudy


def test_explain_goes_from_a_result_down_to_cited_inputs():
    tree = invoke("explain", "wapa-190", "crc.FARR", "--set", "crc.hydro_gwh=4135").stdout
    assert "= FX − FA" in tree
    assert "FX: Forecast purchase expense = $30,570,000" in tree
    assert "$30.57/MWh  [input crc.price_usd_mwh; WAPA-190 brochure, Table 11]" in tree
    assert "4,135 GWh  [input crc.hydro_gwh; set on the command line]" in tree


def test_explain_crosses_chapters_and_names_what_a_solvers_result_rests_on():
    tree = invoke("explain", "example-basin", "crc.NRATE").stdout
    assert "repayment.investments: 240 rows  [investments.csv, Made up for this example] (illustrative)" in tree
    assert "drought.energy: from traces.csv" in tree


def test_explain_refuses_an_unknown_name_with_a_suggestion():
    done = invoke("explain", "wapa-190", "crc.FAAR")
    assert done.exit_code == 2
    assert "Write crc.FA" in done.stderr


def test_compare_attributes_the_composite_and_lists_the_largest_change_first(write, tmp_path):
    a = write({"lines.csv": LINES}, firm_power=firm_power())
    b = write({"lines.csv": LINES.replace(",300", ",800") + "principal,<New>,0,100\n"}, firm_power=firm_power())
    arguments = ("compare", a, b, "--set", "firm_power.energy_sales_mwh.proposed=40")
    found = json.loads(invoke(*arguments, "--json", "--html", tmp_path / "page.html").stdout)
    composite = found["composite_mills"]
    assert composite["lines"] == {"Wheeling": -10, "<New>": 2}
    assert (composite["energy_sales"], composite["interaction"]) == pytest.approx((6.0025, -2))
    assert composite["total"] == pytest.approx(800.5 / 40 - 1200.5 / 50)
    assert [change["name"] for change in found["inputs"][:2]] == [
        "firm_power.lines.Wheeling.proposed",
        "firm_power.energy_sales_mwh.proposed",
    ]
    assert {"name": "firm_power.proposed.net_requirement_usd", "a": 1200.5, "b": 800.5}.items() <= next(
        change for change in found["results"] if change["name"].endswith("proposed.net_requirement_usd")
    ).items()
    assert "&lt;New&gt;" in (tmp_path / "page.html").read_text("utf-8")
    assert "(10.0000)" in invoke(*arguments).stdout


def test_compare_sees_a_change_in_hourly_data_and_none_in_a_copy(tmp_path):
    assert invoke("new", tmp_path / "copy", "--from", "wapa-194").exit_code == 0
    assert "No inputs differ.\n\nNo results differ." in invoke("compare", "wapa-194", tmp_path / "copy").stdout
    meter = tmp_path / "copy" / "meter.csv"
    meter.write_text(meter.read_text().replace("MISSING", "99"))
    found = json.loads(invoke("compare", "wapa-194", tmp_path / "copy", "--json").stdout)
    assert [change["name"] for change in found["inputs"]] == ["imbalance.meter"]


def test_new_overwrites_nothing(tmp_path):
    (tmp_path / "sales.csv").write_text("mine")
    assert invoke("new", tmp_path).exit_code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("sales.csv", "mine")]


def test_compare_leads_with_the_headlines_and_sums_up_long_series():
    text = invoke("compare", "example-basin", "example-basin", "--set", "repayment.lines.Other expenses*=2").stdout
    assert text.index("Composite rate") < text.index("Other expenses: 100% higher") < text.index("Changed results")
    assert "repayment.lines.Other expenses.*: 5 figures" in text
    assert len(text.splitlines()) < 100


@pytest.mark.parametrize("name", [*BUNDLED, ROOT / "tests/format1/run"])
def test_a_brief_has_the_headlines_in_forty_lines(name):
    done = invoke("calc", name, "--brief")
    assert len(done.output.splitlines()) <= 40
    assert all(str(line) in done.stdout for line in list(ratestudy.load(name).headlines().values())[:12])


def test_a_brief_counts_the_doubts_that_it_has_no_room_for(write):
    rows = [
        {"customer": f"Town{end} {at}", "month": "2021-01", "crod_kw": 1, "peak_kw": 1, "energy_kwh": 1}
        for at in range(30)
        for end in ("", ",")
    ]
    done = invoke("calc", write(firm_bills={"energy_mills": 1, "capacity_usd_kw_month": 1, "usage": rows}), "--brief")
    assert (len(done.output.splitlines()) <= 40, "more doubts" in done.stdout) == (True, True)


def test_calc_prints_only_the_results_and_branches_that_are_named():
    lines = invoke("calc", "wapa-190", "crc.FA", "crc.prior_year", "crc.hydro_gwh").stdout.splitlines()
    assert [line.split(" = ")[0].split(".")[1] for line in lines] == [
        "FA",
        *["prior_year"] * (len(lines) - 2),
        "hydro_gwh",
    ]
    assert json.loads(invoke("calc", "wapa-190", "crc.NB", "--json").stdout) == {"crc": {"NB": 58_949_000}}
    assert "Write crc.NB" in invoke("calc", "wapa-190", "crc.NBB").stderr
