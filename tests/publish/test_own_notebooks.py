import html
import json
import re
import shutil

import docx
import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pypdf import PdfReader
from support import CRC, invoke, module

import ratestudy
from ratestudy.publish import document, execute
from ratestudy.show import capture

TEXT = "<b>$5 and $6</b> *x* #y"
PARAMETERS = new_code_cell('study = "wapa-190"\noverrides = []', metadata={"tags": ["parameters"]})
CELLS = [
    new_markdown_cell(
        "# Our own view\n\nIt **matters**.<!-- alert(1) -->\n\n"
        "3. Costs\n   - 2024: 5\n   - 2025: 6\n4. Sales\n\n## Sensitivity"
    ),
    PARAMETERS,
    "import ratestudy, pandas as pd, matplotlib.pyplot as plt\nfrom IPython.display import HTML, Markdown",
    "case = ratestudy.load(study, overrides)\nprint('Purchases are', case.value('crc.FE'), 'in', study)",
    "print('\\x1b[1m' + open('beside.txt').read() + '\\x00')\nopen('ran.txt', 'a').write('x');",
    f"pd.DataFrame({{'name': [{TEXT!r}] + ['row %d' % n for n in range(99)], 'usd': [-1234.5] + [7] * 99}})",
    "pd.DataFrame({'share': [0.5821]}).style.format('{:.1%}').set_caption('Styled')",
    "plt.plot([1, 2], [3, 4])\nplt.title('The charge rises')",
    "display(Markdown('Computed *prose*'), HTML('<script>alert(1)</script>'))",
    new_code_cell("print('for me alone')", metadata={"tags": ["notebook-only"]}),
    "",
]


def save(path, *cells):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=[new_code_cell(c) if isinstance(c, str) else c for c in cells]), path)
    return path


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("own")
    (root / "small.yaml").write_text(json.dumps({"format": 1, "title": "Small", "crc": CRC | {"illustrative": True}}))
    save(root / "a" / "mine.ipynb", *CELLS)
    save(root / "b" / "mine.ipynb", "print('Untagged, it has', overrides)")
    (root / "a" / "beside.txt").write_text("From my folder")
    flags = ("--notebook", "a/mine.ipynb", "--notebook", "b/mine.ipynb", "--set", "crc.hydro_gwh=4000")
    done = module("ratestudy", "run", "small.yaml", *flags, cwd=root)
    assert done.returncode == 0, done.stderr
    assert "mine has an output that is no text, DataFrame or figure" in done.stdout
    assert "mine-2 does not use the parameter `study`" in done.stdout
    return root


def html_text(path):
    return html.unescape(re.sub("<[^>]+>", " ", path.read_text("utf-8")))


def pdf_text(path):
    return " ".join(page.extract_text() for page in PdfReader(path).pages)


def docx_text(path):
    return " ".join(docx.Document(path).element.xpath("//w:t/text()"))


@pytest.mark.parametrize(("kind", "read"), [("html", html_text), ("pdf", pdf_text), ("docx", docx_text)])
def test_a_notebook_is_a_chapter_of_every_document(root, kind, read):
    text = " ".join(read(root / f"outputs/small/study.{kind}").split())
    said = ["Our own view", "The study has made-up inputs", "Purchases are 1135 in inputs/small.yaml", "From my folder"]
    said += [
        TEXT,
        "(1,234.5)",
        "row 98",
        "Styled",
        "58.2%",
        "The charge rises",
        "Computed",
        "shows only in the notebook",
    ]
    said += ["Untagged, it has ['crc.hydro_gwh=4000']"]
    assert [each for each in said if each not in text] == []
    assert re.search(r"Costs \W*2024: 5 \W*2025: 6 [4.\s]*Sales", text)
    assert text.rindex("Our own view") < text.rindex("Appendix")
    assert not any(each in text for each in ("for me alone", "alert(1)", "Text(0.5", "import ratestudy"))


def test_the_notebook_is_kept_with_the_inputs_and_the_run_names_no_folder_of_ours(root):
    run = root / "outputs/small"
    assert (run / "inputs/notebooks/mine.ipynb").read_bytes() == (root / "a/mine.ipynb").read_bytes()
    assert [path.name for path in sorted(run.glob("0[3-5]*"))] == [
        "03-mine.ipynb",
        "04-mine-2.ipynb",
        "05-appendix.ipynb",
    ]
    assert root.name not in (run / "03-mine.ipynb").read_text("utf-8")


def test_only_the_flag_runs_a_notebook(root, tmp_path, refusal):
    run = shutil.copytree(root / "outputs/small", tmp_path / "run")
    assert invoke("verify", run).exit_code == 0
    done = module("ratestudy", "run", run, "--formats", "html", "--out", tmp_path / "again")
    assert "mine.ipynb" in done.stderr and "--notebook" in done.stderr
    assert "Our own view" not in (tmp_path / "again/run/study.html").read_text("utf-8")
    assert ((root / "a/ran.txt").read_text(), list(tmp_path.rglob("ran.txt"))) == ("x", [])
    assert "notebook is not a key" in refusal(crc=CRC, notebook="mine.ipynb")
    (run / "inputs/notebooks/mine.ipynb").write_text("{}")
    assert "Altered input: inputs/notebooks/mine.ipynb" in invoke("verify", run).stdout


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["study = 'wapa-190'\nload(study, overrides)"], "cell 1: study is set here"),
        ([PARAMETERS, "%time 1\noverrides = []\nload(study, overrides)"], "cell 2: overrides is set here"),
        ([new_code_cell("study = 'x'\nload(study, overrides)", metadata=PARAMETERS.metadata)], "used before the run"),
        ([PARAMETERS, "study = load(study)"], "does not use overrides"),
        (None, "this is not a Jupyter notebook"),
    ],
)
def test_a_notebook_that_would_show_another_study_is_refused_unrun(tmp_path, monkeypatch, cells, message):
    monkeypatch.setattr(execute, "Kernel", None)
    path = save(tmp_path / "mine.ipynb", *cells or [])
    if cells is None:
        path.write_text("print(1)")
    done = invoke("run", "wapa-190", "--out", tmp_path, "--notebook", path, "--set", "crc.hydro_gwh=1")
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


def test_a_notebook_that_fails_names_its_cell_and_leaves_no_run(root, tmp_path):
    path = save(tmp_path / "mine.ipynb", "x = 1", "import os\ny = x / 0")
    done = invoke("run", root / "small.yaml", "--out", tmp_path / "out", "--notebook", path)
    assert (done.exit_code, list((tmp_path / "out").iterdir())) == (1, [])
    assert "mine failed in cell 2, at `y = x / 0`: ZeroDivisionError" in done.stderr


def test_a_frames_figures_keep_their_size_and_its_years_get_no_comma():
    columns = {"year": [2030, 2031], "usd": [1234567.891, None], "rate": [0.05125, 0.1], "mixed": [1.47e8, 28.1741]}
    table = capture.of_frame(
        pd.DataFrame(columns | {"code": ["007", "1e3"]}, pd.to_datetime(["2030-01-01", "2030-02-01"]))
    )
    assert [row.cells for row in table.rows] == [
        ["2030-01-01", "2030", "1,234,567.89", "0.05125", "147,000,000", "007"],
        ["2030-02-01", "2031", "", "0.10000", "28.174", "1e3"],
    ]


def test_a_stylers_added_rows_and_labels_are_published():
    frame = pd.DataFrame({"usd": [1, 2]}, ["O&M <5", "B"])
    styler = frame.style.format_index(escape="html").relabel_index(["Dollars"], axis=1).concat(frame.agg(["sum"]).style)
    table = capture.of_styler(styler)
    assert (table.headings, [row.cells for row in table.rows]) == (
        ["", "Dollars"],
        [["O&M <5", "1"], ["B", "2"], ["sum", "3"]],
    )


def test_a_studys_table_has_its_units_and_words_only_while_it_is_unchanged():
    study = ratestudy.load("wapa-190")
    assert capture.of_frame(study.table("crc.tiers")).headings[1] == "Balance above ($)"
    assert capture.of_frame(study.table("crc.tiers") / 1000).headings[1] == "Balance above"
    assert capture.of_frame(study.table("crc.scenarios")).rows[1].cells[:2] == ["Tier", "iii"]


def test_each_part_of_a_wide_sweep_has_every_key():
    results = [
        f"crc.{name}"
        for name in ("CRC_unrounded", "allowed_decrease_usd", "hydro_and_funded_gwh", "FARR", "BFTB", "NB")
    ]
    swept = ratestudy.load("wapa-190").sweep({"crc.hydro_gwh": [1, 2], "crc.price_usd_mwh": [3]}, results)
    parts = list(document.fitted(capture.of_frame(swept)))
    assert [part.headings[:2] for part in parts] == [["crc.hydro_gwh", "crc.price_usd_mwh"]] * 2
