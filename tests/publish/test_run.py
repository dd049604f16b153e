import json
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from support import BUNDLED, CRC, ROOT, STARTERS, invoke, module

import ratestudy
from ratestudy import bundle
from ratestudy.errors import InputError
from ratestudy.publish import execute, folder
from ratestudy.publish.run import notebooks
from ratestudy.read import manifest
from ratestudy.review.verify import figure_differences


def contents(place):
    return {path.relative_to(place).as_posix(): path.read_bytes() for path in place.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    root = tmp_path_factory.mktemp("first")
    (root / "small.yaml").write_text(json.dumps({"format": 1, "title": "Small", "crc": CRC}))
    assert module("ratestudy", "run", "small.yaml", "--formats", "xlsx,html", cwd=root).returncode == 0
    return root


@pytest.fixture
def earlier(first, tmp_path, monkeypatch):
    """The folder of an earlier run of small.yaml, which is in the working folder."""
    monkeypatch.chdir(shutil.copytree(first, tmp_path / "copy"))
    return Path("outputs/small")


def test_two_runs_give_the_same_bytes_with_no_time_or_path_in_them(first, earlier):
    assert (
        module("ratestudy", "run", Path("small.yaml").resolve(), "--formats", "xlsx,html", "--out", "again").returncode
        == 0
    )
    files = contents(Path("again/small"))
    assert files == contents(earlier)
    assert {name for name in files if name.startswith("study.")} == {"study.html", "study.xlsx"}
    for name in ("02-crc.ipynb", "results.json", "manifest.json"):
        assert not re.search(
            rf"\d\d:\d\d:\d\d|{re.escape(first.parent.name)}|{re.escape(str(ROOT))}", files[name].decode()
        )


def test_a_run_removes_only_what_a_run_wrote_and_keeps_what_was_edited(earlier):
    (earlier / "mine.txt").write_text("mine")
    (earlier / "02-crc.ipynb").write_text("edited")
    (earlier / "study.html").write_text("edited too")
    done = module("ratestudy", "run", "small.yaml", "--formats", "csv")
    files = contents(earlier)
    assert (files["mine.txt"], files["kept/1/02-crc.ipynb"], files["study.html"]) == (b"mine", b"edited", b"edited too")
    assert "study.xlsx" not in files
    assert "kept" in done.stdout
    assert invoke("verify", earlier).exit_code == 0


def test_a_manifest_cannot_point_a_run_at_files_outside_its_folder(earlier, tmp_path):
    record = json.loads((earlier / manifest.NAME).read_bytes())
    record["outputs"]["../../small.yaml"] = manifest.digest(Path("small.yaml").read_bytes())
    (earlier / manifest.NAME).write_text(json.dumps(record))
    folder.install(tmp_path, earlier, [])
    assert Path("small.yaml").exists()
    assert invoke("verify", earlier).exit_code == 2


@pytest.mark.parametrize(
    "arguments", [("small.yaml", "--set", "crc.hydro_gwh=x"), ("small.yaml", "absent"), ("small.yaml",) * 2]
)
def test_bad_input_stops_a_run_before_any_kernel_starts(earlier, monkeypatch, arguments):
    monkeypatch.setattr(execute, "_kernel_class", None)
    before = contents(Path())
    assert invoke("run", *arguments).exit_code == 2
    assert contents(Path()) == before


def test_a_workbook_that_is_open_gets_a_message_and_loses_nothing(earlier):
    (earlier / "~$study.xlsx").touch()
    before = contents(Path())
    done = invoke("run", "small.yaml")
    assert done.exit_code == 2
    assert "study.xlsx: the file is locked" in done.stderr
    assert contents(Path()) == before


def test_a_lock_that_is_met_halfway_undoes_every_move(earlier, tmp_path, monkeypatch):
    before, replace = contents(earlier), Path.replace
    names = list(folder.write(tmp_path / "stage", [(name, b"new") for name in before]))

    def locked(source, destination):
        if source == tmp_path / "stage" / "study.xlsx":
            raise PermissionError(13, "Permission denied")
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="open in another program"):
        folder.install(tmp_path / "stage", earlier, names)
    assert contents(earlier) == before


@pytest.mark.parametrize("code", ["1 / 0", "import sys; sys.exit(0)", "import os; os._exit(1)"])
def test_a_notebook_that_stops_early_fails_the_run_and_leaves_the_earlier_one(earlier, tmp_path, monkeypatch, code):
    monkeypatch.setattr(bundle, "NOTEBOOKS", shutil.copytree(bundle.NOTEBOOKS, tmp_path / "notebooks"))
    notebook = nbformat.read(bundle.NOTEBOOKS / "summary.ipynb", 4)
    notebook.cells[2].source = code
    nbformat.write(notebook, bundle.NOTEBOOKS / "summary.ipynb")
    before, done = contents(Path()), invoke("run", "small.yaml")
    assert done.exit_code == 1
    assert "The notebook summary" in done.stderr
    assert contents(Path()) == before
    assert not [
        child
        for child in psutil.Process().children()
        if child.status() != "zombie" and "ipykernel" in str(child.cmdline())
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_the_earlier_one_and_no_kernel(earlier, stop):
    before = contents(Path())
    with psutil.Popen([sys.executable, "-m", "ratestudy", "run", "small.yaml"], stderr=subprocess.PIPE) as process:
        while not (kernels := [child for child in process.children() if "ipykernel" in str(child.cmdline())]):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(stop)
        said = process.communicate(timeout=120)[1].decode()
    assert (process.returncode, "Traceback" in said) == (130, False)
    assert not any(kernel.is_running() for kernel in kernels)
    assert contents(Path()) == before


def test_a_notebook_runs_alone_under_papermill_and_refuses_a_misspelt_parameter(tmp_path):
    arguments = ("papermill", "notebooks/requirement.ipynb", tmp_path / "out.ipynb", "-p")
    assert module(*arguments, "study", "params/wapa-190", cwd=ROOT).returncode == 0
    assert "$147,178,000" in (tmp_path / "out.ipynb").read_text("utf-8")
    done = module(*arguments, "studdy", "params/example-basin", cwd=ROOT)
    assert done.returncode != 0
    assert "studdy: the notebook has no such parameter" in done.stderr


def test_each_notebooks_default_study_is_one_that_it_is_run_on():
    for path in bundle.NOTEBOOKS.glob("*.ipynb"):
        if path.stem == "withheld":  # no bundled study is a public one
            continue
        (cell,) = (cell for cell in nbformat.read(path, 4).cells if "parameters" in cell.metadata.get("tags", []))
        assert path.stem in ["starter", *notebooks(ratestudy.load(re.match(r'study = "(.+?)"', cell.source)[1]))]


@pytest.mark.parametrize("name", [*BUNDLED, *STARTERS, "example-alternatives"])
def test_the_references_are_current_and_executed(name):
    """nbval passes a notebook that was never executed, and knows nothing of the sources or of results.json."""
    study, place = ratestudy.load(name), ROOT / "outputs" / name
    paths = sorted(place.glob("*.ipynb"))
    assert [path.stem[3:] for path in paths] == notebooks(study)
    for path in paths:
        cells = [cell for cell in nbformat.read(path, 4).cells if cell.id != "injected-parameters"]
        assert [cell.source for cell in cells] == [
            cell.source for cell in nbformat.read(bundle.NOTEBOOKS / path.name[3:], 4).cells
        ]
        assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    saved = json.loads((place / "results.json").read_bytes())
    assert list(figure_differences(study, saved)) == []


@pytest.mark.parametrize(("figure", "outcome"), [("8,208,000", 0), ("8,208,001", 1)])
def test_nbval_passes_elsewhere_and_fails_when_one_figure_changes(tmp_path, figure, outcome):
    text = (ROOT / "outputs/wapa-190/02-requirement.ipynb").read_text("utf-8")
    assert "8,208,000" in text
    (tmp_path / "copy.ipynb").write_text(text.replace("8,208,000", figure), "utf-8")
    assert module("pytest", "--nbval", "--nbval-current-env", "copy.ipynb", cwd=tmp_path).returncode == outcome
