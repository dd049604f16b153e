"""A formula in words, as a rate order would print it."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from ratestudy.worksheet.formula import ADD, COMPARES, IF, NEGATE, Formula, Term

ALONE = 0  # the binding of a phrase: inside anything else, it takes brackets
OF_TWO = {"least": "lesser", "greatest": "greater"}
FEW = 5  # the most terms that a phrase names one by one
FURTHER = ", to leave {3}", ", paid in advance if {4}"  # of a payment
PLACES = {0: "a whole number", 1: "1 decimal"}


class Wording:
    """`name` writes a line. Of more than `most` terms in a row, only the first and the last are written."""

    def __init__(self, name: Callable[[Any], str], most: int) -> None:
        self.name, self.most = name, most

    def __call__(self, formula: Formula) -> str:
        """Each case has a line of its own."""
        return (
            "\n".join(self._cases(formula)) if formula.terms and formula.operation is IF else self._term(formula, ALONE)
        )

    def _cases(self, term: Term, tests: tuple[Term, ...] = ()) -> list[str]:
        """The first case whose tests all hold gives the value."""
        if isinstance(term, Formula) and term.terms and term.operation is IF:
            test, yes, *no = term.terms
            return [*self._cases(yes, (*tests, test)), *self._cases(no[0] if no else None, tests)]
        if not tests:
            return [f"otherwise {self._term(term, ALONE)}"]
        when = " and ".join(self._term(test, COMPARES if tests[1:] else ALONE) for test in tests)
        return [f"{self._term(term, COMPARES)} if {when};"]

    def _run(self, terms: Sequence[Term], binding: int) -> list[str]:
        if len(terms) <= self.most:
            return [self._term(term, binding) for term in terms]
        return [self._term(terms[0], binding), f"… {len(terms) - 2:,} more …", self._term(terms[-1], binding)]

    def _phrase(self, formula: Formula) -> str:
        terms, phrase = formula.terms, formula.operation.printed
        if formula.operation is IF:
            return " ".join(self._cases(formula))
        if formula.operation.excel == "PMT":
            phrase += "".join(FURTHER[: len(terms) - 3])
        for many, two in OF_TWO.items() if len(terms) == 2 else ():
            phrase = phrase.replace(many, two)
        *first, last = self._run(terms, COMPARES) if "{all}" in phrase or "{any}" in phrase else self._each(terms)
        places = f"{last} decimals"
        if isinstance(count := terms[-1], Decimal) and -10 < count <= 1:
            places = PLACES.get(int(count)) or f"a multiple of {10 ** -int(count):,}"
        every = " and ".join(filter(None, (", ".join(first), last)))
        return phrase.format(*first, last, all=every, any=" or ".join((*first, last)), places=places)

    def _each(self, terms: Sequence[Term]) -> list[str]:
        return [self._term(term, COMPARES) for term in terms[:FEW]]

    def _term(self, term: Term, outer: int) -> str:
        if not isinstance(term, Formula):
            return format(term, ",f") if isinstance(term, Decimal) else "no value" if term is None else f"“{term}”"
        if not term.terms:
            return self.name(term)
        operation, binding = term.operation, term.operation.binding
        if operation.excel == "SUM":
            if len(term.terms) == 1:
                return self._term(term.terms[0], outer)
            text, binding = " + ".join(self._run(term.terms, ADD.binding)), ADD.binding
        elif operation is NEGATE:
            text = operation.printed + self._term(term.terms[0], 9)
        elif binding < 9:
            text = f"{self._term(term.terms[0], binding)} {operation.printed} {self._term(term.terms[1], binding + 1)}"
        else:
            text, binding = self._phrase(term), ALONE
        return f"({text})" if binding < outer else text
