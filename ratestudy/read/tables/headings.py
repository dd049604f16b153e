"""Finding a table in a grid: its headings below any title, its rows, and the notes under them."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, quoted, refuse, suggest
from ratestudy.read import limits, values
from ratestudy.read.files import Files
from ratestudy.read.tables.cells import Cells, Grid, grids
from ratestudy.read.tables.options import TableSpec

TIME_COLUMNS = ("interval_start", "interval_end", "date", "hour_ending")
_NOTE = re.compile(r"\s*(notes?|sources?|footnotes?)\s*:", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\s*([*†‡#¹²³]|[/(\[]\d|\d[/)])")


def _is_note(filled: Cells, set_apart: bool) -> bool:
    """Whether a row's cells could be a note, if no more of the table follows them."""
    first = str(filled[0])
    words = all(isinstance(cell, str) and re.search("[A-Za-z]{2}", cell) for cell in filled)
    sentence = len(first.split()) > 4
    alone = len(filled) == 1 and (set_apart or sentence)
    return bool(_NOTE.match(first) or (words and (_FOOTNOTE.match(first) or alone or (set_apart and sentence))))


@dataclass
class Wanted:
    """The columns that a table may have, and those that it must."""

    known: Collection[str]
    required: Collection[str]
    years: bool = False  # a heading that is a year names a column too
    any_other: bool = False  # so does every other heading
    newer: Collection[str] = ()  # as `Row.newer`

    def name(self, cell: object, renamed: dict[str, str]) -> str | None:
        heading = values.heading(cell)
        if heading in renamed:
            return renamed[heading]
        if name := next((name for name in self.known if name.replace("_", "") == heading.replace("_", "")), None):
            return None if name in renamed.values() else name
        if self.any_other:
            return heading
        try:
            return str(values.year(cell)) if self.years else None
        except BadValue:
            return None


@dataclass
class Layout:
    grid: Grid
    heading_row: int  # counted from 1, as a spreadsheet does
    cells: Cells
    names: list[str | None]  # ours, for each column

    @property
    def columns(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names) if name}

    @property
    def headings(self) -> dict[str, str]:
        return {name: str(self.cells[at]).strip() for name, at in self.columns.items()}

    def fault(self, row: int, cause: str, remedy: str) -> InputError:
        return InputError(Fault(self.grid.name, f"row {row}", cause, remedy))

    @property
    def width(self) -> int:
        return max(at for at, cell in enumerate(self.cells) if not values.is_blank(cell)) + 1

    def check_headings(self, wanted: Wanted, files: Files) -> None:
        """Refuse a heading that is repeated or looks misspelt, and say which other columns are not read."""
        unused = [str(c).strip() for c, name in zip(self.cells, self.names, strict=True) if not name and str(c).strip()]
        needless = ("source", "illustrative", *TIME_COLUMNS)  # one kind of time is enough, and having none is refused
        absent = [name for name in wanted.known if name not in self.names and name not in needless]
        faults = []
        for name in {name for name in self.names if name and self.names.count(name) > 1}:
            faults += self.fault(self.heading_row, f"the column {name} stands twice", "Keep one of them").faults
        for heading in unused:
            plain = values.heading(heading)
            meant = get_close_matches(plain, absent, 1, 0.8) or [
                name for name in absent if name.startswith(f"{plain}_")
            ]
            if meant and meant[0] in wanted.newer:
                cause, remedy = f"the column {quoted(heading)} is not read", f"Head it {meant[0]} if it is that"
                fault = self.fault(self.heading_row, cause, remedy).faults[0]
                files.doubts.append(Doubt.of(f"unread-column/{meant[0]}", fault))
            elif meant or (wanted.years and re.search(r"\d\d", heading)):
                remedy = f"Write {meant[0] if meant else 'a year such as 2021'}, or rename the column if it is not that"
                faults += self.fault(self.heading_row, f"the heading {quoted(heading)} is unknown", remedy).faults
        refuse(faults)
        if unused:
            files.notices.append(f"{Path(self.grid.name).name}: these columns are not read: {listed(unused)}.")

    def body(self, files: Files, most: int) -> Iterator[tuple[int, Cells]]:
        """The numbered rows under the headings, without the empty ones and the notes at the foot."""
        width = self.width
        notes: list[tuple[int, Cells]] = []
        after_gap = False
        for number, cells in enumerate(islice(self.grid.rows(), self.heading_row, None), self.heading_row + 1):
            if number - self.heading_row > most:
                raise self.fault(number, f"the table is longer than the limit of {most:,} rows", "Split the study")
            filled = [cell for cell in cells if not values.is_blank(cell)]
            if not filled:
                after_gap = True
                continue
            padded = [*cells, *[""] * (len(self.names) - len(cells))]
            if _is_note(filled, after_gap or bool(notes)):
                notes.append((number, padded))
                continue
            if not all(values.is_blank(cell) for cell in cells[width:]):
                remedy = "Put quotes around a value that holds a comma, or give the column a heading"
                raise self.fault(number, "the row has more cells than there are headings", remedy)
            yield from notes  # more rows follow, so these were no footnotes
            yield number, padded
            notes, after_gap = [], False
        for number, cells in notes:
            note = quoted(next(cell for cell in cells if not values.is_blank(cell)))
            files.notices.append(f"{Path(self.grid.name).name}: row {number} is taken as a note: {note}.")


def _best_layout(grid: Grid, wanted: Wanted, renamed: dict[str, str]) -> tuple[tuple[int, int], Layout]:
    """The row that has most of the required headings, and then most of the others."""
    best = (0, 0), Layout(grid, 1, [], [])
    for number, cells in enumerate(islice(grid.rows(), limits.TITLE_ROWS), 1):
        names = [None if values.is_blank(cell) else wanted.name(cell, renamed) for cell in cells]
        score = sum(name in names for name in wanted.required), sum(name in names for name in wanted.known)
        if score > best[0]:
            best = score, Layout(grid, number, cells, names)
        if score[0] == len(wanted.required) and score[1] > 1:
            break
    return best


def _search(choices: list[Grid], wanted: Wanted, columns: Mapping[str, str]) -> list[tuple[tuple[int, int], Layout]]:
    """The best layout of each grid, with its score."""
    for name in columns:
        if name not in wanted.known and not (wanted.years and name.isdigit()):
            raise BadValue(f"columns names {name}, which this table does not have", suggest(name, wanted.known))
    renamed = {values.heading(theirs): ours for ours, theirs in columns.items()}
    scored, failures = [], []
    for grid in choices:
        try:
            scored.append(_best_layout(grid, wanted, renamed))
        except BadValue as error:  # a wrong delimiter can fail where the right one does not
            failures.append(error)
    if not scored or (failures and not any(score[1] for score, _ in scored)):
        raise failures[0]
    return scored


def _columns(choices: list[Grid], wanted: Wanted, spec: TableSpec, files: Files) -> dict[str, str]:
    """The study's names for headings, without those given for another file that this one contradicts."""
    columns = dict(spec.columns)
    if inherited := spec.carried_columns():
        _, layout = max(_search(choices, wanted, columns), key=lambda pair: pair[0])
        present, plain = [values.heading(cell) for cell in layout.cells], replace(wanted, any_other=False)
        for name in inherited:
            if values.heading(columns[name]) not in present:
                theirs, file = quoted(columns.pop(name)), Path(layout.grid.name).name
                files.notices.append(f"{file} has no column {theirs}, which held {name} in the file that it replaces.")
            elif any(
                plain.name(c, {}) == name and not used for c, used in zip(layout.cells, layout.names, strict=True)
            ):
                cause = f"{name} is read from {quoted(columns[name])}, as in the base, but a column is headed {name}"
                fault = layout.fault(layout.heading_row, cause, f"Say which under columns: {{{name}: HEADING}}")
                files.doubts.append(Doubt.of(f"inherited-column/{name}", fault.faults[0]))
    return columns


def find(choices: list[Grid], wanted: Wanted, spec: TableSpec, files: Files) -> Layout:
    columns = _columns(choices, wanted, spec, files)
    scored = _search(choices, wanted, columns)
    score, layout = max(scored, key=lambda pair: pair[0])
    missing = [columns.get(name, name) for name in (*wanted.required, *columns) if name not in layout.names]
    if missing or not score[1]:
        cells = layout.cells or next(iter(layout.grid.rows()), [])
        found = listed(cell for cell in cells if not values.is_blank(cell)) or "none"
        cause = (
            f"no column is headed {listed(dict.fromkeys(missing or wanted.known))} (the headings found are: {found})"
        )
        raise layout.fault(layout.heading_row, cause, "Rename the column, or give its heading under columns:")
    rivals = [
        other.grid.sheet for (required, known), other in scored if other.grid.sheet and required == score[0] and known
    ]
    if len(rivals) > 1:
        raise BadValue(f"the sheets {listed(rivals)} all have this table's columns", "Choose one with sheet:")
    return layout


def _refuse_doubtful_points(layout: Layout) -> Layout:
    """Semicolons hint at a locale in which 52.630 is a whole number, unless some other number shows a decimal point."""
    text = layout.grid.text if layout.grid.delimiter == ";" else b""
    doubtful = re.search(rb"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.,])", text)
    if doubtful and not re.search(rb"(?<![\d.])(0\.\d|\d+\.(\d\d?|\d{4,})(?![\d.])|\d{4}\.\d)|,\d{3}\.", text):
        cause = f"{quoted(doubtful[0].decode())} is ambiguous in a file with semicolons: the point may mark thousands"
        raise layout.fault(
            text.count(b"\n", 0, doubtful.start()) + 1, cause, "Save the table with commas, or as a workbook"
        )
    return layout


def layouts(spec: TableSpec, wanted: Wanted, files: Files) -> Iterator[Layout]:
    """The table in each of the files that a study names for it."""
    for reference in spec.file:
        if inherited := spec.carried("scale", "time_zone", "hour_25"):
            files.notices.append(
                f"{Path(reference).name} is read with the {listed(inherited)} of the file that it replaces."
            )
        path = files.locate(reference)
        data = files.read(path)
        try:
            tables = grids(str(path), data, spec.sheet, if_there=bool(spec.carried("sheet")))
            yield from [_refuse_doubtful_points(find(choices, wanted, spec, files)) for choices in tables]
        except BadValue as error:
            raise InputError(error.at(str(path), spec.sheet or "whole file")) from None
