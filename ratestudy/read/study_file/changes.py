"""Changes as `--set` takes them, laid over a study's tree."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from ratestudy.errors import BadValue, Fault, InputError, quoted
from ratestudy.read import limits, values
from ratestudy.read.files import Files
from ratestudy.read.study_file.model import Model
from ratestudy.read.study_file.overlays import as_options, merged
from ratestudy.read.study_file.scaling import scaled
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Keys, Text, parse, written
from ratestudy.read.tables.options import TableSpec

ReadSection: TypeAlias = Callable[[str, Keys], Model | None]  # a section of a tree, by its name
FIXED = ("base", "format", "changes")


class Change(NamedTuple):
    key: str
    value: str
    multiplies: bool

    @classmethod
    def of(cls, text: str) -> "Change":
        # A row's name may itself hold an equals sign; a value seldom does, outside brackets.
        head, equals, tail = text.partition("=") if text.endswith(("]", "}")) else text.rpartition("=")
        if formula := re.fullmatch(r"(?s)([^=]+)=\s*(=.*)", text):
            head, tail = formula.groups()
        key = head.strip().removesuffix("*").strip()
        if not (equals and key) or key.count(".") > limits.YAML_DEPTH or key in FIXED:
            raise BadValue("this sets no input", "Write KEY=VALUE or KEY*=FACTOR, as in crc.hydro_gwh=4000")
        return cls(key, tail.strip(), head.rstrip().endswith("*"))


def _patch(node: Any, changes: Mapping[str, Any], write: Callable[[str], Text]) -> Any:
    """The overlay that sets dotted paths under a node. A path that leads into a table sets one of its cells."""
    if isinstance(node, Text | list):
        node = as_options(node)
        patch = _patch(node, changes, write)
        return patch if {"file", "rows"} & set(patch) else Keys(node | patch)
    node, patch, deeper = node if isinstance(node, Keys) else Keys(), Keys(), dict[str, dict[str, Any]]()
    for path, value in changes.items():
        # A scenario's name may hold a dot, so the longest key that fits is taken.
        key = max((key for key in node if f"{path}.".startswith(f"{key}.")), key=len, default=path.partition(".")[0])
        if ("file" in node or "rows" in node) and "." in path and key not in TableSpec.model_fields:
            patch.setdefault(write("set"), Keys())[write(path)] = value
        elif rest := path[len(key) + 1 :]:
            deeper.setdefault(key, {})[rest] = value
        else:
            patch[write(key)] = value
    return Keys(patch | {write(key): _patch(node.get(key), rest, write) for key, rest in deeper.items()})


def as_changes(changes: Mapping[str, object]) -> list[str]:
    """Keys and values as `--set` takes them."""

    def spelt(value: object) -> str:
        return json.dumps(value, default=str) if isinstance(value, dict | list | None) else str(value)

    return [f"{key}={spelt(value)}" for key, value in changes.items()]


def listed_changes(given: Any) -> list[Text]:
    if not (isinstance(given, list) and all(isinstance(text, Text) for text in given)):
        remedy = "Write a list of KEY=VALUE, with quotes around any that holds a colon, a comma or brackets"
        raise BadValue("a list of changes is needed here", remedy)
    return given


def _factor(text: str) -> Any:
    if "%" in text:
        raise BadValue(f"{quoted(text)} could be the share that is added or the one that is left", "Write 1.1 or 0.9")
    if (factor := values.number(text)) < 0:
        raise BadValue(f"the factor {text} is negative", "Write 0.9 for a tenth less")
    return factor


def apply_changes(tree: Keys, changes: Iterable[str], files: Files, faults: list[Fault], read: ReadSection) -> Keys:
    """In order. A change that is written in a file is cited there, and its paths are relative to that file."""
    for text in changes:
        file, line = getattr(text, "file", None), getattr(text, "line", 0)
        write = partial(written, file=file, line=line)
        try:
            key, spelt, multiplies = Change.of(text)
            if multiplies:
                products, blank = scaled(read(key.partition(".")[0], tree), key, _factor(spelt))
                files.notices += [f"{text}: its {blank:,} blank cells stay blank, and keep their default."] * bool(
                    blank
                )
                new: dict[str, Any] = {name: write(value) for name, value in products.items()}
            else:
                is_yaml = spelt.startswith(("[", "{")) or spelt == "null"
                new = {key: parse("\n" * (line - 1) + spelt, file, faults) if is_yaml else write(spelt)}
        except BadValue as error:
            place = f"line {line}, {quoted(text)}" if file else quoted(text)
            raise InputError(error.at(str(file or COMMAND_LINE), place)) from None
        tree = merged(tree, _patch(tree, new, write), files)
    return tree
