import pandas as pd
import pytest
from support import BUNDLED, CRC, LINES, STARTERS, firm_power

import ratestudy

WAPA_190 = ratestudy.load("wapa-190")


@pytest.mark.parametrize("name", [*BUNDLED, *STARTERS])
def test_every_table_is_a_frame_of_numbers_with_a_named_index_and_units(name):
    study = ratestudy.load(name)
    assert len(set(study.tables)) == len(study.tables) > (10 if name in BUNDLED else 1)
    for table in study.tables:
        frame = study.table(table)
        assert frame.index.is_unique and all(frame.index.names), table
        assert set(frame.attrs["units"]) >= set(frame.columns), table
        with_units = [column for column, unit in frame.attrs["units"].items() if unit and column in frame]
        assert all(pd.api.types.is_numeric_dtype(frame[column]) for column in with_units), table


def test_values_are_in_full_where_the_document_shows_thousands_or_percent():
    frame = WAPA_190.table("firm_power.requirement")  # brochure, Table 4
    assert frame.loc["WAPA O&M"].tolist() == [52_630_000, 60_190_000, 7_560_000, pytest.approx(7560 / 52630)]
    assert list(frame.attrs["units"].values()) == ["$", "$", "$", "fraction"]
    revenue = ratestudy.load("example-basin").table("repayment.forecast")
    assert (revenue.loc[2026, "Operation and maintenance"], revenue.index.dtype) == (68_500_000, "int64")


def test_totals_can_be_left_out_before_a_sum():
    assert "Net revenue requirement" in WAPA_190.table("firm_power.requirement").attrs["totals"]
    gross, offsets = 183_126_000, 35_948_000
    assert WAPA_190.table("firm_power.requirement", totals=False)["Proposed"].sum() == gross + offsets


def test_a_column_of_mixed_units_has_one_for_each_row_and_its_words_apart():
    frame = WAPA_190.table("crc.worksheet")
    assert (frame.loc["Net balance", "Value"], frame.attrs["units"]["Value"]["Waiver level"]) == (58_949_000, "GWh")
    assert frame.attrs["words"] == {"Tier": {"Value": "iii"}}


def test_a_heading_that_names_a_customer_is_a_level_of_the_index():
    bills = ratestudy.load("example-basin").table("firm_bills.bills", totals=False)
    assert (bills.index.names, len(bills.loc["Example City"])) == (["Customer", "Month"], 12)


def test_inputs_are_frames_under_their_own_keys():
    assert WAPA_190.table("inputs.firm_power.lines").loc["Interest", "proposed"] == 5_069_000
    assert WAPA_190.table("inputs.firm_power").loc["period.current.from", "value"] == 2016
    scenario = WAPA_190.table("inputs.crc.scenarios").loc["Dry year"]
    assert scenario.dropna().to_dict() == {"hydro_gwh": 3600, "price_usd_mwh": 45, "release_maf": 7.48}


@pytest.mark.parametrize(
    ("name", "made_up"), [("inputs.crc", False), ("inputs.crc.scenarios", True), ("transmission.rates", True)]
)
def test_a_frame_of_made_up_figures_says_so_wherever_it_is_displayed(name, made_up):
    frame = WAPA_190.table(name)
    assert (frame.attrs["illustrative"], "illustrative" in repr(frame), "illustrative" in frame.to_html()) == (
        made_up,
    ) * 3


def test_two_columns_of_one_name_are_both_kept(write):
    study = ratestudy.load(write(crc=CRC | {"scenarios": {"Forecast": {"hydro_gwh": 4000}}}))
    assert study.table("crc.scenarios").loc["Forecast hydro energy (GWh)"].tolist() == [4459, 4000]


def test_changing_a_frame_changes_nothing_else(write):
    study = ratestudy.load(write({"lines.csv": LINES}, firm_power=firm_power()))
    frame = study.table("firm_power.lines")
    frame.loc["O&M", "proposed_usd"] = 0
    assert study.table("firm_power.lines").loc["O&M", "proposed_usd"] == 1500.5


@pytest.mark.parametrize(
    ("ask", "name", "nearest"),
    [
        (WAPA_190.table, "firm_power.requirment", "firm_power.requirement"),
        (WAPA_190.table, "crcc.worksheet", "crc.worksheet"),
        (WAPA_190.value, "crc.hydro_gw", "crc.hydro_gwh"),
        (WAPA_190.value, "crc.farr", "crc.FARR"),
        (WAPA_190.explain, "crc.FAAR", "crc.FARR"),
    ],
)
def test_a_misspelt_name_gets_the_nearest(ask, name, nearest):
    with pytest.raises(ratestudy.InputError, match=f"Write .*{nearest}"):
        ask(name)


def test_a_study_displays_as_its_headlines():
    for shown in (repr(WAPA_190), WAPA_190._repr_html_()):
        assert all(figure in shown for figure in ("28.17 mills/kWh", "$5.01/kW-month", "crc.CRC", "(illustrative)"))


def test_an_explanation_displays_each_formula_with_its_figures_and_keeps_text_as_text(write):
    assert (
        "NB = BFBB + NR = $117,508,000 + ($58,559,000) = <strong>$58,949,000"
        in WAPA_190.explain("crc.NB")._repr_html_()
    )
    study = ratestudy.load(write({"lines.csv": LINES.replace("O&M", "<b>")}, firm_power=firm_power()))
    shown = study.explain("firm_power.proposed.expenses_usd")._repr_html_()
    assert ("<b>" in shown, "&lt;b&gt;" in shown, "mathjax_ignore" in shown) == (False, True, True)
