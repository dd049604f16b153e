"""Tables as finance offices lay them out. Every figure here can be added up in the head."""

import io
import json

import openpyxl
import pytest
import xlsxwriter
from support import invoke, through_libreoffice, workbook

import ratestudy
from ratestudy.publish import folder
from ratestudy.show import overview, render

DAM = {"name": "Dam", "kind": "original", "in_service": 2000, "due": 2031, "interest_rate": 0, "amount_usd": 5000}
LEDGER = {"sales": [{"year": 2031, "energy_mwh": 1000}], "lines": [], "investments": [DAM]}
RATES = {"energy_mills": 10, "capacity_usd_kw_month": 5, "crc_mills": 2}


@pytest.fixture
def read(write):
    """Gives a study whose one file, t, holds a table of a kind."""

    def read(kind, data, **options):
        spec = {"file": "t"} | options
        sections = {
            "lines": {"firm_power": {"lines": spec, "energy_sales_mwh": {"proposed": 1}}},
            "budget": {"repayment": LEDGER | {"lines": spec}},
            "sales": {"repayment": LEDGER | {"sales": spec}},
            "ledger": {"repayment": LEDGER | {"investments": spec}},
            "usage": {"firm_bills": RATES | {"usage": spec}},
            "peaks": {"transmission_service": {"project": "CRSP", "network": {"requirement_usd": 1200, "peaks": spec}}},
            "shares": {"base_resource": {"fiscal_year": 2031, "requirement_usd": 1000, "customers": spec}},
            "costs": {
                "transmission": {
                    "lines": spec,
                    "years": [{"year": y, "firm_kw": 1, "network_kw": 0} for y in (2030, 2031)],
                }
            },
        }
        study = ratestudy.load(write({"t": data}, **sections[kind]))
        study.results()
        return study

    return read


def said(study):
    return " ".join(study.notices())


def doubts(study):
    return [doubt.name.partition("/")[0] for doubt in study.doubts()]


def net(study):
    return study.value("firm_power.proposed.net_requirement_usd")


def sheet(rows, *, merge=(), hide=(), formats=None, formulas=None):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        page = book.add_worksheet()
        for cells in merge:
            page.merge_range(cells, "")
        for at, row in enumerate(rows):
            page.write_row(at, 0, row)
        for cell, (value, look) in (formats or {}).items():
            page.write(cell, value, book.add_format({"num_format": look}))
        for cell, (formula, value) in (formulas or {}).items():
            page.write_formula(cell, formula, None, value)
        for row in hide:
            page.set_row(row - 1, None, None, {"hidden": True})
    return saved.getvalue()


# Headings


@pytest.mark.parametrize(
    "headings",
    [
        "Investment,Type,Year in service,Due date,Rate,Original cost,Unpaid balance",
        'Projects,Class,"Placed in\nservice",Maturity 1/,Interest rates*,Amount ($),Balance outstanding (2)',
        ",,In,,Interest,Original,Unpaid\nName,Kind,service,Due,rate,amount,balance",
        "Name,Kind,In service,Due,Interest,Amount,Unpaid\n,,(year),(year),,$,$",
    ],
)
def test_the_usual_words_name_a_ledgers_columns(read, headings):
    study = read("ledger", f"{headings}\nDam,Original project,FY 2000,2031 (est.),0,9000,4000\n")
    assert (study.value("repayment.rate_mills"), doubts(study)) == (pytest.approx(4), [])


@pytest.mark.parametrize(
    "heading", ["FY 2031 (est.)", "FY31 Budget", "2031E", "2030-31", "Fiscal Year 2031 1/", "2031*"]
)
def test_a_year_may_have_words_beside_it(read, heading):
    study = read("budget", f"group,item,{heading},Total 2031-2035,% change\nexpense,All,2000,9,9\n")
    assert study.value("repayment.rate_mills") == pytest.approx(7)


@pytest.mark.parametrize("heading", ["Repaid to date", "Bal. FY26", "Book figure ($)"])
def test_an_unread_column_like_a_missing_one_is_a_doubt_until_the_study_settles_it(read, heading):
    data = f"name,kind,in_service,due,interest_rate,amount_usd,{heading}\nDam,original,2000,2031,0,9000,4000\n"
    assert doubts(read("ledger", data)) == ["unread-column"]
    assert doubts(read("ledger", data, skip_columns=[heading])) == []
    assert read("ledger", data, columns={"unpaid_usd": heading}).value("repayment.rate_mills") == pytest.approx(4)


def test_a_column_that_only_sounds_like_ours_does_not_stop_a_study(read):
    study = read(
        "ledger", "name,kind,in_service,due,interest_rate,amount_usd,Term\nDam,original,2000,2031,0,9000,long\n"
    )
    assert (study.value("repayment.rate_mills"), doubts(study)) == (pytest.approx(9), ["unread-column"])


def test_two_headings_that_could_be_one_column_are_told_apart_or_refused(read):
    assert doubts(read("sales", "Year,Energy,Total energy\n2031,1000,1200\n")) == ["which-column"]
    with pytest.raises(ratestudy.InputError, match=r'Say which, as in columns: \{energy_mwh: "Sales"'):
        read("sales", "Year,Energy sales,Sales\n2031,1000,1200\n")


def test_the_appendix_shows_which_heading_was_taken_for_what(read):
    shown = "\n".join(map(render.plain, overview.sources(read("sales", "Fiscal year,Sales (GWh)\n2031,1\n"))))
    assert ["t", "Sales", "(GWh)", "energy_mwh", "GWh"] in [line.split() for line in shown.splitlines()]


@pytest.mark.parametrize(
    "data",
    [
        ",,FY 2030,,FY 2031\nGroup,Item,Projected,Actual,Projected\nCost,O&M,10,,20\nCredits,Sales,1,,2\n",
        "Item,2030,2031\nCosts,,\nO&M,10,20\nRevenue credits,,\nSales,1,2\nNet revenue requirement,9,18\n",
        "Year,Group,Item,Budget\n2030,cost,O&M,10\n,credit,Sales,1\n2031,cost,O&M,20\n,credit,Sales,2\n",
    ],
)
def test_years_may_run_across_the_page_or_be_given_once(read, data):
    study = read("costs", data)
    assert [study.value(f"transmission.years.{year}.net_requirement_usd") for year in (2030, 2031)] == [9, 18]


@pytest.mark.parametrize("corner", ["", "Fiscal year", "year"])
def test_a_table_by_year_may_lie_on_its_side(read, corner):
    study = read("sales", f"{corner},FY 2031,FY 2032\nEnergy (GWh),1,2\nCapacity (MW),3,4\nGrowth,,5%\n")
    assert study.table("inputs.repayment.sales").values.tolist() == [[1000, 3000], [2000, 4000]]
    assert "Growth" in said(study)


def test_months_may_run_across_with_a_row_for_each_figure(read):
    study = read("usage", "Customer,CROD (kW),,Jan-31,Feb-31\nTown,100,Peak (kW),90,80\n,,Energy (MWh),30,20\n")
    assert [study.value(f"firm_bills.Town.2031-0{month}.total_usd") for month in (1, 2)] == [860, 740]


def test_a_figure_is_cited_and_refused_at_its_own_cell_where_years_run_across(read):
    study = read("sales", "Year,2031,2032\nCapacity (kW),3,4\nEnergy (GWh),1,2\n")
    assert "energy_mwh; t, row 3]" in str(study.explain("repayment.years.2031.revenue_usd"))
    with pytest.raises(ratestudy.InputError, match='row 3, column "2032": "lots"'):
        read("sales", "Year,2031,2032\nEnergy (GWh),1,2\nCapacity (kW),3,lots\n")
    with pytest.raises(ratestudy.InputError, match='row 2, column "FY 2030 Projected": "lots"'):
        read("costs", "Group,Item,FY 2030 Projected,FY 2031 Projected\nCost,O&M,lots,20\n")


def test_a_percent_sign_in_one_rows_label_holds_for_that_row_alone(read):
    rows = ["CROD (kW),100,100", "Peak (kW),90,80", "Energy (kWh),30,20", "Transformer loss (%),2,0.5"]
    study = read("usage", "\nTown,".join(["Customer,Month,Jan-31,Feb-31", *rows]))
    usage = study.table("inputs.firm_bills.usage")
    assert usage[["peak_kw", "transformer_loss"]].values.tolist() == [[90, 0.02], [80, 0.005]]


@pytest.mark.parametrize(
    ("label", "options", "is_doubted"),
    [
        ("Capacity to Town", {}, True),
        ("Capacity to Town", {"skip_rows": ["Capacity to Town"]}, False),
        ("Capacity to Town", {"columns": {"capacity_kw": "Capacity to Town"}}, False),
        ("Curtailed", {}, True),
        ("Customers", {}, False),
    ],
)
def test_an_unread_row_is_doubted_as_an_unread_column_is(read, label, options, is_doubted):
    study = read("sales", f"Year,2031,2032\nEnergy (GWh),1,2\n{label},3,4\n", **options)
    assert doubts(study) == ["unread-column"] * is_doubted


@pytest.mark.parametrize(
    ("data", "doubted"),
    [
        ("Energy (GWh),2031,2032\nFirm,1,2\n", []),
        ("Item,,2031,2032\nEnergy,GWh,1,2\n", []),
        ("Item,2031,2032,Notes\nEnergy,1,2,in GWh\n", []),
        ("Year,Energy,\n2031,1,GWh\n2032,2,GWh\n", []),
        ("Year,Energy,Unit,Capacity,Unit\n2031,1,GWh,3,MW\n2032,2,GWh,3,MW\n", ["unit"]),
        ("Year,2031,2032\nTown (GWh),1,2\n", ["which-column"]),
        ("Year,2031,2032,2033\nEnergy (GWh),1,2,\n", ["heading"]),
        ("Year,2031,2032\nEnergy (GWh),1,2\nPumping (GWh),1,1\nTotal,2,3\n", ["unread-column"]),
        ("Year,Energy (GWh),Pumping (GWh),Total\n2031,1,1,2\n2032,2,1,3\n", ["unread-column"]),
    ],
)
def test_sales_take_their_unit_wherever_it_stands_and_what_may_be_missed_is_doubted(read, data, doubted):
    study = read("sales", data)
    assert (study.table("inputs.repayment.sales")["energy_mwh"].tolist(), doubts(study)) == ([1000, 2000], doubted)


TOWN = "Customer,Item,Jan-31,Feb-31 (est.)\nTown,CROD (kW),100,100\nTown,Peak (kW),90,80\nTown,Energy (kWh),30,20\n"


@pytest.mark.parametrize(
    ("kind", "data", "message"),
    [
        ("sales", "Year,2031,2032,2033-2040\nEnergy (GWh),1,2,3\n", '"2033-2040" is not one year'),
        ("usage", TOWN.replace("(est.)", "(est.),Mra-31"), '"Mra-31" is not one month'),
        ("usage", TOWN + TOWN.replace("Town", "City").replace("Jan", "Mar"), 'row 5.*"Mar-31" heads another month'),
        ("usage", TOWN.replace("90,80", "90,"), r'row 3, column "Feb-31 \(est.\)": peak_kw is blank'),
        ("peaks", "Month,Jan-21,Feb-21\nTown,80,85\nCity,30,35\nTotal,190,120\n", "Jan-21.*rows 2 to 3 come to 110"),
    ],
)
def test_a_period_that_cannot_be_read_is_refused_at_its_place(read, kind, data, message):
    with pytest.raises(ratestudy.InputError, match=message):
        read(kind, data)


def test_each_customers_block_may_give_the_same_months_again(read):
    study = read("usage", TOWN + TOWN.replace("Town", "City").replace("Customer,Item", ",Month"))
    assert study.value("firm_bills.City.2031-02.total_usd") == 500.24  # 100 kW at $5, and 20 kWh at 12 mills


def test_a_customers_label_may_give_its_unit(read):
    peaks = read("peaks", "Month,Jan-21,Feb-21\nTown (MW),1,2\nCity (M),30,40\n").table(
        "inputs.transmission_service.network.peaks"
    )
    assert peaks["peak_kw"].tolist() == [1000, 2000, 30, 40]


@pytest.mark.parametrize(
    ("kind", "data", "doubted"),
    [
        ("peaks", "Customer,Jan-21,Feb-21\nTown,80,85\nCity,30,35\nAverage,55,60\n", ["helper"]),
        ("peaks", "Customer,Jan-21,Feb-21\nHour ending,18,19\nTown,80,85\n", ["helper"]),
        ("sales", "Year,Energy,Notes\n2031,1,in GWh\n2032,2,\n2033,2,\n", ["unit"]),
        ("peaks", "Customer,Jan-21,Feb-21\nPeak Power,18,19\nTown,80,85\n", []),
        ("lines", "group,item,proposed\nexpense,O&M,4100\nexpense,Allocation factor,0.85\n", ["helper"]),
        ("lines", "group,item,proposed\nexpense,O&M,4100\nexpense,Escalation (%),2.5\n", ["unit"]),
        ("lines", "group,item,proposed\nexpense,O&M,4100\nexpense,Power factor correction,25\n", []),
        ("usage", TOWN.replace("CROD (kW),100,100", "CROD (MW),1,1").replace("Peak (kW)", "Peak"), ["unit"]),
    ],
)
def test_a_row_that_may_be_no_item_or_in_anothers_unit_is_doubted(read, kind, data, doubted):
    assert doubts(read(kind, data)) == doubted


# Units


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize(
    "data",
    [
        "Budget (in thousands of dollars)\ngroup,item,proposed\nexpense,A,2500\n",
        'Budget\n($000)\ngroup,item,proposed\nexpense,A,"$2,500"\n',
        'group,item,"Proposed ($1,000)"\nexpense,A,2500\n',
        "group,item,proposed\n,,$000s\nexpense,A,2500\n",
        "group,item,proposed\nexpense,A,2500\n\nNote: dollars in thousands.\n",
        "group,item,proposed 1/\nexpense,A,2500\n\n1/ In thousands.\n",
        "group,item,proposed,unit\nexpense,A,2.5,$ million\n",
        "(thousands)\ngroup,item,proposed\nexpense,A,$2.5M\n",
        "(thousands)\ngroup,item,proposed\nexpense,A,2500*\n",
        sheet([["($000)"], ["group", "item", "proposed"], ["expense", "A"]], formats={"C3": (2_500_000, "#,##0,")}),
    ],
    ids=range(10),
)
def test_thousands_are_applied_once_wherever_they_are_written(read, data, scale):
    study = read("lines", data, scale=scale)
    assert (net(study), doubts(study)) == (2_500_000, [])


@pytest.mark.parametrize("title", ["Includes a $5 million grant", "Account 1000", "The 1,320 MW plant", "FY 2000"])
def test_a_figure_in_a_title_is_no_unit(read, title):
    study = read("lines", f'"{title}"\ngroup,item,proposed\nexpense,A,25\n')
    assert (net(study), doubts(study)) == (25, [])


@pytest.mark.parametrize(
    ("data", "options", "figure"),
    [
        ("group,item,Proposed ($ millions)\nexpense,A,2\n", {"scale": 1000}, 2e6),
        ("(in dollars)\ngroup,item,proposed\nexpense,A,2\n", {"scale": 1000}, 2000),
        ("($000)\ngroup,item,Proposed ($)\nexpense,A,2\n", {}, 2000),
        ("group,item,proposed\nexpense,A 1/,2\n\n1/ In millions of dollars.\n", {}, 2),
    ],
)
def test_units_that_disagree_are_a_doubt(read, data, options, figure):
    study = read("lines", data, **options)
    assert (net(study), len(doubts(study))) == (figure, 1)


@pytest.mark.parametrize(
    "data",
    [
        "Year,Sales (GWh)\n2031,2\n",
        "Year,kWh\n2031,2000000\n",
        "Year,Energy (million kWh)\n2031,2\n",
        "Energy in GWh\nYear,Sales\n2031,2\n",
        "Year,Sales\n,gigawatt-hours\n2031,2\n",
        "Year,Sales\n2031,2 GWh\n",
        "($000)\nYear,Sales\n2031,2000\n",
        sheet([["Year", "Sales"], [2031]], formats={"B2": (2, '0.0" GWh"')}),
    ],
    ids=range(8),
)
def test_energy_is_converted(read, data):
    study = read("sales", data)
    assert (study.value("repayment.sales.2031.energy_mwh"), doubts(study)) == (2000, [])


def test_the_study_may_state_a_columns_unit_and_no_unit_of_another_kind_is_taken(read):
    assert read("sales", "year,energy_mwh\n2031,2\n", column_units={"energy_mwh": "GWh"}).value(
        "repayment.rate_mills"
    ) == pytest.approx(2.5)
    with pytest.raises(ratestudy.InputError, match=r'column "Sales \(kW\)": energy_mwh is wanted, but it is in kW'):
        read("sales", "year,Sales (kW)\n2031,2\n", columns={"energy_mwh": "Sales (kW)"})


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Price (cents/kWh)", 4.5), ("Price (mills)", 45), ("Price ($/kWh)", 0.045), ("Price", "4.5¢")],
)
def test_prices_are_converted_and_a_titles_thousands_leave_them_alone(write, heading, cell):
    data = f"($000)\ncustomer,month,service,quantity_mwh,added_usd,Market {heading}\nA,2025-01,spinning,1,2,{cell}\n"
    study = ratestudy.load(write({"t": data}, ancillary={"project": "CVP", "sales": "t"}))
    assert study.value("ancillary.sales_usd") == 2045


@pytest.mark.parametrize(
    ("cells", "rates", "doubted"), [("4.25 0.5", [0.0425, 0.005], []), ("0.04 0.05", [0.04, 0.05], ["unit"])]
)
def test_a_column_in_percent_is_read_as_a_whole(read, cells, rates, doubted):
    rows = "".join(f"{at},original,2000,2031,{cell},10\n" for at, cell in enumerate(cells.split()))
    study = read("ledger", f"name,kind,in_service,due,Interest rate (%),amount_usd\n{rows}")
    assert (study.table("inputs.repayment.investments")["interest_rate"].tolist(), doubts(study)) == (rates, doubted)


# Rows that are not items

ITEMS = "group,item,proposed\nexpense,A,61\nexpense,B,43\n"


@pytest.mark.parametrize(
    ("data", "figure"),
    [
        (ITEMS + "expense,Total expenses,104\n", 104),
        (ITEMS + "expense,Plant Total 1/,105\n", 104),  # rounded
        (ITEMS + "expense,Total O&M and A,104\nexpense,C,6\n,Grand total,110\n", 110),
        (ITEMS + "offset,C,4\n,Net revenue requirement,100\n", 100),
        (ITEMS + "offset,C,4\nTotal,,100\n", 100),
        (ITEMS + "offset,C,4\n,Total expenses,104\n,Total offsets,(4)\n", 100),
        (ITEMS + "principal,C,6\n,To be recovered,110\n", 110),  # no word, but it has no group either
        (ITEMS + "expense,Plant,104\nexpense,C,6\nexpense,Total expenses,110\n", 110),  # the last total gives it away
        (ITEMS + "expense,Wheeling,104\nexpense,Total expenses,208\n", 208),  # and here clears it
        (ITEMS + "expense,Total Dissolved Solids program,7\n", 111),
        (ITEMS + "expense,Net metering,7\n", 111),
        ("group,item,proposed\nexpense,Total,104\nexpense,A,61\nexpense,B,43\n", 104),
        ("Item,Proposed\nExpenses,104\nA,61\nB,43\nOffsetting revenue,4\nC,4\n", 100),
        ("Item,Proposed\nExpenses,\nO&M,\nA,61\nB,43\nO&M,104\nLess: revenue,\nC,4\nNet expenses,100\n", 100),
        ("Group,Item,Proposed\nExpenses,A,61\n,B,43\nRevenue,C,3\n,D,1\n", 100),
        (",,Proposed\nExpenses,,\n,Other,61\n,B,43\nOffsets,,\n,Other,4\n", 100),
        (ITEMS + "group,item,proposed\nexpense,C,6\n", 110),
        (ITEMS + "offset,C,(4)\n,Net requirement,100\n", 100),  # the total shows how offsets are written
        (
            sheet(
                [r.split(",") for r in ITEMS.split()] + [["expense", "Plant"]], formulas={"C4": ("=SUM(C2:C3)", 104)}
            ),
            104,
        ),
        (
            sheet([r.split(",") for r in ITEMS.split()] + [["expense", "Fee"]], formulas={"C4": ("=SUM(C2:C3)/2", 52)}),
            156,
        ),
    ],
    ids=range(20),
)
def test_totals_are_left_out_and_items_are_not(read, data, figure):
    study = read("lines", data)
    assert (net(study), doubts(study)) == (figure, [])


@pytest.mark.parametrize("label", ["expense,Total expenses", "expense,Subtotal", ",Total", "expense,Total plant work"])
def test_a_total_that_does_not_add_up_is_refused_unless_the_study_says_that_it_is_an_item(read, label):
    data, item = f"{ITEMS}{label},114\n", label.partition(",")[2]
    with pytest.raises(
        ratestudy.InputError, match=r'row 4, column "proposed": .* of 114, but rows 2 to 3 come to 104.*keep_rows'
    ):
        read("lines", data)
    assert net(read("lines", data, skip_rows=[item])) == 104
    assert not label.startswith("expense") or net(read("lines", data, keep_rows=[item])) == 218


@pytest.mark.parametrize(
    ("rows", "figure", "doubted"),
    [
        ("A,6000\nB,4000\nC,10000", 20000, []),
        ("A,610\nB,431\nC,1041", 2082, ["total"]),
        ("A,61037\nB,43112\nC,104149", 104149, ["total"]),
    ],
)
def test_a_row_that_only_equals_those_above_is_judged_by_how_many_digits_agree(read, rows, figure, doubted):
    study = read("lines", "group,item,proposed\n" + "".join(f"expense,{row}\n" for row in rows.split()))
    assert (net(study), doubts(study)) == (figure, doubted)
    assert "sum of rows 2, 3" in said(study) + str(study.doubts())


def test_totals_are_found_in_every_kind_of_table(read):
    usage = "Customer,Month,CROD (kW),Peak (kW),Energy (kWh)\nTown,,,,\n,2031-01,100,90,30000\n,2031-02,100,80,20000\n"
    assert read("usage", usage + "Town total,,,90,50000\n").value("firm_bills.Town.total_usd") == 1600
    shares = "Customer,Share (%)\nTotal Energy Co,33.3\nB,66.7\nAll customers,100\n"
    assert read("shares", shares).value("base_resource.customers.Total Energy Co.annual_usd") == 333
    assert read("sales", "Year,Sales\n2031,1000\n2032,3000\nAverage,2000\nTotal,4000\n").value(
        "repayment.rate_mills"
    ) == pytest.approx(5)


def test_a_heading_that_names_no_group_or_an_item_with_no_figures_is_a_doubt(read):
    study = read("lines", "Item,Proposed\nExpenses,\nA,61\nSundry,\nB,4\n")
    assert (net(study), doubts(study)) == (65, ["heading"])


def test_negative_offsets_are_a_doubt_until_the_study_says_which_way_they_go(read):
    found = [
        read("lines", ITEMS + "offset,C,(4)\n", **options)
        for options in ({}, {"negative_offsets": True}, {"negative_offsets": False})
    ]
    assert [(net(study), doubts(study)) for study in found] == [(108, ["negative-offsets"]), (100, []), (108, [])]


@pytest.mark.parametrize(
    ("other", "doubted"), [("City Of Alder", True), ("Alder, City of", True), ("City of Alder 2", False)]
)
def test_one_customer_spelt_two_ways_is_a_doubt(read, other, doubted):
    data = f'customer,month,crod_kw,peak_kw,energy_kwh\nCity of Alder,2031-01,1,1,1\n"{other}",2031-02,1,1,1\n'
    assert doubts(read("usage", data)) == ["spelling"] * doubted


@pytest.mark.parametrize(("name", "doubted"), [("Wheeling", 0), ("Wheeling 1/", 1), ("Fish", 0)])
def test_a_current_line_that_matches_no_proposed_one_is_reported(write, name, doubted):
    ledger = LEDGER | {"lines": [{"group": "expense", "item": "Wheeling", "2031": 5}]}
    study = ratestudy.load(
        write(repayment=ledger, firm_power={"lines": [{"group": "expense", "item": name, "current": 4}]})
    )
    study.results()
    assert (len(study.doubts()), "matches no line" in said(study) + str(study.doubts())) == (
        doubted,
        name != "Wheeling",
    )


# Workbooks

USAGE = [
    ["customer", "month", "crod_kw", "peak_kw", "energy_kwh", "waiver"],
    ["Town", "2031-01", 100, 90, 30000, "yes"],
    ["", "2031-02", "", 80, 20000],
]
ROWS = [["group", "item", "proposed"], ["expense", "A", 61], ["expense", "B", 43], ["expense", "C"]]


def test_merged_cells_hold_for_their_whole_range(read):
    study = read("usage", sheet(USAGE, merge=["A2:A3", "C2:C3", "F2:F3"]))
    assert (study.value("firm_bills.Town.2031-02.total_usd"), doubts(study)) == (700, [])
    assert doubts(read("lines", sheet(ROWS, merge=["C3:C4"]))) == ["merged"]


def test_a_hidden_row_counts_with_a_doubt(read):
    data = sheet(ROWS[:3], hide=[3])
    assert [(net(s), doubts(s)) for s in (read("lines", data), read("lines", data, skip_rows=[3]))] == [
        (104, ["hidden-rows"]),
        (61, []),
    ]


@pytest.mark.parametrize("others", [{}, {"C3": ("=C2-18", 43)}])
def test_a_formula_that_a_program_left_at_zero_is_refused(read, others):
    with pytest.raises(ratestudy.InputError, match='row 4, column "proposed": the formula was never calculated'):
        read("lines", sheet(ROWS, formulas={"C4": ("=C2*0.25", 0)} | others))


def test_a_zero_that_excel_calculated_stands(read, libreoffice, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(sheet(ROWS, formulas={"C4": ("=C2*0", 0)}))
    study = read("lines", through_libreoffice(libreoffice, [tmp_path / "a.xlsx"], tmp_path / "saved")[0].read_bytes())
    assert (net(study), doubts(study)) == (104, [])


def test_a_table_may_span_sheets_and_a_hidden_twin_is_passed_over(read):
    data = workbook(One=ROWS[:2], Two=[ROWS[0], ROWS[2]])
    assert net(read("lines", data, sheet=["One", "Two"])) == 104
    book, saved = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    book["One"].sheet_state = "hidden"
    book.save(saved)
    assert net(read("lines", saved.getvalue())) == 43


# Messages


@pytest.mark.parametrize(
    ("kind", "data", "message"),
    [
        ("sales", workbook(S=[["What", 2009, "Else"], [1, 2, 3]]), "found are: What, 2009, Else)"),
        ("lines", "Budget\nAlpha,Beta,Gamma\n1,2,3\n", "the cells found are: Alpha, Beta, Gamma"),
        ("sales", "Year,Output delivered\n2031,5\n", 'add columns: {energy_mwh: "HEADING"} beside file'),
        ("ledger", workbook(S=[list(DAM), ["Dam", 2009, 2000, 2031, 0, 1]]), '"2009" is not a choice'),
    ],
)
def test_a_refusal_shows_what_was_found(read, kind, data, message):
    with pytest.raises(ratestudy.InputError) as caught:
        read(kind, data)
    assert message in str(caught.value)


def test_nobody_is_told_to_save_a_study_file_as_csv(tmp_path):
    (tmp_path / "study.yaml").write_bytes("title: Возврат".encode("cp1251"))
    assert "Save it again as UTF-8 text" in invoke("calc", tmp_path).stderr


def test_verify_takes_a_file_that_is_now_read_as_it_says_for_a_correction(write, tmp_path):
    study = write({"t": "($000)\n" + ITEMS}, firm_power={"lines": "t", "energy_sales_mwh": {"proposed": 1}})
    inputs = folder.write(tmp_path / "run/inputs", [(path.name, path.read_bytes()) for path in study.iterdir()])
    outputs = folder.write(
        tmp_path / "run", [("results.json", b'{"firm_power": {"proposed": {"composite_mills": 104}}}')]
    )
    record = {
        "study": "study.yaml",
        "overrides": [],
        "versions": {"ratestudy": "1.0.0"},
        "inputs": inputs,
        "outputs": outputs,
    }
    (tmp_path / "run/manifest.json").write_text(json.dumps(record))
    done = invoke("verify", tmp_path / "run")
    assert (
        done.exit_code,
        "A file is read as it says.\n  firm_power.proposed.composite_mills is 104" in done.stdout,
    ) == (0, True)


# Which way an item counts


@pytest.mark.parametrize(
    ("costs", "offsets"),
    [
        ("Revenue requirements", "Revenue credits"),
        ("Expenses", "Offsets to expenses"),
        ("Less: operating expenses", "Other income (expense)"),
        ("Cost of service", "Cost reimbursements"),
        ("Interest", "Interest income"),
    ],
)
def test_a_group_is_known_by_the_word_that_governs_its_heading(read, costs, offsets):
    study = read("lines", f"Item,Proposed\n{costs}\nLabor,90\nParts,13\n{offsets}\nLeases,21\n")
    assert (net(study), doubts(study)) == (82, [])
    assert f'"{offsets}" as offset' in said(study)


@pytest.mark.parametrize(
    ("rows", "amount", "doubt"),
    [
        ("Less: lease revenue,21", 82, []),
        ("Less: lease revenue,-21", 82, []),
        ("  of which overtime,7\nMemo: depreciation,9", 103, []),
        ("Lease revenue,21", 124, ["group"]),
        ("Less: reimbursed costs\nLeases,21", 124, ["heading"]),
        ("Revenue deductions\nLeases,21", 124, ["heading"]),
        ("Revenues\nWheeling\nLeases,21", 82, ["heading"]),
        ("Energy sold (MWh),5", 108, ["unit"]),
    ],
)
def test_a_row_under_expenses_that_is_no_expense_is_read_so_or_doubted(read, rows, amount, doubt):
    study = read("lines", f"Item,Proposed\nExpenses\nLabor,90\nParts,13\n{rows}\n")
    assert (net(study), doubts(study)) == (amount, doubt)


@pytest.mark.parametrize("total", ["Total revenues,21", "Net requirement,82"])
def test_a_heading_gives_no_group_to_the_rows_after_its_total(read, total):
    data = f"Item,Proposed\nExpenses\nLabor,90\nParts,13\nRevenues\nLeases,21\n{total}\nComposite rate,16.2\n"
    with pytest.raises(ratestudy.InputError, match=r'row 8.*"Composite rate" stands after.*skip_rows'):
        read("lines", data)
    assert net(read("lines", data, skip_rows=["Composite rate"])) == 82


def test_rows_under_an_unknown_first_heading_are_refused_for_their_group(read):
    with pytest.raises(ratestudy.InputError, match=r"row 3.*group"):
        read("lines", "Item,Proposed\nRevenue deductions\nO&M,90\nOther revenue\nLeases,21\n")


def test_costs_that_are_all_negative_are_a_doubt(read):
    study = read("lines", "group,item,proposed\nexpense,Labor,-9\nprincipal,Loan,-4\noffset,Leases,-20\n")
    assert "negative-costs" in doubts(study)


def test_sheets_may_be_the_groups(read):
    book = workbook(Expenses=[["Item", "Proposed"], ["O&M", 90]], Revenues=[["Item", "Proposed"], ["Leases", 21]])
    assert net(read("lines", book, sheet=["Expenses", "Revenues"])) == 69


def test_a_formula_is_no_total_of_another_group_and_no_excuse_for_a_missed_row(read):
    rows = [
        ["group", "item", "proposed"],
        ["expense", "Labor", 90],
        ["expense", "Wheeling", 7],
        ["expense", "Losses", 3],
    ]
    study = read("lines", sheet([*rows, ["offset", "Billed on"]], formulas={"C5": ("=C3+C4", 10)}))
    assert (net(study), doubts(study)) == (90, ["total"])
    with pytest.raises(ratestudy.InputError, match="is a total of 97, but rows 2 to 4 come to 100"):
        read("lines", sheet([*rows, ["expense", "Total expenses"]], formulas={"C5": ("=SUM(C2:C3)", 97)}))


@pytest.mark.parametrize(
    ("data", "amount", "doubt"),
    [
        ("Item,Proposed\nExpenses ($000)\nLabor,90\nRevenues ($M)\nLeases,0.02", 70_000, []),
        ("Item,Proposed\nExpenses ($000)\nLabor,90\nRevenues\nLeases,20", 70_000, ["unit"]),
        ("group,item,proposed\nexpense,Labor ($000),90\noffset,Leases,20", 89_980, []),
        ("(000 omitted)\ngroup,item,proposed\nexpense,Labor,90", 90_000, []),
        ("Thousands of FY 2025 dollars\ngroup,item,proposed\nexpense,Labor,90", 90_000, []),
        ("Figures in 000's\ngroup,item,proposed\nexpense,Labor,90", 90_000, []),
        ("group,item,Proposed (kUSD)\nexpense,Labor,90", 90_000, []),
        ("Whole dollars (not thousands)\ngroup,item,proposed\nexpense,Labor,90", 90, []),
        ("Rounded to the nearest thousand\ngroup,item,proposed\nexpense,Labor,90000", 90_000, ["unit"]),
    ],
)
def test_a_unit_may_stand_in_a_label_and_a_title_may_only_mention_one(read, data, amount, doubt):
    study = read("lines", data)
    assert (net(study), doubts(study)) == (amount, doubt)


def test_a_column_without_a_unit_beside_one_in_thousands_is_a_doubt(read):
    data = "name,kind,in_service,due,interest_rate,Original cost ($000),Unpaid\nDam,original,2000,2031,0,9,4\n"
    assert doubts(read("ledger", data)) == ["unit"]


def test_a_date_in_a_ledger_stands_for_its_fiscal_year(read):
    data = "Name,Kind,In service,Matures,Rate,Cost,Balance 9/30/2030\nDam,original,11/15/1999,10/1/2030,0,9000,4000\n"
    study = read("ledger", data)
    assert (study.value("repayment.rate_mills"), doubts(study)) == (pytest.approx(4), [])
    assert "stands for its fiscal year" in said(study)


BILLED = "customer,month,crod_kw,peak_kw,energy_kwh"


@pytest.mark.parametrize(
    "rows",
    [
        "A,2031-01,10,8,100\nA,2031-02,10,9,200\nB,2031-01,20,7,300\nB,2031-02,20,6,400\nTotal,,30,15,1000",
        "A,2031-01,10,8,100\nA,2031-02,10,9,200\nB,2031-01,20,7,300\nB,2031-02,20,6,400\n"
        "System,2031-01,30,15,400\nSystem,2031-02,30,15,600",
        'A,2031-01,10,8,100\n"""",2031-02,10,9,200\nB,2031-01,20,7,300\nditto,2031-02,20,6,400',
    ],
)
def test_neither_the_system_nor_a_ditto_mark_is_a_customer(read, rows):
    study = read("usage", f"{BILLED}\n{rows}\n")
    assert [row.customer for row in study.book.sections["firm_bills"].usage] == ["A", "A", "B", "B"]


@pytest.mark.parametrize(
    ("heading", "harmless", "telling"), [("Meter multiplier", "1", "40"), ("Status", "Billed", "Cancelled")]
)
def test_an_unread_column_that_would_change_the_figures_is_a_doubt(read, heading, harmless, telling):
    data = f"{BILLED},{heading}\nA,2031-01,10,8,100,"
    assert (doubts(read("usage", data + harmless)), doubts(read("usage", data + telling))) == ([], ["unread-column"])


def test_a_rule_under_the_headings_and_a_remark_beside_a_group_are_no_rows(read):
    assert (
        net(read("lines", "Item,Proposed,Owner\n----,----,--\nExpenses,,Ops\nLabor,90,Ops\nRevenues,,Sales\nRent,9,\n"))
        == 81
    )


def test_a_reservation_may_be_daily_for_a_duration(write):
    data = "Customer,Month,Service,Term,Duration,MW reserved\nA,2031-01,Non-Firm,Daily,5,25\n"
    service = {
        "project": "CVP",
        "reservations": "t",
        "rate": {"month": "2031-01", "requirement_usd": 1, "contracted_kw": 1},
    }
    (row,) = (
        ratestudy.load(write({"t": data}, transmission_service=service))
        .book.sections["transmission_service"]
        .reservations
    )
    assert (row.service, row.term, row.count, row.reserved_kw) == ("non_firm", "day", 5, 25_000)
