"""A study file as one tree: its own keys over those of its `base`, and its `changes` over both."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ratestudy import bundle
from ratestudy.errors import BadValue, Fault, InputError, quoted
from ratestudy.read import limits
from ratestudy.read.files import Files, decode
from ratestudy.read.study_file.changes import ReadSection, apply_changes, listed_changes
from ratestudy.read.study_file.overlays import merged
from ratestudy.read.study_file.yaml_tree import Keys, Text, parse

FORMAT = "1"
NOT_INHERITED = ("published", "status", "order", "date", "effective")  # each describes the base study alone


@dataclass
class StudyReader:
    files: Files
    read_section: ReadSection
    faults: list[Fault] = field(default_factory=list)  # those that do not stop the reading
    known: Mapping[Path, Keys] = field(default_factory=dict)  # trees that stand for some files, as a base
    met_known: bool = False

    def _inherited(self, base: object, chain: tuple[Path, ...]) -> Keys:
        if not isinstance(base, Text):
            raise BadValue("base must be one path", "Name a study's folder or file")
        source = self.files.locate(base)
        if base in bundle.studies() and not source.is_file():
            source = self.files.locate(base, instead=bundle.STUDIES / base)
        if source.resolve() in self.known:
            self.met_known = True
            return self.known[source.resolve()]
        if source.resolve() in chain:
            raise BadValue(f"the chain of bases comes back to {source.name}", "Break the circle")
        if len(chain) > limits.BASE_CHAIN:
            raise BadValue(f"the chain of bases is longer than the limit of {limits.BASE_CHAIN}", "Shorten it")
        self.files.follow_relocations(source.parent)
        return self.read(source, chain)

    def read(self, path: Path, chain: tuple[Path, ...] = (), otherwise: Keys | None = None) -> Keys:
        """`otherwise` is the base of a file that names none."""
        tree = parse(decode(self.files.read(path, limits.YAML_BYTES)), path, self.faults)
        if not isinstance(tree, Keys):
            raise InputError(Fault(str(path), "", "this is not a study file", "Start it with format: 1 and a title"))
        if tree.get("format") != FORMAT:
            cause = f"format {quoted(tree['format'])} is unknown here" if "format" in tree else "format is missing"
            remedy = "Write format: 1, or use the release that made the study"
            raise InputError(Fault(str(path), "format", cause, remedy))
        base, changes, key = tree.pop("base", None), tree.pop("changes", None), "base"
        try:
            self.met_known |= base is None and otherwise is not None
            if inherited := otherwise if base is None else self._inherited(base, (*chain, path.resolve())):
                kept = Keys((key, value) for key, value in inherited.items() if key not in NOT_INHERITED)
                tree = merged(kept, tree, self.files)
            key = "changes"
            return self.changed(tree, listed_changes(changes or []))
        except BadValue as error:
            raise InputError(error.at(str(path), key)) from None

    def changed(self, tree: Keys, changes: list[str] | list[Text]) -> Keys:
        return apply_changes(tree, changes, self.files, self.faults, self.read_section)
