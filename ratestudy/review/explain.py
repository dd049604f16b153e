"""Where a figure comes from: a tree of formulas and values, down to the inputs and their sources."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ratestudy.chapters.book import Book
from ratestudy.chapters.registry import SECTIONS
from ratestudy.errors import listed
from ratestudy.read.study_file.figures import own_figures
from ratestudy.read.study_file.model import Model, Row
from ratestudy.show import blocks, render
from ratestudy.show.blocks import marked
from ratestudy.worksheet.line import Line, behind

if TYPE_CHECKING:
    import pandas as pd

LEVELS = 100
LEVELS_OPEN = 1  # in a notebook, the steps below these open with a click


class Step(NamedTuple):
    line: Line
    repeated: bool  # its working stands earlier in the tree
    inputs: list[str]  # behind a value that was computed outside the worksheet, or why the tree stops
    parts: list["Step"]


def inputs_of(model: Model) -> Iterator[str]:
    """A model's inputs, with each table on one line."""
    origin = model.origin
    for key, value in ((figure.key, figure.plain) for figure in own_figures(model)):
        yield marked(f"{origin.key}.{key} = {value}  [{model.cite(key)}]", origin.illustrative)
    for key, member in model.members():
        if not (isinstance(member, Row) and member.origin.headings is not None):
            if names := getattr(member, "file", None):
                yield f"{origin.key}.{key}: from {names if isinstance(names, str) else listed(names)}"
            yield from inputs_of(member)
    for key, rows in model.row_tables():
        cited = dict.fromkeys(text for row in rows for text in (Path(row.origin.file).name, row.origin.source) if text)
        yield marked(f"{key}: {len(rows):,} rows  [{listed(cited)}]", rows[0].origin.illustrative)


def _step(line: Line, book: Book, seen: set[object], depth: int = 0) -> Step:
    if line in seen:
        return Step(line, True, [], [])
    if line.formula is not None:
        if depth == LEVELS:
            return Step(line, False, [f"The tree stops at {LEVELS} steps: explain this line to go on."], [])
        seen.add(line)
        parts = dict.fromkeys(line.formula.leaves())
        return Step(line, False, [], [_step(part, book, seen, depth + 1) for part in parts])
    sections = [name for name in dict.fromkeys(line.rests_on) if name in book.sections and name not in seen]
    seen.update(sections)
    return Step(line, False, [text for name in sections for text in inputs_of(book.sections[name])], [])


def _text(step: Step, indent: str) -> Iterator[str]:
    """A step's entry, without its own branch mark. `indent` goes before each row under it."""
    line = step.line
    name = f"{line.sign}: " * bool(line.sign)
    head = marked(f"{name}{line.label} = {line}{f' ({line.finer})' if line.finer else ''}", line.illustrative)
    if line.is_given:
        yield f"{head}  [input {line.key}; {line.source}]"
    elif step.repeated:
        yield f"{head}  (as above)"
    elif line.formula is None:
        yield f"{head}  [computed outside the worksheet, from the inputs of {listed(line.rests_on)}]"
        yield from (f"{indent}  {text}" for text in step.inputs)
    else:
        margin = f"{indent}{'|' if step.parts else ' '}"
        yield head + f"  [input {line.key}]" * bool(line.key)
        yield f"{margin} = {line.printed.replace(chr(10), ' ')}" + (f"  [{line.source}]" if line.source else "")
        yield from [f"{margin} = {line.worked.replace(chr(10), ' ')}"] * bool(step.parts)
        yield from (f"{indent}  {text}" for text in step.inputs)
        for part in step.parts:
            last = part is step.parts[-1]
            first, *rest = _text(part, indent + ("    " if last else "|   "))
            yield from (f"{indent}{'`' if last else '|'}-- {first}", *rest)


def _html(step: Step, depth: int) -> str:
    head = render.runs(blocks.working(step.line).runs)
    head += f" <code>{escape(step.line.key)}</code>" if step.line.key else " <em>(as above)</em>" * step.repeated
    inner = [*(_html(part, depth + 1) for part in step.parts), *(f"<div>{escape(text)}</div>" for text in step.inputs)]
    if not inner:
        return f'<div style="margin:.2em 0 .2em 1.05em">{head}</div>'
    body = f'<div style="margin-left:.35em;padding-left:1em;border-left:1px solid #999">{"".join(inner)}</div>'
    summary = f'<summary style="cursor:pointer;margin:.2em 0">{head}</summary>'
    return f"<details{' open' * (depth < LEVELS_OPEN)}>{summary}{body}</details>"


def _lines(step: Step) -> Iterator[Line]:
    yield step.line
    for part in step.parts:
        yield from _lines(part)


class Explanation:
    """It prints as a tree, and displays in a notebook as steps that open."""

    def __init__(self, name: str, line: Line, book: Book) -> None:
        self._name, self._root = name, _step(line, book, set())

    @property
    def inputs(self) -> "pd.DataFrame":
        """The numbers that the figure's formulas go back to, by the keys that a sweep or an override takes."""
        from ratestudy.show.frames import of_inputs

        lines = dict.fromkeys((*_lines(self._root), *behind(self._root.line)))  # in the tree's order, and past its end
        return of_inputs(
            f"Inputs of {self._name}",
            {line.key: line for line in lines if line.is_given and line.key.partition(".")[0] in SECTIONS},
        )

    def __repr__(self) -> str:
        return "\n".join((self._name, *_text(self._root, "")))

    def _repr_html_(self) -> str:
        return render.without_mathematics(_html(self._root, 0))
