"""The working of every figure on the web page, as data. Each line is written once, however many paths lead to it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath

from ratestudy.chapters.registry import CHAPTERS
from ratestudy.publish.document import Document
from ratestudy.read.study_file.model import Model
from ratestudy.review.explain import inputs_of
from ratestudy.show.blocks import Paragraph, TextTable, marked
from ratestudy.study import Study
from ratestudy.worksheet.line import MOST_WORKED, Line
from ratestudy.worksheet.wording import Wording

# In a formula's text, these stand around the place of a line among its parts.
OPEN, CLOSE = "\ue000", "\ue001"
_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))
OUTSIDE = "Calculated outside the worksheet, as by the solver or hour by hour, from the inputs below."


@dataclass
class Trace:
    """A line is [label, value, symbol, formula, remarks, *parts]. Its texts are places in `texts`."""

    nodes: dict[str, int] = field(default_factory=dict)  # the place in `lines` of each that the page shows, by its ref
    lines: list[bytes] = field(default_factory=list)  # each in JSON
    texts: dict[str, int] = field(default_factory=lambda: {"": 0})

    def text(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))

    def add(self, *line: object) -> None:
        self.lines.append(_json(line))

    def json(self) -> bytes:
        return b'{"texts":%b,"lines":[%b]}' % (_json(list(self.texts)), b",".join(self.lines))


def _json(value: object) -> bytes:
    """No tag or comment can start in it."""
    return _ENCODER.encode(value).replace("<", "\\u003c").encode(errors="replace")


def _shown(document: Document) -> Iterator[str]:
    for block in document.blocks:
        if isinstance(block, TextTable):
            yield from (ref for row in block.rows for ref in row.refs)
        elif isinstance(block, Paragraph):
            yield from (run.ref for run in block.runs)


def _candidates(study: Study) -> Iterator[Line]:
    for report in study.book.reports().values():
        yield from (line for table in report.tables.values() if not table.is_detail for line in table.lines())
        yield from (line for _, line in report.quoted)
    yield from (line for prose in study.prose.values() for _, line in prose.quoted)
    yield from (line for sheet in study.book.sheets().values() for line in sheet.lines)


def _remarks(line: Line, models: dict[str, Model]) -> str:
    """Where an input stands, or where a formula comes from."""
    if not line.key:
        return OUTSIDE if line.formula is None else f"Source: {line.source}." * bool(line.source)
    owner, _, key = line.key.rpartition(".")
    if (model := models.get(owner)) is None or line.source in ("default", "set on the command line"):
        return f"An input: {line.source}."
    fault = model.fault(key, "", "")
    if not (fault.file and fault.place):
        return f"An input: {line.source}."
    place = f"{PurePath(fault.file).name}, {fault.place}"
    return f"An input, in {place}." + f" Source: {line.source}." * (line.source not in place)


def of(study: Study, document: Document) -> Trace:
    trace, wanted = Trace(), set(_shown(document)) - {""}
    order: list[Line | str] = []  # a name stands for all the inputs of that section
    places: dict[Line | str, int] = {}

    def place(line: Line | str) -> int:
        if line not in places:
            places[line] = len(order)
            order.append(line)
        return places[line]

    for line in _candidates(study):
        if (ref := line.ref) in wanted and ref not in trace.nodes:
            trace.nodes[ref] = place(line)
        if len(trace.nodes) == len(wanted):
            break
    models = {model.origin.key: model for model in study.book.models()}
    for each in order:
        if isinstance(each, str):
            listed = "\n".join(inputs_of(study.book.sections[each]))
            trace.add(f"The inputs of {CHAPTERS[each].title}", "", 0, 0, trace.text(listed))
            continue
        parts: dict[Line | str, int] = {name: 0 for name in each.rests_on if name in study.book.sections}
        formula = ""
        if each.formula is not None:
            parts = {used: at for at, used in enumerate(dict.fromkeys(each.formula.leaves()))}
            formula = Wording(lambda used, parts=parts: f"{OPEN}{parts[used]}{CLOSE}", MOST_WORKED)(each.formula)  # type: ignore[misc]
        texts = map(trace.text, (each.sign, formula, _remarks(each, models)))
        trace.add(marked(each.label, each.illustrative), str(each), *texts, *map(place, parts))
    return trace
