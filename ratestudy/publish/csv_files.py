"""Tables as CSV, in which text stays text when a spreadsheet opens it and numbers stay numbers."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING

from ratestudy.publish.folder import File
from ratestudy.read.manifest import digest
from ratestudy.show import blocks
from ratestudy.study import Study
from ratestudy.worksheet.table import Cell

if TYPE_CHECKING:
    import pandas as pd

# What a spreadsheet would run as a formula, or retype as a number, a date or a truth value ...
_RETYPED = re.compile(
    r"[=+\-@'].*|[\d\s.,:/$%()eE+-]*\d[\d\s.,:/$%()eE+-]*|true|false|[a-z]{3,9}[ -]\d{1,4}", re.I | re.S
)
# ... except our own years, months and times, for which that does no harm.
_OURS = re.compile(r"\d{4}(-\d\d(-\d\d([T ][\d:+-]+)?)?)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec", "tru", "fal")


@lru_cache(maxsize=4096)
def as_text(text: str) -> str:
    """Risky text is written as a formula that gives just that text, since a leading apostrophe would show."""
    if (
        not _RETYPED.fullmatch(text)
        or _OURS.fullmatch(text)
        or (text[:3].isalpha() and text[:3].lower() not in _MONTHS)
    ):
        return text
    return "=" + "&".join('"' + text[at : at + 120].replace('"', '""') + '"' for at in range(0, len(text), 120))


def _write(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _value(cell: Cell) -> object:
    return cell if isinstance(cell, str) else cell.plain


def _detail(cell: str | datetime) -> str:
    return cell.isoformat() if isinstance(cell, datetime) else as_text(cell)


def _in_parts(frames: "Iterable[pd.DataFrame]", illustrative: bool) -> Iterator[bytes]:
    for at, frame in enumerate(frames):
        frame = frame.reset_index().assign(**({blocks.MARK: "yes"} if illustrative else {}))
        for column in frame.select_dtypes(exclude=["number", "bool"]):
            frame[column] = frame[column].astype("category").map(_detail)
        yield frame.to_csv(index=False, header=not at, lineterminator="\r\n").encode("utf-8" if at else "utf-8-sig")


def _file_name(chapter: str, key: str, keys: Iterable[str]) -> str:
    """Windows takes two worksheets' names for one if they differ only in case."""
    is_alike = any(other != key and other.casefold() == key.casefold() for other in keys)
    return f"tables/{chapter}-{key}{f'-{digest(key.encode())[:6]}' * is_alike}.csv"


def render(study: Study) -> Iterator[File]:
    for name, report in study.book.reports().items():
        for key, table in report.tables.items():
            mark = ["yes"] if table.illustrative else []
            head = [*(column.in_full for column in table.columns), *([blocks.MARK] if mark else [])]
            rows = ([*map(_value, cells), *mark] for cells, _ in table.rows)
            yield _file_name(name, key, report.tables), _write([head, *rows])
        for key, detail in report.details.items():
            yield f"tables/{name}-{key}.csv", _in_parts(detail(), report.sheet.illustrative)
    if study.ties:
        ties = [[t.figure.where, t.figure.name, t.figure.printed, t.line.plain, t.rating, t.cause] for t in study.ties]
        yield "tables/tie_out.csv", _write([["where", "name", "printed", "recomputed", "rating", "cause"], *ties])
