"""YAML as a tree of text that remembers where it was written.

No scalar is converted here, so `010`, `no` and `1e6` reach the models as they were typed, and no tag builds an object.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ratestudy.errors import Fault, InputError, quoted
from ratestudy.read import limits

COMMAND_LINE = "--set"


class Text(str):
    """A scalar or a key. `file` is None for one that was given on the command line."""

    file: Path | None = None
    line: int = 0
    carried = False  # a table's option that a base study gave for another file


class Keys(dict[str, Any]):
    """A mapping, whose keys are `Text`."""

    def key(self, name: str) -> Text | None:
        """The key as it was written, which knows its file and line."""
        return next((key for key in self if key == name and isinstance(key, Text)), None)


def written(value: str, file: Path | None = None, line: int = 0) -> Text:
    found = Text(value)
    found.file, found.line = file, line
    return found


class _Builder:
    def __init__(self, events: Iterator[Any], file: Path | None) -> None:
        self.events, self.file = events, file
        self.name = str(file or COMMAND_LINE)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.size = 0
        self.faults: list[Fault] = []

    def stop(self, event: Any, cause: str, remedy: str) -> InputError:
        return InputError(*self.faults, Fault(self.name, f"line {event.start_mark.line + 1}", cause, remedy))

    def node(self, event: Any, depth: int) -> Any:
        if depth > limits.YAML_DEPTH:
            raise self.stop(event, f"nesting is deeper than the limit of {limits.YAML_DEPTH} levels", "Flatten it")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.stop(event, f"the alias *{event.anchor} is not defined above", "Write the value out")
            value, size = self.anchors[event.anchor]
            self.size += size
        else:
            if event.tag:
                raise self.stop(event, f"the tag {quoted(event.tag)} is not allowed", "Write plain values")
            before, self.size = self.size, self.size + 1
            value = self.value(event, depth)
            if event.anchor:
                self.anchors[event.anchor] = value, self.size - before
        if self.size > limits.YAML_VALUES:
            cause = f"with its aliases written out, the file passes the limit of {limits.YAML_VALUES:,} values"
            raise self.stop(event, cause, "Move long tables to CSV files")
        return value

    def value(self, event: Any, depth: int) -> Any:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null")
            return None if empty else written(event.value, self.file, line)
        if isinstance(event, yaml.SequenceStartEvent):
            return [self.node(item, depth + 1) for item in self.until(yaml.SequenceEndEvent)]
        mapping = Keys()
        for item in self.until(yaml.MappingEndEvent):
            key = self.node(item, depth + 1)
            if not isinstance(key, Text):
                raise self.stop(item, "a key must be a plain word", "Check the colons and brackets on this line")
            if key in mapping:
                self.faults += self.stop(item, f"the key {key} is given twice", "Keep one of them").faults[-1:]
            mapping[key] = self.node(next(self.events), depth + 1)
        return mapping

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event


def parse(source: str, file: Path | None, faults: list[Fault]) -> Any:
    """The tree of one document. Faults that do not stop the reading, such as a repeated key, are added to `faults`."""
    builder = _Builder(yaml.parse(source, getattr(yaml, "CSafeLoader", yaml.SafeLoader)), file)
    documents: list[Any] = []
    try:
        for event in builder.events:
            if isinstance(event, yaml.DocumentStartEvent):
                if documents:
                    raise builder.stop(event, "a second document starts here", "Remove the --- line")
                documents.append(builder.node(next(builder.events), 0))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        remedy = "Indent with spaces, and put quotes around text that holds a colon, a # or brackets"
        place = f"line {mark.line + 1}" if mark else ""
        raise InputError(Fault(builder.name, place, f"this is not valid YAML ({problem})", remedy)) from None
    faults += builder.faults
    return documents[0] if documents else None
