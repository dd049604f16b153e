"""Whatever happens at any step of a run, its folder holds one whole run, and all that the user put there."""

import errno
import json
import os
import shutil
import stat
import subprocess
import sys
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import nbformat
import psutil
import pytest
from support import CRC, LINES, contents, firm_power, invoke, module

import ratestudy
from ratestudy.publish import folder, moves
from ratestudy.publish import run as runs
from ratestudy.read import manifest

OUT = Path("outputs/order")
MINE = {"notes.txt": b"mine", "inputs/why.txt": b"mine too", "tables/crc-worksheet.csv": b"edited"}
OLD, NEW = (
    ("run", "order", "--formats", "csv,xlsx"),
    ("run", "order", "--formats", "csv", "--set", "crc.hydro_gwh=4000"),
)
CHANGES = ((os, "replace"), (os, "mkdir"), (os, "rmdir"), (os, "unlink"), (Path, "write_bytes"))
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork, file modes or limits")


@contextmanager
def no_kernels(*_):
    yield lambda job: nbformat.v4.new_notebook


@pytest.fixture
def quick(monkeypatch):
    """Runs with empty notebooks and no pauses, so that hundreds take seconds."""
    monkeypatch.setattr(runs, "executing", no_kernels)
    monkeypatch.setattr(runs, "_documents", lambda *_: [])
    monkeypatch.setattr(moves, "PAUSES", (0, 0, 0))


@pytest.fixture
def order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = {"format": 1, "title": "Order", "crc": CRC}
    folder.write(Path("order"), [("study.yaml", json.dumps(study).encode())])


@pytest.fixture
def earlier(order, quick):
    """An earlier run with the user's files in it. Gives a function that puts it back as it was."""
    assert invoke(*OLD).exit_code == 0
    assert (OUT / "tables/crc-worksheet.csv").exists()
    folder.write(OUT, MINE.items())
    shutil.copytree(OUT, "saved")

    def restore():
        shutil.rmtree(OUT)
        shutil.copytree("saved", OUT)

    return restore


def at_step(patch, step, fault, lasting=1):
    """From the `step`th change to the disk, call `fault` before each of so many. Gives those that were reached."""
    steps, reached = count(), []

    def watched(real):
        def change(*arguments, **options):
            if step <= next(steps) < step + lasting:
                reached.append(real.__name__)
                fault(real.__name__)
            return real(*arguments, **options)

        return change

    for owner, name in CHANGES:
        patch.setattr(owner, name, watched(getattr(owner, name)))
    return reached


def whole_run():
    """Which run the folder holds. The earlier one has the user's edit, which `verify` rightly reports."""
    said = invoke("verify", OUT).stdout
    is_new = bool(manifest.read(OUT).overrides)
    assert said.startswith("Verified") if is_new else said == "Altered output: tables/crc-worksheet.csv\n"
    found = contents(OUT)
    assert ("study.xlsx" in found) != is_new
    assert {name: found[name] for name in ("notes.txt", "inputs/why.txt")}.items() <= MINE.items()
    assert [data for data in found.values() if data == b"edited"] == [b"edited"]
    return "new" if is_new else "old"


def failing(code):
    def fault(_):
        raise OSError(code, os.strerror(code))

    return fault


@posix
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_step_leaves_one_whole_run(earlier, monkeypatch):
    def killed(step, *command):
        if not (child := os.fork()):
            try:
                at_step(monkeypatch, step, lambda _: os._exit(9))
                invoke(*command)
            finally:
                os._exit(0)
        return os.waitpid(child, 0)[1] != 0

    outcomes = []
    for step in count():
        if not killed(step, *NEW):
            break
        killed(3 + step % 7, "verify", OUT)  # the command that finishes it may be killed too
        outcomes.append(whole_run())
        assert (invoke(*NEW).exit_code, whole_run(), list(OUT.glob(".*"))) == (0, "new", [])
        earlier()
    assert outcomes == sorted(outcomes, reverse=True) and outcomes.count("new") > 20 < outcomes.count("old")


@pytest.mark.parametrize("lasting", [1, 10**6], ids=["once", "from then on"])
@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EACCES], ids=["full disk", "file held"])
def test_a_write_that_fails_at_any_step_names_the_folder_and_leaves_one_whole_run(earlier, monkeypatch, code, lasting):
    for step in count():
        with monkeypatch.context() as patch:
            reached = at_step(patch, step, failing(code), lasting)
            done = invoke(*NEW)
        if not reached:
            break
        outcome = whole_run()
        if done.exit_code:
            assert (done.exit_code, str(OUT) in done.stderr) == (2, True)
        assert outcome == "old" if "are unchanged" in done.stderr else outcome == "new" or done.exit_code
        if lasting == 1:
            assert (outcome == "new") == (not done.exit_code)
            assert outcome == "new" or (code, reached) != (errno.EACCES, ["replace"])  # it is tried again
        earlier()
    assert step > 40


def test_ctrl_c_at_any_step_says_which_run_is_there(earlier, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    for step in count():
        with monkeypatch.context() as patch:
            reached = at_step(patch, step, interrupt)
            done = invoke(*NEW)
        if not reached:
            break
        assert (done.exit_code, "are unchanged" in done.stderr) == (130, whole_run() == "old")
        earlier()


def test_an_edited_input_outlives_a_run_from_there_and_the_runs_after(earlier):
    edited = (OUT / "inputs/study.yaml").read_bytes().replace(b"4459", b"4100")
    (OUT / "inputs/study.yaml").write_bytes(edited)
    assert "is kept as" in invoke("run", OUT, "--formats", "csv").stdout
    assert (ratestudy.load(OUT).value("crc.hydro_gwh"), invoke("verify", OUT).exit_code) == (4100, 0)
    assert [invoke(*NEW).exit_code for _ in range(2)] == [0, 0]
    assert (whole_run(), contents(OUT)["kept/1/inputs/study.yaml"]) == ("new", edited)


def test_a_table_that_was_put_in_a_folder_of_inputs_is_kept_out_of_the_next_run(order, quick):
    study = {"format": 1, "title": "Order", "firm_power": firm_power("costs")}
    folder.write(Path("order"), [("study.yaml", json.dumps(study).encode()), ("costs/a.csv", LINES.encode())])
    invoke(*OLD)
    (OUT / "inputs/costs/b.csv").write_text("group,item,current,proposed\nexpense,Mine,1,1\n")
    assert (invoke(*OLD).exit_code, invoke("verify", OUT).exit_code) == (0, 0)
    assert (OUT / "kept/1/inputs/costs/b.csv").exists()


def test_the_marker_of_a_program_that_crashed_stops_no_run(earlier):
    folder.write(OUT, [("~$study.xlsx", b"x"), (".~lock.study.xlsx#", b"x")])
    assert (invoke(*NEW).exit_code, whole_run()) == (0, "new")


def test_a_file_that_stays_open_is_named_and_nothing_changes(earlier, monkeypatch):
    before, real = contents(OUT), Path.open

    def held(path, mode="r", *rest, **options):
        if path == OUT / "study.xlsx" and mode == "r+b":
            raise PermissionError(errno.EACCES, "The process cannot access the file")
        return real(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", held)
    done = invoke(*OLD)
    assert (done.exit_code, "study.xlsx: the file is locked" in done.stderr, contents(OUT)) == (2, True, before)


def test_a_manifest_cannot_point_a_run_at_files_outside_its_folder(earlier):
    record = json.loads((OUT / manifest.NAME).read_bytes())
    record["outputs"]["../../order/study.yaml"] = manifest.digest(Path("order/study.yaml").read_bytes())
    (OUT / manifest.NAME).write_text(json.dumps(record))
    assert (invoke("verify", OUT).exit_code, invoke(*OLD).exit_code) == (2, 0)
    assert Path("order/study.yaml").exists()


def started(*arguments, **options):
    command = [sys.executable, "-m", "ratestudy", *arguments]
    return psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options)


def test_a_folder_that_another_run_removes_while_it_is_being_made_is_made_again(order, monkeypatch):
    OUT.mkdir(parents=True)
    real = os.mkdir

    def mkdir(*arguments):
        monkeypatch.setattr(os, "mkdir", real)
        try:
            real(*arguments)
        finally:
            OUT.rmdir()

    monkeypatch.setattr(os, "mkdir", mkdir)
    with folder.staging(OUT, print) as stage:
        assert stage.is_dir()


def test_two_runs_into_one_folder_take_turns(order):
    with folder.staging(OUT, print):
        both = [started(*OLD), started(*NEW)]
        assert all(process.stderr.readline().startswith("Waiting for another run") for process in both)
    assert [(process.communicate(timeout=300) and process.returncode) for process in both] == [0, 0]
    assert (invoke("verify", OUT).exit_code, list(OUT.glob(".*"))) == (0, [])
    assert (OUT / "study.xlsx").exists() != bool(manifest.read(OUT).overrides)


@posix
def test_a_real_limit_on_the_size_of_files_gets_a_message_that_names_the_folder(order):
    import resource

    done = module("ratestudy", *OLD, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert f"{OUT}: the output folder cannot be written (File too large). Free some space" in done.stderr
    assert (done.returncode, OUT.exists()) == (2, False)


@posix
def test_nothing_in_a_run_is_for_its_owner_alone(order, quick, monkeypatch):
    """On Windows a folder with mode 700 hands its access list down to all that is made in it."""
    modes, real = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), real(path, mode)))
    before = os.umask(0o022)
    invoke(*OLD)
    os.umask(before)
    assert (set(modes), {stat.S_IMODE(path.stat().st_mode) for path in OUT.rglob("*")}) == ({0o777}, {0o644, 0o755})


def test_no_two_files_of_a_run_differ_only_in_case(order, quick):
    sheets = {name: {"title": name, "lines": f"{name}.csv"} for name in ("Plant", "plant")}
    files = [(f"{name}.csv", f"name,value\ncost,{value}\n".encode()) for value, name in enumerate(sheets, 1)]
    study = {"format": 1, "title": "Order", "worksheets": sheets}
    folder.write(Path("order"), [("study.yaml", json.dumps(study).encode()), *files])
    assert invoke(*OLD).exit_code == 0
    names = list(contents(OUT))
    assert (len({name.casefold() for name in names}), sum("tables/" in name for name in names)) == (len(names), 2)
    assert invoke("verify", OUT).exit_code == 0


def test_a_path_that_is_too_long_for_windows_is_pointed_out(order, quick, monkeypatch):
    monkeypatch.setattr(folder, "ON_WINDOWS", True)
    assert "Some programs cannot open" in invoke(*OLD, "--out", Path("x" * 120, "y" * 120)).stdout
    assert "Some programs cannot open" not in invoke(*OLD).stdout
    assert "a path in it is too long). Choose a shorter one" in invoke(*OLD, "--out", "z" * 300).stderr


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_signs_stay_readable_in_a_windows_code_page(encoding):
    command = [sys.executable, "-m", "ratestudy", "explain", "wapa-190", "crc.NB"]
    said = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding}).decode(encoding)
    assert ("PAR - PAE" in said, "\\u" in said) == (True, False)


@pytest.mark.parametrize(
    "command", [("new", "made"), ("notebooks", "made"), ("compare", "order", "order", "--html", "a")]
)
def test_another_command_that_meets_a_full_disk_leaves_no_part_of_a_file(order, monkeypatch, command):
    Path("a").write_text("earlier")
    before, real = contents(Path()), Path.write_bytes

    def cut_short(path, data):
        real(path, data[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", cut_short)
    done = invoke(*command)
    assert (done.exit_code, done.stderr.startswith(command[-1]), contents(Path())) == (2, True, before)
    assert "Free some space" in done.stderr
