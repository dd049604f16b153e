"""Finding a table in a study's files: which sheet, which rows are its headings, and what each heading is."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ratestudy.errors import BadValue, InputError, listed, quoted, suggest
from ratestudy.read import limits, values
from ratestudy.read.files import Files
from ratestudy.read.tables.cells import Grid, grids, unpacked
from ratestudy.read.tables.heading_rows import Score, best_layout, is_whole, missing_columns
from ratestudy.read.tables.headings import BY_YEAR, UNIT, Fit, Wanted, fit, resembles
from ratestudy.read.tables.layout import Layout, filled
from ratestudy.read.tables.options import TableSpec


class NoSuchTable(InputError):
    """A file holds nothing like the table."""


def _search(choices: list[Grid], blank: Layout, columns: Mapping[str, str]) -> list[tuple[Score, Layout]]:
    """The best layout of each sheet, or of each delimiter until one gives the table."""
    scored, failures = [], []
    for grid in choices:
        try:
            scored.append(best_layout(replace(blank, grid=grid), columns))
        except BadValue as error:  # a wrong delimiter can fail where the right one does not
            failures.append(error)
        if not grid.sheet and scored and is_whole(scored[-1][0], blank.wanted, columns):
            break
    if not scored or (failures and not any(score.columns for score, _ in scored)):
        raise failures[0]
    return scored


def _columns(choices: list[Grid], blank: Layout) -> dict[str, str]:
    """The study's names for headings, without those given for another file that this one contradicts."""
    columns, wanted = dict(blank.spec.columns), blank.wanted
    for name in (*columns, *blank.spec.column_units):
        if name not in (*wanted.columns, UNIT) and not (wanted.across == BY_YEAR and name.isdigit()):
            raise BadValue(
                f"the study names a column {name}, which this table does not have", suggest(name, wanted.columns)
            )
    if inherited := blank.spec.carried_columns():
        _, layout = max(_search(choices, blank, columns), key=lambda pair: pair[0])
        unread = [heading for at, heading in enumerate(layout.headings) if at not in layout.names]
        for name in inherited:
            if name not in layout.columns:
                layout.notice(
                    f"there is no column {quoted(columns.pop(name))}, which held {name} in the file that it replaces"
                )
            elif any(fit(heading, name, wanted) == (Fit.OWN, 0) for heading in unread):
                cause = f"{name} is read from {quoted(columns[name])}, as in the base, but a column is headed {name}"
                layout.doubt(
                    f"inherited-column/{name}",
                    layout.heading_row,
                    cause,
                    f"Say which under columns: {{{name}: HEADING}}",
                )
    return columns


def _refuse_missing(layout: Layout, missing: list[str], columns: Mapping[str, str]) -> InputError:
    rows = [present for cells in islice(layout.grid.rows(), limits.TITLE_ROWS) if (present := filled(cells))]
    widest = [values.spelt(cell) for cell in max(rows[:10], key=len, default=[])]
    headings = [each.text for each in layout.headings if each.parts] or widest
    found = (
        f"the {'headings' if layout.names else 'cells'} found are: {listed(headings, 30)}" if rows else "it is empty"
    )
    unread = [each for at, each in enumerate(layout.headings) if each.parts and at not in layout.names]
    guesses = {name: next((h.text for h in unread if resembles(h, name, layout.wanted)), "HEADING") for name in missing}
    line = ", ".join(f"{name}: {quoted(text)}" for name, text in guesses.items())
    cause = f"no column is headed {listed(columns.get(name, name) for name in missing)} ({found})"
    fault = layout.fault(layout.heading_row, cause, f"Rename the column, or add columns: {{{line}}} beside file")
    return InputError(fault) if len(layout.names) > 1 else NoSuchTable(fault)


def find(choices: list[Grid], wanted: Wanted, spec: TableSpec, files: Files) -> Layout:
    blank = Layout(choices[0], wanted, spec, files)
    columns = _columns(choices, blank)
    scored = _search(choices, blank, columns)
    score, layout = max(
        scored, key=lambda pair: (pair[0][:3], bool(pair[1].grid.sheet and pair[1].grid.sheet.visible), pair[0])
    )
    if missing := missing_columns(layout, columns):
        raise _refuse_missing(layout, missing, columns)
    rivals = [other.grid.sheet for each, other in scored if other.grid.sheet and each[:3] == score[:3]]
    if len(shown := [sheet.name for sheet in rivals if sheet.visible] or [sheet.name for sheet in rivals]) > 1:
        remedy = f"Add sheet: {quoted(shown[0])} beside file, or a list of sheets if the table runs over several"
        raise BadValue(f"the sheets {listed(shown)} all have this table's columns", remedy)
    if skipped := [
        at for at, cells in enumerate(layout.above, 1) if sum(map(values.is_number, cells)) > 1 and not wanted.others
    ]:
        layout.notice(f"rows with figures above the headings are not read: {listed(skipped)}")
    if hidden := [sheet.name for sheet in rivals if not sheet.visible]:
        layout.notice(f"hidden sheets have this table's columns: {listed(hidden)}")
    return layout


def _refuse_doubtful_points(layout: Layout) -> None:
    """Semicolons hint at a locale in which 52.630 is a whole number, unless some other number shows a decimal point."""
    text = layout.grid.text if layout.grid.delimiter == ";" else b""
    doubtful = re.search(rb"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.,])", text)
    if doubtful and not re.search(rb"(?<![\d.])(0\.\d|\d+\.(\d\d?|\d{4,})(?![\d.])|\d{4}\.\d)|,\d{3}\.", text):
        cause = f"{quoted(doubtful[0].decode())} is ambiguous in a file with semicolons: the point may mark thousands"
        raise layout.refusal(
            text.count(b"\n", 0, doubtful.start()) + 1, cause, "Save the table with commas, or as a workbook"
        )


def layouts(spec: TableSpec, wanted: Wanted, files: Files) -> Iterator[Layout]:
    """The table in each file and sheet that a study names. A folder or a zip file may have others too."""
    for reference in spec.file:
        if inherited := spec.carried("scale", "time_zone", "hour_25"):
            files.notices.append(
                f"{Path(reference).name} is read with the {listed(inherited)} of the file that it replaces."
            )
        found, passed, name = [], [], reference
        contents = [(str(path), files.read(path)) for path in files.gather(reference)]
        try:
            members = [member for name, data in contents for member in unpacked(name, data)]
            for name, data in members:
                for choices in grids(name, data, spec.sheet, if_there=bool(spec.carried("sheet"))):
                    try:
                        found.append(find(choices, wanted, spec, files))
                    except NoSuchTable as error:
                        if len(members) == 1 or spec.sheet:
                            raise
                        passed.append(error)
        except BadValue as error:
            raise InputError(
                error.at(name if name != reference else contents[0][0], listed(spec.sheet) or "whole file")
            ) from None
        if not found:
            raise passed[0]
        if passed:
            names = listed(Path(error.faults[0].file).name for error in passed)
            files.notices.append(f"{Path(reference).name}: these files hold no such table, and are not read: {names}.")
        for layout in found:
            _refuse_doubtful_points(layout)
            yield layout
