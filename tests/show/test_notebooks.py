"""The walk-throughs run on studies of every shape, and their checks notice a wrong result."""

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest
from support import CRC, LINES, ROOT, firm_power, module

from ratestudy import Study, bundle
from ratestudy.show import page

SALES = [{"year": 2030, "energy_mwh": 1e6}, {"year": 2031, "energy_mwh": 8e5}]
DAM = {"name": "Dam", "kind": "original", "in_service": 2000, "due": 2033, "interest_rate": 0.05, "amount_usd": 3e7}
PUMP = {"name": "Pump", "kind": "addition", "in_service": 2031, "life_years": 3, "interest_rate": 0, "amount_usd": 4e7}
LEDGER = {"sales": SALES, "lines": [], "investments": [DAM, PUMP]}
OFFSET = [{"group": "offset", "item": "Energy sales", "2030": 9e7}]
PHASED = {
    "current_rate_mills": 10,
    "phase_in": [{"year": 2030, "rate_mills": 12}, {"year": 2031, "share_of_increase": 0.5}],
    "replacements": {
        "from": 2031,
        "interest_rate": 0.04,
        "plant": [{"name": "Gate", "cost_usd": 9e6, "life_years": 2, "in_service": 2029}],
    },
}
YEAR = {"year": 2021, "firm_kw": 0, "network_kw": 10, "collected_usd": 90, "true_up_usd": 7}
COST = {"year": 2021, "group": "cost", "item": "All", "projected": 100, "actual": 110}
SCENARIOS = {"Wet": {"hydro_gwh": 6000}, "Set": {"expenses_usd": 3e8}, "Low": {"beginning_balance_usd": 6e7}}
CURRENT = {"current_rates": {"energy_mills": 9, "capacity_usd_kw_month": 1}}
SHAPES = [
    ("requirement rates", {"firm_power": firm_power()}),
    ("rates", {"firm_power": firm_power(design={"load_factor": 0.5})}),
    ("rates", {"firm_power": firm_power(design={"keep_ratio": True}, **CURRENT)}),
    ("rates starter", {"firm_power": firm_power(design=None, capacity_sales_kw=None)}),
    ("repayment requirement rates", {"repayment": LEDGER, "firm_power": {}}),
    ("repayment starter", {"repayment": LEDGER | {"interest": "opening_balance", "rate_mills": 1}}),
    ("repayment", {"repayment": LEDGER | {"lines": OFFSET}}),
    ("repayment requirement rates", {"repayment": LEDGER | PHASED, "firm_power": {}}),
    ("transmission starter", {"transmission": {"lines": [COST], "years": [YEAR]}}),
    ("crc starter", {"crc": CRC}),
    ("crc", {"crc": CRC | {"purchases_gwh": 900, "scenarios": SCENARIOS}}),
]
HEADLINES = {
    "requirement": "proposed.net_requirement_usd",
    "rates": "unrounded.capacity_usd_kw_month",
    "transmission": "2023.unrounded_usd_kw_year",
    "crc": "Dry year.CRC_unrounded",
    "repayment": "lowest_rate_mills",
}


@pytest.fixture
def execute(monkeypatch):
    """Runs a notebook's cells in this process, and gives the texts that it displayed through its page."""
    shown = []
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr(page, "publish_display_data", lambda data, metadata: shown.append(data["text/plain"]))

    def execute(name, study=None):
        names = {"display": repr}
        for cell in nbformat.read(bundle.NOTEBOOKS / f"{name}.ipynb", 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
            if study and "parameters" in cell.metadata.get("tags", []):
                names["study"] = str(study)
        return shown

    with plt.rc_context():
        yield execute
    pd.reset_option("^display")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("names", "sections"), SHAPES)
def test_a_walk_through_agrees_with_its_pad_on_any_study(execute, write, names, sections):
    study = write({"lines.csv": LINES.replace("O&M", "$\\x and $6")}, **sections)
    for name in names.split():
        assert any("The pad gives" in text for text in execute(name, study))


@pytest.mark.parametrize(("name", "headline"), HEADLINES.items())
def test_a_pad_does_not_agree_with_a_wrong_result(execute, monkeypatch, name, headline):
    value = Study.value
    wrong = lambda study, key: value(study, key) * 1.001 if key.endswith(headline) else value(study, key)  # noqa: E731
    monkeypatch.setattr(Study, "value", wrong)
    with pytest.raises(AssertionError):
        execute(name)


@pytest.mark.parametrize(("limit", "has_totals"), [("MOST_CELLS", True), ("MOST_COLUMNS", False)])
def test_the_documents_say_where_a_table_that_is_too_large_for_them_is(monkeypatch, write, limit, has_totals):
    given = []
    monkeypatch.setattr(page, "publish_display_data", lambda data, metadata: given.append(str(metadata)))
    monkeypatch.setattr(page, limit, 1)
    page.Page(str(write({"lines.csv": LINES}, firm_power=firm_power())), [], "firm_power").table("requirement")
    [text] = given
    assert "in the workbook, and in tables/firm_power-requirement.csv" in text
    assert "Wheeling" not in text
    assert ("Net revenue requirement" in text) == has_totals


def test_a_step_is_its_formula_its_figures_and_its_result(execute):
    assert "Net balance: NB = BFBB + NR = $117,508,000 + ($58,559,000) = $58,949,000" in execute("crc")


@pytest.mark.parametrize(
    ("notebook", "figure", "other"),
    [
        ("02-requirement", "141,159,000", "141,159,001"),  # in the sweep: 147,178,000 less a tenth of 60,190,000
        ("02-requirement", "The pad gives $147,178,000", "The pad gives $147,178,001"),
    ],
)
def test_nbval_fails_when_a_figure_of_a_walk_through_changes(tmp_path, notebook, figure, other):
    text = (ROOT / f"outputs/wapa-190/{notebook}.ipynb").read_text("utf-8")
    assert figure in text
    (tmp_path / "copy.ipynb").write_text(text.replace(figure, other), "utf-8")
    done = module("pytest", "--nbval", "--nbval-current-env", "copy.ipynb", cwd=tmp_path)
    assert " 1 failed" in done.stdout


def test_no_reference_hides_a_row_or_a_column_from_nbval():
    for path in ROOT.glob("outputs/*/*.ipynb"):
        assert not any(mark in path.read_text("utf-8") for mark in ("<td>...</td>", "<th>...</th>")), path
