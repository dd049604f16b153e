from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratestudy
from ratestudy.publish.workbook_plan import Plan
from ratestudy.units import CENTS, MILLS, PLAIN, SHARE, USD
from ratestudy.worksheet.allocation import allocate, instalments
from ratestudy.worksheet.formula import greatest, least, round_to, total, where
from ratestudy.worksheet.line import Line, define
from ratestudy.worksheet.sheet import Sheet

STUDY = ratestudy.load("wapa-190")


def line(symbol, value):
    return Line(symbol, symbol, PLAIN, Decimal(value))


A, B, C = line("a", 7), line("b", 2), line("c", 0)


@pytest.mark.parametrize(
    ("formula", "value", "printed", "excel"),
    [
        (A - (B - 1), 6, "a − (b − 1)", "a-(b-1)"),
        ((A + B) * 1000, 9000, "(a + b) × 1,000", "(a+b)*1000"),
        (A / (B * 2), Decimal("1.75"), "a ÷ (b × 2)", "a/(b*2)"),
        (-(A - B), -5, "−(a − b)", "-(a-b)"),
        (2 * total([A + B]), 18, "2 × (a + b)", "2*(a+b)"),
        (where(C > 0, A / C, 'no "c"'), 'no "c"', 'a ÷ c if c > 0;\notherwise “no "c"”', 'IF(c>0,a/c,"no ""c""")'),
        (2 * least(A, B), 4, "2 × (the lesser of a and b)", "2*MIN(a,b)"),
        (
            round_to(greatest(A, B, C) / 3),
            Decimal("2.33"),
            "(the greatest of a, b and c) ÷ 3, rounded to 2 decimals",
            "ROUND(MAX(a,b,c)/3,2)",
        ),
        (A - total([B, C]), 5, "a − (b + c)", "a-SUM(b,c)"),
        (where(A < B, 1, where(B < C, 2, 3)), 3, "1 if a < b;\n2 if b < c;\notherwise 3", "IF(a<b,1,IF(b<c,2,3))"),
    ],
)
def test_one_definition_gives_the_value_the_words_and_the_excel_formula(formula, value, printed, excel):
    plan = Plan([])
    plan.homes = {A: ("", 0, 0), B: ("", 2, 2), C: ("", 4, 4)}
    written = plan.written(formula, "").replace("A1", "a").replace("C3", "b").replace("E5", "c")
    assert (formula.evaluate(), Line("x", "x", PLAIN, 0, formula).printed, written) == (value, printed, excel)


def test_halves_round_away_from_zero_even_after_a_division():
    assert [round_to(line("x", x)).evaluate() for x in ("2.675", "-2.675", "0.125")] == [
        Decimal(x) for x in ("2.68", "-2.68", "0.13")
    ]
    assert round_to(line("x", 1) / 3 * Decimal("1.515")).evaluate() == Decimal("0.51")


def test_a_python_if_on_a_formula_is_an_error():
    with pytest.raises(TypeError, match="where"):
        bool(A > B)


def test_figures_are_written_as_a_finance_office_writes_them():
    assert USD.cell(Decimal("-1234.5")) == "(1,235)"
    assert CENTS.cell(Decimal("-0.004")) == "0.00"
    assert SHARE.cell(Decimal("0.582")) == "58.20%"
    assert (USD.prose(Decimal(-363000)), MILLS.prose(Decimal("2.25"))) == ("−$363,000", "2.25 mills/kWh")


def shared(cents, weights):
    lines = {name: line(name, weight) for name, weight in weights}
    parts = allocate(Sheet("", STUDY.book), "", line("amount", cents) / 100, lines)
    return {name: part.value * 100 for name, part in parts.items()}


def test_leftover_cents_go_to_the_largest_remainders_and_then_by_name():
    assert shared(100, [("z", 1), ("y", 1), ("x", 1)]) == {"x": 34, "y": 33, "z": 33}
    assert shared(-10, [("a", 14), ("b", 29), ("c", 57)]) == {"a": -1, "b": -3, "c": -6}


@given(st.integers(-(10**11), 10**11), st.lists(st.integers(1, 10**7), min_size=1, max_size=9), st.randoms())
def test_an_allocation_adds_up_to_the_cent_whatever_the_order_of_its_rows(cents, sizes, chance):
    weights = [(f"customer {at}", size) for at, size in enumerate(sizes)]
    parts = shared(cents, weights)
    assert sum(parts.values()) == cents
    assert all(
        part % 1 == 0 and abs(parts[n] - Decimal(cents) * w / sum(sizes)) < 1
        for (n, w), part in zip(weights, parts.values(), strict=True)
    )
    assert shared(cents, chance.sample(weights, len(weights))) == parts


@given(st.integers(-(10**10), 10**10), st.integers(1, 36))
def test_instalments_add_up_and_differ_by_a_cent_at_most(cents, count):
    parts = [part.evaluate() * 100 for part in instalments(line("amount", cents) / 100, count)]
    assert sum(parts) == cents
    assert max(parts) - min(parts) <= 1


def test_a_case_within_a_case_has_a_line_of_its_own():
    a, b = (Line(name, name, USD, Decimal(1)) for name in ("AA", "BB"))
    line = define("", "Choice", USD, where(a > 0, where(b > a, b, a), 0))
    assert line.printed.splitlines() == ["BB if AA > 0 and BB > AA;", "AA if AA > 0;", "otherwise 0"]
