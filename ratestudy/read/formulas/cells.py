"""A workbook's own formulas, over the value cells of a worksheet's table, rewritten with the names of its lines."""

import re
from decimal import Decimal

from ratestudy.errors import BadValue, listed, quoted
from ratestudy.read import values
from ratestudy.read.formulas.binding import bind
from ratestudy.read.formulas.syntax import Reference, parse
from ratestudy.read.tables.layout import Entry, Layout
from ratestudy.read.tables.workbooks import Place
from ratestudy.units import PLAIN
from ratestudy.worksheet.line import Line

VALUE = "value"
# What Excel's binary arithmetic may be out by: a share of the result, or of the largest figure that goes into it.
NOISE, CANCELLING = Decimal("1e-10"), Decimal("1e-14")
_RANGE = re.compile(r"[A-Z]{1,3}\d{1,7}(:[A-Z]{1,3}\d{1,7})?")


def figure_columns(layout: Layout) -> dict[int, str]:
    return {at: name for at, name in layout.names.items() if name == VALUE or name.isdigit()}


class _Cells:
    def __init__(self, layout: Layout, entries: list[Entry], sheet: str) -> None:
        self.sheet, self.grid = sheet, list(layout.grid.rows())
        self.columns = figure_columns(layout)
        self.stored = {(e.number, at): e.cells[at] for e in entries for at in self.columns}
        names = ((entry.number, entry.cells[layout.columns["name"]]) for entry in entries)
        self.names = {number: values.spelt(name) for number, name in names if not values.is_blank(name)}
        self.rows = {name: number for number, name in self.names.items()}
        self.order = {name: at for at, name in enumerate(self.rows)}
        filled = (
            row for (row, at), cell in self.stored.items() if self.columns[at] != VALUE and not values.is_blank(cell)
        )
        self.by_year = set(filled)

    def _is_empty(self, row: int) -> bool:
        return all(values.is_blank(cell) for at, cell in enumerate(self.grid[row - 1]) if at in self.columns)

    def _named(self, reference: str, own: int) -> str:
        """A cell or a range as names. Raises BadValue for one that reaches outside the table's values."""
        from openpyxl.utils import range_boundaries

        sheet, _, cells = reference.replace("$", "").upper().rpartition("!")
        if sheet.strip("'") not in ("", self.sheet.upper()) or not _RANGE.fullmatch(cells):
            raise BadValue(reference, "")
        left, top, right, bottom = range_boundaries(cells)
        span = range(top, min(bottom, len(self.grid)) + 1)
        is_inside = all(row in self.names or self._is_empty(row) for row in span)
        if not (is_inside and all(at in self.columns for at in range(left - 1, right))):
            raise BadValue(reference, "")
        if not (rows := [row for row in span if row in self.names]):
            return "0"
        runs = []
        for at in range(left - 1, right):
            is_bare = self.by_year.isdisjoint(rows) if self.columns[at] == VALUE else at == own
            ends = dict.fromkeys((self.names[rows[0]], self.names[rows[-1]]))
            runs.append(":".join(name if is_bare else f"{name}.{self.columns[at]}" for name in ends))
        return ", ".join(runs)

    def rewritten(self, formula: str, own: int) -> str | None:
        """None for a formula that names other cells, or has a function that we lack."""
        from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

        try:
            tokens = Tokenizer(formula).items
            parts = (self._named(t.value, own) if t.subtype == t.RANGE else t.value for t in tokens)
            parse(text := "=" + "".join(parts))
        except (ValueError, TokenizerError, IndexError, AssertionError):
            return None
        return text

    def disagrees(self, place: Place, text: str) -> Decimal | None:
        """What a formula gives from the stored values of its cells, if that is not its own stored value."""
        positions = {name: at for at, name in self.columns.items()}

        def stored(name: str, column: str) -> Line:
            row = self.rows[name]
            cell = self.stored[row, positions[column] if column else place[1]]
            cell = self.stored.get((row, positions.get(VALUE, -1))) if values.is_blank(cell) else cell
            return Line(name, name, PLAIN, cell if isinstance(cell, bool) else values.fraction(cell))

        def find(reference: Reference) -> list[Line]:
            (first, _, column), last = (
                reference.name.partition("."),
                (reference.last or reference.name).partition(".")[0],
            )
            return [stored(name, column) for name in list(self.rows)[self.order[first] : self.order[last] + 1]]

        try:
            formula, own = bind(text, find), self.stored[place]
            found, kept = Decimal(formula.evaluate()), Decimal(own) if isinstance(own, bool) else values.fraction(own)
        except (BadValue, KeyError):  # nothing is stored, or the lines have faults that are told later
            return None
        largest = max((abs(line.value) for line in formula.leaves()), default=0)
        return found if abs(found - kept) > max(NOISE * abs(kept), CANCELLING * largest) else None


def take_formulas(layout: Layout, entries: list[Entry]) -> None:
    """Put each such formula in its cell, in place of the stored value."""
    if not (sheet := layout.grid.sheet) or not sheet.formulas:
        return
    cells, others = _Cells(layout, entries, sheet.name), dict[str, None]()
    for entry, at in ((entry, at) for entry in entries for at in cells.columns if (entry.number, at) in sheet.formulas):
        place, name = (entry.number, at), cells.names.get(entry.number, f"row {entry.number}")
        if (text := cells.rewritten(sheet.formulas[place], at)) is None:
            others[f"{name} ({sheet.formulas[place][:60]})"] = None
            continue
        entry.cells[at] = text
        if (found := cells.disagrees(place, text)) is not None:
            cause = f"the workbook stores {quoted(cells.stored[place])} for {name}, but its formula gives {found:.12g}"
            layout.doubt(
                f"stored-value/{name}",
                entry.number,
                cause,
                "Recalculate the workbook, or fill the blank and text cells that it uses",
                at,
            )
    if others:
        layout.notice(
            "these formulas reach outside the table's values or use what we do not read, "
            f"so each is an input at its stored value, and follows no change: {listed(others, 30)}"
        )
