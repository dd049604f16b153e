"""Every file that a study reads passes through here, so that a run can keep a copy of exactly what was read."""

import codecs
import json
import os
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ratestudy.errors import BadValue, Doubt, Fault, quoted
from ratestudy.read import limits, words
from ratestudy.read.formulas import links
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Text

T = TypeVar("T")
TABLE_ENDINGS = (".csv", ".txt", ".tsv", ".zip", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
RELOCATED = "relocated.json"
# Windows-1252 would decode these too, but wrongly: UTF-8's own sequences, and the runs of another alphabet's code page.
_NOT_WESTERN = re.compile(rb"^\xef\xbb\xbf|[\xc2\xc3][\xa1-\xbf]|\xe2\x80|[\xa1-\xff]{4}")


def decode(data: bytes, kind: str = "UTF-8 text") -> str:
    """UTF-16 or UTF-8 where the bytes say so, and otherwise Windows-1252."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig"] if _NOT_WESTERN.search(data) else ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            if "\0" not in (text := data.decode(encoding)):
                return text
        except UnicodeDecodeError:
            continue
    raise BadValue("the file is not text in UTF-8, UTF-16 or Windows-1252", f"Save it again as {kind}")


def _whole(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (links are kept)


class Taken(NamedTuple):
    """How a column was read."""

    position: int
    unit: str
    is_stated: bool = False  # its unit is no mere default


class Files:
    """The files of one study, each under the name that its copy has in a run's inputs folder.

    A file from outside the study's folder is copied under elsewhere/. The study still names it by its old path, so the
    copy comes with a list, relocated.json, that is consulted first.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.contents: dict[str, bytes] = {}
        self.notices: list[str] = []  # what was left out while reading
        self.doubts: list[Doubt] = []
        self.corrected: set[str] = set()  # what release 1.0 read otherwise, for `review.corrections`
        self.taken: dict[tuple[str, str, str], Taken] = {}  # by file, heading, and our name for the column
        self._customers: dict[str, str] = {}  # each one's first spelling
        self._met: set[str] = set()
        self.parsed: dict[object, Any] = {}  # for a long table that two inputs share
        self.kept: dict[object, Any] | None = None
        self._names: dict[Path, str] = {}
        self._folded: set[str] = set()  # on Windows, names that differ only in case are one file
        self.moved: dict[str, str] = {}
        self.located: dict[tuple[Path | None, str], Path] = {}  # by the file that names it, and its name there
        self._relocated: dict[tuple[Path | None, str], Path] = {}  # likewise
        self.follow_relocations(folder)

    def follow_relocations(self, folder: Path) -> None:
        """Take in the list of a folder that is a copy. What an outer folder's list says holds over it."""
        with suppress(OSError, ValueError, AttributeError, RecursionError):
            for mention, moved in json.loads((folder / RELOCATED).read_bytes()).items():
                author, _, spelt = mention.partition(": ")
                key = None if author == COMMAND_LINE else _whole(folder / author), spelt
                if key[0] or folder == self.folder:
                    self._relocated.setdefault(key, folder / str(moved))

    @property
    def is_redirected(self) -> bool:
        """Whether the command line names a file."""
        return any(mention.startswith(f"{COMMAND_LINE}: ") for mention in self.moved)

    def name(self, path: Path) -> str:
        whole, folder = _whole(path), _whole(self.folder)
        if whole not in self._names:
            apart = f"elsewhere/{len(self._names)}"
            if whole.is_relative_to(folder):
                name = whole.relative_to(folder).as_posix()
            else:
                name = f"{self._names.get(whole.parent) or apart}/{whole.name}"
            self._names[whole] = f"{apart}/{whole.name}" if name.casefold() in self._folded else name
            self._folded.add(self._names[whole].casefold())
        return self._names[whole]

    def locate(self, reference: str, instead: Path | None = None, *, whole: bool = False) -> Path:
        """The file that a study names. The path is relative to the file that names it, unless another is given.

        A folder stands for its study file, unless it is wanted `whole`.
        """
        author = reference.file if isinstance(reference, Text) else None
        if "\0" in reference:
            raise BadValue("the file name holds a control character", "Retype it")
        spelt = reference.replace("\\", "/")
        mention = f"{self.name(author) if author else COMMAND_LINE}: {spelt}"
        moved = self._relocated.get((author and _whole(author), spelt))
        path = moved or instead or (author.parent if author else Path()) / spelt
        if not whole and os.path.isdir(path):  # noqa: PTH112 (unlike Path.is_dir, this never raises)
            path /= "study.yaml"
        self.located[author, reference] = path
        if (
            moved
            or not author
            or Path(spelt).is_absolute()
            or ".." in spelt
            or self.name(path).startswith("elsewhere/")
            or not _whole(path).as_posix().endswith(self.name(path))  # on Windows, spelt before in another case
        ):
            self.moved[mention] = self.name(path)
        return path

    def gather(self, reference: str) -> list[Path]:
        """The file that a study names, or the tables in the folder that it names."""
        path = self.locate(reference, whole=True)
        if not os.path.isdir(path):  # noqa: PTH112
            return [path]
        inside = (each for each in sorted(path.iterdir()) if each.suffix.lower() in TABLE_ENDINGS and each.is_file())
        if found := [each for each in inside if not each.name.startswith((".", "~$"))]:
            for name in (name for name, count in Counter(each.name.lower() for each in found).items() if count > 1):
                raise BadValue(f"the folder has {quoted(name)} twice, in upper and lower case", "Rename one")
            return found
        raise BadValue(f"the folder {quoted(path.name)} has no CSV, zip or Excel file", "Name the folder that has them")

    def meet(self, customer: str, place: Callable[[], Fault]) -> None:
        """Doubt a customer whose name differs from another's only in how it is written."""
        if customer not in self._met:
            self._met.add(customer)
            if (first := self._customers.setdefault(words.customer_key(customer), customer)) != customer:
                cause = f"{quoted(customer)} and {quoted(first)} are taken as two customers, and may be one"
                self.doubts.append(
                    Doubt.of(f"spelling/{customer}", place()._replace(cause=cause, remedy="Spell it one way"))
                )

    def read(self, path: Path, most: int = limits.FILE_BYTES) -> bytes:
        if (name := self.name(path)) not in self.contents:
            try:
                if not path.is_file():
                    raise BadValue(
                        f"there is no file {quoted(path.name)} in {path.parent}",
                        "Check the name; a path is relative to the file that gives it",
                    )
                if path.stat().st_size > most:
                    raise BadValue(f"{path.name} is larger than the limit of {most // 10**6:,} MB", "Split the file")
                self.contents[name] = path.read_bytes()
            except OSError as error:
                raise BadValue(
                    f"{quoted(path.name)} cannot be read ({error.strerror})", "Close it elsewhere, or check its access"
                ) from None
        return self.contents[name]

    def headings(self) -> list[tuple[str, str, str, Taken]]:
        """Each file's headings in its own order, with the column that each was taken for."""
        files = list(dict.fromkeys(file for file, _, _ in self.taken))
        return sorted(
            ((*key, how) for key, how in self.taken.items()), key=lambda row: (files.index(row[0]), row[3].position)
        )

    def apart(self, *, keep: bool = False) -> "Files":
        """The same files, for reading again with what is said of them kept apart.

        Any further file becomes one of the study's own only if it is to `keep` them.
        """
        other = Files(self.folder)
        other.kept = {}
        for name in ("contents", "_names", "_folded", "moved", "_relocated"):
            setattr(other, name, getattr(self, name) if keep else getattr(self, name).copy())
        return other

    def once(self, read: Callable[..., T], given: object, *terms: object) -> T:
        """`read(given, *terms, self)`. In a copy that is apart, what is given unchanged is not read again."""
        if self.kept is None:
            return read(given, *terms, self)
        if (key := (read, id(given), repr(terms))) not in self.kept:
            before, fresh = links.uses(), read(given, *terms, self)
            if links.uses() > before:
                return fresh
            self.kept[key] = fresh, given  # while it is kept, nothing else takes its id
        found: T = self.kept[key][0]
        return found

    def copy(self) -> dict[str, bytes]:
        """A folder from which the study loads with no other file."""
        moved = {RELOCATED: json.dumps(self.moved, indent=1).encode()} if self.moved else {}
        return dict(sorted(self.contents.items())) | moved
