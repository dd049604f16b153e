"""One run of a study whose names are as awkward as can be, and then a look into each thing that it wrote."""

import json
import os
import re
import shutil

import docx
import nbformat
import openpyxl
import pypdf
import pytest
from playwright.sync_api import sync_playwright
from support import CRC, QUIET, firm_power, invoke, module, through_libreoffice

from ratestudy.publish import document
from ratestudy.show import blocks

NAMES = ["=1+1", "<script>", "$5 and $6", '#read("x")', "Peña | Blanca", "*a* _b_ -- c", "007"]
PROSE = "# Background\n\n### Skipped a level\n\nOur **own** <b>words</b> ![x](http://localhost/x.png)\n\n- one\n- two\n"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Made from another folder, under an ASCII locale, with a rival kernel on Jupyter's path."""
    root = tmp_path_factory.mktemp("run")
    study, rival = root / "Peña {study}", root / "jupyter" / "kernels" / "python3"
    study.mkdir()
    rival.mkdir(parents=True)
    (rival / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "Rival", "language": "python"}))
    lines = [{"group": "expense", "item": name, "current": 300, "proposed": 200} for name in NAMES]
    usage = [{"customer": name, "month": "2021-01", "crod_kw": 1, "peak_kw": 1, "energy_kwh": 1000} for name in NAMES]
    (root / "shared.yaml").write_text(
        json.dumps(
            {
                "format": 1,
                "title": "Base",
                "crc": CRC | {"illustrative": True, "scenarios": {name: {} for name in NAMES}},
            }
        )
    )
    sections = {"firm_power": firm_power(lines, illustrative=True), "firm_bills": {"usage": usage}, "prose": "notes.md"}
    (study / "study.yaml").write_text(
        json.dumps({"format": 1, "title": " ".join(NAMES[:4]), "base": "../shared.yaml"} | sections)
    )
    (study / "notes.md").write_text(PROSE)
    hostile = {"JUPYTER_PATH": str(root / "jupyter"), "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = module("ratestudy", "run", study, "--set", "crc.hydro_gwh=4000", cwd=root, env=os.environ | hostile)
    assert done.returncode == 0, done.stderr
    assert "ran crc\n" in done.stderr
    shutil.rmtree(study)
    (root / "shared.yaml").unlink()
    return (root / "outputs" / study.name).rename(root / "moved")


def test_the_page_shows_the_rates_first_and_loads_nothing(run, chromium):
    requests, errors = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((run / "study.html").as_uri())
        composite = page.get_by_role("row", name="Composite rate (mills/kWh)").first
        assert "28.00" in composite.inner_text()  # 7 × 200 ÷ 50
        assert composite.bounding_box()["y"] < page.viewport_size["height"]
        assert set(NAMES) <= set(page.locator("td").all_inner_texts())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt.length > 40)")
        assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        text = page.inner_text("main")
    assert [url for url in requests if not url.startswith("data:")] == [(run / "study.html").as_uri()]
    assert errors == []
    assert "Our own <b>words</b>" in text
    assert "page.table" not in text
    assert "Firm power rates (illustrative)" in text


def test_the_pdf_is_tagged_and_keeps_the_text(run):
    pdf = pypdf.PdfReader(run / "study.pdf")
    text = "\n".join(page.extract_text() for page in pdf.pages)
    assert all(name in text for name in (*NAMES, "Contents", "Skipped a level"))
    assert pdf.root_object["/MarkInfo"]["/Marked"]
    assert b"pdfuaid:part>1<" in pdf.root_object["/Metadata"].get_data()
    assert not any(page.images for page in pdf.pages), "the charts are vectors"


def test_the_word_file_has_real_headings_captions_and_tables(run):
    word = docx.Document(run / "study.docx")
    styled = {(paragraph.style.name, paragraph.text) for paragraph in word.paragraphs}
    assert {
        ("Heading 1", "Background"),
        ("Heading 2", "Skipped a level"),
        ("Caption", "Table 1. Firm power rates (illustrative)"),
    } <= styled
    assert set(NAMES) <= {row.cells[0].text for table in word.tables for row in table.rows}
    assert all(shape._inline.docPr.get("descr") for shape in word.inline_shapes)


def test_names_are_text_in_the_workbook_the_results_and_the_notebooks(run):
    cells = {
        cell.value
        for row in openpyxl.load_workbook(run / "study.xlsx")["Firm power"]
        for cell in row
        if cell.data_type == "s"
    }
    assert set(NAMES) <= cells
    assert list(json.loads((run / "results.json").read_bytes())["firm_bills"]) == NAMES
    outputs = [
        o["data"] for cell in nbformat.read(run / "02-requirement.ipynb", 4).cells for o in cell.get("outputs", [])
    ]
    pages = [data["text/html"] for data in outputs if "text/html" in data]
    assert all("mathjax_ignore" in page and "<script>" not in page for page in pages)
    assert any("$5 and $6" in page for page in pages)


def test_names_are_text_and_negatives_are_numbers_when_a_spreadsheet_opens_the_csv(run, libreoffice, tmp_path):
    (path,) = through_libreoffice(libreoffice, [run / "tables" / "firm_power-requirement.csv"], tmp_path)
    rows = list(openpyxl.load_workbook(path, data_only=True).active.iter_rows(values_only=True))
    assert [(row[0], row[3], row[-1]) for row in rows[2 : 2 + len(NAMES)]] == [(name, -100, "yes") for name in NAMES]


def test_each_customer_has_a_statement(run):
    pages = [path.read_text("utf-8") for path in (run / "statements").iterdir()]
    assert len(pages) == len(NAMES)
    assert not any("<script>" in page for page in pages)


def test_a_moved_run_verifies_and_its_notebooks_run_with_the_originals_gone(run):
    assert invoke("verify", run).exit_code == 0
    assert json.loads(invoke("calc", run, "--json").stdout)["crc"]["FE"] == 1135
    assert module("pytest", "--nbval", "--nbval-current-env", "04-crc.ipynb", cwd=run).returncode == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("results.json", '"FE": 1135', '"FE": 1136', "Figure differs: crc.FE is 1136 in results.json, and 1135"),
        ("inputs/study.yaml", '"proposed": 200', '"proposed": 201', "Altered input: inputs/study.yaml"),
        ("inputs/study.yaml", '"proposed": 200', '"proposed": 201', "firm_power.proposed.net_requirement_usd is 1400"),
        ("study.html", "28.00", "27.00", "Altered output: study.html"),
    ],
)
def test_verify_names_what_was_altered(run, tmp_path, name, old, new, said):
    path = shutil.copytree(run, tmp_path / "copy") / name
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))
    done = invoke("verify", tmp_path / "copy")
    assert done.exit_code == 1
    assert said in done.stdout


def test_a_table_too_wide_for_the_page_is_split_and_loses_nothing():
    headings = ["Item", *(f"FY {year}" for year in range(2000, 2030))]
    parts = list(
        document.fitted(blocks.text_table("Wide", headings, [["A", *["123,456,789"] * 30]], tuple(range(1, 31))))
    )
    assert all(part.headings[0] == "Item" and len(part.headings) <= 9 for part in parts)
    assert [heading for part in parts for heading in part.headings[1:]] == headings[1:]
    assert re.fullmatch(r"Wide, part 1 of \d", parts[0].title)
