import json

import pytest
from support import CRC, LINES, firm_power, invoke, workbook

import ratestudy

HEAD = "format: 1\ntitle: Test\n"
TEXT = HEAD + "crc:\n" + "".join(f"  {key}: {value}\n" for key, value in CRC.items())


def test_the_public_names_are_these():
    assert ratestudy.__all__ == ["InputError", "Study", "load"]
    study = ratestudy.load("wapa-190", {"crc.hydro_gwh": 5135})
    assert (study.value("crc.FE"), study.results()["study"]["title"]) == (0, study.title)
    assert json.loads(invoke("calc", "wapa-190", "--json", "--set", "crc.hydro_gwh=5135").stdout) == study.results()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_is_read_as_it_was_typed(calc, encoding):
    text = TEXT.replace("Test", "no").replace("117508000", "$117,508,000").replace("190628000", "1.90628e8")
    found = calc({"study.yaml": (text.replace("4459", "04459") + "  scenarios: {Peña: {}}\n").encode(encoding)})
    assert (found["study"]["title"], found["crc"]["scenarios"]["Peña"]["CRC"]) == ("no", 2.25)


BOMB = "a: &a [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{b}: &{b} [{f'*{a}, ' * 10}]\n" for a, b in zip("abcdefgh", "bcdefghi", strict=True)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "  hydro_gwh: 1\n", "line 11: the key hydro_gwh is given twice"),
        (
            TEXT + "  purchase_gwh: 1\n",
            "line 11, crc.purchase_gwh: purchase_gwh is not a key here. Write purchases_gwh",
        ),
        (
            TEXT + "  scenarios: {dry: {hydro: 1}}\n",
            "crc.scenarios.dry.hydro: hydro is not a key here. Write hydro_gwh",
        ),
        (TEXT + "  scenarios: {dry: {hydro_gwh: 3,600}}\n", "put quotes around a number that has commas"),
        (TEXT + "firm_powr:\n", "Write firm_power"),
        (TEXT.replace("4459", ""), "hydro_gwh is missing"),
        (TEXT.replace("4459", ".nan"), "not a number"),
        (TEXT.replace("4459", "[1]"), "a single value is needed"),
        (TEXT.replace("5135", "0"), "not above zero"),
        (TEXT.replace("format: 1", "format: 2"), 'format "2" is unknown'),
        (TEXT.replace("  hydro", "\thydro"), "not valid YAML"),
        (TEXT.replace("Test", "!!python/object/apply:os.getcwd []"), "is not allowed"),
        (TEXT + "base: study.yaml\n", "comes back to"),
        (TEXT + "prose: [../secret.key]\n", "must name Markdown files"),
        (HEAD, "has no chapters"),
        (HEAD + "crc: 5\n", "a group of keys is needed"),
        (HEAD + "firm_power: {lines: absent.csv}\n", 'line 3, firm_power.lines: there is no file "absent.csv"'),
        (HEAD + "a: " + "[" * 30 + "]" * 30, "nesting is deeper"),
        (HEAD + "a: " + "[" * 100_000, "nesting"),
        (HEAD + BOMB, "aliases written out"),
        (HEAD + "#" * 5_000_000, "larger than the limit"),
        ("", "not a study file"),
    ],
    ids=lambda value: value if 0 < len(value) < 90 and "\n" not in value else "",
)
def test_a_bad_study_file_exits_2_and_says_where_and_why(write, text, message):
    done = invoke("calc", write({"study.yaml": text}))
    assert (done.exit_code, done.stdout) == (2, "")
    assert "study.yaml" in done.stderr
    assert message in done.stderr


def test_all_faults_are_reported_together(refusal):
    lines = LINES.replace("1200", "x").replace("300", "y") + "expense,Late,1,000,2\n"
    message = refusal(
        {"lines.csv": lines}, status="done", crc=CRC | {"hydro_gwh": -1, "colour": 1}, firm_power=firm_power()
    )
    assert len(message.splitlines()) == 6


def test_a_base_is_overlaid_and_its_paths_stay_its_own(write):
    base = write({"lines.csv": LINES}, status="final", firm_power=firm_power(source="Table 4"), crc=CRC)
    overlay = {"design": {"load_factor": "0%"}, "energy_sales_mwh": {"proposed": 100}}
    study = ratestudy.load(write(base=f"../{base.name}", firm_power=overlay, crc=None))
    found = study.results()
    assert (found["firm_power"]["proposed"]["energy_mills"], found["study"]["status"], "crc" in found) == (
        12.01,
        None,
        False,
    )
    assert study.look_up("firm_power.lines.O&M.proposed").source == "Table 4"
    assert study.look_up("firm_power.energy_sales_mwh.proposed").source.startswith("study.yaml, line")


def test_a_chain_of_bases_has_a_limit(refusal):
    files = {f"{at}.yaml": HEAD + f"base: {at + 1}.yaml\n" for at in range(20)}
    assert "longer than the limit of 10" in refusal(files, base="0.yaml")


def test_a_bundled_study_can_be_a_base_without_its_published_figures(write):
    study = ratestudy.load(write(base="wapa-190", crc={"hydro_gwh": 5000}))
    assert (study.value("crc.FE"), study.value("firm_power.proposed.composite_mills"), study.ties) == (135, 28.17, [])


def test_set_changes_a_cell_in_dollars_and_takes_its_citation_away():
    key = "firm_power.lines.WAPA O&M.proposed"
    study = ratestudy.load(
        "wapa-190", [f"{key}=$61,190,000", "firm_power.lines.Interest.current=0", "crc.prior_year=null"]
    )
    assert study.value("firm_power.proposed.net_requirement_usd") == 148_178_000
    assert study.value("firm_power.current.net_requirement_usd") == 149_197_000 - 4_706_000
    assert study.look_up(key).source == "set on the command line"
    assert "prior_year" not in study.results()["crc"]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("crc.hydro=1", "--set, crc.hydro: hydro is not a key here"),
        ("crc.hydro_gwh=many", "--set, crc.hydro_gwh"),
        ("crc.hydro_gwh", "KEY=VALUE"),
        ("crc.hydro_gwh.x=1", "a single value is needed"),
        ("firm_power.lines.WAPA.proposed=1", "names no cell"),
        ("firm_power.lines.Interest.propsed=1", "Write proposed"),
    ],
)
def test_a_set_that_changes_nothing_is_refused(override, message):
    done = invoke("calc", "wapa-190", "--set", override)
    assert done.exit_code == 2
    assert message in done.stderr


def test_the_illustrative_mark_follows_a_made_up_input_into_its_results_alone(write):
    lines = [
        {"group": "expense", "item": "Real", "proposed": 1},
        {"group": "offset", "item": "Guess", "proposed": 1, "illustrative": True},
    ]
    study = ratestudy.load(write(firm_power=firm_power(lines), crc=CRC | {"energy_rate_mills": None}))
    names = ("firm_power.proposed.expenses_usd", "firm_power.proposed.composite_mills", "crc.CRC", "crc.WL")
    assert [study.look_up(name).illustrative for name in names] == [False, True, False, True]
    assert study.results()["study"]["illustrative"] == ["firm_power", "crc"]


def test_a_made_up_value_never_takes_a_real_citation(write):
    assert ratestudy.load("wapa-190").look_up("crc.scenarios.Dry year.hydro_gwh").source.startswith("study.yaml")
    rows = [
        {"group": "expense", "item": name, "proposed": 1, "illustrative": name == "Guess"} for name in ("Real", "Guess")
    ]
    for section in (firm_power(rows, source="Table 4"), firm_power({"rows": rows, "source": "Table 4"})):
        study = ratestudy.load(write(firm_power=section))
        assert [
            study.look_up(f"firm_power.lines.{name}.proposed").source == "Table 4" for name in ("Real", "Guess")
        ] == [True, False]


def test_a_bases_scale_passes_to_a_new_file_with_a_notice_and_never_to_rows(write):
    base = write({"lines.csv": LINES}, firm_power=firm_power({"file": "lines.csv", "scale": 1000}))
    assert ratestudy.load(base).files.notices == []
    study = ratestudy.load(write({"new.csv": LINES}, base=str(base), firm_power={"lines": {"file": "new.csv"}}))
    assert study.value("firm_power.proposed.net_requirement_usd") == 1_200_500
    assert study.files.notices == ["new.csv is read with the scale of the file that it replaces."]
    rows = {"rows": [{"group": "expense", "item": "All", "proposed": 7}]}
    assert (
        ratestudy.load(write(base=str(base), firm_power={"lines": rows})).value("firm_power.proposed.expenses_usd") == 7
    )


@pytest.mark.parametrize("table", [{"file": "new.csv"}, {"sheet": "New"}], ids=["file", "sheet"])
def test_a_new_table_keeps_neither_the_cells_set_on_the_old_one_nor_its_citation(write, table):
    rows = [line.split(",") for line in LINES.splitlines()]
    spec = {"file": "a.xlsx", "sheet": "Old", "set": {"O&M.proposed": 1}, "source": "Table 4"}
    base = write({"a.xlsx": workbook(Old=rows, New=rows)}, firm_power=firm_power(spec))
    study = ratestudy.load(write({"new.csv": LINES}, base=str(base), firm_power={"lines": table}))
    line = study.look_up("firm_power.lines.O&M.proposed")
    assert (line.plain, line.source == "Table 4") == (1500.5, False)
    assert "do not apply: O&M.proposed" in study.files.notices[0]


def test_cells_stay_set_on_the_same_file_and_on_a_file_named_on_the_same_command_line(write):
    base = write(
        {"lines.csv": LINES, "new.csv": LINES}, firm_power=firm_power({"file": "lines.csv", "set": {"O&M.proposed": 1}})
    )
    same = write(base=str(base), firm_power={"lines": {"file": f"../{base.name}/lines.csv"}})
    assert ratestudy.load(same).value("firm_power.proposed.expenses_usd") == 1
    changes = ["firm_power.lines.Peña refund.proposed=2", f"firm_power.lines.file={base / 'new.csv'}"]
    assert ratestudy.load(base, changes).value("firm_power.proposed.expenses_usd") == 1502.5


@pytest.mark.parametrize(
    ("headings", "expenses", "doubts"),
    [("FY21,x", 1, []), ("x,proposed", 2, []), ("FY21,proposed", 1, ["inherited-column/proposed"])],
)
def test_a_bases_columns_hold_for_a_new_file_unless_it_contradicts_them(calc, write, headings, expenses, doubts):
    spec = {"file": "old.csv", "columns": {"proposed": "FY21"}}
    base = write({"old.csv": "group,item,FY21\nexpense,All,9\n"}, firm_power=firm_power(spec))
    new = {"new.csv": f"group,item,{headings}\nexpense,All,1,2\n"}
    found = calc(new, base=str(base), firm_power={"lines": {"file": "new.csv"}})
    assert found["firm_power"]["proposed"]["expenses_usd"] == expenses
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == doubts


def test_a_caution_on_a_share_goes_when_the_share_is_replaced():
    def caution(*overrides):
        return ratestudy.load("wapa-190", overrides).book.sections["crc"].prior_year.share_caution

    assert ("misprint" in caution(), caution("crc.prior_year.crc_energy_share=14.16%")) == (True, None)
