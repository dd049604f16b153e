"""A table's rows as lines with figures, each with the group, customer or year that is given once above it."""

import re
from itertools import accumulate, islice, pairwise, takewhile
from typing import NamedTuple

from ratestudy.errors import listed, quoted
from ratestudy.read import values, words
from ratestudy.read.tables.headings import TIME_COLUMNS
from ratestudy.read.tables.layout import Entry, Layout, filled
from ratestudy.read.tables.totals import Line, Word, word_of

_DITTOS = ('"', "”", "″", "〃", "''")


class Bare(NamedTuple):
    """A row with words alone that gives no group, and the position of the line after it."""

    entry: Entry
    at: int


class _Grouping:
    """The values that hold from a heading row, or from a cell above, until another is given."""

    def __init__(self, layout: Layout, entries: list[Entry]) -> None:
        self.layout, wanted = layout, layout.wanted
        names = [*wanted.headed, *["date"] * (wanted.is_hourly and "date" in layout.columns)]
        self.names = [name for name in names if not (layout.periods and name == wanted.across)]
        self.at = {name: layout.columns[name] for name in self.names if name in layout.columns}
        self.held: dict[str, object] = {}
        self.by_heading: set[str] = set()
        self.blanks: dict[str, int] = {}  # for a column that gives each value once, how many rows are blank
        self._values: dict[tuple[str, object], object] = {}
        for name, at in self.at.items():
            if any(values.is_blank(entry.cells[at]) for entry in entries):
                column = [entry.cells[at] for entry in entries if len(filled(entry.cells)) > 1]
                if not any(a == b and not values.is_blank(a) for a, b in pairwise(column)):
                    self.blanks[name] = sum(map(values.is_blank, column))

    def _value(self, name: str, cell: object) -> object:
        if (name, cell) not in self._values:
            column = self.layout.wanted.column(name)
            if column.choices:
                self._values[name, cell] = column.choice(cell)
            else:
                self._values[name, cell] = cell if column.reads(cell) and word_of(str(cell)) < Word.ONLY else None
        return self._values[name, cell]

    def take_heading(self, text: object) -> bool:
        """Whether a heading row gives a value."""
        for name in self.names:
            is_own = name not in self.at or self.blanks.get(name) or self.layout.wanted.column(name).choices
            if self.held.get(name) in words.phrases("subtracted") and words.says(str(text), "either_way"):
                return False
            if is_own and (value := self._value(name, text)) is not None:
                self.held[name] = value
                self.by_heading.add(name)
                return True
        return False

    def keys(self, entry: Entry) -> tuple[dict[str, object], bool]:
        """A row's values, and whether one is blank or unreadable where an item's would not be."""
        keys, is_odd = {}, False
        for name in self.names:
            cell = entry.cells[self.at[name]] if name in self.at else None
            if isinstance(cell, str) and (
                cell.strip() in _DITTOS or cell.lower().strip(". ") in words.phrases("dittos")
            ):
                value = self.held.get(name)
            elif not values.is_blank(cell):
                value = self._value(name, cell)
            else:
                is_held = name in self.by_heading or name in self.blanks or name not in self.at
                value = self.held.get(name) if is_held else None
            if value is None:
                is_odd = True
            else:
                keys[name] = self.held[name] = value
        return keys, is_odd

    def is_only_blank(self, entry: Entry) -> bool:
        """Whether no other row lacks the value that this one does."""
        lone = (name for name, count in self.blanks.items() if count == 1 and name not in (*self.by_heading, "date"))
        return any(values.is_blank(entry.cells[self.at[name]]) for name in lone)


class Reader:
    """`columns` are those that a total adds up."""

    def __init__(self, layout: Layout, entries: list[Entry], columns: list[int]) -> None:
        self.layout, self.entries, self.columns = layout, entries, columns
        self.grouping, wanted = _Grouping(layout, entries), layout.wanted
        self.lines: list[Line] = []
        self.bare: list[Bare] = []
        self.headed: list[tuple[int, str]] = []  # each heading that gives a value, with the position of its first line
        self._headings: set[tuple[str, ...]] = set()
        others = {at: layout.names.get(at, "") for at in range(len(layout.headings)) if at not in columns}
        first, naming = min([*columns, *layout.periods], default=0), (*wanted.identity, "item", "customer")
        self._texts = [
            at for at, name in others.items() if (at < first or name in naming) and name not in ("subtotal", "source")
        ]
        needed = {*wanted.required, *TIME_COLUMNS} - set(self.grouping.names)
        self._facts = [at for at, name in others.items() if name in needed and at not in layout.periods]
        self._own = next(
            (layout.columns[name] for name in ("item", "name", "customer") if name in layout.columns), None
        )
        self._has_customers = bool(columns) and self._own == layout.columns.get("customer") and layout.row_word == "row"
        self._last = max(layout.names)  # what stands beyond it is not read
        self._hint = re.compile(
            "|".join(w for key in ("words", "weaker", "averages") for w in words.word_set("totals", key)), re.I
        )

    def _is_heading(self, entry: Entry) -> bool:
        present = filled(entry.cells[: self._last + 1]) if self.columns else filled(entry.cells)
        if len(present) != 1 or self.layout.row_word != "row" or filled([entry.cells[at] for at in self.columns]):
            return False
        is_empty_hour = (
            self.layout.wanted.is_hourly and not self.grouping.blanks.get("date") and values.is_moment(present[0])
        )
        return not is_empty_hour

    def _label(self, entry: Entry) -> tuple[str, Word, bool]:
        """The text most like a total's, or else the row's name; what it says; and whether it hints at anything."""
        said = [cell for cell in filled([entry.cells[at] for at in self._texts]) if isinstance(cell, str)]
        hinted = {text: word_of(text) for text in said if self._hint.search(text)} if self.columns else {}
        if any(hinted.values()):
            label = max(hinted, key=hinted.__getitem__)
            return label, hinted[label], True
        name = None if self._own is None else entry.cells[self._own]
        if self._has_customers and isinstance(name, str) and words.says(name, "totals", "everyone"):
            return name, Word.TOTAL, True
        return " ".join(said) if values.is_blank(name) else str(name), Word.NOTHING, bool(hinted)

    def _heads(self, at: int) -> bool:
        """Whether the items directly below a row add up to it, in one column, where no heading row stands over it."""
        column, entries = self.columns[0], self.entries
        if (at and self._is_heading(entries[at - 1])) or not values.is_number(entries[at].cells[column]):
            return False
        items = takewhile(lambda entry: self._label(entry)[1] < Word.ONLY, islice(entries, at + 1, None))
        figures = map(values.number, takewhile(values.is_number, (entry.cells[column] for entry in items)))
        return values.number(entries[at].cells[column]) in accumulate(figures)

    def _subtract_if_less(self, entry: Entry, label: str, keys: dict[str, object]) -> None:
        """Under "Expenses", an item "Less: wheeling revenue" is an offset, unless it is negative already."""
        cells = (entry.cells[at] for at in self.columns)
        if words.split(label)[:1] == ("less",) and not any(values.is_number(c) and values.number(c) < 0 for c in cells):
            group = self.layout.wanted.column("group").choice(label)
            if group in words.phrases("subtracted") and group != keys.get("group"):
                keys["group"] = group
                self.layout.notice(f"{quoted(label.strip())} is subtracted")

    def _line(self, at: int, opens: bool) -> Line | None:
        entry, layout, grouping = self.entries[at], self.layout, self.grouping
        (label, word, is_hinted), (keys, is_odd) = self._label(entry), grouping.keys(entry)
        for column in self._facts:
            cell = entry.cells[column]
            is_odd |= values.is_blank(cell) or (
                is_hinted and not layout.wanted.column(layout.names[column]).reads(cell)
            )
        if is_odd and is_hinted and words.word_set("totals", "averages") & set(words.split(label)):
            layout.notice(f"row {entry.number} is an average, and is left out")
            return None
        if self.columns and "group" in grouping.names and "group" not in grouping.at:
            group = layout.wanted.column("group").choice(label)
            if group and word_of(f"Total {label}") == Word.ONLY:  # it names a group and nothing else
                is_odd |= word == Word.WEAK and words.split(label)[0] in ("net", "gross") and group != keys.get("group")
                if not word and group != keys.get("group") and self._heads(at):
                    keys["group"] = grouping.held["group"] = group
                    is_odd = True
                word = max(word, Word.WEAK) if "group" in keys else word
        if grouping.is_only_blank(entry) or (self._headings and words.split(label) in self._headings):
            word = max(word, Word.WEAK)
        if not word and "group" in grouping.names and "group" not in grouping.at:
            self._subtract_if_less(entry, label, keys)
        opens |= entry.after_gap or not self.lines or self.lines[-1].keys != keys
        month = entry.cells[layout.columns["month"]] if "month" in layout.columns else None
        return Line(entry, self.columns, label, word, keys, opens, is_odd, month)

    def read(self) -> "Reader":
        opens = True
        if "group" in self.grouping.names and "group" not in self.grouping.at:
            for sheet in filter(self.layout.wanted.column("group").choice, self.layout.group_sheet):
                self.grouping.take_heading(sheet)
                self.headed.append((0, str(sheet)))
        for at, entry in enumerate(self.entries):
            if self._is_heading(entry):
                text = filled(entry.cells)[0]
                if self.grouping.take_heading(text):
                    self.headed.append((len(self.lines), str(text)))
                else:
                    self.bare.append(Bare(entry, len(self.lines)))
                self._headings.add(words.split(str(text)))
                opens = True
            elif line := self._line(at, opens):
                self.lines.append(line)
                opens = False
        for name in (
            name for name in self.grouping.names if name in self.grouping.by_heading or self.grouping.blanks.get(name)
        ):
            self.layout.notice(f"each {name} that is given once holds for the rows below it")
        return self

    def _is_plainly_a_heading(self, text: str, entry: Entry, at: int) -> bool:
        before, after = self.lines[at - 1 : at], self.lines[at : at + 1]
        if len(text.split()) > 6 or (before and after and (before[0].covered | {before[0]}) & after[0].covered):
            return True  # a remark, or the heading of some of a total's rows
        wanted, year = self.layout.wanted, self.layout.columns.get("year")
        if wanted.is_by("year") and year is not None and wanted.column("year").reads(entry.cells[year]):
            return False  # a year whose figures are blank
        if any(name not in self.grouping.at for name in self.grouping.names):  # the groups come from headings
            return not before and not (after and after[0].keys)
        is_named = self._own is not None and not values.is_blank(entry.cells[self._own])
        return not is_named or bool(self.grouping.names or self._facts[1:] or (after and after[0].covered))

    def report_headings(self) -> None:
        """A row with words alone may be a heading, or an item whose figures were forgotten."""
        plain = []
        for entry, at in self.bare:
            text = values.spelt(filled(entry.cells)[0])
            if self._is_plainly_a_heading(text, entry, at):
                plain.append(f"{quoted(text)} (row {entry.number})")
                continue
            group = "".join(
                f", and the rows below stay in {line.keys['group']}"
                for line in self.lines[at : at + 1]
                if "group" in line.keys
            )
            remedy = f"Give its figures, or a group column; or add skip_rows: [{quoted(text)}] beside file"
            self.layout.doubt(
                f"heading/{text}",
                entry.number,
                f"{quoted(text)} has no figures, so it is taken as a heading{group}",
                remedy,
            )
        if plain:
            self.layout.notice(f"these rows have no figures, and are taken as headings: {listed(plain)}")
