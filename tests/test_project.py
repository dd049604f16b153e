"""The package as it is installed, its layers, and the manual."""

import ast
import doctest
import json
import os
import re
import shlex
import subprocess
import sys
import tomllib
import zipfile

import openpyxl
import pytest
import yaml
from support import ROOT, cell, module

import ratestudy
from ratestudy.chapters.imbalance.schedules import published_rules
from ratestudy.chapters.registry import readings
from ratestudy.chapters.schedules import Schedules
from ratestudy.read import limits

LAYERS = [
    {"arrays", "bundle", "errors", "periods", "units"},
    {"worksheet"},
    {"read"},
    {"chapters"},
    {"front", "review", "show", "study"},  # a study offers what these do, and they take a study
    {"publish", "start"},
    {"cli", "__init__", "__main__"},
]


def test_imports_run_one_way():
    level = {name: at for at, names in enumerate(LAYERS) for name in names}
    for path in (ROOT / "ratestudy").rglob("*.py"):
        own = path.relative_to(ROOT / "ratestudy").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ratestudy"):
                used = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                assert all(level[name] <= level[own] for name in used), f"{path} imports {node.module}"


def test_a_folders_init_only_says_what_it_offers():
    for path in (ROOT / "ratestudy").rglob("__init__.py"):
        kinds = {type(node) for node in ast.parse(path.read_bytes()).body}
        assert kinds <= {ast.Expr, ast.ImportFrom, ast.Assign}, path


def test_the_references_need_no_file_that_a_checkout_lacks():
    for study in (ROOT / "params").iterdir():
        cells = json.loads((ROOT / "outputs" / study.name / "01-summary.ipynb").read_bytes())["cells"]
        (injected,) = (each for each in cells if "injected-parameters" in each["metadata"].get("tags", ()))
        assert f'study = "{study.name}"' in "".join(injected["source"])


def test_the_conda_file_and_the_constraints_agree_with_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert (python, pip) == ("python" + project["requires-python"], {"pip": ["-c constraints.txt", "-e .[dev]"]})
    pinned = set(re.findall(r"^[\w-]+(?===)", (ROOT / "constraints.txt").read_text("utf-8"), re.M))
    assert {
        re.match(r"[\w-]+", name)[0] for name in project["dependencies"] + project["optional-dependencies"]["dev"]
    } <= pinned


def test_the_walk_through_works_from_a_wheel_far_from_the_checkout(tmp_path):
    assert module("hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT).returncode == 0
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    work = tmp_path / "Mes études"
    work.mkdir()
    options = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = subprocess.check_output([sys.executable, "-c", "import ratestudy.bundle as b; print(b.STUDIES)"], **options)
    assert str(tmp_path / "site").encode() in where
    commands = 0
    for kind, name, body in re.findall(
        r"```(\w+) ?(.*)\n((?s:.*?))```", (ROOT / "docs/walkthrough.md").read_text("utf-8")
    ):
        if name:
            (work / name).write_text(body, "utf-8")
        for line in body.splitlines() if kind == "sh" else ():
            if "returned.xlsx" in line:  # the reviewer's part
                book = openpyxl.load_workbook(work / "outputs/proposal/study.xlsx")
                cell(book, "repayment.lines.Other expenses.2030").value *= 2
                book.save(work / "returned.xlsx")
            done, commands = module(*shlex.split(line), **options), commands + 1
            assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
    assert commands >= 8
    page = (work / "outputs/proposal/study.html").read_text("utf-8")
    assert "Why this proposal" in page and "A chapter of your own" in page
    assert "Lean budget" in page and "What matters most" in page
    rates = [
        ratestudy.load(work / name).value("repayment.rate_mills")
        for name in ("proposal.yaml", "next-order", "comment.yaml")
    ]
    assert rates[0] == pytest.approx(rates[1], abs=1e-5) and rates[2] > rates[0] + 1
    assert len(list(work.glob("notebooks/*.ipynb"))) == len(list(ROOT.glob("notebooks/*.ipynb")))


def test_the_generated_pages_are_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/generate.py", tmp_path], check=True)
    pages = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert pages == {name: (ROOT / "docs" / name).read_bytes() for name in ("inputs.md", "readings.md")}


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_the_manuals_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], anchor


def test_every_schedule_has_a_row_in_the_manual_and_every_row_a_test():
    page = (ROOT / "docs/schedules.md").read_text("utf-8")
    rows = [*published_rules(), *Schedules("CRSP", []).rows, *Schedules("CVP", []).rows]
    assert {name for row in rows for name in re.findall(r"[A-Z]+-[A-Z0-9]+", row.schedule) if name not in page} == set()
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/chapters/test_*.py"))
    for row in [line for line in page.splitlines() if line.startswith("|")][2:]:
        assert f"def test_{re.search(r'`([a-z0-9_]+)` [|]$', row)[1]}" in tests, row


def test_every_reading_is_used_and_every_limit_is_in_the_manual():
    code = "".join(path.read_text("utf-8") for path in ROOT.glob("ratestudy/chapters/**/*.py"))
    assert [key for key in readings() if f'"{key}"' not in code] == []
    page = (ROOT / "docs/limits.md").read_text("utf-8")
    values = {
        name: value // 10**6 if "BYTES" in name else value for name, value in vars(limits).items() if name.isupper()
    }
    assert [name for name, value in values.items() if f"| {value:,}" not in page] == []


def test_the_examples_of_the_python_page_give_what_it_says():
    found = doctest.testfile(
        str(ROOT / "docs/python.md"), False, optionflags=doctest.NORMALIZE_WHITESPACE, encoding="utf-8"
    )
    assert (found.failed, found.attempted > 15) == (0, True)
