"""KEY*=FACTOR, and a study file's own list of changes."""

import pytest
from support import CRC, LINES, firm_power, invoke

import ratestudy

LEDGER = {
    "sales": [{"year": 2021, "energy_mwh": 1000}, {"year": 2022, "energy_mwh": 3000}],
    "lines": {"file": "l.csv", "scale": 1000},
    "investments": [
        {"name": "Dam", "kind": "original", "in_service": 2000, "due": 2022, "interest_rate": "5%", "amount_usd": 10}
    ],
}
FILES = {"l.csv": "group,item,2021,2022\nexpense,Ops. & more,10,20\nexpense,Other,1,2\n", "lines.csv": LINES}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (["crc.hydro_gwh*=0.5"], {"crc.hydro_gwh": 2229.5}),
        (["crc.trigger_maf *= 2"], {"crc.trigger_maf": 16.46}),
        (["crc.tiers.ii.target_share*=1.1"], {"crc.tiers.ii.target_share": 0.55}),
        (
            ["repayment.lines.Ops. & more*=1.1"],
            {"repayment.lines.Ops. & more.2022": 22000, "repayment.lines.Other.2022": 2000},
        ),
        (["repayment.lines.2022*=2"], {"repayment.lines.Other.2022": 4000, "repayment.lines.Other.2021": 1000}),
        (
            ["repayment.sales.energy_mwh*=0.9"],
            {"repayment.sales.2021.energy_mwh": 900, "repayment.sales.2022.energy_mwh": 2700},
        ),
        (["repayment.investments.interest_rate*=1.2"], {"repayment.investments.Dam.interest_rate": 0.06}),
        (["crc.hydro_gwh=100", "crc.hydro_gwh*=2", "crc.hydro_gwh*=3"], {"crc.hydro_gwh": 600}),
        (["firm_power.lines.proposed*=2", "firm_power.lines.O&M.proposed=7"], {"firm_power.lines.O&M.proposed": 7}),
        (
            ["crc.hydro_gwh==[crc.allocation_gwh]-135", "crc.hydro_gwh*=0.5", "crc.allocation_gwh=335"],
            {"crc.hydro_gwh": 100},
        ),
    ],
)
def test_a_factor_multiplies_a_number_a_row_or_a_column_in_its_turn(write, changes, expected):
    folder = write(FILES, crc=CRC, repayment=LEDGER, firm_power=firm_power())
    for study in (ratestudy.load(folder, changes), ratestudy.load(write(base=str(folder), changes=changes))):
        assert {name: study.value(name) for name in expected} == expected


def test_a_factor_can_be_swept_and_scales_traces():
    swept = ratestudy.load("example-basin").sweep({"drought.energy*": [1, 0.5]}, ["drought.years.2027.hydro_gwh_p50"])
    whole, half = swept["drought.years.2027.hydro_gwh_p50"]
    assert half == pytest.approx(whole / 2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("crc.hydro_gw*=2", "Write crc.hydro_gwh"),
        ("firm_power.lines.O&M*=2", "firm_power.lines.O&M.proposed"),
        ("repayment.investments.due*=2", "is no amount"),
        ("crc.purchases_gwh*=2", "is no amount"),
        ("crc.hydro_gwh*=10%", "Write 1.1 or 0.9"),
        ("crc.hydro_gwh*=-1", "negative"),
        ("crc.hydro_gwh*=much", "much"),
        ("title*=2", "is no amount"),
    ],
)
def test_a_factor_that_multiplies_nothing_is_refused(write, change, cause):
    done = invoke("calc", write(FILES, crc=CRC, repayment=LEDGER, firm_power=firm_power()), "--set", change)
    assert (done.exit_code, cause in done.stderr, change in done.stderr) == (2, True, True), done.stderr


def test_an_overlay_on_a_copy_finds_the_files_that_the_copy_moved(write, tmp_path):
    outer = write(base=str(write({"lines.csv": LINES}, firm_power=firm_power())))
    assert invoke("new", tmp_path / "copy", "--from", outer).exit_code == 0
    (tmp_path / "study-0" / "lines.csv").unlink()
    assert ratestudy.load(write(base="../copy")).value("firm_power.proposed.net_requirement_usd") == 1200.5


def test_a_year_that_is_a_formula_on_the_year_before_is_multiplied_once(write):
    files = {"l.csv": "group,item,2021,2022\nexpense,Ops,10,=[repayment.lines.Ops.2021]*1.5\n"}
    folder = write(files, repayment=LEDGER | {"lines": "l.csv"})
    assert ratestudy.load(folder, ["repayment.lines.Ops*=2"]).value("repayment.lines.Ops.2022") == 30
    assert invoke("next", folder, folder / "next").exit_code == 0
    assert ratestudy.load(folder / "next").value("repayment.lines.Ops.2022") == 15
