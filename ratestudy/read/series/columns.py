"""A long table as columns. Each distinct cell goes once through the same parsers as a cell of a short table."""

import io
import os
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from ratestudy.arrays import Floats, Ints
from ratestudy.errors import BadValue, Fault, refuse
from ratestudy.read import limits, values
from ratestudy.read.tables.layout import Entry, Layout

T = TypeVar("T")
MOST_FAULTS = 20
PIECE_BYTES = 8_000_000
_MISSING = re.compile(r"missing|empty|nan|null|none|#?n/?a", re.IGNORECASE)


def reading(cell: object) -> float:
    """A measurement, or NaN for one that is blank or marked as missing."""
    # A bare dash often means "no reading". Excel's accounting zero has spaces after its dash.
    missing = values.is_blank(cell) or cell == "-" or _MISSING.fullmatch(str(cell).strip())
    return np.nan if missing else float(values.number(cell))


def _with_blanks(cells: Any) -> list[Any]:
    return ["" if is_blank else cell for cell, is_blank in zip(cells.tolist(), cells.isna().tolist(), strict=True)]


@dataclass
class Frame:
    layout: Layout
    data: pd.DataFrame  # under our names for the columns, and indexed by row number

    def __contains__(self, column: str) -> bool:
        return column in self.data

    @property
    def rows(self) -> Ints:
        return self.data.index.to_numpy()

    def only(self, rows: Any) -> "Frame":
        return replace(self, data=self.data.iloc[rows])

    def fault(self, at: int, column: str, cause: str, remedy: str) -> Fault:
        return self.layout.fault(int(self.data.index[at]), cause, remedy, self.layout.columns.get(column))

    def _coded(self, column: str) -> tuple[Ints, list[Any]]:
        """Each row's position among the column's distinct cells, which are in the order of the file."""
        cells = self.data[column]
        plain = np.asarray(cells.cat.codes if isinstance(cells.dtype, pd.CategoricalDtype) else cells)
        if plain.dtype.kind == "i" and np.count_nonzero(changes := plain[1:] != plain[:-1]) < len(plain) // 20:
            heads = np.flatnonzero(np.append(True, changes))  # of long runs, as of a trace's or a customer's rows
            codes, distinct = pd.factorize(cells.iloc[heads], use_na_sentinel=False)
            return np.repeat(codes, np.diff(heads, append=len(plain))), _with_blanks(distinct)
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        return codes, _with_blanks(distinct)

    def distinct(self, column: str) -> list[Any]:
        cells = self.data[column]
        is_coded = isinstance(cells.dtype, pd.CategoricalDtype)
        return [*cells.cat.categories.tolist(), *[""] * cells.hasnans] if is_coded else self._coded(column)[1]

    def first(self, column: str, count: int) -> list[object]:
        return _with_blanks(self.data[column].iloc[:count])

    def each(self, column: str, codes: Ints, cells: list[Any], parse: Callable[[Any], T]) -> list[T]:
        """Parse distinct cells. A fault is reported at the first row that holds its cell."""
        parsed, faults = [], list[Fault]()
        for code, cell in enumerate(cells):
            try:
                parsed.append(parse(cell))
            except BadValue as error:
                faults.append(self.fault(int(np.argmax(codes == code)), column, error.cause, error.remedy))
                if len(faults) == MOST_FAULTS:
                    break
        refuse(faults)
        return parsed

    def parsed(self, columns: Sequence[str], parse: Callable[..., T], *, blanks: bool = False) -> tuple[Ints, list[T]]:
        """The distinct values of some columns together, and for each row the position of its own among them.

        `parse` takes a cell of each, or None where a column's name is empty.
        """

        def filled(cells: tuple[object, ...]) -> T:
            if not blanks and values.is_blank(cells[0]):
                raise BadValue(f"{columns[0]} is blank", "Give its value")
            return parse(*cells)

        codes, first = self._coded(columns[0])
        distinct: list[tuple[object, ...]] = [(cell,) for cell in first]
        for column in columns[1:]:
            if not column:
                distinct = [(*cells, None) for cells in distinct]
                continue
            more, cells = self._coded(column)
            codes, pairs = pd.factorize(codes * len(cells) + more)
            distinct = [(*distinct[pair // len(cells)], cells[pair % len(cells)]) for pair in pairs.tolist()]
        return codes, self.each(columns[0], codes, distinct, filled)

    def names(self, column: str, parse: Callable[[Any], str] = values.text) -> tuple[Ints, list[str]]:
        """As `parsed`, with cells that come to the same text as one."""
        codes, texts = self.parsed([column], parse)
        same, distinct = pd.factorize(pd.Series(texts, dtype=object))
        return codes if len(distinct) == len(texts) else same[codes], list(distinct)

    def is_numeric(self, column: str) -> bool:
        return self.data[column].dtype.kind in "fi"

    def numbers(self, column: str) -> Floats:
        if self.is_numeric(column):
            numbers = self.data[column].to_numpy(float)
            if not max(np.fmax.reduce(numbers), -np.fmin.reduce(numbers)) >= float(values.LARGEST):
                return numbers
        codes, parsed = self.parsed([column], reading, blanks=True)
        return np.array(parsed, float)[codes]


def _parsed(layout: Layout, texts: list[int]) -> pd.DataFrame:
    """A large file is parsed in pieces side by side, unless a quote could make a line's end part of a cell."""
    text, edges = layout.grid.text, [0]
    can_split = b'"' not in text
    while can_split and (edge := text.find(b"\n", edges[-1] + PIECE_BYTES, -PIECE_BYTES // 2) + 1):
        edges.append(edge)

    def piece(start: int, end: int | None) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(text[start:end]),
            sep=layout.grid.delimiter,
            skiprows=0 if start else layout.heading_row,
            header=None,
            names=range(len(layout.headings)),
            index_col=False,
            dtype=dict.fromkeys(texts, "category"),
            keep_default_na=False,
            na_values=[""],
            skipinitialspace=True,
            skip_blank_lines=False,
            nrows=limits.SERIES_ROWS + 1,
        )

    def joined(at: int) -> Any:
        parts: list[Any] = [each[at] for each in pieces]
        if at not in texts:
            return pd.concat(parts, ignore_index=True)
        # The categories of a piece that is all blank are of another type.
        return union_categoricals([part.cat.rename_categories(part.cat.categories.astype(str)) for part in parts])

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        pieces: list[Any] = list(pool.map(piece, edges, [*edges[1:], None]))
        return pd.DataFrame(dict(enumerate(pool.map(joined, range(len(layout.headings))))), copy=False)


def _quickly(layout: Layout, texts: Collection[str]) -> pd.DataFrame | None:
    """The body of a regular CSV file by pandas' parser, or None for any other, which is then read row by row."""
    grid, width, top = layout.grid, layout.width, islice(layout.grid.rows(), layout.heading_row)
    if not grid.text or any(re.search("[\r\n]", str(cell)) for row in top for cell in row):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            data = _parsed(layout, [at for name, at in layout.columns.items() if name in texts])
    except (ValueError, TypeError, KeyError, OverflowError, pd.errors.ParserWarning):
        return None
    if len(data) > limits.SERIES_ROWS:
        cause = f"the table is longer than the limit of {limits.SERIES_ROWS:,} rows"
        raise layout.refusal(limits.SERIES_ROWS, cause, "Split the study")
    data.index += layout.heading_row + 1
    if data[0].isna().any():
        data = data.dropna(how="all")
    if data.empty or data.iloc[:, width:].notna().any(axis=None):
        return None
    if data.iloc[-1, :width].isna().any() and not data.iloc[-1, :width].map(lambda cell: values.is_number(cell)).any():
        return None  # there may be notes at the foot
    return data[list(layout.columns.values())].set_axis(list(layout.columns), axis=1)


def from_records(layout: Layout, records: Sequence[tuple[int, dict[str, object]]]) -> Frame:
    if not records:
        raise layout.refusal(layout.heading_row, "the table has headings but no rows", "Add the rows")
    return Frame(layout, pd.DataFrame([cells for _, cells in records], [number for number, _ in records], dtype=object))


def from_layout(layout: Layout, texts: Collection[str]) -> tuple[Frame, list[Entry] | None]:
    """`texts` names the columns that hold no measurements. A table that was read row by row comes with its rows."""
    if (data := _quickly(layout, texts)) is not None:
        return Frame(layout, data), None
    if not (entries := list(layout.body(limits.SERIES_ROWS))):
        raise layout.refusal(layout.heading_row, "the table has headings but no rows", "Add the rows")
    columns = {name: [entry.cells[at] for entry in entries] for name, at in layout.columns.items()}
    return Frame(layout, pd.DataFrame(columns, [entry.number for entry in entries], dtype=object)), entries
