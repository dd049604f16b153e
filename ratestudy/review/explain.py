"""Where a figure comes from: a tree of formulas and values, down to the inputs and their sources."""

from collections.abc import Iterator
from pathlib import Path

from ratestudy.calculate.line import Line
from ratestudy.errors import BadValue, InputError, listed
from ratestudy.read.model import Model, Row
from ratestudy.review.inputs import own_values
from ratestudy.show.blocks import marked
from ratestudy.study import Study


def _inputs(model: Model) -> Iterator[str]:
    """A model's inputs, with each table on one line."""
    origin = model.origin
    for key, value in own_values(model):
        yield marked(f"{origin.key}.{key} = {value}  [{model.cite(key)}]", origin.illustrative)
    tables: dict[str, list[Row]] = {}
    for key, member in model.members():
        if isinstance(member, Row) and member.origin.headings is not None:
            tables.setdefault(key.partition(".")[0], []).append(member)
        else:
            if names := getattr(member, "file", None):
                yield f"{origin.key}.{key}: from {names if isinstance(names, str) else listed(names)}"
            yield from _inputs(member)
    for key, rows in tables.items():
        cited = dict.fromkeys(text for row in rows for text in (Path(row.origin.file).name, row.origin.source) if text)
        yield marked(f"{origin.key}.{key}: {len(rows):,} rows  [{listed(cited)}]", rows[0].origin.illustrative)


def _describe(study: Study, line: Line, indent: str, seen: set[object]) -> Iterator[str]:
    """A line's entry, without its own branch mark. `indent` goes before each row under it."""
    shown = line.shown().to(line.unit.places + 3 if line.unit.name else 0)
    finer = (
        isinstance(line.plain, float)
        and not line.key
        and shown.cell(line.value).rstrip("0)") != line.cell().rstrip("0)")
    )
    name = "" if line.symbol.startswith("[") else f"{line.symbol}: "
    head = marked(f"{name}{line.label} = {line}{f' ({shown.prose(line.value)})' if finer else ''}", line.illustrative)
    if line.key:
        yield f"{head}  [input {line.key}; {line.source}]"
    elif line in seen:
        yield f"{head}  (as above)"
    elif line.formula is None:
        yield f"{head}  [computed outside the worksheet, from the inputs of {listed(line.rests_on)}]"
        for section in (section for section in line.rests_on if section in study.sections and section not in seen):
            seen.add(section)
            yield from (f"{indent}  {text}" for text in _inputs(study.sections[section]))
    else:
        seen.add(line)
        yield head
        used = list(dict.fromkeys(line.formula.leaves()))
        yield f"{indent}{'|' if used else ' '} = {line.printed}" + (f"  [{line.source}]" if line.source else "")
        for part in used:
            first, *rest = _describe(study, part, indent + ("    " if part is used[-1] else "|   "), seen)
            yield f"{indent}{'`' if part is used[-1] else '|'}-- {first}"
            yield from rest


def explain(study: Study, name: str) -> str:
    try:
        return "\n".join((name, *_describe(study, study.look_up(name), "", set())))
    except BadValue as error:
        raise InputError(error.at(str(study.path), "")) from None
