"""A study's book under other inputs. What a change does not reach is neither read nor calculated again."""

from collections import deque
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ratestudy.chapters.book import Book
from ratestudy.chapters.opening import open_book, section_alone
from ratestudy.chapters.registry import SECTIONS, VARYING
from ratestudy.errors import BadValue, Doubt, Fault, InputError, refuse, suggest
from ratestudy.read.files import Files
from ratestudy.read.study_file.bases import StudyReader
from ratestudy.read.study_file.changes import Change
from ratestudy.read.study_file.model import Model
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Keys, Text

KEPT = 64  # books whose sections and chapters a later one can use again


class Variant(NamedTuple):
    book: Book
    tree: Keys
    stands_alone: bool = False  # it is an overlay on some other study


def _essence(node: Any) -> object:
    """A tree as something that can be compared. A path means one thing in one file, and another in the next."""
    if isinstance(node, dict):
        return tuple((key, _essence(value)) for key, value in node.items())
    return [_essence(item) for item in node] if isinstance(node, list) else (node, getattr(node, "file", None))


def placed(faults: Iterable[Fault], place: str) -> InputError:
    """Faults as those of one variation."""
    return InputError(*(f._replace(file=place if f.file == COMMAND_LINE else f"{place}: {f.file}") for f in faults))


class Variations:
    def __init__(self, own: Variant, path: Path, files: Files, front_keys: Collection[str]) -> None:
        self.own, self.path, self.files, self.front_keys = own, path, files, front_keys
        self._recent = deque[Variant](maxlen=KEPT)

    def _ready(self, name: str, tree: Keys) -> Model | None:
        """A section that is read already, unless formulas tie it to the rest of its book."""
        others = [v for v in (self.own, *self._recent) if name in v.book.sections and name not in v.book.linked]
        same = next((v for v in others if v.tree[name] is tree[name]), None)
        if same is None and others:
            wanted = _essence(tree[name])
            same = next((v for v in others if _essence(v.tree[name]) == wanted), None)
        return same.book.sections[name] if same else None

    def _section(self, name: str, tree: Keys) -> Model | None:
        return (name in tree and self._ready(name, tree)) or section_alone(name, tree, self.path, self.files)

    def _open(self, tree: Keys, faults: list[Fault]) -> Variant:
        refuse(faults)
        tree = Keys((key, value) for key, value in tree.items() if key not in VARYING)
        ready = {name: found for name in SECTIONS if name in tree and (found := self._ready(name, tree))}
        books = [variant.book for variant in (self.own, *self._recent)]
        earlier = {
            name: list({id(b.calculated[name]): b.calculated[name] for b in books if name in b.calculated}.values())
            for name in {name for book in books for name in book.calculated}
        }
        self._recent.appendleft(Variant(open_book(tree, self.path, self.files, ready, earlier), tree))
        return self._recent[0]

    def changed(self, changes: Sequence[str]) -> Variant:
        """With changes that are written as for `--set`."""
        reader = StudyReader(self.files, self._section)
        tree = reader.changed(self.own.tree, list(changes))
        for text in changes:
            if (section := (key := Change.of(text).key).partition(".")[0]) not in SECTIONS:
                file = str(getattr(text, "file", None) or COMMAND_LINE)
                reader.faults.append(Fault(file, key, f"{section} is no chapter's section", suggest(section, SECTIONS)))
        return self._open(tree, reader.faults)

    def overlaid(self, file: Text) -> Variant:
        """With an overlay's keys. Where its base is the file that names it, it is laid over the study as it stands."""
        known = {path.resolve(): self.own.tree for path in (self.path, file.file or self.path)}
        reader = StudyReader(self.files, self._section, known=known)
        try:
            source = self.files.locate(file)
            tree = reader.read(source, otherwise=self.own.tree)
        except BadValue as error:
            raise InputError(error.at(str(file.file or COMMAND_LINE), f"line {file.line}" * bool(file.file))) from None
        for key in (key for key in tree if key not in SECTIONS and key not in self.front_keys):
            remedy = suggest(key, [*SECTIONS, *self.front_keys])
            reader.faults.append(Fault(str(source), key, f"{key} is not a key here", remedy))
        return self._open(tree, reader.faults)._replace(stands_alone=not reader.met_known)

    def doubts(self, variant: Variant) -> list[Doubt]:
        """Those of what has been read, and of its chapters so far, that it does not accept."""
        found = (each for each in (*self.files.doubts, *variant.book.remarks()) if isinstance(each, Doubt))
        return [doubt for doubt in dict.fromkeys(found) if doubt.name not in (variant.tree.get("accept") or ())]
