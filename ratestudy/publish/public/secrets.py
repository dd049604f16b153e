"""What a study marks as confidential, and which totals would not give it away."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from ratestudy.chapters.book import Book
from ratestudy.chapters.registry import VARYING
from ratestudy.read.study_file.model import Model, Row
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.line import Line

FEWEST = 3  # customers in a total: of two, each could work out the other's figure
SHORTEST = 3  # letters of a name that is looked for in running text
REDACTED = "[withheld]"
_PERIOD = re.compile(r"\d+|\d{4}-\d\d")  # or a row's number


def _customers(model: Model) -> Iterator[str]:
    """Those that are named in a model or anything inside it."""
    for each in model.walk():
        yield from filter(None, [getattr(each, "customer", None)])
        for name in type(each).model_fields:
            if isinstance(names := getattr(getattr(each, name), "customers", None), list):  # of hourly data
                yield from (own for own in names if own and isinstance(own, str))


def _marked(model: Model) -> Iterator[Model]:
    if model.is_confidential:
        yield model
        return
    for name in type(model).model_fields:
        if getattr(getattr(getattr(model, name), "spec", None), "confidential", False):
            yield model  # hourly data or traces
            return
    for _, member in model.members():
        yield from _marked(member)


@dataclass
class Secrets:
    book: Book
    is_all: bool  # the study as a whole is marked

    @cached_property
    def marked(self) -> dict[str, list[Model]]:
        found = {
            name: [section] if self.is_all else list(_marked(section)) for name, section in self.book.sections.items()
        }
        return {name: models for name, models in found.items() if models}

    @cached_property
    def names(self) -> set[str]:
        return {name for models in self.marked.values() for model in models for name in _customers(model)}

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """A name, whatever its case and whatever stands between its words."""
        words = (re.findall(r"[^\W_]+", name) or [re.escape(name)] for name in self.names if len(name) >= SHORTEST)
        names = sorted((r"(?:[\W_]|%20){0,3}".join(own) for own in words), key=len, reverse=True)
        return re.compile(rf"(?<![^\W_])(?:{'|'.join(names)})(?![^\W_])" if names else "(?!)", re.I)

    def is_in(self, node: Any) -> bool:
        """Whether a name stands anywhere in a text, or in a tree of them."""
        if isinstance(node, dict | list | tuple):
            return any(map(self.is_in, node.items() if isinstance(node, dict) else node))
        return str(node) in self.names or bool(self.pattern.search(str(node)))

    def redacted(self, text: str) -> str:
        """Any Markdown emphasis that ends inside a name is still ended."""
        return self.pattern.sub(lambda found: REDACTED + "*" * found[0].count("*"), text)

    def without_sources(self, node: Any) -> Any:
        """A study's tree with the names taken out of its citations, which no result rests on."""
        if isinstance(node, dict):
            return {
                key: self.redacted(own) if key == "source" and isinstance(own, str) else self.without_sources(own)
                for key, own in node.items()
            }
        return [self.without_sources(own) for own in node] if isinstance(node, list) else node

    def are_in(self, section: Model) -> bool:
        fields = (each for model in section.walk() for each in vars(model).items())
        texts = {value for name, value in fields if isinstance(value, str) and name != "source"}
        return self.is_in([*texts, *set(_customers(section))])

    @cached_property
    def _rows(self) -> dict[str, str]:
        """Whose figures each row has, by its key. Without a customer, one that is marked or names one is its own."""
        own = (each for models in self.marked.values() for model in models for each in model.walk())
        named = (row for row in self.book.models() if isinstance(row, Row) and self.is_in(row.label))
        rows = {row.origin.key: row.origin.key for row in (*own, *named) if isinstance(row, Row)}
        return rows | {row.origin.key: name for row in self.book.models() if (name := vars(row).get("customer"))}

    @cached_property
    def _everyone(self) -> dict[str, set[str]]:
        """By section."""
        found: dict[str, set[str]] = {name: set() for name in self.book.sections}
        for key, owner in self._rows.items():
            found[key.partition(".")[0]].add(owner)
        return found

    @cached_property
    def _labels(self) -> set[str]:
        """What tells one owner's results from another's."""
        rows = (row for row in self.book.models() if row.origin.key in self._rows and isinstance(row, Row))
        return {str(getattr(row, key)) for row in rows for key in ("customer", "name", "item") if vars(row).get(key)}

    @cached_property
    def _owned(self) -> dict[Line, frozenset[str]]:
        """The owners of each line that has been met, starting with the customers' own results."""
        customers = set(self._rows.values())
        results = (each for sheet in self.book.sheets(varying=False).values() for each in sheet.results.items())
        return {
            line: own if line.value else frozenset() for path, line in results if (own := frozenset(path) & customers)
        }

    def owners(self, line: Line) -> frozenset[str]:
        """Those whose figures are in a line. One who adds nothing to it hides nobody."""
        waiting = [line]
        while waiting:
            top = waiting[-1]
            parts = list(top.formula.leaves()) if isinstance(top.formula, Formula) and top not in self._owned else []
            if unknown := [part for part in parts if part not in self._owned]:
                waiting += unknown
                continue
            if waiting.pop() not in self._owned:
                own = {self._rows[key] for key in [top.key.rpartition(".")[0]] if key in self._rows and top.value}
                own = own.union(*(self._everyone.get(name, ()) for name in top.rests_on))
                self._owned[top] = frozenset(own.union(*(self._owned[part] for part in parts)))
        return self._owned[line]

    def _is_copy(self, line: Line) -> bool:
        """Whether it is one of a confidential group's own inputs, under another name."""
        while (
            line.formula is not None and len(parts := list(line.formula.leaves())) == 1 and parts[0].value == line.value
        ):
            line = parts[0]
        return any(f"{line.key}.".startswith(f"{model.origin.key}.") for model in self._groups)

    @cached_property
    def _groups(self) -> list[Model]:
        return [model for models in self.marked.values() for model in models if not isinstance(model, Row)]

    def totals(self, chapter: str) -> dict[str, Line]:
        """A chapter's results that are of no one customer or period, and of none or of enough customers.

        If one is of too few, only the headlines stay beside those of none, lest it be had by subtraction.
        """
        if chapter in VARYING:
            return {}
        headlines, found = self.book.headlines((), varying=False), {}
        sheet = self.book.sheet(chapter)
        steps = {(name,): line for name, line in sheet.steps().items() if "." not in name and not line.key}
        steps = {path: line for path, line in steps.items() if line.formula is not None and list(line.formula.leaves())}
        for path, line in (sheet.results | steps).items():
            name = ".".join((chapter, *path))
            is_whole = name in headlines or not any(map(_PERIOD.fullmatch, path))
            if is_whole and isinstance(line.value, Decimal) and not self._labels & set(path):
                found[name] = line
        found = {n: line for n, line in found.items() if not (self.is_in([n, line.label]) or self._is_copy(line))}
        counts = {name: len(self.owners(line)) for name, line in found.items()}
        is_tight = any(0 < count < FEWEST for count in counts.values())
        return {
            n: found[n]
            for n, count in counts.items()
            if not count or (count >= FEWEST and (n in headlines or not is_tight))
        }
