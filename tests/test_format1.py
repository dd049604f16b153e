"""What release 1.0 (commit 34637d1, format 1) saved. Nothing under format1/ is ever written again.

study/ is from `new --from wapa-190`, and study-results.json from `calc --json` on it. run/ is a finished run of a
study with every chapter. notebooks/ is from `ratestudy notebooks`.
"""

import json
import re

import nbformat
import pytest
from support import ROOT, invoke, module

import ratestudy
from ratestudy import bundle
from ratestudy.show import page

SAVED = ROOT / "tests" / "format1"
NOTEBOOKS = sorted(path.name for path in SAVED.glob("notebooks/*.ipynb"))


def flat(tree, name=""):
    if not isinstance(tree, dict):
        return {name: tree}
    return {full: value for key in tree for full, value in flat(tree[key], f"{name}.{key}".lstrip(".")).items()}


def changed(saved, study):
    """The names of the saved figures that a study no longer gives."""
    old, new = flat(json.loads(saved.read_bytes())), flat(ratestudy.load(study).results())
    assert set(old) <= set(new)
    return {name for name in old if new[name] != pytest.approx(old[name], rel=1e-7, abs=1e-6)}


def test_the_saved_study_gives_the_same_results():
    assert changed(SAVED / "study-results.json", SAVED / "study") == set()


def test_the_saved_run_verifies():
    assert invoke("verify", SAVED / "run").exit_code == 0


def test_the_notebooks_keep_their_file_names():
    assert len(NOTEBOOKS) == 16
    assert set(NOTEBOOKS) <= {path.name for path in bundle.NOTEBOOKS.iterdir()}


@pytest.mark.parametrize("name", NOTEBOOKS)
@pytest.mark.parametrize("study", [None, SAVED / "run"], ids=["its own study", "the saved run"])
def test_every_cell_of_a_released_notebook_still_runs(name, study, monkeypatch):
    shown, names = [], {}
    monkeypatch.setattr(page, "publish_display_data", lambda data, metadata: shown.append(data["text/plain"]))
    for cell in nbformat.read(SAVED / "notebooks" / name, 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
        if study and name != "examples.ipynb" and "parameters" in cell.metadata.get("tags", []):
            names["study"] = str(study)
    assert any(re.search(r"\d", text) for text in shown)


@pytest.mark.parametrize(
    ("notebook", "folder", "figure"),
    [("notebooks/crc.ipynb", ".", "11,555,800"), ("03-requirement.ipynb", "run", "24,000,000")],
)
def test_a_released_notebook_executes_under_papermill(tmp_path, notebook, folder, figure):
    done = module("papermill", notebook, tmp_path / "out.ipynb", cwd=SAVED / folder)
    assert done.returncode == 0, done.stderr
    assert figure in (tmp_path / "out.ipynb").read_text("utf-8")


@pytest.mark.parametrize(
    ("design", "charges"), [({"energy_share": "50%"}, [14.09, 4.31]), ({"load_factor": "58.2%"}, [11.79, 5.01])]
)
def test_an_overlay_may_replace_a_bundled_studys_design(calc, design, charges):
    proposed = calc(base="wapa-190", firm_power={"design": design})["firm_power"]["proposed"]
    assert [proposed["energy_mills"], proposed["capacity_usd_kw_month"]] == charges


def test_the_bundled_study_keeps_every_result_name():
    saved = flat(json.loads((SAVED / "study-results.json").read_bytes()))
    assert set(saved) <= set(flat(ratestudy.load("wapa-190").results()))
