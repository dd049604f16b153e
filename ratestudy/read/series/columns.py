"""A long table as columns. Each distinct cell goes once through the same parsers as a cell of a short table."""

import io
import re
import warnings
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ratestudy.arrays import Floats, Ints
from ratestudy.errors import BadValue, Fault, InputError, quoted, refuse, suggest
from ratestudy.read import limits, values
from ratestudy.read.files import Files
from ratestudy.read.tables.headings import Layout, Wanted
from ratestudy.read.tables.options import TableSpec
from ratestudy.read.tables.rows import inline_records

T = TypeVar("T")
MOST_FAULTS = 20
_MISSING = re.compile(r"missing|empty|nan|null|none|#?n/?a", re.IGNORECASE)


def reading(cell: object) -> float:
    """A measurement, or NaN for one that is blank or marked as missing."""
    # A bare dash often means "no reading". Excel's accounting zero has spaces after its dash.
    missing = values.is_blank(cell) or cell == "-" or _MISSING.fullmatch(str(cell).strip())
    return np.nan if missing else float(values.number(cell))


@dataclass
class Frame:
    file: str
    data: pd.DataFrame  # under our names for the columns, and indexed by row number
    headings: dict[str, str]
    row_word: str = "row"

    def __contains__(self, column: str) -> bool:
        return column in self.data

    def place(self, at: int) -> str:
        return f"{self.row_word} {self.data.index[at]}"

    def fault(self, at: int, column: str, cause: str, remedy: str) -> Fault:
        heading = f", column {quoted(self.headings.get(column, column))}" if column else ""
        return Fault(self.file, self.place(at) + heading, cause, remedy)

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

    def parsed(self, column: str, parse: Callable[[Any], T], *, blanks: bool = False) -> tuple[Ints, list[T]]:
        """A column's distinct values, and for each row the position of its own among them."""

        def filled(cell: object) -> T:
            if not blanks and values.is_blank(cell):
                raise BadValue(f"{column} is blank", "Give its value")
            return parse(cell)

        codes, cells = pd.factorize(self.data[column], use_na_sentinel=False)
        distinct = ["" if pd.isna(cell) else cell for cell in cells.tolist()]
        return codes, self.each(column, codes, distinct, filled)

    def names(self, column: str, parse: Callable[[Any], str]) -> tuple[Ints, list[str]]:
        """As `parsed`, with cells that come to the same text as one."""
        codes, texts = self.parsed(column, parse)
        same, distinct = pd.factorize(pd.Series(texts, dtype=object))
        return codes if len(distinct) == len(texts) else same[codes], list(distinct)

    def numbers(self, column: str) -> Floats:
        if self.data[column].dtype.kind in "fi":
            numbers = self.data[column].to_numpy(float)
            if not max(np.fmax.reduce(numbers), -np.fmin.reduce(numbers)) >= float(values.LARGEST):
                return numbers
        codes, parsed = self.parsed(column, reading, blanks=True)
        return np.array(parsed, float)[codes]


def _quickly(layout: Layout, texts: Collection[str]) -> pd.DataFrame | None:
    """The body of a regular CSV file by pandas' parser, or None for any other, which is then read row by row."""
    grid, width = layout.grid, layout.width
    if not grid.text or any(
        re.search("[\r\n]", str(c)) for row in islice(grid.rows(), layout.heading_row) for c in row
    ):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            data = pd.read_csv(
                io.BytesIO(grid.text),
                sep=grid.delimiter,
                skiprows=layout.heading_row,
                header=None,
                names=range(len(layout.cells)),
                index_col=False,
                dtype={at: "category" for name, at in layout.columns.items() if name in texts},
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
                skip_blank_lines=False,
                nrows=limits.SERIES_ROWS + 1,
            )
    except (ValueError, TypeError, OverflowError, pd.errors.ParserWarning):
        return None
    if len(data) > limits.SERIES_ROWS:
        cause = f"the table is longer than the limit of {limits.SERIES_ROWS:,} rows"
        raise layout.fault(limits.SERIES_ROWS, cause, "Split the study")
    data.index += layout.heading_row + 1
    if data[0].isna().any():
        data = data.dropna(how="all")
    if data.empty or data.iloc[:, width:].notna().any(axis=None) or data.iloc[-1, :width].isna().any():
        return None  # there may be notes at the foot
    return data[list(layout.columns.values())].set_axis(list(layout.columns), axis=1)


def from_layout(layout: Layout, files: Files, texts: Collection[str]) -> Frame:
    """`texts` names the columns that hold no measurements."""
    data = _quickly(layout, texts)
    if data is None:
        try:
            rows = dict(layout.body(files, limits.SERIES_ROWS))
        except BadValue as error:
            raise InputError(error.at(layout.grid.name, "")) from None
        if not rows:
            raise layout.fault(layout.heading_row, "the table has headings but no rows", "Add the rows")
        columns = {name: [row[at] for row in rows.values()] for name, at in layout.columns.items()}
        data = pd.DataFrame(columns, index=list(rows), dtype=object)
    return Frame(layout.grid.name, data, layout.headings)


def from_rows(spec: TableSpec, wanted: Wanted) -> Frame:
    records = list(inline_records(spec, wanted))
    if not records:
        raise BadValue("the table has no rows", "Add the rows")
    for cells, origin in records:
        for name, cell in cells.items():
            if name not in wanted.known:
                raise InputError(
                    Fault(origin.file, origin.place, f"{name} is not a key here", suggest(name, wanted.known))
                )
            if isinstance(cell, dict | list):
                raise InputError(Fault(origin.file, origin.place, f"{name} must be a single value", "Give one value"))
    lines = [origin.place.removeprefix("line ") for _, origin in records]
    data = pd.DataFrame([cells for cells, _ in records], index=lines, dtype=object)
    return Frame(records[0][1].file, data, {}, "line")


def all_frames(
    spec: TableSpec, wanted: Wanted, found: Iterator[Layout], files: Files, texts: Collection[str]
) -> Iterator[Frame]:
    if spec.set:
        raise BadValue("single cells of hourly data or traces cannot be set", "Change the file instead")
    if not spec.file:
        yield from_rows(spec, wanted)
    yield from (from_layout(layout, files, texts) for layout in found)
