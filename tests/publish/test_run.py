import asyncio
import json
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
import pytest
from nbclient import NotebookClient
from support import BUNDLED, CRC, ROOT, STARTERS, contents, invoke, module

import ratestudy
from ratestudy import bundle
from ratestudy.publish import execute, folder
from ratestudy.publish.run import notebooks
from ratestudy.read import manifest
from ratestudy.review.verify import figure_differences


def kernels_of(process):
    found = []
    for child in process.children():
        with suppress(psutil.NoSuchProcess):
            found += [child] * ("ipykernel" in str(child.cmdline()))
    return found


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    root = tmp_path_factory.mktemp("first")
    (root / "small.yaml").write_text(json.dumps({"format": 1, "title": "Small", "crc": CRC}))
    assert module("ratestudy", "run", "small.yaml", cwd=root).returncode == 0
    return root


@pytest.fixture
def earlier(first, tmp_path, monkeypatch):
    """The folder of an earlier run of small.yaml, which is in the working folder."""
    monkeypatch.chdir(shutil.copytree(first, tmp_path / "copy"))
    return Path("outputs/small")


def test_two_runs_give_the_same_bytes_with_no_time_or_path_in_them(first, earlier):
    assert module("ratestudy", "run", Path("small.yaml").resolve(), "--out", "again").returncode == 0
    files = contents(Path("again/small"))
    assert files == contents(earlier)
    assert {name for name in files if name.startswith("study.")} == {
        f"study.{kind}" for kind in ("html", "pdf", "docx", "xlsx")
    }
    for name in ("02-crc.ipynb", "results.json", "manifest.json"):
        assert not re.search(
            rf"\d\d:\d\d:\d\d|{re.escape(first.parent.name)}|{re.escape(str(ROOT))}", files[name].decode()
        )


@pytest.mark.parametrize(
    "arguments", [("small.yaml", "--set", "crc.hydro_gwh=x"), ("small.yaml", "absent"), ("small.yaml",) * 2]
)
def test_bad_input_stops_a_run_before_any_kernel_starts(earlier, monkeypatch, arguments):
    monkeypatch.setattr(execute, "Kernel", None)
    before = contents(Path())
    assert invoke("run", *arguments).exit_code == 2
    assert contents(Path()) == before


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
    assert not kernels_of(psutil.Process())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_the_earlier_one_and_no_kernel(earlier, stop):
    before = contents(Path())
    with psutil.Popen([sys.executable, "-m", "ratestudy", "run", "small.yaml"], stderr=subprocess.PIPE) as process:
        while not (kernels := kernels_of(process)):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(stop)
        said = process.communicate(timeout=120)[1].decode()
    assert (process.returncode, "Traceback" in said) == (130, False)
    assert not any(kernel.is_running() for kernel in kernels)
    assert contents(Path()) == before


def test_a_shared_kernel_leaves_the_next_notebook_nothing_of_the_last(tmp_path):
    def printed(start, *cells):
        source = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(each) for each in cells]))
        return start(execute.Job("test", source, {}))().cells[-1].outputs[0].text

    state = "print('secret' in dir(), len(In), Out, pd.options.display.max_rows, plt.rcParams['text.parse_math'])"
    look = ("import os, pandas as pd, matplotlib.pyplot as plt", state)
    with execute.executing(tmp_path, 1) as start:
        fresh, process = printed(start, *look), printed(start, "import os; print(os.getpid())")
        printed(start, "from ratestudy.show import *; set_up_display(); secret = 7", "secret", "print(1)")
        assert (printed(start, *look), printed(start, "import os; print(os.getpid())")) == (fresh, process)


def test_output_that_is_slow_to_come_is_waited_for_and_else_blames_the_machine(tmp_path, monkeypatch):
    receive = NotebookClient._async_poll_output_msg

    async def slowly(*arguments):
        await asyncio.sleep(5)
        await receive(*arguments)

    monkeypatch.setattr(NotebookClient, "_async_poll_output_msg", slowly)
    job = execute.Job("late", nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1")])), {})
    with execute.executing(tmp_path, 1) as start:
        assert start(job)().cells[0].execution_count == 1
        monkeypatch.setattr(execute, "PATIENCE", 2)
        with pytest.raises(
            execute.NotebookError, match=r"late sent nothing for 2 seconds. The machine may be too busy"
        ):
            start(job)()


def test_leaving_a_run_does_not_wait_for_a_cell_to_end(tmp_path):
    cell = nbformat.v4.new_code_cell("import time; open('started', 'w'); time.sleep(100_000)")
    with execute.executing(tmp_path, 1) as start:
        result = start(execute.Job("endless", nbformat.writes(nbformat.v4.new_notebook(cells=[cell])), {}))
        while not (tmp_path / "started").exists():
            time.sleep(0.05)
    with pytest.raises(execute.NotebookError, match="died"):
        result()


def test_verify_notices_a_removed_result_only_in_a_run_of_its_own_release(earlier):
    results, record = (json.loads((earlier / name).read_bytes()) for name in (manifest.RESULTS, manifest.NAME))
    del results["crc"]["FARR"]
    record["outputs"] |= folder.write(earlier, [(manifest.RESULTS, json.dumps(results).encode())])
    (earlier / manifest.NAME).write_text(json.dumps(record))
    done = invoke("verify", earlier)
    assert (done.exit_code, "crc.FARR is missing from results.json" in done.stdout) == (1, True)
    record["versions"]["ratestudy"] = "1.0.0"
    (earlier / manifest.NAME).write_text(json.dumps(record))
    assert invoke("verify", earlier).exit_code == 0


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
    assert list(figure_differences(study, saved, whole=True)) == []


@pytest.mark.parametrize(("figure", "outcome"), [("8,208,000", 0), ("8,208,001", 1)])
def test_nbval_passes_elsewhere_and_fails_when_one_figure_changes(tmp_path, figure, outcome):
    text = (ROOT / "outputs/wapa-190/02-requirement.ipynb").read_text("utf-8")
    assert "8,208,000" in text
    (tmp_path / "copy.ipynb").write_text(text.replace("8,208,000", figure), "utf-8")
    assert module("pytest", "--nbval", "--nbval-current-env", "copy.ipynb", cwd=tmp_path).returncode == outcome
