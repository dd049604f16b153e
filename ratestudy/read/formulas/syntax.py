"""A formula's text as a tree. openpyxl cuts it into tokens, and nothing in it is ever run as code."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias, TypeGuard

from ratestudy.errors import BadValue, quoted, suggest
from ratestudy.read import limits, values
from ratestudy.worksheet import excel, formula
from ratestudy.worksheet.formula import Operation

NAME = r"[^\W\d]\w*"
PREVIOUS = "PREVIOUS"
_LINE = rf"{NAME}(?:\.(?:\d{{4}}|value))?"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_WITH_EXPONENT = re.compile(rf"{_NUMBER}[eE][-+][0-9]+")


class Reference(NamedTuple):
    """A line of the same sheet, a run of them, last year's line, or any figure of the study."""

    kind: Literal["line", "run", "previous", "figure"]
    name: str
    at: int  # the character where it stands, from 1
    last: str = ""  # of a run
    start: "Node" = Decimal(0)  # what stands for the previous line in the first year
    depth: int = 0


class Call(NamedTuple):
    operation: Operation
    terms: "tuple[Node, ...]"
    at: int
    depth: int = 1


Node: TypeAlias = Decimal | Reference | Call
TRUTHS = {word: Call(excel.SIGNS["="], (Decimal(1), Decimal(word == "TRUE")), 1) for word in ("TRUE", "FALSE")}


class _Token(NamedTuple):
    text: str
    at: int


def is_formula(cell: object) -> TypeGuard[str]:
    return isinstance(cell, str) and cell.lstrip().startswith("=")


def mistake(text: str, at: int, cause: str, remedy: str) -> BadValue:
    """What is wrong at a character of a formula. Of a long one, only the part from there is quoted."""
    shown = text if len(text) <= 80 else f"...{text[at - 1 :]}"
    return BadValue(f"{cause}, at character {at} of {quoted(shown)}", remedy)


def _check_brackets(text: str) -> None:
    """The tokenizer stops at these faults without saying where they are."""
    outside, opened = re.sub(r"\[[^\[\]]*\]", lambda found: "_" * len(found[0]), text), []
    if stray := re.search(r"""[\[\]"'{}#$&;!]""", outside):
        remedy = "A formula has numbers, names, [results], + - * / ^ %, comparisons, and functions with commas"
        raise mistake(text, stray.end(), f"{quoted(stray[0][-1])} cannot stand here", remedy)
    for at, sign in enumerate(outside, 1):
        if sign == "(":
            opened.append(at)
        elif sign == ")" and not (opened and opened.pop()):
            raise mistake(text, at, "this bracket closes none", "Remove it, or open one")
    if opened:
        raise mistake(text, opened[-1], "this bracket is not closed", "Close it")


def _tokens(text: str) -> Iterator[_Token]:
    from openpyxl.formula.tokenizer import Tokenizer

    _check_brackets(text)
    spaced, start, taken = re.sub(r"[^\S ]", " ", text), 1, 1
    for piece in filter(str.strip, (token.value for token in Tokenizer(spaced).items)):
        start = spaced.index(piece, start)
        if start >= taken:
            whole = _WITH_EXPONENT.match(spaced, start)  # the tokenizer cuts 12e-3 at its sign, although not 1.2e-2
            token = _Token(max(piece, whole[0] if whole else "", key=len), start + 1)
            yield token
            taken = start + len(token.text)
        elif start + len(piece) > taken:
            yield _Token(spaced[taken : start + len(piece)], taken + 1)
        start += len(piece)


class _Parser:
    """Each method reads what binds more tightly than the one before it."""

    def __init__(self, text: str) -> None:
        self.text, self.open = text, 0
        self.ahead = [_Token("", len(text)), *reversed(list(_tokens(text)))]

    def wrong(self, at: int, cause: str, remedy: str) -> BadValue:
        return mistake(self.text, at, cause, remedy)

    def too_deep(self, at: int) -> BadValue:
        cause = f"the formula is deeper than the limit of {limits.FORMULA_DEPTH} steps"
        return self.wrong(at, cause, "Use SUM, or give a part of it a line of its own")

    def take(self, *texts: str) -> _Token | None:
        return self.ahead.pop() if self.ahead[-1].text in texts else None

    def expect(self, text: str) -> None:
        if not self.take(text):
            found = self.ahead[-1]
            remedy = "Write numbers without commas" if found.text == "," else "Put a sign such as * before it"
            raise self.wrong(found.at, f"{quoted(found.text)} is not expected", remedy)

    def call(self, operation: Operation, at: int, *terms: Node) -> Call:
        for term in terms:
            if isinstance(term, Reference) and term.kind == "run" and not operation.ranged:
                raise self.wrong(term.at, "a run of lines is no single figure", "Put it in SUM, MIN, MAX or AVERAGE")
        depth = 1 + max(0 if isinstance(term, Decimal) else term.depth for term in terms)
        if depth > limits.FORMULA_DEPTH:
            raise self.too_deep(at)
        return Call(operation, terms, at, depth)

    def single(self) -> Node:
        node = self.expression()
        self.call(formula.ABS, 1, node)  # which refuses a run
        return node

    def expression(self, binding: int = 0) -> Node:
        self.open += 1
        if self.open > limits.FORMULA_DEPTH + 2:  # the whole formula is open, and so is its innermost term
            raise self.too_deep(self.ahead[-1].at)
        left = self.signed()
        while (sign := excel.SIGNS.get(self.ahead[-1].text)) and sign.binding > binding:
            left = self.call(sign, self.ahead.pop().at, left, self.expression(sign.binding))
        self.open -= 1
        return left

    def signed(self) -> Node:
        """In Excel, a minus sign binds before a power does."""
        signs = list(iter(lambda: self.take("-", "+"), None))
        node = self.operand()
        while percent := self.take("%"):
            node = (
                node / 100 if isinstance(node, Decimal) else self.call(formula.DIVIDE, percent.at, node, Decimal(100))
            )
        for sign in signs:
            node = self.call(formula.NEGATE, sign.at, node) if sign.text == "-" else node
        return node

    def operand(self) -> Node:
        text, at = self.ahead.pop()
        if text == "(":
            node = self.expression()
            self.expect(")")
            return node
        if text.endswith("("):
            return self.function(text[:-1], at)
        if re.fullmatch(rf"{_NUMBER}(?:[eE][-+]?[0-9]{{1,3}})?", text):
            try:
                return values.number(f"{Decimal(text):f}")
            except BadValue as error:
                raise self.wrong(at, f"{text} is beyond any real figure", error.remedy) from None
        if re.fullmatch(r"\[[^\[\]]+\]", text):
            return Reference("figure", text[1:-1].strip(), at)
        if re.fullmatch(rf"{_LINE}:{_LINE}", text):
            return Reference("run", text.partition(":")[0], at, text.partition(":")[2])
        if re.fullmatch(_LINE, text):
            return TRUTHS.get(text.upper()) or Reference("line", text, at)
        if re.fullmatch(rf"{NAME}(\.\w+)+", text):
            raise self.wrong(at, f"{text} is no line of this sheet", f"Write [{text}] for a figure of the study")
        cause = f"{quoted(text)} stands where a number or a name must" if text else "the formula ends too soon"
        raise self.wrong(at, cause, "Correct the formula")

    def function(self, name: str, at: int) -> Node:
        if name.upper() not in (*excel.FUNCTIONS, PREVIOUS):
            raise self.wrong(at, f"there is no function {name}", suggest(name, (*excel.FUNCTIONS, PREVIOUS)))
        read = self.single if name.upper() == PREVIOUS else self.expression
        terms = [read()]
        while self.take(","):
            terms.append(read())
        self.expect(")")
        if name.upper() == PREVIOUS:
            if (
                len(terms) != 2
                or not isinstance(line := terms[0], Reference)
                or line.kind != "line"
                or "." in line.name
            ):
                raise self.wrong(at, "PREVIOUS takes a line's name and a start", "Write it as PREVIOUS(balance, 0)")
            return line._replace(kind="previous", start=terms[1], depth=self.call(formula.ABS, at, terms[1]).depth)
        operation, fewest, most = excel.FUNCTIONS[name.upper()]
        if not fewest <= len(terms) <= most:
            counts = " to ".join(map(str, dict.fromkeys((fewest, most))))
            remedy = "Correct it, and write numbers without commas"
            raise self.wrong(at, f"{name.upper()} takes {counts} terms, not {len(terms)}", remedy)
        return self.call(operation, at, *terms, *[TRUTHS["FALSE"]] * (operation is formula.IF and len(terms) == 2))


@lru_cache(maxsize=limits.WORKSHEET_LINES)
def parse(text: str) -> Node:
    """`text` starts with its equals sign."""
    if len(text) > limits.TEXT_LENGTH:
        raise BadValue(f"the formula is longer than the limit of {limits.TEXT_LENGTH:,} characters", "Split it")
    parser = _Parser(text)
    node = parser.single()
    parser.expect("")
    return node
