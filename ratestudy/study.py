"""A study: its validated inputs, and its results as values, DataFrames and explanations."""

import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ratestudy import bundle
from ratestudy.chapters.opening import open_book, section_alone
from ratestudy.chapters.registry import SECTIONS, WITHHELD
from ratestudy.chapters.variations import Variant, Variations
from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, refuse
from ratestudy.front import Front
from ratestudy.read import manifest
from ratestudy.read.files import Files
from ratestudy.read.study_file.bases import StudyReader
from ratestudy.read.study_file.changes import as_changes
from ratestudy.read.study_file.model import Origin
from ratestudy.read.study_file.yaml_tree import Keys
from ratestudy.review.carried import still_carried
from ratestudy.review.prose import Prose, with_figures
from ratestudy.review.tie_out import Tie, tie_out
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Sheet

if TYPE_CHECKING:
    import pandas as pd

    from ratestudy.review.explain import Explanation


class Study:
    """Made by `load`. The members under "Public" are in docs/python.md; the others are internal."""

    def __init__(self, path: Path, overrides: Iterable[str]) -> None:
        self.path, self.overrides = path, list(overrides)
        self.files = Files(path.parent)
        reader = StudyReader(self.files, partial(section_alone, path=path, files=self.files.apart(keep=True)))
        faults = reader.faults
        try:
            self.tree = reader.changed(reader.read(path), self.overrides)
        except BadValue as error:
            raise InputError(error.at(str(path), "")) from None
        try:
            front = Keys((key, value) for key, value in self.tree.items() if key not in SECTIONS)
            self.front = Front.read(front, Origin(file=str(path), keys=self.tree), self.files, also=SECTIONS)
            faults += self.front.settle(Origin())
        except InputError as error:
            faults += error.faults
        try:
            self.book = open_book(self.tree, path, self.files)
        except InputError as error:
            faults += error.faults
        if not faults and not self.book.sections:
            faults.append(Fault(str(path), "", "the study has no chapters", f"Add one of: {listed(SECTIONS)}"))
        refuse(faults)
        self.book.chosen, self.book.file_doubts = self.front.headlines, self.files.doubts
        self.book.variations = self.variations(keep=True)

    # Public

    @property
    def title(self) -> str:
        return self.front.title

    @property
    def chapters(self) -> list[str]:
        return self.book.chapters

    def look_up(self, name: str) -> Line:
        """A result or an input by its dotted name, which prints in its unit."""
        try:
            return self.book.look_up(name)
        except BadValue as error:
            raise InputError(error.at(str(self.path), "")) from None

    def value(self, name: str) -> Any:
        """A result or an input by its dotted name, as a plain value."""
        return self.look_up(name).plain

    def results(self) -> dict[str, Any]:
        """Every result, as one nested dictionary of plain values: the contents of results.json."""
        sheets = self.calculate()
        marked = [name for name, sheet in sheets.items() if sheet.illustrative]
        tree: dict[str, Any] = {"study": {"title": self.title, "status": self.front.status, "illustrative": marked}}
        tree["study"]["doubts"] = [doubt._asdict() for doubt in self.doubts()]
        tree["study"]["accepted_doubts"] = [
            doubt._asdict() | {"reason": self.front.accept[doubt.name]} for doubt in self.doubts(accepted=True)
        ]
        return tree | {chapter: {} for chapter in sheets if chapter != WITHHELD} | nested(self.branches(()))

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        from ratestudy.show import frames

        return frames.names(self)

    def table(self, name: str, *, totals: bool = True) -> "pd.DataFrame":
        """A table as numbers, with its units in `attrs`. Without `totals`, it has no total or subtotal rows."""
        from ratestudy.show import frames

        return frames.frame(self, name, totals)

    def sweep(self, changes: Mapping[str, Iterable[object]], results: Iterable[str]) -> "pd.DataFrame":
        """The results for every combination of the values given for some inputs, a row for each."""
        from ratestudy.review.sweep import sweep

        return sweep(self, changes, [results] if isinstance(results, str) else list(results))

    def explain(self, name: str) -> "Explanation":
        """A figure's working, down to the inputs and their sources. It displays in a notebook, and prints."""
        from ratestudy.review.explain import Explanation

        return Explanation(name, self.look_up(name), self.book)

    def __repr__(self) -> str:
        from ratestudy.show import overview, render

        return "\n".join(map(render.plain, overview.headlines(self)))

    def _repr_html_(self) -> str:
        from ratestudy.show import overview, render

        return render.without_mathematics("".join(map(render.html, overview.headlines(self))))

    # Internal

    @property
    def name(self) -> str:
        """What its output folder is called."""
        whole = Path(os.path.abspath(self.path))  # noqa: PTH100 (a link keeps its own name)
        if manifest.holds_run(whole.parent.parent) and whole.parent.name == manifest.INPUTS:
            return whole.parent.parent.name
        return (whole.parent.name if whole.name == "study.yaml" else whole.stem).strip(".") or "study"

    def variations(self, *, keep: bool = False) -> Variations:
        """What calculates it under other inputs. Only with `keep` do the files that those read go into a run."""
        return Variations(Variant(self.book, self.tree), self.path, self.files.apart(keep=keep), Front.keys())

    def headlines(self) -> dict[str, Line]:
        return self.book.headlines(self.front.headlines)

    def calculate(self) -> dict[str, Sheet]:
        """Every chapter, and all else for which the study can be refused."""
        sheets = self.book.sheets()
        self.headlines()
        return sheets

    def branches(self, names: Sequence[str]) -> dict[tuple[str, ...], Line]:
        """The results that have these names or are under them, by their paths. With no names, all of them."""
        if not names:
            return self.book.results(self.calculate())
        found: dict[tuple[str, ...], Line] = {}
        for name in names:
            named = self.book.results((name.partition(".")[0], WITHHELD))
            under = {path: line for path, line in named.items() if f"{'.'.join(path)}.".startswith(f"{name}.")}
            found |= under or {tuple(name.split(".")): self.look_up(name)}
        return found

    def report(self, chapter: str) -> Report:
        if chapter not in self.chapters:
            remedy = f"Add that section, or name one of its chapters: {listed(self.chapters)}"
            raise InputError(Fault(str(self.path), "", f"the study has no {chapter} section", remedy))
        return self.book.report(chapter)

    def doubts(self, *, accepted: bool = False) -> list[Doubt]:
        """The open doubts, or else the accepted ones, of the files and of the chapters calculated so far."""
        quoted = self.prose.values() if len(self.book.calculated) == len(self.chapters) else ()
        remarks = (
            *self.files.doubts,
            *self.carried_doubts,
            *self.book.remarks(),
            *(doubt for each in quoted for doubt in each.doubts),
        )
        found = (remark for remark in remarks if isinstance(remark, Doubt))
        return [doubt for doubt in dict.fromkeys(found) if (doubt.name in self.front.accept) == accepted]

    def notices(self) -> list[str]:
        found = [*self.files.notices, *(remark for remark in self.book.remarks() if isinstance(remark, str))]
        if len(self.book.calculated) == len(self.chapters):
            raised = {doubt.name for doubt in self.doubts(accepted=True)}
            unused = (name for name in self.front.accept if name not in raised)
            found += [f"accept names {name}, but there is no such doubt." for name in unused]
        return list(dict.fromkeys(found))

    @cached_property
    def prose(self) -> dict[str, Prose]:
        """Each file's text with its figures put in."""
        return {name: with_figures(name, text, self.book.look_up) for name, text in self.front.prose.items()}

    @cached_property
    def carried_doubts(self) -> list[Doubt]:
        return still_carried(self.front.carried, self.book.sections)

    @cached_property
    def ties(self) -> list[Tie]:
        return tie_out(self.front.published, self.book.look_up)

    def json(self) -> str:
        json.dump(self.results(), text := io.StringIO(), indent=1, allow_nan=False)  # dumps would hold every piece
        return text.getvalue() + "\n"


def nested(lines: Mapping[tuple[str, ...], Line]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for path, line in lines.items():
        node = tree
        for step in path[:-1]:
            node = node.setdefault(step, {})
        node[path[-1]] = line.plain
    return tree


def locate(study: str | os.PathLike[str]) -> tuple[Path, list[str]]:
    """The study file that a name stands for, and the overrides that a finished run was made with."""
    path = Path(study)
    for run_folder in filter(manifest.is_unsettled, (path, *Path(os.path.abspath(path)).parents[:2])):  # noqa: PTH100
        import_module("ratestudy.publish.folder").settle(run_folder)
    if os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, this never raises)
        return path, []
    if os.path.isfile(path / "study.yaml"):  # noqa: PTH113
        return path / "study.yaml", []
    if manifest.holds_run(path):
        run = manifest.read(path)
        return path / manifest.INPUTS / run.study, run.overrides
    if str(study) in bundle.studies():
        return bundle.STUDIES / path / "study.yaml", []
    remedy = f"Name a folder that holds study.yaml, a YAML file, or a bundled study ({listed(bundle.studies())})"
    raise InputError(Fault(str(study), "", "there is no such study", remedy))


def load(study: str | os.PathLike[str], overrides: Iterable[str] | Mapping[str, object] = ()) -> Study:
    """Read and validate a study: a folder, a YAML file, a finished run or the name of a bundled study.

    `overrides` are `KEY=VALUE` or `KEY*=FACTOR` texts, as `--set` takes them, or a mapping of the same.
    Raises `InputError`.
    """
    if isinstance(overrides, Mapping):
        overrides = as_changes(overrides)
    path, earlier = locate(study)
    return Study(path, [*earlier, *([overrides] if isinstance(overrides, str) else overrides)])
