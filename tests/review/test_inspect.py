import pytest
import yaml
from support import invoke, workbook
from test_drought import LONG, ensemble, rdf

import ratestudy

BOOK = workbook(
    Notes=[["Read me"]],
    Budget=[["($000)"], ["Line item", "FY 2031", "Remarks"], ["Expenses"], ["A", 61], ["B", 43], ["Total", 104]],
    Sales=[["Fiscal year", "Energy (GWh)"], [2031, 2]],
    Ledger=[["Investment", "Type", "In service", "Due", "Rate", "Cost"], ["Dam", "Original", 2000, 2031, 0, 6000]],
)


def pasted(text):
    """The lines to paste, merged into one study."""
    sections = {}
    for part in text.split("In the study:\n\n")[1:]:
        ((name, keys),) = yaml.safe_load(part.partition("\n\n")[0]).items()
        sections[name] = sections.get(name, {}) | keys
    return sections


def test_inspect_says_what_each_sheet_holds_and_its_lines_make_a_study(tmp_path, write):
    (tmp_path / "finance: 2031.xlsx").write_bytes(BOOK)
    text = invoke("inspect", tmp_path / "finance: 2031.xlsx").stdout
    said = ["It holds no table that a study takes. It begins: Read me.", "It seems to hold repayment.lines: 2 rows."]
    said += ["Line item: item", "Energy (GWh): energy_mwh, in GWh", '"Total" (row 6)', "not read: Remarks"]
    assert [each for each in said if each not in text] == []
    assert ratestudy.load(write(**pasted(text))).value("repayment.rate_mills") == pytest.approx(55)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ("Date,HE,Schedule (kW),Meter (kW)\n7/8/2022,1,5,6\n", "imbalance.meter: 1 hours"),
        ("group,item,proposed\nexpense,A,1\nexpense,B,2\nexpense,Total,9\n", '"Total" is a total of 9'),
        ("Customer,Month,CROD (kW),Energy (kWh)\nA,2031-01,1,1\n", 'columns: {peak_kw: "HEADING"}'),
        (rdf(), 'series: ["Upper.Energy"]'),
        (ensemble(), "The file gives no unit"),
        (LONG, "27 months from 2020-10; traces: 3"),
        ("", "It is empty"),
    ],
    ids=range(7),
)
def test_inspect_knows_every_kind_of_file_and_says_what_would_be_refused(tmp_path, data, said):
    (tmp_path / "data").write_bytes(data.encode() if isinstance(data, str) else data)
    done = invoke("inspect", tmp_path / "data")
    assert (done.exit_code, said in done.stdout) == (0, True), done.stdout


def test_inspect_refuses_what_is_no_table_at_all(tmp_path):
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    assert [invoke("inspect", tmp_path / name).exit_code for name in ("a.png", "absent")] == [2, 2]
