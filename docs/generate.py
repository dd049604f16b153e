"""Writes inputs.md from the input models and readings.md from the readings, here or in a folder that is named."""

import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from ratestudy.chapters.registry import CHAPTERS, readings
from ratestudy.chapters.worksheets.inputs import Worksheet
from ratestudy.front import Front
from ratestudy.read.series.traces import Traces, TraceSpec
from ratestudy.read.study_file.model import Model, Row, parts
from ratestudy.read.tables.options import TableSpec

GENERATED = "<!-- Written by `make docs`: change the source, not this page. -->"
INTRODUCTION = """A study is a folder with a `study.yaml`. A chapter runs if its section is there. Unknown and
repeated keys are errors. [Files](files.md) says how values and tables may be written, and [Methods](methods.md) what
is done with them.

Any group of keys, table or row also takes `source` (the document and table that its values come from) and
`illustrative: true` (they are made up),
and any group or table [`confidential: true`](publishing.md#a-public-run). All pass down to everything inside. Any
number in a chapter may be a [formula](worksheets.md#results-flow-both-ways)."""
KINDS = {
    "bool": "true or false",
    "date": "date",
    "datetime": "time",
    "ZoneInfo": "time zone",
    "bytes": "file",
    "Hours": "hourly table",
}


def inner(info: FieldInfo) -> type[Model] | None:
    kinds = (TraceSpec if part is Traces else part for part in parts(info.annotation))
    found = (part for part in kinds if isinstance(part, type) and issubclass(part, Model))
    return next(found, None)


def kind(model: type[Model], name: str) -> str:
    info, unit = model.model_fields[name], model.unit_of(name)
    found: list[Any] = list(parts(info.annotation))
    if choices := [choice for part in found if get_origin(part) is Literal for choice in get_args(part)]:
        return ", ".join(f"`{choice}`" for choice in choices)
    if inner(info):
        return {list: "table", dict: "keys, by name"}.get(get_origin(info.annotation), "keys")
    if get_origin(info.annotation) is list or name == "prose":
        return "list"
    if model.is_verbatim and name in ("value", "by_year"):
        return "number or formula"
    if get_origin(info.annotation) is dict and not unit:
        return "keys"
    if unit and unit.name:
        return "share" if unit.name == "%" else unit.name
    names = [getattr(part, "__name__", "") for part in found]
    return ", or ".join(KINDS[name] for name in names if name in KINDS) or (
        "number" if unit or Decimal in found else "text"
    )


def default(info: FieldInfo) -> str:
    if info.is_required():
        return "required"
    return f"`{str(info.default).lower()}`" if isinstance(info.default, bool | int | str | Decimal) else ""


def section(model: type[Model], path: str, level: int, seen: dict[type[Model], str]) -> Iterator[str]:
    seen[model] = path
    yield f"{'#' * level} {path}\n"
    if issubclass(model, Row) and model.identity:
        yield f"A row is named by {' and '.join(f'`{name}`' for name in model.identity)}.\n"
    yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    fields = {key: name for key, name in model.keys().items() if key not in Model.model_fields}
    for key, name in fields.items():
        info = model.model_fields[name]
        same = f" (as `{seen[nested]}`)" if (nested := inner(info)) in seen else ""
        shown = "each year" if key == "by_year" else f"`{key}`"
        yield f"| {shown} | {kind(model, name)}{same} | {default(info)} | {info.description} |"
    yield ""
    for key, name in fields.items():
        if nested := inner(model.model_fields[name]):
            twins = [other for other, field in fields.items() if inner(model.model_fields[field]) is nested]
            if nested not in seen:
                title = ", ".join(other if model is Front else f"{path}.{other}" for other in twins)
                yield from section(nested, title if len(twins) > 1 or model is Front else f"{path}.{key}", 3, seen)


def inputs() -> Iterator[str]:
    yield f"{GENERATED}\n# Input reference\n\n{INTRODUCTION}\n"
    seen: dict[type[Model], str] = {}
    yield from section(Front, "Top level", 2, seen)
    yield from section(TableSpec, "Table options", 2, seen)
    for chapter in CHAPTERS.values():
        if chapter.name == "worksheets":
            yield from section(Worksheet, "worksheets.SHEET", 2, seen)
        elif chapter.name == "alternatives":
            yield f"## alternatives\n\n{chapter.module.Inputs.model_fields['cases'].description}.\n"
        elif not chapter.follows:
            yield from section(chapter.module.Inputs, chapter.name, 2, seen)


def open_points() -> Iterator[str]:
    yield f"{GENERATED}\n# Readings\n"
    yield "The rate orders leave these points open. Each study's appendix lists the ones that it relies on.\n"
    for point in readings().values():
        yield f"## {point.title}\n\n**{point.reading}**\n\n{point.reason}\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for page, lines in (("inputs.md", inputs()), ("readings.md", open_points())):
        (folder / page).write_bytes("\n".join(lines).encode())
