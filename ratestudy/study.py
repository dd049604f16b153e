"""A study: its validated inputs, and its chapters, each calculated when it is first asked for."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, ValidationInfo

from ratestudy import bundle
from ratestudy.calculate.line import Line
from ratestudy.calculate.sheet import Charge, Sheet
from ratestudy.calculate.tie_out import Published, Tie, tie_out
from ratestudy.chapters import BILLING, CHAPTERS
from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, refuse, suggest
from ratestudy.read import limits, manifest, values
from ratestudy.read.fields import Name, about, one_of, reads
from ratestudy.read.files import Files, decode
from ratestudy.read.model import Model, Origin
from ratestudy.read.overlay import apply_overrides, read_study
from ratestudy.read.spec import as_list
from ratestudy.read.tables import Table
from ratestudy.read.tree import Keys

Status = Literal["draft", "proposed", "final"]


def _read_prose(given: Any, info: ValidationInfo) -> dict[str, str]:
    files: Any = info.context
    if not all(isinstance(name, str) and name.lower().endswith((".md", ".txt")) for name in as_list(given)):
        raise BadValue("prose must name Markdown files", "Give a list of .md files")
    return {str(name): decode(files.read(files.locate(name), limits.YAML_BYTES)) for name in as_list(given)}


def _reason(given: Any) -> str:
    if values.is_blank(given):
        raise BadValue("a doubt is accepted without a reason", "Say why the input is right as it stands")
    return values.text(given)


Reason = Annotated[str, reads(_reason)]


class Front(Model):
    """The keys of a study file that belong to no chapter."""

    format: Name = about("The format of the study file: 1")
    title: Name = about("The study's title")
    status: Annotated[Status, one_of(Status)] | None = about("Shown on the first page", None)
    note: Name | None = about("A caution for the first page", None)
    base: Name | None = about("Another study, or a bundled one, that this one starts from", None)
    published: Table[Published] = about("Printed figures to tie out; not inherited from a base", [])
    accept: dict[Name, Reason] = about("Doubts that the study accepts: each one's name, and the reason", {})
    prose: Annotated[dict[str, str], PlainValidator(_read_prose)] = about(
        "Markdown files, each a chapter of your own that follows the summary", {}
    )


class Study:
    """Made by `load`. Public: `title`, `results()` and `value(name)`."""

    def __init__(self, path: Path, overrides: Iterable[str]) -> None:
        self.path, self.overrides = path, list(overrides)
        self.files = Files(path.parent)
        self.sections: dict[str, Any] = {}
        self._sheets: dict[str, Sheet] = {}
        self._illustrative: dict[str, bool] = {}
        faults: list[Fault] = []
        try:
            tree = apply_overrides(read_study(path, self.files, faults), self.overrides, self.files, faults)
        except BadValue as error:
            raise InputError(error.at(str(path), "")) from None
        self._validate(tree, faults)
        refuse(faults)

    def _validate(self, tree: Keys, faults: list[Fault]) -> None:
        sections = [name for name, chapter in CHAPTERS.items() if not chapter.follows]
        outer = Origin(file=str(self.path), keys=tree)
        try:
            front = Keys((key, value) for key, value in tree.items() if key not in sections)
            self.front = Front.read(front, outer, self.files, also=sections)
            faults += self.front.settle(Origin())
        except InputError as error:
            faults += error.faults
        for name in (name for name in sections if name in tree):
            key = tree.key(name)
            origin = Origin(
                name, str((key and key.file) or self.path), keys=tree[name] if isinstance(tree[name], Keys) else None
            )
            try:
                self.sections[name] = CHAPTERS[name].module.Inputs.read(tree[name], origin, self.files)
                faults += self.sections[name].settle(outer)
            except InputError as error:
                faults += error.faults
        if not faults and not self.sections:
            faults.append(Fault(str(self.path), "", "the study has no chapters", f"Add one of: {listed(sections)}"))

    @property
    def title(self) -> str:
        return self.front.title

    @property
    def name(self) -> str:
        """What its output folder is called."""
        whole = Path(os.path.abspath(self.path))  # noqa: PTH100 (a link keeps its own name)
        if manifest.holds_run(whole.parent.parent) and whole.parent.name == manifest.INPUTS:
            return whole.parent.parent.name
        return (whole.parent.name if whole.name == "study.yaml" else whole.stem).strip(".") or "study"

    @cached_property
    def chapters(self) -> list[str]:
        return [name for name, chapter in CHAPTERS.items() if {name, *chapter.follows} & set(self.sections)]

    def is_illustrative(self, section: str) -> bool:
        if section not in self._illustrative:
            models = self.sections[section].walk() if section in self.sections else ()
            self._illustrative[section] = any(model.origin.illustrative for model in models)
        return self._illustrative[section]

    def sheet(self, name: str) -> Sheet:
        if name not in self.chapters:
            raise InputError(Fault(str(self.path), name, f"the study has no {name} section", "Add it, or open another"))
        if name not in self._sheets:
            sheet = Sheet(name, self)
            CHAPTERS[name].module.calculate(self.sections.get(name), sheet)
            self._sheets[name] = sheet
        return self._sheets[name]

    def sheets(self) -> dict[str, Sheet]:
        """Every chapter, or every chapter's faults."""
        faults: list[Fault] = []
        for name in self.chapters:
            try:
                self.sheet(name)
            except InputError as error:
                faults += error.faults
        refuse(faults)
        return {name: self._sheets[name] for name in self.chapters}

    def doubts(self, *, accepted: bool = False) -> list[Doubt]:
        """The open doubts, or else the accepted ones, of the files and of the chapters calculated so far."""
        found = [*self.files.doubts, *(doubt for sheet in self._calculated() for doubt in sheet.doubts)]
        return [doubt for doubt in dict.fromkeys(found) if (doubt.name in self.front.accept) == accepted]

    def notices(self) -> list[str]:
        found = [*self.files.notices, *(notice for sheet in self._calculated() for notice in sheet.notices)]
        if len(self._sheets) == len(self.chapters):
            raised = {doubt.name for doubt in self.doubts(accepted=True)}
            found += [
                f"accept names {name}, but there is no such doubt." for name in self.front.accept if name not in raised
            ]
        return list(dict.fromkeys(found))

    def _calculated(self) -> list[Sheet]:
        return [self._sheets[name] for name in self.chapters if name in self._sheets]

    def charges(self, before: str = "statements") -> list[Charge]:
        """What customers are billed by the chapters that come before one."""
        earlier = [name for name in self.chapters[: self.chapters.index(before)] if name in BILLING]
        return [charge for name in earlier for charge in self.sheet(name).charges]

    def find(self, name: str) -> Line | None:
        chapter, _, rest = name.partition(".")
        return self.sheet(chapter).get(rest) if chapter in self.chapters else None

    def lines(self) -> dict[str, Line]:
        """Every result, by its dotted name."""
        return {f"{chapter}.{name}": line for chapter, s in self.sheets().items() for name, line in s.named.items()}

    def models(self, sections: Iterable[str] | None = None) -> Iterator[Model]:
        return (model for name in sections or self.sections for model in self.sections[name].walk())

    def look_up(self, name: str) -> Line:
        """A result, or an input that a worksheet uses."""
        if (found := self.find(name)) is not None:
            return found
        known = self.lines() | {line.key: line for model in self.models() for line in model.origin.lines.values()}
        if name not in known:
            inside = [other for other in known if other.startswith(f"{name}.")]
            raise BadValue(
                f"there is no result {name}", f"Name one of: {listed(inside)}" if inside else suggest(name, known)
            )
        return known[name]

    @cached_property
    def ties(self) -> list[Tie]:
        return tie_out(self.front.published, self.look_up)

    def value(self, name: str) -> Any:
        """One result by its dotted name, as `results()` has it."""
        try:
            return self.look_up(name).plain
        except BadValue as error:
            raise InputError(error.at(str(self.path), "")) from None

    def results(self) -> dict[str, Any]:
        """Every result, as one nested dictionary of plain values: the contents of results.json."""
        sheets = self.sheets()
        marked = [name for name, sheet in sheets.items() if sheet.illustrative]
        tree: dict[str, Any] = {"study": {"title": self.title, "status": self.front.status, "illustrative": marked}}
        tree["study"]["doubts"] = [doubt._asdict() for doubt in self.doubts()]
        tree["study"]["accepted_doubts"] = [
            doubt._asdict() | {"reason": self.front.accept[doubt.name]} for doubt in self.doubts(accepted=True)
        ]
        for chapter, sheet in sheets.items():
            tree[chapter] = {}
            for path, line in sheet.results.items():
                node = tree[chapter]
                for step in path[:-1]:
                    node = node.setdefault(step, {})
                node[path[-1]] = line.plain
        return tree

    def json(self) -> str:
        return json.dumps(self.results(), indent=1, allow_nan=False) + "\n"


def locate(study: str | os.PathLike[str]) -> tuple[Path, list[str]]:
    """The study file that a name stands for, and the overrides that a finished run was made with."""
    path = Path(study)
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

    `overrides` are `KEY=VALUE` texts, as `--set` takes them, or a mapping of the same. Raises `InputError`.
    """
    if isinstance(overrides, Mapping):
        overrides = [f"{key}={'null' if value is None else value}" for key, value in overrides.items()]
    path, earlier = locate(study)
    return Study(path, [*earlier, *([overrides] if isinstance(overrides, str) else overrides)])
