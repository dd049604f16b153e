"""Two copies of a workbook, lined up although rows or columns were inserted, and what else differs between them."""

import io
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from difflib import SequenceMatcher
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import openpyxl
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import column_index_from_string, get_column_letter

from ratestudy.errors import BadValue, listed, quoted
from ratestudy.read.formulas.syntax import is_formula
from ratestudy.read.tables.workbooks import DAMAGED, archive

Sheet: TypeAlias = dict[tuple[int, int], Any]  # by row and column
Sheets: TypeAlias = dict[str, Sheet]
_REFERENCE = re.compile(r"(?:'?(.+?)'?!)?\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?")


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    def of(self, sheets: Sheets) -> Any:
        return sheets[self.sheet].get((self.row, self.column))

    def __str__(self) -> str:
        return f"{self.sheet}!{get_column_letter(self.column)}{self.row}"


def _content(cell: Any) -> Any:
    value = getattr(cell.value, "text", cell.value)  # of an array formula
    if cell.data_type == "f":
        return {"=TRUE()": True, "=FALSE()": False}.get(value, value)  # as LibreOffice saves them
    return f"'{value}" if is_formula(value) else value


def cells(data: bytes) -> Sheets:
    """What was typed in each cell: a value or a formula, and never a formula's stored result."""
    try:
        archive(data).close()
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data))
    except BadValue:
        raise
    except (*DAMAGED, ValueError):
        raise BadValue("the file cannot be read as a workbook", "Save it again as .xlsx, with no password") from None
    return {
        sheet.title: {at: _content(cell) for at, cell in sheet._cells.items() if cell.value not in (None, "")}
        for sheet in book.worksheets
    }


def _ends(reference: str, sheet: str) -> list[Place]:
    if not (found := _REFERENCE.fullmatch(reference)):
        raise BadValue(f"it uses {reference}, which is no cell", "")
    title, pairs = (found[1] or sheet).replace("''", "'"), (found.group(2, 3), found.group(4, 5))
    return [Place(title, int(row), column_index_from_string(column)) for column, row in pairs if row]


def referred(formula: Any) -> Place | None:
    """The cell of a formula that only points at one."""
    return _ends(formula[1:], "")[0] if is_formula(formula) and _REFERENCE.fullmatch(formula[1:]) else None


def rewritten(formula: str, sheet: str, name: Callable[[list[Place]], str]) -> str:
    """A formula in one spelling, whichever program saved it, with other names for its cells and ranges."""
    try:
        tokens = [token for token in Tokenizer(formula).items if token.type != Token.WSPACE]
    except (TokenizerError, IndexError):
        raise BadValue(f"its formula {quoted(formula)} cannot be read", "") from None
    spellings: dict[str, Callable[[str], str]] = {
        Token.RANGE: lambda text: name(_ends(text, sheet)),
        Token.NUMBER: lambda text: f"{float(text):.15g}",
        Token.TEXT: str,
    }
    text = "".join(spellings.get(token.subtype, str.upper)(token.value) for token in tokens)
    return "=" + re.sub(r"(TRUE|FALSE)\(\)", r"\1", text)


def _is_words(value: Any) -> bool:
    return isinstance(value, str) and not is_formula(value)


def _words(sheet: Sheet) -> dict[int, list[tuple[int, str]]]:
    """By row, the cells that hold words, each with its column."""
    rows = groupby(sorted(sheet), itemgetter(0))
    return {row: [(at[1], sheet[at]) for at in own if _is_words(sheet[at])] for row, own in rows}


def _paired(before: list[Any], after: list[Any]) -> dict[int, int]:
    """Places in one list with those in the other: equal in order, then equal anywhere, then edited in place."""
    if before == after:
        return {at: at for at in range(len(before))}
    steps = SequenceMatcher(None, before, after).get_opcodes()
    pairs = {a + n: b + n for way, a, end, b, _ in steps if way == "equal" for n in range(end - a)}
    free = {after[at]: at for at in sorted(set(range(len(after))) - set(pairs.values()), reverse=True)}
    pairs |= {at: free.pop(text) for at, text in enumerate(before) if at not in pairs and text and text in free}
    taken = set(pairs.values())
    for _, start, stop, first, last in steps:
        left = (
            (at for at in range(start, stop) if at not in pairs),
            (at for at in range(first, last) if at not in taken),
        )
        pairs |= dict(zip(*left, strict=False))
    return pairs


def _lined_up(old: Sheet, new: Sheet) -> tuple[dict[int, int], dict[int, int]]:
    """Where each row and each column went. Both are known by their words; a column with none follows its neighbour."""
    sides = _words(old), _words(new)
    old_rows, new_rows = map(list, sides)
    pairs = _paired(*([own[0][1] if own else "" for own in side.values()] for side in sides))
    rows = {old_rows[one]: new_rows[other] for one, other in pairs.items()}
    votes = defaultdict[int, Counter[int]](Counter)
    for one, other in rows.items():
        was, now = sides[0][one], sides[1][other]
        for a, b in _paired([text for _, text in was], [text for _, text in now]).items():
            votes[was[a][0]][now[b][0]] += 1
    columns = {0: 0}
    for column in range(1, max((at[1] for at in old), default=0) + 1):
        columns[column] = votes[column].most_common(1)[0][0] if votes[column] else columns[column - 1] + 1
    return rows, columns


class Sides:
    def __init__(self, original: Sheets, returned: Sheets) -> None:
        self.original, self.returned = original, returned
        self._maps = {
            title: _lined_up(sheet, returned[title]) for title, sheet in original.items() if title in returned
        }

    def moved(self, place: Place) -> Place | None:
        """Where a cell of the original now is."""
        rows, columns = self._maps.get(place.sheet, ({}, {}))
        return (
            Place(place.sheet, rows[place.row], columns.get(place.column, place.column)) if place.row in rows else None
        )

    def _same_formula(self, place: Place, old: str, new: Any) -> bool:
        """One that lost a cell that it used is no edit of its own."""
        try:
            was = rewritten(old, place.sheet, lambda ends: str([self.moved(end) for end in ends]))
            return is_formula(new) and ("None" in was or old == new or was == rewritten(new, place.sheet, str))
        except BadValue:
            return bool(old == new)

    def _typed_over(self, title: str, inputs: Mapping[Place, str], same: Callable[[Any, Any], bool]) -> Iterator[str]:
        for at, old in self.original[title].items():
            if (place := Place(title, *at)) in inputs or not (now := self.moved(place)):
                continue
            new = now.of(self.returned)
            if self._same_formula(place, old, new) if is_formula(old) else same(old, new):
                continue
            label, typed = self.original[title].get((at[0], 1)), "nothing" if new is None else quoted(new)
            where = f"{now} ({label})" if _is_words(label) and at[1] > 1 else str(now)
            if not is_formula(old):
                yield f"{where} is no input, and was changed from {quoted(old)} to {typed}. That is not applied."
            elif key := inputs.get(((home := referred(old)) and home._replace(sheet=home.sheet or title)) or place):
                yield f"{where}: the formula was overwritten with {typed}. It only shows {key}, which is not changed."
            else:
                yield f"{where}: the formula was overwritten with {typed}. That is not applied."

    def _added(self, title: str) -> Iterator[str]:
        (rows, columns), new = self._maps[title], self.returned[title]
        if inserted := sorted(set(range(max(columns.values()))) - set(columns.values())):
            yield f"{title}: column {listed(map(get_column_letter, inserted))} was inserted. That is not applied."
        kept = {place[1:] for at in self.original[title] if (place := self.moved(Place(title, *at)))}
        matched = set(rows.values())
        for row, own in groupby(sorted(set(new) - kept), lambda at: at[0]):
            added = list(own)
            where = f"{Place(title, *added[0])} was filled" if row in matched else f"{title}: row {row} was inserted,"
            yield f"{where} with {listed((quoted(new[at]) for at in added), 4)}. That is not applied."
        if gone := sorted({row for row, _ in self.original[title]} - set(rows)):
            yield f"{title}: the run's row {listed(gone)} was deleted. That is not applied."
        elif any(was != now for was, now in rows.items()) and not set(new) - kept:
            yield f"{title}: rows were moved, or blank ones inserted, which changes nothing."

    def other_edits(self, inputs: Mapping[Place, str], same: Callable[[Any, Any], bool]) -> Iterator[str]:
        """All but what was typed in the inputs' cells."""
        for title in self.original:
            if title not in self.returned:
                yield f"The sheet {title} was removed or renamed."
            else:
                yield from self._typed_over(title, inputs, same)
                yield from self._added(title)
        yield from (
            f"The sheet {title} is new, and is not read." for title in self.returned if title not in self.original
        )
