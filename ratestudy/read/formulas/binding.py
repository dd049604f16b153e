"""A formula's tree with lines in place of its names: a formula of the worksheet, like any of our own."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, DivisionUndefined
from typing import Any

from ratestudy.errors import BadValue, quoted
from ratestudy.read import values
from ratestudy.read.formulas.syntax import Call, Node, Reference, mistake, parse
from ratestudy.worksheet import excel
from ratestudy.worksheet.formula import Formula, Term, total
from ratestudy.worksheet.line import Line

Find = Callable[[Reference], Sequence[Line]]  # raises BadValue; gives nothing for the year before the first


class _Placed(Formula):
    """It knows where it stands in its text, to say so if it has no value."""

    __slots__ = ("at", "text")
    at: int
    text: str

    def evaluate(self) -> Any:
        try:
            return super().evaluate()
        except ArithmeticError as error:
            if isinstance(error, ZeroDivisionError) or error.args == ([DivisionUndefined],):
                raise mistake(self.text, self.at, "there is a division by zero", "Test the divisor with IF") from None
            cause = str(error) if isinstance(error, excel.NoValueError) else "the figure is beyond any real one"
            raise mistake(self.text, self.at, cause, "Check the figures that go into it") from None


def references(node: Node, *, in_first_year: bool) -> Iterator[Reference]:
    if isinstance(node, Call):
        for term in node.terms:
            yield from references(term, in_first_year=in_first_year)
    elif isinstance(node, Reference):
        yield node
        if in_first_year:
            yield from references(node.start, in_first_year=True)


def _lines(text: str, reference: Reference, find: Find) -> Sequence[Line]:
    try:
        lines = find(reference)
        for line in (line for line in lines if not isinstance(line.value, Decimal | bool)):
            raise BadValue(f"{reference.name} is {quoted(line.cell())}, and no number", "Name a figure")
    except BadValue as error:
        raise mistake(text, reference.at, error.cause, error.remedy) from None
    return lines


def _term(text: str, node: Node, find: Find) -> Term:
    if isinstance(node, Decimal):
        return node
    if isinstance(node, Reference):
        return lines[0] if (lines := _lines(text, node, find)) else _term(text, node.start, find)
    terms: list[Term] = []
    for term in node.terms:
        if not node.operation.ranged or not isinstance(term, Reference) or term.kind == "previous":
            terms.append(_term(text, term, find))
        else:  # as in Excel, a sum passes over the lines that are true or false
            is_logical = node.operation in (excel.AND, excel.OR)
            terms += (line for line in _lines(text, term, find) if is_logical or isinstance(line.value, Decimal))
    if not terms:
        raise mistake(text, node.at, "none of these lines is a number", "Write IF(line, 1, 0) to count one")
    placed = _Placed(node.operation, *terms)
    placed.text, placed.at = text, node.at
    return placed


def bind(text: str, find: Find) -> Formula:
    """Raises BadValue if it has no value, or one that no line could hold."""
    term = _term(text, parse(text), find)
    found = term if isinstance(term, Formula) else total([term])
    if abs(found.evaluate()) >= values.LARGEST:
        raise BadValue(f"{quoted(text)} comes to {found.evaluate():.2e}, beyond any real figure", "Check its figures")
    return found
