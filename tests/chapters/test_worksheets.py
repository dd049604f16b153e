"""A study's own worksheets. Each expected figure is worked by hand, or is one that Excel's help prints."""

import io
import re

import openpyxl
import pytest
import xlsxwriter
from support import CRC, ROOT, invoke

import ratestudy
from ratestudy.chapters.book import MOST_SUGGESTED
from ratestudy.publish import workbook
from ratestudy.read import limits


def sheet(**lines):
    return {"own": {"title": "Own", "lines": [{"name": name, "value": value} for name, value in lines.items()]}}


def from_file(name="t", **options):
    return {"own": {"title": "Own", "lines": {"file": name} | options}}


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2", 4),
        ("2^3^2", 64),
        ("0-2^2", -4),
        ("2^-1 + +b", 2.5),
        ("200%^2 + c%", 4.03),
        ("12e-1 + .5E+1 + 1.5e1", 21.2),
        ("ROUND(2.675, 2) + round(-0.5, 0)", 1.68),
        ("ROUND(1250, -2)", 1300),
        ("ROUNDUP(-3.14159, 1)", -3.2),
        ("ROUNDDOWN(1/3*3, 0)", 1),
        ("IF(2/3*3 = 2, 1, 0)", 1),
        ("IF(a = 0, 0, 1 / a)", 0),
        ("IF(b > c, 1)", False),
        ("(b > a) / (c > a) + TRUE", 2),
        ("(b > a) = 1", False),
        ("AND(b:c, OR(a, b <> c))", True),
        ("SUM(c:a, 10) + AVERAGE(a:b) + MIN(b:c) + MAX(a:c, -1) + ABS(-B)", 23),
        ("SUM(a:flag) + SUM(b > a, flag * 10)", 16),
        ("ROUND(PMT(8%/12, 10, 10000), 2)", -1037.03),
        ("ROUND(PMT(8%/12, 10, 10000, 0, 1), 2)", -1030.16),
        ("ROUND(PMT(6%/12, 18*12, 0, 50000), 2)", -129.08),
        ("PMT(0, 4, 100)", -25),
        ("later * 2", 14),
    ],
)
def test_a_formula_means_what_it_does_in_excel(calc, formula, value):
    found = calc(worksheets=sheet(a=0, b=2, c=3, flag="=c > b", x=f"={formula}", later=7))["worksheets"]["own"]["x"]
    assert (found, type(found) is bool) == (value, type(value) is bool)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (
            "=plant + wgaes",
            r"in worksheets.own.x, there is no line wgaes in the sheet own, at character 10.*Write wages",
        ),
        ("=1 + plant / (wages - 2)", r"worksheets.own.x, there is a division by zero, at character 12"),
        ("=0 / 0", "division by zero"),
        ("=1 + SUMM(plant)", r"no function SUMM, at character 6.*Write SUM"),
        ("=(plant + 1", "not closed, at character 2"),
        ("=plant + 1)", "closes none, at character 11"),
        ("=plant wages", '"wages" is not expected, at character 8'),
        ("=1,000 * plant", "without commas"),
        ("=plant *", "ends too soon"),
        ("=ROUND(plant)", "ROUND takes 2 terms, not 1"),
        ("=plant:wages * 2", "no single figure"),
        ("=crc.CRC", r"Write \[crc.CRC\]"),
        ("=[crc.CRCC]", r"no result crc.CRCC, at character 2.*Write crc.CRC"),
        ("=[crc.tier]", "no number"),
        ("=[drought.traces]", "the study has no drought"),
        ("=PREVIOUS(plant, 0)", "needs a year"),
        ("=(-8)^0.5", "no power"),
        ("=9^9^9", "beyond any real"),
        ("=2^10001", "limit of 10,000"),
        ('=__import__("os")', "cannot stand here"),
        ("=" + "(" * 900 + "1" + ")" * 900, "deeper than the limit"),
        ("=1" + "+1" * 900, "deeper than the limit"),
        ("=" + "-" * 900 + "1", "deeper than the limit"),
        ("=1" + " + 1" * 900, "longer than the limit"),
        ("=x + 1", "cycle: worksheets.own.x needs worksheets.own.x"),
        ("=SUM(plant:x)", "cycle"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_refused_with_its_place(refusal, formula, message):
    found = refusal(worksheets=sheet(plant=1, wages=2, x=formula), crc=CRC)
    assert re.search(message, found) and re.search(r"study.yaml, line \d+", found)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("name,label,value\nnet plant,,1", "cannot be a line's name"),
        ("name,label,value\na,,1\n,Total,2", "has no name"),
        ("name,label,value\na,,1\nb,Blank,", "b has no value"),
        ("name,label,value\na,,1\na,,2", "duplicate"),
        ("name,2026,2027\na,1,", "a is blank in 2027"),
        ("name,2026,2028\na,1,2", "no column for 2027"),
    ],
)
def test_a_line_needs_one_name_and_a_value_for_each_year(refusal, lines, message):
    assert message in refusal({"t": lines}, worksheets=from_file())


def test_no_row_is_a_total_and_no_unit_scales(write):
    lines = (
        "Costs in thousands\nName,Description,Units,Formula\n,Costs,,\na,O&M ($000),$000,2\nb,B,%,5\ntotal,Total,kW,7\n"
    )
    study = ratestudy.load(write({"t": lines}, worksheets=from_file()))
    assert study.results()["worksheets"] == {"own": {"a": 2, "b": 5, "total": 7}}
    assert [doubt.name for doubt in study.doubts()] == ["unit/t", "percent/b"]
    assert str(study.look_up("worksheets.own.a")) == "2 $000"


def test_a_blank_year_takes_the_value_and_previous_starts_at_its_second_term(write):
    lines = (
        'name,value,FY 2026,FY 2027,FY 2028\ncost,10,,20,\nrun,"=PREVIOUS(run, cost * 100) + cost",,,\n'
        "all,=SUM(cost.2026:cost.2028),,,\n"
    )
    folder = write({"t": lines}, worksheets=from_file())
    found = ratestudy.load(folder).results()["worksheets"]["own"]
    assert (found["run"], found["all"]["2026"]) == ({"2026": 1010, "2027": 1030, "2028": 1040}, 40)
    changes = {"worksheets.own.lines.cost.2028": "=cost.2027 * 2", "worksheets.own.lines.cost.value": 1}
    assert ratestudy.load(folder, changes).value("worksheets.own.run.2028") == 100 + 1 + 20 + 40


def test_a_chain_of_5000_lines_is_calculated_explained_and_published(write):
    lines = "name,value\n" + "".join(f"n{n},=n{n + 1} + 1\n" for n in range(5000)) + "n5000,0\n"
    study = ratestudy.load(write({"t": lines}, worksheets=from_file()))
    assert study.value("worksheets.own.n0") == 5000
    explained = study.explain("worksheets.own.n0")
    assert "The tree stops" in repr(explained) and "The tree stops" in explained._repr_html_()
    assert list(explained.inputs.index) == ["worksheets.own.lines.n5000.value"]
    assert openpyxl.load_workbook(io.BytesIO(workbook.render(study)))["Worksheets"]["C6"].value == "=C7+1"


@pytest.mark.parametrize(
    ("limit", "message"), [("WORKSHEET_LINES", "more lines than"), ("WORKSHEET_USES", "name more")]
)
def test_a_study_past_a_limit_is_refused(refusal, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 3)
    assert message in refusal(worksheets=sheet(a=1, b=1, c="=SUM(a:b)", d="=SUM(a:c)"))


# A workbook's own formulas


def book(rows):
    """A cell is a value, or a formula with the value that is stored for it."""
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as made:
        page = made.add_worksheet("ATRR")
        made.add_worksheet("Notes").write("A1", 40)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                page.write(row, column, *([cell[0], None, cell[1]] if isinstance(cell, tuple) else [cell]))
    return saved.getvalue()


TEMPLATE = [
    ["A template"],
    ["Name", "Label", "Value"],
    ["plant", "Plant", 100],
    ["", "Others"],
    [],
    ["wages", "Wages", ("=Notes!A1", 40)],
    ["root", "Root", ("=SQRT(C3)", 10)],
    ["both", "Both", ("=SUM($C$3:C6)/ATRR!C7", 14)],
]


def test_cell_formulas_follow_a_changed_input_and_any_other_is_its_stored_value(write):
    study = ratestudy.load(
        write({"t": book(TEMPLATE)}, worksheets=from_file()), {"worksheets.own.lines.plant.value": 400}
    )
    assert (study.value("worksheets.own.both"), study.doubts()) == (44, [])
    assert "wages (=Notes!A1), root (=SQRT(C3))" in " ".join(study.notices())


def test_a_stored_value_that_its_formula_does_not_give_is_a_doubt(write):
    rows = [*TEMPLATE, ["stale", "Stale", ("=C3*2", 199)], ["after", "After", ("=C9+1", 200)]]
    study = ratestudy.load(write({"t": book(rows)}, worksheets=from_file()))
    assert (study.value("worksheets.own.after"), [d.name for d in study.doubts()]) == (201, ["stored-value/stale"])


def test_cell_formulas_may_reach_across_years_and_need_no_stored_value(calc):
    made = openpyxl.Workbook()
    for row in (
        ["name", "value", 2026, 2027],
        ["growth", 0.1],
        ["cost", None, 100, "=C3*(1+$B$2)"],
        ["double", None, "=C3*2", "=D3*2"],
        ["all", "=SUM(C3:D4)"],
    ):
        made.active.append(row)
    made.save(saved := io.BytesIO())
    found = calc({"t": saved.getvalue()}, worksheets=from_file())["worksheets"]["own"]
    assert (found["double"], found["all"]["2027"]) == ({"2026": 200, "2027": 220}, 630)


# Both ways


def test_a_formula_in_a_table_is_in_dollars_whatever_the_scale(calc):
    lines = "group,item,proposed\nexpense,A,2\nexpense,B,=[worksheets.own.b] + [firm_power.lines.A.proposed]\n"
    power = {"lines": {"file": "t", "scale": 1000}, "energy_sales_mwh": {"proposed": "=1/3*300"}}
    found = calc({"t": lines}, firm_power=power, worksheets=sheet(b=500, c="=[firm_power.proposed.composite_mills]*2"))
    assert found["worksheets"]["own"]["c"] == 2 * (2000 + 2500) / 100


def test_a_chapter_may_feed_a_worksheet_that_feeds_it():
    study = ratestudy.load("example-true-up-interest")
    interest = 2_000_000 * (1.02 * 1.05 * 1.0225 - 1)
    assert study.value("transmission.years.2027.net_requirement_usd") == round(53_500_000 + 2_000_000 + interest)
    assert "transmission.years.2025.collected_usd" in study.explain("transmission.years.2027.atrr_usd").inputs.index


def test_shares_that_must_add_up_may_be_given_as_the_rest(calc):
    customers = [
        {"customer": "A", "share": "30%"},
        {"customer": "B", "share": "=1 - [base_resource.customers.A.share]"},
    ]
    section = {"fiscal_year": "=2030 + 1", "requirement_usd": 1000, "customers": customers}
    plain = section | {"fiscal_year": 2031, "customers": [customers[0], {"customer": "B", "share": "70%"}]}
    assert calc(base_resource=section) == calc(base_resource=plain)


def test_a_cycle_through_a_chapter_is_refused_by_its_lines(refusal):
    power = {"lines": [{"group": "expense", "item": "Fee", "proposed": "=[worksheets.own.fee]"}]}
    found = refusal(
        firm_power=power | {"energy_sales_mwh": {"proposed": 1}},
        worksheets=sheet(fee="=[firm_power.proposed.net_requirement_usd] * 1%"),
    )
    assert re.search(r"line \d+.*cycle: firm_power.lines.Fee.proposed needs worksheets.own.fee needs firm_power", found)


def test_what_the_solver_gives_rests_on_all_of_its_inputs():
    with pytest.raises(ratestudy.InputError, match=r"cycle.*rate_mills needs every input of repayment"):
        ratestudy.load("example-basin", ["repayment.sales.2026.energy_mwh==4000000 + [repayment.rate_mills]"])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (
            "=[crc.allocation]",
            r"--set, crc.hydro_gwh: there is no result crc.allocation, at character 2.*allocation_gwh",
        ),
        ("=hydro * 2", "Write its whole name"),
        ("=1 / 0", "crc.hydro_gwh: there is a division by zero"),
        ("=0 - [crc.allocation_gwh]", 'crc.hydro_gwh: "-5135" is negative'),
    ],
)
def test_a_formula_in_a_chapter_is_refused_where_it_stands(write, formula, message):
    with pytest.raises(ratestudy.InputError, match=message):
        ratestudy.load(write(crc=CRC), {"crc.hydro_gwh": formula})


@pytest.mark.parametrize(("name", "searches"), [("crc.CRCC", 1), ("crc.CRC{}", MOST_SUGGESTED)])
def test_wrong_names_filled_down_a_column_start_few_searches_for_the_nearest(refusal, monkeypatch, name, searches):
    sought = []
    monkeypatch.setattr("ratestudy.chapters.book.suggest", lambda name, *_: sought.append(name) or "Write another")
    lines = {f"n{at}": f"=[{name.format(at)}]" for at in range(100)}
    assert "Write another" in refusal(crc=CRC, worksheets=sheet(**lines))
    assert len(sought) == searches


def test_set_takes_a_formula_and_text_stays_text(write):
    lines = [{"group": "expense", "item": "=1+1", "proposed": 5}]
    folder = write(crc=CRC, firm_power={"lines": lines, "energy_sales_mwh": {"proposed": 1}})
    study = ratestudy.load(folder, ["crc.hydro_gwh==IF(1=1, 0.5, 0) * [crc.allocation_gwh]"])
    assert (study.value("crc.hydro_gwh"), study.value("firm_power.lines.=1+1.proposed")) == (2567.5, 5)


def test_the_illustrative_mark_flows_both_ways(write):
    sheets = {"made": sheet(price=40)["own"] | {"illustrative": True}} | sheet(real=1, twice="=[crc.CRC] * 2")
    study = ratestudy.load(write(crc=CRC | {"price_usd_mwh": "=[worksheets.made.price]"}, worksheets=sheets))
    names = ("crc.CRC", "worksheets.own.twice", "worksheets.own.real", "crc.hydro_gwh")
    assert [study.look_up(name).illustrative for name in names] == [True, True, False, False]


def test_a_sweep_and_a_comparison_reach_through_a_worksheet(write):
    study, wages = ratestudy.load("example-formula-rate"), "worksheets.template.lines.line_wages.value"
    swept = study.sweep({wages: [9e6, 18e6, 9e6]}, ["transmission.years.2027.usd_kw_year"])
    assert swept.iloc[:, 1].tolist() == [20.48, 22.28, 20.48]  # $4.5 million more, on 2.5 million kW
    compared = invoke("compare", "example-formula-rate", "example-formula-rate", "--set", f"{wages}=18000000").stdout
    assert wages in compared and "worksheets.template.own_general" in compared


def test_a_line_ties_out(write):
    printed = [{"name": "worksheets.own.third", "printed": "3.33", "where": "Table 1"}]
    assert [t.rating for t in ratestudy.load(write(worksheets=sheet(third="=10/3"), published=printed)).ties] == [
        "match"
    ]


def test_prose_quotes_figures_and_leaves_an_unknown_name_as_typed(write):
    text = "It is {{crc.CRC}}, {{ worksheets.own.a }}\nor {{ crc.CRCC }} {{ 1 + 1 }}. <!-- {{ old }} -->"
    own = {"own": {"title": "Own", "illustrative": True, "lines": [{"name": "a", "unit": "*each*", "value": 3}]}}
    study = ratestudy.load(write({"a.md": text}, crc=CRC, worksheets=own, prose=["a.md"]))
    assert [doubt["name"] for doubt in study.results()["study"]["doubts"]] == ["quoted/crc.CRCC", "quoted/1 + 1"]
    assert study.prose["a.md"][0].startswith("It is 2.25 mills/kWh, 3 \\*each\\* (illustrative)\nor {{ crc.CRCC }}")


@pytest.mark.parametrize(
    ("study", "name", "value"),
    [
        ("formula-rate", "worksheets.template.requirement", 21.5e6 + 18e6 / 4 + (35e6 + 34e6) * 0.4),
        ("drought-adder", "worksheets.split.energy_adder", 12.5 * 20 / 100),
        ("annual-charge", "worksheets.charge.annual", 310_000 + 153_629 - 12_500),  # 2.4e6 × 0.04 ÷ (1 − 1.04^−25)
    ],
)
def test_a_starting_point_is_copied_and_is_illustrative(tmp_path, study, name, value):
    assert invoke("new", tmp_path / "mine", "--from", f"example-{study}").exit_code == 0
    found = ratestudy.load(tmp_path / "mine")
    assert (found.value(name), found.look_up(name).illustrative, found.doubts()) == (value, True, [])


def test_the_manuals_examples_give_their_results(write):
    page = (ROOT / "docs/worksheets.md").read_text("utf-8")
    loan, years = (re.search(rf"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("yaml", "csv"))
    folder = write({"study.yaml": f"format: 1\ntitle: T\n{loan}  own: {{title: Own, lines: t}}\n", "t": years})
    found = ratestudy.load(folder).results()["worksheets"]
    assert (found["loan"]["payment"], found["own"]["balance"]["2027"]) == (round(50_000 / (1 - 1.05**-20)), -4.5)


def budget(rows, **options):
    files = {"t": f"group,item,proposed\nexpense,A,500\n{rows}\n"}
    return {"files": files, "firm_power": {"lines": {"file": "t"} | options, "energy_sales_mwh": {"proposed": 1}}}


def test_a_formula_in_a_file_hides_no_total_and_no_sign(refusal, calc):
    assert "cannot be checked" in refusal(**budget("expense,B,=100\nexpense,Revenue requirement,600"))
    assert "sign is not turned" in refusal(**budget("offset,B,=-100", negative_offsets=True))
    for study, doubt in (
        (budget("offset,B,=-100"), "negative-offsets/t"),
        (budget("expense,B,=2+3", scale=1000), "formula-unit/t"),
    ):
        assert doubt in [each["name"] for each in calc(**study)["study"]["doubts"]]


@pytest.mark.parametrize(
    ("study", "change", "message"),
    [
        ("true-up-interest", "carrying.lines.rate.value=10%", "its value is not used"),
        ("annual-charge", "charge.lines.rate.2026=5%", "the sheet has no years"),
    ],
)
def test_a_change_that_cannot_be_meant_is_refused(study, change, message):
    with pytest.raises(ratestudy.InputError, match=message):
        ratestudy.load(f"example-{study}", [f"worksheets.{change}"])


def test_an_overlay_sets_a_line_and_a_bare_percentage_is_a_doubt(calc):
    found = calc(base="example-annual-charge", worksheets={"charge": {"lines": {"set": {"rate.value": 4}}}})
    assert (found["worksheets"]["charge"]["rate"], found["study"]["doubts"][0]["name"]) == (4, "percent/rate")


def test_a_chain_of_inputs_as_long_as_the_limit_settles_in_a_few_rounds(calc, monkeypatch):
    monkeypatch.setattr("ratestudy.read.limits.FORMULA_ROUNDS", 3)
    amounts = [1000, *(f"=[transmission.lines.2027.cost.c{at}.projected] + 1" for at in range(399))]
    lines = [{"year": 2027, "group": "cost", "item": f"c{at}", "projected": each} for at, each in enumerate(amounts)]
    found = calc(transmission={"lines": lines, "years": [{"year": 2027, "firm_kw": 1, "network_kw": 0}]})
    assert found["transmission"]["years"]["2027"]["atrr_usd"] == sum(range(1000, 1400))
