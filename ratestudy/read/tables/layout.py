"""A table as it lies in a grid: its title, its headings and what each is taken for, its rows and its notes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import PurePath

from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, quoted
from ratestudy.read import values, words
from ratestudy.read.files import Files, Taken
from ratestudy.read.measures import Measure
from ratestudy.read.tables.cells import Cells, Grid
from ratestudy.read.tables.headings import UNIT, Fit, Heading, Wanted
from ratestudy.read.tables.options import TableSpec

_NOTE = re.compile(r"\s*(notes?|sources?|footnotes?)\s*\d*\s*:", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\s*([*†‡#^¹²³]|[/(\[]\d|[\da-z][/)])")


def filled(cells: Cells) -> list[object]:
    return [cell for cell in cells if (cell.strip() if isinstance(cell, str) else cell is not None)]


def _is_note(cells: list[object], set_apart: bool) -> bool:
    """Whether a row's cells could be a note, if no more of the table follows them."""
    first = str(cells[0])
    wordy = all(
        isinstance(c, str) and re.search("[A-Za-z]{2}", c) for c in cells[bool(_FOOTNOTE.match(first) and cells[1:]) :]
    )
    sentence = len(first.split()) > 4
    alone = len(cells) == 1 and (set_apart or sentence or first.lstrip().startswith("("))
    return bool(_NOTE.match(first) or (wordy and (_FOOTNOTE.match(first) or alone or (set_apart and sentence))))


@dataclass(slots=True)
class Entry:
    """A row under the headings."""

    number: int  # counted from 1, as a spreadsheet does
    cells: list[object]
    after_gap: bool = False


@dataclass
class Layout:
    grid: Grid
    wanted: Wanted
    spec: TableSpec
    files: Files
    above: list[Cells] = field(default_factory=list)  # the rows over the headings
    heading_row: int = 1  # the last of them
    headings: list[Heading] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)  # ours, by position
    fits: dict[int, Fit] = field(default_factory=dict)
    periods: dict[int, str] = field(default_factory=dict)  # where years, months or hours run across the page
    rivals: dict[int, str] = field(default_factory=dict)  # columns that are not read, though they have a name of ours
    labels: int | None = None  # the column that says what each row's figures are, where the headings do not
    label_names: dict[str, str | None] = field(default_factory=dict)  # what each label met so far names
    corners: dict[int, str] = field(default_factory=dict)  # whose heading names what runs across beside it
    row_word: str = "row"  # those of a study file are told by their line
    money: dict[int, Measure | None] = field(default_factory=dict)  # the unit stated for each column of dollars
    notes: list[str] = field(default_factory=list)  # at the foot, once the body is read

    @property
    def columns(self) -> dict[str, int]:
        return {name: at for at, name in self.names.items()}

    @cached_property
    def unit_column(self) -> int | None:
        return self.columns.get(UNIT)

    @property
    def spelt(self) -> dict[str, str]:
        """Each column's heading, by our name."""
        return {name: self.headings[at].text or name for at, name in self.names.items()}

    @property
    def titles(self) -> list[str]:
        rows = (" ".join(map(values.spelt, filled(cells))) for cells in self.above)
        return [*([self.grid.sheet.name] if self.grid.sheet else []), *filter(None, rows)]

    @property
    def group_sheet(self) -> list[object]:
        """The sheet's name, if the table runs over several, each of which may be a group."""
        return [self.grid.sheet.name] if self.grid.sheet and len(self.spec.sheet) > 1 else []

    @property
    def name(self) -> str:
        """Without its folder, since notices are printed in the documents."""
        return PurePath(self.grid.name).name

    def place(self, row: int, at: int | None) -> str:
        column = "" if at is None else f", column {quoted(self.headings[at].text or self.names.get(at, at + 1))}"
        return f"{self.row_word} {row}{column}"

    def fault(self, row: int, cause: str, remedy: str, at: int | None = None) -> Fault:
        return Fault(self.grid.name, self.place(row, at), cause, remedy)

    def refusal(self, row: int, cause: str, remedy: str, at: int | None = None) -> InputError:
        return InputError(self.fault(row, cause, remedy, at))

    def doubt(self, name: str, row: int, cause: str, remedy: str, at: int | None = None) -> None:
        self.files.doubts.append(Doubt.of(name, self.fault(row, cause, remedy, at)))

    def notice(self, text: str, *, corrected: bool = False) -> None:
        """`corrected` says that release 1.0 could have read the file too, and otherwise."""
        self.files.notices.append(f"{self.name}: {text}.")
        if corrected:
            self.files.corrected.add("file")

    def take(self, at: int, name: str, unit: str = "", *, is_stated: bool = False, label: object = None) -> None:
        """Record what a column was taken for. All the columns of a period count as one."""
        alike = [
            other for other, its in self.names.items() if its == self.names[at] or (its.isdigit() and name.isdigit())
        ]
        heading = " to ".join(dict.fromkeys(self.headings[each].text for each in (min(alike), max(alike))))
        heading += f", {values.spelt(label)}" if label else ""
        if self.row_word == "row":
            self.files.taken[self.name, heading, "each year" if name.isdigit() else name] = Taken(at, unit, is_stated)

    @property
    def width(self) -> int:
        return max((at for at, each in enumerate(self.headings) if each.parts or at in self.names), default=0) + 1

    def _rows(self) -> Iterator[tuple[int, Cells]]:
        try:
            yield from enumerate(islice(self.grid.rows(), self.heading_row, None), self.heading_row + 1)
        except BadValue as error:
            raise InputError(error.at(self.grid.name, "")) from None

    def lone_label(self, entry: Entry) -> str:
        """What stands before the figures of a table that is one row of periods."""
        if not self.wanted.is_by(self.wanted.across):
            return ""
        before = [entry.cells[at] for at in range(min(self.periods)) if at not in self.names]
        return " ".join(map(values.spelt, filled(before)))

    def _heads_a_block(self, entry: Entry) -> bool:
        """Whether a row gives the months across the page again. Other months would be taken for the first ones."""
        if self.wanted.across != "month":
            return False
        said = {at: Heading([entry.cells[at]]) for at in self.periods if not values.is_blank(entry.cells[at])}
        read = self.wanted.column("month").parse
        if not said or not all(heading.period("month", read) for heading in said.values()):
            return False
        for at in (at for at, heading in said.items() if heading.period("month", read) != self.periods[at]):
            cause = f"{quoted(said[at].text)} heads another month in the same column"
            raise self.refusal(entry.number, cause, "Give each month one column, or each block a sheet", at)
        return True

    def body(self, most: int) -> Iterator[Entry]:
        """The rows under the headings, without empty ones, the headings over again, and the notes at the foot."""
        width, after_gap, aside = self.width, False, []
        again = [heading.parts[-1] for heading in self.headings if heading.parts]
        held: list[Entry] = []
        for number, cells in self._rows():
            if number - self.heading_row > most:
                raise self.refusal(number, f"the table is longer than the limit of {most:,} rows", "Split the study")
            if not (present := filled(cells)) or (present[0] == again[0] and list(map(values.spelt, present)) == again):
                after_gap = True
                continue
            entry = Entry(number, [*cells, *[""] * (len(self.headings) - len(cells))], after_gap)
            if self.periods and self._heads_a_block(entry):
                after_gap = True
                continue
            if isinstance(present[-1] if len(present) < 3 else present[0], str) and _is_note(
                present, after_gap or bool(held)
            ):
                held.append(entry)
                continue
            if len(cells) > width and (beyond := filled(cells[width:])):
                if not self.grid.sheet and (
                    len(cells) > len(self.headings) or any(map(values.is_figure_or_flag, beyond))
                ):
                    remedy = "Put quotes around a value that holds a comma, or give the column a heading"
                    raise self.refusal(number, "the row has more cells than there are headings", remedy)
                aside.append(number)
                del entry.cells[len(self.headings) :]
                if len(beyond) == len(present):
                    continue
            yield from held  # more rows follow, so these were no footnotes
            yield entry
            held, after_gap = [], False
        if aside:
            self.notice(f"what stands to the right of the headings is not read, in rows {listed(aside)}")
        for entry in held:
            self.notes.append(" ".join(map(values.spelt, filled(entry.cells))))
            self.notice(f"row {entry.number} is taken as a note: {quoted(self.notes[-1])}")

    def check(self, entry: Entry, at: int) -> None:
        """Refuse a cell that holds an error, in a row that is not otherwise read."""
        try:
            values.text(entry.cells[at])
        except BadValue as error:
            raise self.refusal(entry.number, error.cause, error.remedy, at) from None

    def report_hidden(self, numbers: set[int]) -> None:
        """`numbers` are the rows that are read."""
        if not (sheet := self.grid.sheet):
            return
        if rows := sorted(sheet.hidden_rows & numbers):
            cause = f"hidden rows are counted, as Excel's SUM counts them: {listed(rows)}"
            remedy = f"Unhide them, delete them, or add skip_rows: [{listed(rows, 50)}] beside file"
            self.doubt(f"hidden-rows/{self.name}", rows[0], cause, remedy)
        if columns := [self.headings[at].text for at in sorted(sheet.hidden_columns & set(self.names))]:
            self.doubt(
                f"hidden-columns/{self.name}",
                self.heading_row,
                f"hidden columns are read: {listed(columns)}",
                "Unhide them",
            )
        for row, at in [(row, at) for row, at in sheet.unsure if row in numbers and at in self.names][:1]:
            cause = "a program stored 0 for this formula, and may never have calculated it"
            self.doubt(f"uncalculated/{self.name}", row, cause, "Open the workbook in Excel, and save it", at)
        taken = [(row, at) for (row, at), first in sheet.merged.items() if row in numbers and (row, at) != first]
        if merged := dict.fromkeys(self.headings[at].text for _, at in taken if at in self.names):
            self.notice(f"merged cells hold for their whole range, under {listed(merged)}", corrected=True)


def footnote_mark(note: str) -> str:
    """The mark that a note begins with, if any."""
    found = re.match(rf"\s*({words.MARK}|\d\))", note)
    return found[1].strip("/()[] ") if found else ""
