"""Random formulas against LibreOffice's own evaluation, and damaged ones against the reader. Seeded."""

import io
import os
import random
from decimal import Decimal

import openpyxl
import pytest
from support import through_libreoffice

import ratestudy
from ratestudy.errors import BadValue
from ratestudy.publish import workbook
from ratestudy.read.formulas.binding import bind
from ratestudy.units import PLAIN
from ratestudy.worksheet.line import Line

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
GIVEN = {"B2": 2, "B3": -3.5, "B4": 0, "B5": 1250.75, "B6": 0.045}  # each line is named for its cell


def number(dice, depth):
    """Signs are strung together without brackets, so that their order is tested too."""

    def term():
        return number(dice, depth - 1)

    def test():
        return f"{term()}{dice.choice(['=', '<>', '<', '<=', '>', '>='])}{term()}"

    def several():
        run = ":".join(sorted(dice.sample(list(GIVEN), 2)))
        return ",".join(dice.choice([run, term()]) for _ in range(dice.randint(1, 3)))

    if not depth:
        return dice.choice([*GIVEN, "1", "3", "7", "0.1", "2.675", "12e-1", "50%"])
    return dice.choice(
        [
            *[lambda: f"{term()}{dice.choice('+-*/')}{term()}"] * 4,
            lambda: f"({term()})",
            lambda: f"-{term()}",
            lambda: f"({term()})%",
            lambda: f"{term()}^{dice.choice(['2', '3', '-1', '0.5', 'B2'])}",
            lambda: f"({test()})*{term()}",
            lambda: f"IF({test()},{term()},{term()})",
            lambda: f"IF({dice.choice(['AND', 'OR'])}({test()},{test()}),{term()},{term()})",
            lambda: f"{dice.choice(['SUM', 'MIN', 'MAX', 'AVERAGE'])}({several()})",
            lambda: f"ABS({term()})",
            lambda: f"{dice.choice(['ROUND', 'ROUNDUP', 'ROUNDDOWN'])}({term()},{dice.randint(-2, 3)})",
            lambda: f"PMT({dice.choice(['B6', '0', '7%'])},{dice.randint(1, 50)},{term()},B2,{dice.randint(0, 1)})",
        ]
    )()


def value_of(text):
    """None if it is refused."""

    def find(reference):
        names = [name for name in GIVEN if reference.name <= name <= (reference.last or reference.name)]
        if not names:
            raise BadValue("unknown", "")
        return [Line(name, name, PLAIN, Decimal(str(GIVEN[name]))) for name in names]

    try:
        return bind(text, find).evaluate()
    except BadValue:
        return None


def test_random_formulas_agree_with_libreoffice_as_typed_and_as_published(libreoffice, write, tmp_path):
    dice = random.Random(13)
    formulas = [f"={number(dice, dice.randint(1, 4))}" for _ in range(4 * ROUNDS)]
    ours = [value_of(text) for text in formulas]
    typed = openpyxl.Workbook()
    for row in [("name", "value"), *GIVEN.items(), *((f"n{at}", text) for at, text in enumerate(formulas))]:
        typed.active.append(row)
    typed.save(tmp_path / "typed.xlsx")
    sound = {f"n{at}": text for at, text in enumerate(formulas) if ours[at] is not None}
    lines = [{"name": name, "value": value} for name, value in (GIVEN | sound).items()]
    study = ratestudy.load(write(worksheets={"own": {"title": "Own", "lines": lines}}))
    (tmp_path / "published.xlsx").write_bytes(workbook.render(study))
    paths = through_libreoffice(libreoffice, [tmp_path / "typed.xlsx", tmp_path / "published.xlsx"], tmp_path / "out")
    first, second = (openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True) for path in paths)
    theirs = dict(first.active.iter_rows(values_only=True))
    published = {row[1]: row[2] for row in second["Worksheets"].iter_rows(values_only=True)}
    assert len(sound) > 0.8 * len(formulas)
    for at, text in enumerate(formulas):
        if (name := f"n{at}") in sound:
            expected = pytest.approx(study.value(f"worksheets.own.{name}"), rel=1e-9, abs=1e-9)
            assert (theirs[name], published[name]) == (expected, expected), text
        else:
            assert isinstance(theirs[name], str) or abs(theirs[name]) >= 1e15, text  # such as #DIV/0!


def test_a_damaged_formula_has_a_value_or_is_refused():
    dice, outcomes = random.Random(13), set()
    scraps = [
        *"()[]{}:,;.%^=<>+-*/\"'!#$&@ \t\n\0é²٣eE09",
        "1e",
        "e999",
        "[a]",
        "PREVIOUS(",
        "TRUE",
        "SUM(",
        "B2:",
        "^9999",
    ]
    for _ in range(40 * ROUNDS):
        text = number(dice, dice.randint(0, 3))
        for _ in range(dice.randint(1, 3)):
            at = dice.randint(0, len(text))
            text = text[:at] + dice.choice(["", *scraps]) + text[at + dice.randint(0, 2) :]
        outcomes.add(type(value_of(f"={text}")))
    assert outcomes == {Decimal, bool, type(None)}
