"""A public run, searched byte by byte for what was planted in the confidential inputs."""

import io
import json
import re
import shutil
import zipfile

import docx
import pypdf
import pytest
from support import CRC, LINES, ROOT, firm_power, invoke, module, workbook

import ratestudy
from ratestudy.publish.public.redaction import public_study

CUSTOMERS = {"Zanzibar Township": 7_654_321, "Quixote Irrigation": 8_765_431, "Peña Yttrium Co-op": 9_876_541}
# Each one's energy, and its energy charge at 12.01 mills.
FIGURES = [*CUSTOMERS.values(), 91_928, 105_272, 118_617, 4_242_424_242]
PLANTED = ["zanzibar", "quixote", "yttrium", "payroll", *map(str, FIGURES), *(f"{figure:,}" for figure in FIGURES)]


def usage(customers=CUSTOMERS):
    return [
        ["customer", "month", "crod_kw", "peak_kw", "energy_kwh"],
        *([n, "2021-01", 10, 9, kwh] for n, kwh in customers.items()),
    ]


def texts(name, data):
    """A file's name and bytes, and those of all that is packed in it."""
    yield f"{name}\n{data.decode(errors='replace')}"
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as packed:
            yield from (text for inner in packed.namelist() for text in texts(inner, packed.read(inner)))
    if name.endswith(".pdf"):
        yield from (page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages)


def planted(folder):
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    whole = {
        name: re.sub(r"[A-Za-z0-9+/]{200,}", "", "\n".join(texts(name, data))).lower() for name, data in files.items()
    }
    return {(word, name) for word in PLANTED for name, text in whole.items() if word in text}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("public")
    (root / "case").mkdir()
    budget = [line.split(",") for line in LINES.splitlines()]
    sheets = {
        "Budget": [[*row, note] for row, note in zip(budget, ("Note", "payroll", "", ""), strict=True)],
        "Usage": usage(),
    }
    (root / "case/all.xlsx").write_bytes(workbook(**sheets, Payroll=[["payroll", 4_242_424_242]]))
    (root / "case/words.md").write_text(
        "# Why\n\nZANZIBAR township pays {{ firm_bills.Zanzibar Township.2021-01.energy_usd }}. <!-- payroll -->\n"
        "The rate is {{ firm_power.proposed.energy_mills }}.\n"
    )
    sale = {
        "customer": "Quixote Irrigation",
        "month": "2020-10",
        "service": "surplus",
        "quantity_mwh": 1,
        "market_usd_mwh": 5,
    }
    study = {
        "format": 1,
        "title": "Rates, as Zanzibar Township asked",
        "prose": ["words.md"],
        "firm_power": firm_power({"file": "all.xlsx", "sheet": "Budget"}),
        "crc": CRC | {"hydro_gwh": 6000},
        "firm_bills": {"usage": {"file": "all.xlsx", "sheet": "Usage", "confidential": True}},
        "ancillary": {"project": "CRSP", "sales": [sale]},
        "alternatives": {"Lean": ["firm_power.lines.O&M.proposed=1000"]},
        "accept": {"current-rates": "Quixote Irrigation is the only one billed today."},
    }
    (root / "case/study.yaml").write_text("# payroll\n" + json.dumps(study))
    change = "firm_bills.usage.Zanzibar Township.2021-01.peak_kw=8"
    for options in (["--out", "full"], ["--public"]):
        done = module("ratestudy", "run", "case", "--set", change, *options, cwd=root)
        assert done.returncode == 0, done.stderr
    return root


def test_nothing_that_was_planted_is_in_any_byte(root):
    assert {word for word, _ in planted(root / "full/case")} >= {"zanzibar", "payroll", "7654321", "91,928"}
    assert planted(root / "outputs/case") == set()
    assert not (root / "outputs/case/statements").exists()


def test_the_rest_is_as_in_the_full_run_and_safe_totals_remain(root):
    full, public = (json.loads((root / place / "case/results.json").read_bytes()) for place in ("full", "outputs"))
    assert [public[name] for name in ("firm_power", "crc", "alternatives")] == [
        full[name] for name in ("firm_power", "crc", "alternatives")
    ]
    bills = sum(round(kwh * 0.01201, 2) + 50 for kwh in CUSTOMERS.values())
    assert public["firm_bills"]["all_usd"] == pytest.approx(bills)
    assert "ancillary" not in public, "its one customer's total"
    assert "[withheld] pays [withheld]." in (root / "outputs/case/study.html").read_text("utf-8")


def test_verify_passes_and_says_what_it_could_not_recompute(root):
    done = invoke("verify", root / "outputs/case")
    assert (done.exit_code, "withheld: firm_bills, ancillary" in done.stdout) == (0, True)


def test_a_public_run_refuses_a_folder_that_holds_anything_else(root, tmp_path):
    done = invoke("run", root / "case", "--public", "--out", root / "full")
    assert (done.exit_code, "may be confidential" in done.stderr) == (2, True)
    shutil.copytree(root / "outputs", tmp_path / "out")
    (tmp_path / "out/case/usage.csv").write_text("mine")
    assert "usage.csv" in invoke("run", root / "case", "--public", "--out", tmp_path / "out").stderr


@pytest.mark.parametrize(("energies", "is_given"), [((5, 6, 7), True), ((5, 6), False), ((5, 0, 0), False)])
def test_a_total_needs_three_customers_who_add_to_it(write, tmp_path, energies, is_given):
    rows = [
        dict(zip(usage()[0], (f"Town {at}", "2021-01", 0, 0, 1000 * kwh), strict=True))
        for at, kwh in enumerate(energies)
    ]
    folder = write(firm_bills={"energy_mills": 10, "capacity_usd_kw_month": 5, "usage": rows, "confidential": True})
    found = public_study(ratestudy.load(folder), tmp_path / "public")[0].results()
    assert found.get("firm_bills") == ({"all_usd": 180} if is_given else None)


def test_a_new_file_in_place_of_a_confidential_one_is_confidential(write, tmp_path):
    table = as_csv(usage())
    bills = {"energy_mills": 1, "capacity_usd_kw_month": 1, "usage": {"file": "u.csv", "confidential": True}}
    base = write({"u.csv": table}, firm_bills=bills)
    study = ratestudy.load(write({"new.csv": table}, base=str(base), firm_bills={"usage": "new.csv"}))
    assert public_study(study, tmp_path / "public")[0].chapters == ["withheld"]
    assert planted(tmp_path / "public") == set()


@pytest.mark.parametrize(
    ("name", "marked", "withheld"),
    [
        ("wapa-190", None, None),
        ("wapa-207", None, None),
        (ROOT / "tests/format1/run", None, None),
        ("example-outlook", "firm_bills", {"firm_bills"}),
        ("example-basin", "repayment.investments", {"repayment", "firm_power"}),
        ("wapa-207", "imbalance.meter", {"imbalance"}),
    ],
)
def test_a_study_keeps_its_results_even_when_every_file_is_written_again(tmp_path, monkeypatch, name, marked, withheld):
    monkeypatch.setattr("ratestudy.publish.public.redaction.PLAIN_TEXT", ())
    study = ratestudy.load(name, [f"{marked}.confidential=true"] * bool(marked))
    public, _ = public_study(study, tmp_path / "public")
    gone = set(study.book.sections) - set(public.book.sections)
    assert gone >= withheld if withheld else gone == set()
    full = study.book.lines()
    assert all(
        line.plain == pytest.approx(full[key].plain, abs=1e-4)
        for key, line in public.book.lines().items()
        if key in full
    )
    assert [tie.rating for tie in public.ties] == [tie.rating for tie in study.ties] or marked


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


BILLS = {"energy_mills": 12.01, "capacity_usd_kw_month": 1, "usage": "u.csv"}
FLAGGED = [[*row, flag] for row, flag in zip(usage(), ("Confidential", "yes", "", ""), strict=True)]


@pytest.mark.parametrize(
    ("rows", "overlay"),
    [(usage(), {"confidential": True}), (usage(), {"firm_bills": {"usage": {"confidential": True}}}), (FLAGGED, {})],
    ids=["the whole study", "an inherited table", "a column"],
)
def test_every_way_to_mark_a_table_withholds_it(write, tmp_path, rows, overlay):
    study = ratestudy.load(write(base=str(write({"u.csv": as_csv(rows)}, firm_bills=BILLS)), **overlay))
    assert public_study(study, tmp_path / "public")[0].value("firm_bills.all_usd") > 0
    assert planted(tmp_path / "public") == set()


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (LINES + "offset,payroll,1,1\n", {"skip_rows": [5]}),
        (LINES.replace("\n", ",payroll\n"), {"skip_columns": ["payroll"]}),
    ],
)
def test_what_a_study_skips_in_a_file_or_drops_from_a_template_is_not_published(write, tmp_path, lines, options):
    memo, saved = docx.Document(), io.BytesIO()
    memo.add_comment(memo.add_paragraph("payroll").runs, "payroll")
    memo.core_properties.subject, memo.sections[0].header.paragraphs[0].text = "payroll", "Letterhead"
    memo.save(saved)
    files = {"l.csv": lines, "memo.docx": saved.getvalue()}
    study = ratestudy.load(write(files, word_template="memo.docx", firm_power=firm_power({"file": "l.csv"} | options)))
    public, _ = public_study(study, tmp_path / "public")
    assert (public.value("firm_power.proposed.net_requirement_usd"), planted(tmp_path / "public")) == (1200.5, set())
    assert docx.Document(io.BytesIO(public.front.word_template)).sections[0].header.paragraphs[0].text == "Letterhead"


def test_a_name_in_a_source_is_struck_out_and_a_line_under_a_name_is_that_customers(write, tmp_path):
    def public(lines):
        power = firm_power(source="A letter from Quixote%20Irrigation")
        files = {"u.csv": as_csv(usage()), "lines.csv": lines}
        study = ratestudy.load(write(files, firm_power=power, firm_bills=BILLS | {"confidential": True}))
        found = public_study(study, tmp_path / "public")
        assert planted(tmp_path / "public") == set()
        return found

    assert "firm_power" in public(LINES)[0].chapters
    _, notes = public(
        LINES.replace("Wheeling,100,300", "Zanzibar Township wheeling,100,91928").replace("1500.5", "1e6")
    )
    assert "name a confidential customer: firm_power" in notes[1] and "firm_power.proposed.energy_mills" in notes[2]


def test_a_full_run_says_that_it_is_not_for_the_public(root, tmp_path):
    shutil.copytree(root / "outputs", tmp_path / "out")
    done = module("ratestudy", "run", root / "case", "--out", tmp_path / "out", "--formats", "html")
    assert "Do not send it out" in done.stdout
    assert "has confidential data" in (tmp_path / "out/case/study.html").read_text("utf-8")
    assert "has confidential data" not in (root / "outputs/case/study.html").read_text("utf-8")
