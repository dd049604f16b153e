"""The study that a public run is made from. Nothing confidential is in its inputs, so nothing can be in its outputs."""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ratestudy.chapters.registry import SECTIONS, VARYING, WITHHELD
from ratestudy.errors import BadValue, Fault, InputError, listed
from ratestudy.publish import folder, word
from ratestudy.publish.public.secrets import REDACTED, Secrets
from ratestudy.publish.public.tables import keep_what_was_read
from ratestudy.read.files import decode
from ratestudy.read.study_file.figures import figures
from ratestudy.read.tables.workbooks import DAMAGED, archive
from ratestudy.review.prose import QUOTE
from ratestudy.review.verify import is_same
from ratestudy.start.draft import Draft, cells_of
from ratestudy.study import Study, load
from ratestudy.units import YEAR
from ratestudy.worksheet.line import Line

PLAIN_TEXT = (".csv", ".txt", ".tsv", ".rdf")
WORDS = ("title", "note", "issuer", "order", "contact")
COMMENTS = {
    "format": "The inputs of a public run. Files that held more than was read are written again with only that.",
    WITHHELD: "The totals of the chapters that are left out, as the full study has them.",
}


def _paths(node: Any) -> Iterator[Path]:
    for inner in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from [inner] if isinstance(inner, Path) else _paths(inner)


def _row(name: str, line: Line) -> dict[str, Any]:
    unit = {"shown_in": "year" if line.unit is YEAR else line.unit.name or None, "places": line.shown().places}
    cells = (
        {"result": name, "words": line.label, "value": line.value} | unit | {"illustrative": "yes" * line.illustrative}
    )
    return {key: value for key, value in cells.items() if value not in (None, "")}


class _Redaction:
    def __init__(self, study: Study) -> None:
        self.study, self.secrets, sections = study, Secrets(study.book, study.front.confidential), study.book.sections
        tree = self.secrets.without_sources(study.tree)
        named = {name for name in sections if self.secrets.is_in(tree[name]) or self.secrets.are_in(sections[name])}
        self.withheld, self.naming = {*self.secrets.marked, *named}, named - set(self.secrets.marked)
        if any(isinstance(case, str) for case in getattr(sections.get("alternatives"), "cases", {}).values()):
            self.withheld.add("alternatives")  # an overlay's file may hold anything

    def _totals(self) -> dict[str, Line]:
        book = self.study.book
        totals = {
            key: line for name in SECTIONS if name in self.withheld for key, line in self.secrets.totals(name).items()
        }
        for path, line in book.sheet("alternatives").results.items() if "alternatives" in self.withheld else ():
            is_open = path[1] not in self.withheld or ".".join(path[1:]) in totals
            if is_open and type(line.plain) in (int, float) and not self.secrets.is_in([*path, line.label]):
                totals[".".join(("alternatives", *path))] = line
        return totals

    def _has(self, name: str, totals: dict[str, Line]) -> bool:
        chapter = name.partition(".")[0]
        return name in totals or not (chapter in self.withheld or (chapter == "statements" and self.withheld))

    def _front(self, draft: Draft, totals: dict[str, Line]) -> None:
        def quoted(found: re.Match[str]) -> str:
            return "" if found[1] is None else found[0] if self._has(found[1].strip(), totals) else REDACTED

        front, tree = self.study.front, draft.tree
        for key in ("carried", "published", "prose", "accept", "headlines", "confidential"):
            tree.pop(key, None)
        tree |= {key: self.secrets.redacted(tree[key]) for key in WORDS if key in tree}
        texts = {name: self.secrets.redacted(QUOTE.sub(quoted, text)) for name, text in front.prose.items()}
        ties = [row for row in front.published if self._has(row.name, totals) and not self.secrets.is_in(cells_of(row))]
        kept = {
            "prose": [
                draft.file(self.secrets.redacted(Path(name).name), text.encode()) for name, text in texts.items()
            ],
            "published": draft.table("published.csv", map(cells_of, ties)),
            "accept": {
                name: self.secrets.redacted(why) for name, why in front.accept.items() if not self.secrets.is_in(name)
            },
            "headlines": [name for name in front.headlines if self._has(name, totals)],
        }
        tree |= {key: value for key, value in kept.items() if value}
        if front.word_template:
            tree["word_template"] = draft.file("template.docx", word.emptied(front.word_template))

    def notes(self) -> Iterator[str]:
        if not self.withheld:
            yield "Nothing in the study is marked confidential."
            return
        yield f"Withheld, apart from safe totals: {listed(sorted(self.withheld))}."
        if self.naming:
            yield f"These are not marked, but name a confidential customer: {listed(sorted(self.naming))}."
        totals = self._totals()
        if gone := [name for name in self.study.headlines() if not self._has(name, totals)]:
            yield f"These headlines are left out, as each could give away one customer or marked row: {listed(gone)}."

    def draft(self) -> Draft:
        study, totals = self.study, self._totals()
        draft = Draft(study.tree, study.files)
        draft.tree = self.secrets.without_sources(draft.tree)
        hidden = {path for name in self.withheld for path in _paths(draft.tree.pop(name))}

        def is_clean(path: Path) -> bool:
            """Whether a file is all text, of which nothing was left unread and nothing is confidential."""
            if path.suffix.lower() not in PLAIN_TEXT or path in hidden:
                return False
            is_whole = not any(path.name in notice for notice in study.files.notices)
            return is_whole and not self.secrets.is_in([path.name, decode(study.files.read(path))])

        for name in (name for name in study.book.sections if name not in self.withheld):
            keep_what_was_read(draft, study.book.sections[name], draft.tree[name], is_clean)
        self._front(draft, totals)
        if chapters := [name for name in SECTIONS if name in self.withheld]:
            draft.tree[WITHHELD] = {"chapters": chapters, "totals": [_row(*each) for each in totals.items()]}
        return draft

    def _needing_more(self) -> set[str]:
        """The sections with a formula on a figure that is withheld."""
        totals, found = self._totals(), set()
        for name, section in self.study.book.sections.items():
            used = (key for each in figures(section).values() for key in re.findall(r"\[([^\]]+)\]", each.formula))
            found |= {name} if not all(self._has(key, totals) for key in used) else set()
        return found - self.withheld

    def _differs(self, public: Study, name: str) -> bool:
        with suppress(InputError):
            ours, full = public.book.sheet(name).results, self.study.book.sheet(name).results
            is_whole = set(ours) <= set(full) if name in VARYING else set(ours) == set(full)
            return not (is_whole and all(is_same(line, full[path].plain) for path, line in ours.items()))
        return True

    def settled(self, place: Path) -> tuple[Draft, Study]:
        """A chapter that cannot give the same results without those that are withheld is withheld too."""
        while True:
            while more := self._needing_more():
                self.withheld |= more
            shutil.rmtree(place, ignore_errors=True)
            folder.write(place, (draft := self.draft()).written(COMMENTS).items())
            public = load(place)
            rest = sorted(set(public.book.sections) - {WITHHELD}, key=lambda name: (name in VARYING, ORDER.index(name)))
            if not (name := next((name for name in rest if self._differs(public, name)), None)):
                return draft, public
            self.withheld.add(name)


ORDER = ("crc", "drought", *SECTIONS)  # a chapter before those that rest on it


def _refuse_names(secrets: Secrets, files: dict[str, bytes], logo: bytes | None) -> None:
    """The last check, on every byte that the run will be made from."""
    for name, data in files.items():
        parts = [] if data == logo else [data]
        with suppress(*DAMAGED, BadValue), archive(data) as opened:
            parts = [re.sub(rb"<[^>]*>", b"", part) + part for part in map(opened.read, opened.namelist())]
        if found := next(
            filter(None, map(secrets.pattern.search, (name, *(p.decode(errors="replace") for p in parts)))), None
        ):
            cause = f"a public run would still name the confidential customer {found[0]} here"
            raise InputError(Fault(name, "", cause, "Take the name out"))


def public_study(study: Study, place: Path) -> tuple[Study, list[str]]:
    """It is written in `place`. Also gives what the user should be told."""
    if WITHHELD in study.chapters:
        return study, []
    redaction = _Redaction(study)
    draft, public = redaction.settled(place)
    public.calculate()
    raised = {doubt.name for accepted in (True, False) for doubt in public.doubts(accepted=accepted)}
    draft.tree["accept"] = {name: why for name, why in draft.tree.get("accept", {}).items() if name in raised}
    if unseen := len({doubt.name for doubt in study.doubts()} - raised):
        more = f"Open doubts of the full study that are about inputs which are not shown here: {unseen:,}."
        draft.tree["note"] = f"{draft.tree.get('note', '')} {more}".strip()
    _refuse_names(redaction.secrets, files := draft.written(COMMENTS), study.front.logo)
    folder.write(place, files.items())
    notes = list(redaction.notes())
    notes += ["Read the prose before you publish: figures that are typed in it stay."] * bool(study.front.prose)
    return load(place), notes
