"""A study's tree as one that can be edited and written out: a single study file, and its tables beside it."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

import yaml

from ratestudy.read.files import Files
from ratestudy.read.study_file.figures import own_figures
from ratestudy.read.study_file.model import Row
from ratestudy.read.study_file.yaml_tree import Keys

Cells: TypeAlias = dict[str, Any]


class _Dumper(yaml.SafeDumper):
    """Every value is read as text, so a number needs no quotes."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        if kind is yaml.ScalarNode and value not in ("", "~", "null"):
            return self.DEFAULT_SCALAR_TAG
        return super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]


def as_yaml(tree: Mapping[str, Any]) -> str:
    """A group of plain values takes one line if it is short, and otherwise a line for each."""

    def represent(dumper: Any, value: Any) -> Any:
        inner = list(value.values() if isinstance(value, dict) else value)
        flat = len(str(value)) < 190 and not any(isinstance(each, dict) for each in inner) and value is not tree
        if isinstance(value, dict):
            return dumper.represent_mapping(dumper.DEFAULT_MAPPING_TAG, value.items(), flat)
        return dumper.represent_sequence(dumper.DEFAULT_SEQUENCE_TAG, value, flat and "=" not in str(value))

    dumper = type("Dumper", (_Dumper,), {"ignore_aliases": lambda *_: True})
    for kind in (dict, list):
        yaml.add_representer(kind, represent, Dumper=dumper)
    return yaml.dump(tree, Dumper=dumper, allow_unicode=True, width=10_000)


def spelt(value: object) -> str:
    return f"{value.normalize():f}" if isinstance(value, Decimal) else "" if value is None else str(value)


def cells_of(row: Row) -> Cells:
    """A row as it was read, in our own names and units. A formula stays one."""
    given = (figure for figure in own_figures(row) if figure.field in row.model_fields_set)
    own = {name: getattr(row, name) for name in row.identity} | {each.key: each.formula or each.value for each in given}
    columns = [key for key in row.keys() if key in own]  # noqa: SIM118 (not a mapping)
    cells = {key: own[key] for key in (*columns, *own)}
    return cells | ({"illustrative": "yes"} if row.illustrative else {})


class Draft:
    def __init__(self, tree: Keys, files: Files) -> None:
        self.formulas: dict[str, str] = {}  # to write in place of others
        self._files, self._tables = files, dict[str, bytes]()
        self._copies: dict[Path, str] = {}
        self.tree: dict[str, Any] = self._plain(tree)
        self.notes: list[str] = []
        self.set_aside: dict[str, str] = {}  # the top-level keys that are written as comments, each with the reason

    def _free(self, name: str) -> str:
        taken = {each.casefold() for each in (*self._copies.values(), *self._tables, "study.yaml")}
        names = (f"{Path(name).stem}{f'-{count}' * (count > 1)}{Path(name).suffix}" for count in range(1, 10**6))
        return next(each for each in names if each.casefold() not in taken)

    def _text(self, value: object) -> str:
        return self.formulas.get(" ".join(spelt(value).split()), spelt(value))

    def _plain(self, node: Any) -> Any:
        """A file's name becomes its path, until the draft is written."""
        if isinstance(node, dict):
            return {str(key): self._plain(value) for key, value in node.items() if value is not None}
        if isinstance(node, list):
            return [self._plain(item) for item in node]
        return self._files.located.get((getattr(node, "file", None), node)) or spelt(node)

    def file(self, name: str, data: bytes) -> str:
        """Add a file, and give the name that it gets."""
        self._tables[name := self._free(name)] = data
        return name

    def table(self, name: str, rows: Iterable[Cells], like: Iterable[Row] = ()) -> Any:
        """Write a table, and give what names it in the study. It is made up if the rows that it is `like` are."""
        rows, text = list(rows), io.StringIO()
        if not rows:
            return []
        columns = sorted(dict.fromkeys(key for row in rows for key in row), key=lambda key: key * key.isdigit())
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows([columns, *([self._text(row.get(column)) for column in columns] for row in rows)])
        name = self.file(name, text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig"))
        options: dict[str, Any] = {}
        if spec := next((row.origin.table for row in like), None):
            options |= {mark: "true" for mark in ("illustrative", "confidential") if getattr(spec, mark)}
            labels = (str(row.get("item") or row.get("name") or "") for row in rows)
            if totals := [label for label in labels if re.search(r"(?i)\b(sub)?total|^(net|sum|all)\b", label)]:
                options["keep_rows"] = list(dict.fromkeys(totals))  # they were read as items before
            options |= {"negative_offsets": "false"} if spec.negative_offsets is not None else {}
        return {"file": name} | options if options else name

    def _named(self, node: Any) -> Any:
        if isinstance(node, dict):
            return {key: self._named(value) for key, value in node.items()}
        if isinstance(node, list):
            return [self._named(item) for item in node]
        if isinstance(node, Path) and node not in self._copies:
            self._copies[node] = self._free(node.name)
        return self._copies[node] if isinstance(node, Path) else self._text(node)

    def written(self, comments: Mapping[str, str]) -> dict[str, bytes]:
        """The folder's files. `comments` go above the top-level keys that they name."""
        tree, files = self._named(self.tree), dict(self._tables)
        for path, name in self._copies.items():
            old = self._files.name(path)
            inside = {key: data for key, data in self._files.contents.items() if f"{key}/".startswith(f"{old}/")}
            files |= {name + key.removeprefix(old): data for key, data in inside.items()}
        parts: list[str] = []
        for key, value in tree.items():
            text, words = as_yaml({key: value}), comments.get(key, "")
            text, words = ("", f"{self.set_aside[key]}\n{text}") if key in self.set_aside else (text, words)
            remark = "".join(f"# {line}\n" for line in words.splitlines())
            parts.append("\n" * bool(parts and (remark or isinstance(value, dict))) + remark + text)
        return {"study.yaml": "".join(parts).encode()} | files
