"""What release 1.0 (commit 34637d1, format 1) saved. Nothing under format1/ is ever written again.

study/ is from `new --from wapa-190`, and study-results.json from `calc --json` on it. run/ is a finished run of a
study with every chapter. notebooks/ is from `ratestudy notebooks`.
"""

import json
import re
import shutil

import nbformat
import pytest
from support import ROOT, invoke, module

import ratestudy
from ratestudy import bundle
from ratestudy.read import manifest
from ratestudy.review.corrections import CORRECTIONS, REFUSALS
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
    near = {name: pytest.approx(value, abs=1e-6) if type(value) is float else value for name, value in old.items()}
    return {name for name in old if new.get(name, "gone") != near[name]}


def test_the_saved_study_gives_the_same_results():
    assert changed(SAVED / "study-results.json", SAVED / "study") == set()


def test_the_saved_run_differs_only_in_the_chapters_that_were_corrected():
    chapters = {name.partition(".")[0] for name in changed(SAVED / "run" / "results.json", SAVED / "run")}
    assert chapters == {"firm_bills", "transmission_service", "ancillary", "statements"}


def test_verify_passes_the_saved_run_and_names_each_correction():
    done = invoke("verify", SAVED / "run")
    assert (done.exit_code, "Figure differs" in done.stdout) == (0, False)
    assert "only in its year.\n  firm_bills.Example Town.2025-12.crc_usd is 850 in results.json, and 0" in done.stdout
    assert "revision is due.\n  ancillary.regulation.customers.Example Town.monthly_usd is 1000" in done.stdout


def resealed(tmp_path, name, old, new):
    """A copy of the saved run in which one file is changed, and its hash with it."""
    folder = shutil.copytree(SAVED / "run", tmp_path / "run")
    before = (folder / name).read_bytes()
    after, record = before.replace(old.encode(), new.encode(), 1), (folder / manifest.NAME).read_text()
    assert after != before
    (folder / name).write_bytes(after)
    if name != manifest.NAME:
        (folder / manifest.NAME).write_text(record.replace(manifest.digest(before), manifest.digest(after)))
    return invoke("verify", folder)


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("results.json", '"FE": 600', '"FE": 601', "Figure differs: crc.FE"),
        ("manifest.json", '"ratestudy": "1.0.0"', '"ratestudy": "1.1.0"', "Figure differs: firm_bills"),
        ("inputs/study.yaml", "date: 2025-01-08", "date: 2024-06-08", "Unreserved use is not priced outside"),
    ],
)
def test_verify_excuses_nothing_but_a_correction_to_an_older_run(tmp_path, name, old, new, said):
    done = resealed(tmp_path, name, old, new)
    assert (done.exit_code, said in done.stdout) == (1, True)


def test_the_upgrade_note_lists_every_correction():
    note = (ROOT / "docs/upgrading.md").read_text("utf-8")
    assert [title for title in (*(c.title for c in CORRECTIONS), *(r[2] for r in REFUSALS)) if title not in note] == []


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
