"""A study's sections as a book. Where inputs are formulas, the sections are read until those have their values.

A formula may need a result of the very chapter that it feeds, as next year's interest needs this year's true-up. So a
formula whose value is not yet known is read as a stand-in, the chapters give their lines, and the lines tell which
formula needs which. If none needs itself, each round settles at least one more. No stand-in reaches a result.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

from ratestudy.chapters.book import Book, Calculated
from ratestudy.chapters.registry import CHAPTERS, SECTIONS
from ratestudy.errors import BadValue, Fault, InputError, listed, quoted, refuse
from ratestudy.read import limits
from ratestudy.read.files import Files
from ratestudy.read.formulas.links import Links, Outcome
from ratestudy.read.study_file.model import Model, Origin
from ratestudy.read.study_file.yaml_tree import Keys
from ratestudy.units import PLAIN
from ratestudy.worksheet.formula import Formula
from ratestudy.worksheet.line import Line, behind, define

STAND_INS = ("1", "0", "2030"), ("0", "1", "2030"), ("1000000000", "0.01", "2030")  # tried in turn


def _read_section(name: str, tree: Keys, path: Path, files: Files) -> tuple[Any, list[Fault]]:
    """A chapter's validated inputs. If there are none to be had, the faults say why."""
    key, given = tree.key(name), tree[name]
    origin = Origin(name, str((key and key.file) or path), keys=given if isinstance(given, Keys) else None)
    try:
        section = CHAPTERS[name].module.Inputs.read(given, origin, files)
    except InputError as error:
        return None, error.faults
    return section, list(section.settle(Origin(file=str(path), keys=tree)))


def section_alone(name: str, tree: Keys, path: Path, files: Files) -> Model | None:
    """A section for the sake of what is written in it. Any formula in it is read as a stand-in."""
    if name not in SECTIONS or name not in tree:
        return None
    with Links({}, STAND_INS[0]).reading(name):
        section, faults = _read_section(name, tree, path, files)
    refuse(() if section else faults)
    return cast(Model, section)


class _Opening:
    def __init__(
        self, tree: Keys, path: Path, ready: Mapping[str, Any], earlier: dict[str, list[Calculated]] | None
    ) -> None:
        self.tree, self.path, self.ready, self.earlier = tree, path, dict(ready), earlier
        self.outcomes: dict[str, Outcome | BadValue] = {}

    def read(self, files: Files, stand_ins: tuple[str, ...]) -> tuple[Book, Links]:
        """A section without formulas is read once."""
        links, sections, faults = Links(dict(self.outcomes), stand_ins), {}, {}
        for name in (name for name in SECTIONS if name in self.tree):
            if name in self.ready:
                sections[name] = self.ready[name]
                continue
            with links.reading(name):
                sections[name], faults[name] = _read_section(name, self.tree, self.path, files)
        refuse(fault for name in faults if name not in links.sections for fault in faults[name])
        self.ready = {name: section for name, section in sections.items() if name not in links.sections}
        return Book(sections, self.earlier, linked=links.sections, faults=faults), links

    def refusal(self, mistakes: Mapping[str, BadValue], files: Files) -> list[Fault]:
        """Read once more, so that each mistake is told where its formula stands."""
        self.outcomes |= mistakes
        causes = {mistake.cause for mistake in mistakes.values()}
        found = [f for faults in self.read(files, STAND_INS[0])[0].faults.values() for f in faults if f.cause in causes]
        return found or [mistake.at(str(self.path), "") for mistake in mistakes.values()]


def _needs(formula: Formula, links: Links, texts: dict[Line, str]) -> dict[str, list[Line]]:
    """The other formulas that one rests on, each with the lines that lead there."""
    users, found = behind(formula, stop=texts), dict[str, list[Line]]()
    for line in users:
        fixed = (text for text, link in links.by_text.items() if link.sections.intersection(line.rests_on))
        for text in [texts[line]] if line in texts else fixed if line.rests_on else ():
            if text not in found:
                found[text] = [line]
                while (user := users[found[text][-1]]) is not None:
                    found[text].append(user)
                found[text].reverse()
    return found


def _cycle(book: Book, needs: Mapping[str, dict[str, list[Line]]]) -> dict[str, BadValue]:
    from ratestudy.chapters.worksheets.lines import circular

    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        results = [(line, (n, *p)) for n, c in book.calculated.items() for p, line in c.sheet.results.items()]
        names = {line: ".".join(path) for line, path in reversed(results)}  # of a line's names, the first
        names |= {line: str(key) for key, line in book.own_lines().made.items()}
        steps = [line for one, other in pairwise(circle) for line in needs[one][other]]
        told = [line.key or names.get(line, line.label) for line in steps]
        if steps[-1].rests_on:
            told.append(f"every input of {listed(steps[-1].rests_on)}")
        return {circle[0]: BadValue(*circular([steps[-1].key or "this input", *told]))}
    return {}


def _evaluate(book: Book, links: Links) -> tuple[dict[str, Formula], dict[str, BadValue], list[Fault]]:
    """The formulas that have a value in this round, the mistakes in others, and the faults of what the rest need."""
    formulas, mistakes, faults = {}, {}, []
    for text in links.by_text:
        try:
            formulas[text] = book.own_lines().formula(text)
        except BadValue as error:
            mistakes[text] = error
        except InputError as error:
            faults += error.faults
    return formulas, mistakes, faults


def _outcomes(formulas: Mapping[str, Formula], links: Links, order: Iterable[str]) -> dict[str, Outcome]:
    """A new value means another round. It is passed on at once, so that a chain of inputs does not take one a step."""
    found = {}
    for text in (text for text in order if text in formulas):
        with suppress(BadValue):  # the next round will tell
            line, link = define("", "", PLAIN, formulas[text] + 0), links.by_text[text]  # true is 1
            found[text] = Outcome(line.value, line.illustrative, line.approximate)
            for own in link.lines if found[text] != link.outcome else ():
                own.value, own.illustrative, own.approximate = found[text]
    return found


def open_book(
    tree: Keys,
    path: Path,
    files: Files,
    ready: Mapping[str, Any] | None = None,
    earlier: dict[str, list[Calculated]] | None = None,
) -> Book:
    """`ready` has sections that are read already, and `earlier` chapters that other books calculated."""
    opening, untried = _Opening(tree, path, ready or {}, earlier), list(STAND_INS)
    book, links = opening.read(files, untried[0])
    if not links.by_text:
        return book
    again = files.apart()  # all that there is to say of the files is said
    for _ in range(limits.FORMULA_ROUNDS):
        formulas, mistakes, faults = _evaluate(book, links)
        texts = {line: text for text, link in links.by_text.items() for line in link.lines}
        needs = {text: _needs(formula, links, texts) for text, formula in formulas.items()}
        if cycle := _cycle(book, needs):
            raise InputError(*opening.refusal(cycle, again))
        outcomes = _outcomes(formulas, links, TopologicalSorter(needs).static_order())
        unknown = [text for text in links.by_text if text not in opening.outcomes]
        if not outcomes.items() <= opening.outcomes.items():
            opening.outcomes |= outcomes
        elif unknown and untried[1:]:
            untried.pop(0)
        else:
            break
        book, links = opening.read(again, untried[0])
    else:
        cause = f"the inputs' formulas rest on each other more deeply than the limit of {limits.FORMULA_ROUNDS} steps"
        raise InputError(Fault(str(path), "", cause, "Look for a cycle, or move the chain into a worksheet"))
    own = [fault for found in book.faults.values() for fault in found]
    if mistakes:
        raise InputError(*opening.refusal(mistakes, again), *(fault for fault in faults if fault not in own))
    if unknown and set(faults) & set(own):
        cause = f"{listed(map(quoted, unknown))} cannot be worked out past these faults, which its lack may cause"
        faults.append(Fault(str(path), "", cause, "Mend them, or take the figure from inputs instead of results"))
    refuse(faults or own)
    for text, formula in formulas.items():
        links.by_text[text].bind(formula)
    return book
