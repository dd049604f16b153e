"""Rows that only add up others. They are told by label, formula and arithmetic together, checked, and left out."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from itertools import islice, takewhile
from math import log10
from typing import NamedTuple

from ratestudy.errors import listed, quoted
from ratestudy.read import measures, values, words
from ratestudy.read.formulas.syntax import is_formula
from ratestudy.read.tables import workbooks
from ratestudy.read.tables.headings import ANY
from ratestudy.read.tables.layout import Entry, Layout

SURPRISING, NOTABLE = 5, 3  # digits that agree: beyond chance, and worth a doubt
LONGEST_UNMARKED = 200  # rows in a total that nothing but arithmetic gives away
NEAR = Decimal("0.2")  # a row called "Total ..." that comes this near to a sum is one that does not add up
_SUM = re.compile(r"=\+?(?:(?:ROUND\()?(?:SUM\(|SUBTOTAL\(1?0?9,)|[A-Z]{1,3}\d+|[-+(),: ]|,-?\d\))+", re.IGNORECASE)


class Word(IntEnum):
    """What a row's label says."""

    NOTHING = 0
    WEAK = 1  # "Net expenses"
    TOTAL = 2  # "Total O&M", but "Total Dissolved Solids" too
    ONLY = 3  # "Subtotal", "Total expenses"


def word_of(label: str) -> Word:
    said, total = words.split(label), words.word_set("totals", "words") - {"sub", "grand"}
    if not (total | words.word_set("totals", "weaker")) & set(said):
        return Word.NOTHING
    known = total | words.word_set("totals", "of") | {"sub", "grand"}
    known |= {word for option in words.vocabulary()["choices"] for word in words.word_set("choices", option)}
    if total & set(said):
        is_only = (
            said[0] in ("subtotal", "sub", "grand") or said[-1] in total or all(w in known or w.isdigit() for w in said)
        )
        return Word.ONLY if is_only else Word.TOTAL if said[0] in total else Word.WEAK
    return Word.ONLY if (said[0], said[-1]) == ("net", "requirement") else Word.WEAK


@dataclass(eq=False)
class Line:
    """A row with figures."""

    entry: Entry
    columns: Sequence[int]  # that can be added up
    label: str
    word: Word
    keys: dict[str, object]  # its group, customer or year
    opens: bool  # a heading, a gap, a total or a change of group comes before it
    cannot_be_item: bool
    month: object = None
    is_total: bool = False
    suspect: "Sum | None" = None  # nothing but arithmetic says that it is a total
    covered: set["Line"] = field(default_factory=set)  # the totals that it is in

    @cached_property
    def amounts(self) -> dict[int, Decimal]:
        cells = ((at, self.entry.cells[at]) for at in self.columns)
        figures = ((at, values.figure(cell)) for at, cell in cells if values.is_number(cell, percent=True))
        return {at: number / 100 if percent else number for at, (number, percent) in figures}

    @property
    def formulas(self) -> list[str]:
        return [cell for at in self.columns if is_formula(cell := self.entry.cells[at])]

    @property
    def is_sure(self) -> bool:
        """Whether it can be nothing but a total."""
        return self.word == Word.ONLY or bool(self.word and self.cannot_be_item)

    @property
    def is_everyone(self) -> bool:
        return bool(self.word) and words.says(self.label, "totals", "everyone")

    @property
    def sign(self) -> int:
        return -1 if self.keys.get("group") in words.phrases("subtracted") else 1

    @property
    def indent(self) -> int:
        return len(self.label) - len(self.label.lstrip())


class Sum(NamedTuple):
    parts: list[Line]
    signed: bool  # offsets are subtracted
    digits: float  # that agree

    @property
    def is_surprising(self) -> bool:
        return self.digits >= SURPRISING

    @property
    def is_of_several(self) -> bool:
        return sum(any(part.amounts.values()) for part in self.parts) > 1


def _is_indented(found: Sum, total: Line) -> bool:
    return all(part.indent > total.indent for part in found.parts)


def _within(total: Line, lines: Iterable[Line]) -> Iterator[Line]:
    """As many of its neighbours in the same group as could add up to a row."""
    at, left = max(total.amounts.items(), key=lambda pair: abs(pair[1]))
    left = abs(left) * (1 + NEAR)
    for line in islice(lines, LONGEST_UNMARKED):
        left -= line.amounts.get(at, 0)
        if left < 0 or line.keys != total.keys:
            return
        yield line


@dataclass
class Totals:
    layout: Layout
    find_steps: Callable[[], dict[int, Decimal]]  # by column: what a last digit is worth in our unit
    lines: list[Line]
    adds_offsets: bool = False  # a net total shows that the file writes offsets as negative amounts

    @cached_property
    def steps(self) -> dict[int, Decimal]:
        return self.find_steps()

    @property
    def is_budget(self) -> bool:
        """Whether a label and figures make a whole item, so that a total may look just like one."""
        return "group" in self.layout.wanted.columns

    def _is_rounding(self, at: int, gap: Decimal, amount: Decimal, count: int) -> bool:
        """Rounding comes to half a last digit for each figure, and never to much of a small total."""
        if count < 2 or gap > amount / 10:
            return False
        return gap <= min(self.steps[at] * (count + 1) / 2, max(amount / 20, self.steps[at]))

    def _has_more_than_peaks(self, total: Line) -> bool:
        """Then its energy or dollars check it, for peaks are totalled in many ways."""
        units = (
            self.layout.wanted.column(self.layout.names[at]).unit for at, amount in total.amounts.items() if amount
        )
        return any(unit and unit.kind != measures.POWER for unit in units)

    def _agree(self, total: Line, sums: dict[int, Decimal], parts: Sequence[Line]) -> float | None:
        """How many digits of a row agree with sums, or None if a column is out by more than rounding."""
        digits = {}
        for at, amount in total.amounts.items():
            gap, unit = (
                abs(abs(amount) - abs(sums.get(at, Decimal(0)))),
                self.layout.wanted.column(self.layout.names[at]).unit,
            )
            if is_rounded := gap > abs(amount) * Decimal("1e-12"):
                is_peak = total.word and unit and unit.kind == measures.POWER  # whose total may be the highest
                if is_peak and total.word == Word.ONLY and self._has_more_than_peaks(total):
                    continue
                if not self._is_rounding(at, gap, abs(amount), len(parts)) and not (
                    is_peak and amount == max(p.amounts.get(at, 0) for p in parts)
                ):
                    return None
            digits[amount] = (
                len(amount.normalize().as_tuple().digits) - is_rounded * log10(len(parts) + 2) if amount else 0
            )
        told = [count for count in digits.values() if count > 0]
        return sum(told) + 2 * max(len(told) - 1, 0)

    def _runs(self, total: Line, lines: Iterable[Line]) -> Iterator[Sum]:
        """The runs from the first of these lines on that add up to a row, plainly or with offsets subtracted."""
        sums: dict[bool, dict[int, Decimal]] = {False: {}, True: {}}
        parts: list[Line] = []
        for line in lines:
            parts.append(line)
            for signed, column in sums.items():
                for at, amount in line.amounts.items():
                    column[at] = column.get(at, 0) + (amount * line.sign if signed else amount)
            agreed = ((signed, self._agree(total, column, parts)) for signed, column in sums.items())
            yield from islice((Sum(list(parts), signed, digits) for signed, digits in agreed if digits is not None), 1)

    def _by_formula(self, total: Line) -> Sum | None:
        """A formula that only adds and subtracts other rows of its column."""
        sheet, numbers = self.layout.grid.sheet, set[int]()
        for at in total.amounts if sheet and sheet.formulas else ():
            formula = sheet.formulas.get((total.entry.number, at), "").replace("$", "") if sheet else ""
            cells = workbooks.places(formula) if _SUM.fullmatch(formula) else []
            if (len(cells) > 1 or "SU" in formula.upper()) and {column for _, column in cells} == {at}:
                numbers |= {row for row, _ in cells}
        parts = [line for line in self.lines if line.entry.number in numbers] if numbers else []
        return Sum(parts, True, SURPRISING) if parts else None

    def _sums(self, total: Line, at: int, *, without_suspects: bool = False) -> Iterator[Sum]:
        """Each way in which a row adds up: the items above it, those of one group, or those below."""

        def items(lines: Iterable[Line]) -> Iterator[Line]:
            return (line for line in lines if not line.is_total and not (without_suspects and line.suspect))

        def is_its_own(line: Line) -> bool:  # a complete row of one year or customer adds up no other's
            own = (total.keys[name] == line.keys.get(name) for name in total.keys if name not in ("group", "kind"))
            return total.word == Word.ONLY or total.cannot_be_item or total.is_everyone or all(own)

        yield from self._runs(total, takewhile(is_its_own, items(self.lines[above] for above in reversed(range(at)))))
        groups: dict[object, list[Line]] = {}
        for line in items(self.lines[:at]):
            for key in (*line.keys.items(), *[("month", line.month)] * bool(line.month)):
                groups.setdefault(key, []).append(line)
        for lines in (lines for lines in groups.values() if all(map(is_its_own, lines))):
            yield from (each for each in self._runs(total, lines) if len(each.parts) == len(lines))
        below: Iterable[Line] = islice(self.lines, at + 1, None)
        if total.is_sure:
            below = (line for line in below if not line.is_sure)
        else:
            below = takewhile(lambda line: not line.is_sure and line.keys == total.keys, below)
        runs = self._runs(total, takewhile(is_its_own, below))
        yield from (each for each in runs if total.opens or each.is_of_several)

    def _suspect(self, line: Line, at: int) -> Sum | None:
        """Whether a row with no other sign of being a total equals the section above it, or the rows below."""
        above = (self.lines[other] for other in reversed(range(at)))
        above = (other for other in above if not other.is_total and not (other.suspect and other.suspect.is_surprising))
        is_last = at == len(self.lines) - 1
        for found in self._runs(line, above if is_last else _within(line, above)):
            is_section = found.parts[-1].opens or self.lines[self.lines.index(found.parts[-1]) - 1].suspect
            if found.is_of_several and (is_section or found.digits > SURPRISING + 2):
                return found._replace(digits=found.digits + SURPRISING * _is_indented(found, line))
        for found in self._runs(line, _within(line, (self.lines[other] for other in range(at + 1, len(self.lines))))):
            if found.is_of_several and (_is_indented(found, line) or found.digits > SURPRISING + 2):
                return found._replace(digits=found.digits + SURPRISING)
        return None

    def _accept(self, total: Line, found: Sum, at: int) -> None:
        total.is_total = True
        for part in found.parts:
            if part.suspect and not set(part.suspect.parts) & set(found.parts):  # it stands in for its rows
                self._accept(part, part.suspect, self.lines.index(part))
            part.suspect = None
            part.covered.add(total)
        for following in self.lines[at + 1 : at + 2]:
            following.opens = True
        if not found.signed and {part.sign for part in found.parts} == {1, -1}:
            self.adds_offsets = True

    def _section(self, at: int) -> list[Line]:
        """The items that a total would most naturally add up."""
        items = [line for line in self.lines[:at] if not line.is_total]
        start = max((n for n, line in enumerate(items) if line.opens), default=0)
        if start == len(items) - 1 and "customer" in self.lines[at].keys | items[start].keys:  # each opens a section
            start = max((n + 1 for n, line in enumerate(items) if line.covered), default=0)
        return items if at and self.lines[at - 1].is_total else items[start:]

    def _does_not_add(self, line: Line, at: int) -> None:
        """Refuse a row that is surely a total, and let one stand that may be an item."""
        parts, label = self._section(at), quoted(line.label.strip())
        is_name = " " in line.label.strip() and not line.cannot_be_item and not line.is_everyone
        if "customer" in self.layout.wanted.identity and is_name:
            return  # "Total Energy Co"
        columns = {column: [part.amounts.get(column, Decimal(0)) for part in parts] for column in line.amounts}
        worst = max(columns, key=lambda c: abs(sum(columns[c]) - line.amounts[c]) / (abs(line.amounts[c]) or 1))
        amount, summed, keep = (
            line.amounts[worst],
            sum(columns[worst], Decimal(0)),
            f"keep_rows: [{label}] to the table",
        )
        may_be = line.word == Word.TOTAL and len(parts) > 1
        if line.is_sure or (may_be and abs(summed - amount) <= NEAR * abs(amount)):
            span = " to ".join(str(part.entry.number) for part in parts[:1] + parts[1:][-1:])
            rows = f"rows {span} come to {summed.normalize():,f}" if parts else "it has no rows"
            cause = f"{label} is a total of {amount.normalize():,f}, but {rows}"
            remedy = f"Correct the one that is wrong; or if it is an item, add {keep}"
            raise self.layout.refusal(line.entry.number, cause, remedy, worst)
        if may_be and abs(amount) > max(map(abs, columns[worst])):
            cause = f"{label} is counted as an item, since it is not the sum of the rows above"
            self.layout.doubt(
                f"total/{line.label.strip()}", line.entry.number, cause, f"Correct it if it is a total, or add {keep}"
            )

    def _judge_by_label(self, line: Line, at: int) -> None:
        """A row that may be an item is a total only if it adds up several. Suspects may be totals too."""
        is_sure = line.is_sure
        for without_suspects in (False, True):
            for found in (
                each
                for each in self._sums(line, at, without_suspects=without_suspects)
                if is_sure or each.is_of_several
            ):
                is_grand = not self.is_budget and len(found.parts) == len(self.lines) - 1
                if line.word == Word.WEAK and not (is_sure or is_grand) and found.digits < NOTABLE:
                    line.suspect = found._replace(digits=NOTABLE) if found.parts[-1].opens else None
                    return
                first = min(part.entry.number for part in found.parts)
                for other in self.lines[:at] if without_suspects else ():
                    if other.suspect and other.entry.number > first:
                        other.is_total, other.suspect = True, None
                self._accept(line, found, at)
                return
        self._does_not_add(line, at)

    def _judge_by_formula(self, line: Line, found: Sum, at: int) -> None:
        """A reimbursement may be the sum of some expenses, and a total's range may miss the row just above it."""
        group, above = line.keys.get("group"), self.lines[at - 1]
        misses_one = at > 1 and self.lines[at - 2] in found.parts and above not in found.parts and not above.is_total
        if group and not line.word and all(part.keys.get("group") != group for part in found.parts):
            line.suspect = found._replace(digits=NOTABLE)
        elif (natural := next(self._sums(line, at), None)) or not (line.is_sure and misses_one and not above.opens):
            self._accept(line, natural or found, at)
        else:
            self._does_not_add(line, at)

    def _judge(self, line: Line, at: int, searches: bool) -> None:
        if found := self._by_formula(line):
            self._judge_by_formula(line, found, at)
        elif line.word > (Word.WEAK if self.layout.row_word == "line" else Word.NOTHING) or line.cannot_be_item:
            self._judge_by_label(line, at)
        elif searches:
            line.suspect = self._suspect(line, at)

    def leave_out(self, kept: set[int], *, by_arithmetic: bool) -> None:
        """Mark the totals. `kept` has the numbers of rows that the study says are items."""
        layout = self.layout
        is_listing = (
            len(set(layout.wanted.required) - set(layout.wanted.figures)) == 1
        )  # a name is all that a row needs
        for at, line in enumerate(self.lines):
            searches = by_arithmetic and (self.is_budget or (is_listing and at == len(self.lines) - 1))
            could_be = (
                line.word or line.cannot_be_item or searches or (layout.grid.sheet and layout.grid.sheet.formulas)
            )
            if could_be and line.entry.number not in kept:
                for column in (
                    c for c in line.columns if line.word == Word.ONLY and str(line.entry.cells[c]).startswith("#")
                ):
                    layout.check(line.entry, column)
                if line.amounts:
                    self._judge(line, at, searches)
                else:
                    line.is_total = line.word == Word.ONLY
        for line, found in ((line, line.suspect) for line in self.lines if line.suspect):
            label, rows = line.label.strip(), listed(sorted(part.entry.number for part in found.parts))
            if found.is_surprising:
                line.is_total = True
                cause = f"{quoted(label)} is the sum of rows {rows}, and is left out as their total"
                layout.doubt(
                    f"total/{label}",
                    line.entry.number,
                    cause,
                    f"Delete it, or add keep_rows: [{quoted(label)}] beside file",
                )
            elif found.digits >= NOTABLE and self.is_budget:
                cause = f"{quoted(label)} equals the sum of rows {rows}, and is counted as an item"
                layout.doubt(
                    f"total/{label}",
                    line.entry.number,
                    cause,
                    f"Add skip_rows or keep_rows: [{quoted(label)}] beside file",
                )
            elif self.is_budget:
                layout.notice(f"{quoted(label)} equals the sum of rows {rows}, and is counted as an item")
        if left := [f"{quoted(line.label.strip())} (row {line.entry.number})" for line in self.lines if line.is_total]:
            layout.notice(f"these totals agree with their rows, and are left out: {listed(left)}", corrected=True)


def additive(layout: Layout) -> list[int]:
    """The columns that a total adds up."""

    def adds(name: str) -> bool:
        unit = layout.wanted.column(name).unit
        kinds = (measures.MONEY, measures.ENERGY, measures.POWER)
        return name == ANY or bool(unit and (unit.kind in kinds or name.endswith("share")))

    return [at for at, name in sorted(layout.names.items()) if adds(name)]
