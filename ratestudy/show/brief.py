"""A study in a few lines, for a terminal."""

import textwrap
from collections.abc import Collection
from pathlib import Path

from ratestudy.chapters.registry import CHAPTERS
from ratestudy.read import manifest
from ratestudy.show import blocks
from ratestudy.study import Study

LINES, WIDTH = 40, 120
MOST_HEADLINES, MOST_DOUBT_LINES = 14, 12
USES = {
    "html": "to read, and to trace any figure",
    "pdf": "to print",
    "docx": "to edit",
    "xlsx": "to change an input",
}


def _wrapped(text: str, most: int = LINES) -> list[str]:
    return textwrap.wrap(text, WIDTH, subsequent_indent="  ", max_lines=most, placeholder=" ...")


def _cut(entries: list[list[str]], room: int, what: str) -> list[str]:
    """As many whole entries as there is room for, and then how many are left."""
    for count in range(len(entries) if sum(map(len, entries)) <= room else min(len(entries), room), -1, -1):
        lines = [line for entry in entries[:count] for line in entry]
        lines += [f"... and {len(entries) - count:,} more {what}"] * (count < len(entries))
        if len(lines) <= room:
            return lines
    return []


def _headlines(study: Study) -> list[str]:
    lines = study.headlines().values()
    width = min(max((len(line.label) for line in lines), default=0), 60)
    rows = [f"  {line.label:{width}}  {blocks.marked(str(line), line.illustrative)}" for line in lines]
    return _cut([[" ".join(row.splitlines())] for row in rows], MOST_HEADLINES, "headlines.")


def _findings(study: Study, room: int) -> list[str]:
    """Each chapter's first sentences, as many as there is room for."""
    reports = [report for report in study.book.reports().values() if report.findings]
    for count in range(max((len(report.findings) for report in reports), default=1), 0, -1):
        texts = (
            f"{blocks.marked(CHAPTERS[r.sheet.name].title, r.sheet.base_illustrative)}: {' '.join(r.findings[:count])}"
            for r in reports
        )
        if sum(map(len, entries := [_wrapped(text) for text in texts])) <= room:
            break
    return _cut(entries, room, "chapters.")


def summary(study: Study) -> str:
    study.calculate()
    head = [*_wrapped(study.title, 1), *_wrapped(f"Changed: {'; '.join(study.overrides)}", 1) * bool(study.overrides)]
    head += _headlines(study)
    doubts = [_wrapped(f"Doubt: {doubt.place}: {doubt.cause}.", 2) for doubt in study.doubts()]
    foot = _cut(doubts, MOST_DOUBT_LINES, "doubts; `check` lists them.") or ["No doubt is open."]
    if notes := len(study.notices()):
        foot.append(f"Notes on how the inputs were read: {notes:,}. `check` lists them.")
    return "\n".join([*head, "", *_findings(study, LINES - len(head) - len(foot) - 2), "", *foot])


def after_run(study: Study, folder: Path, formats: Collection[str]) -> str:
    places = [f"Open {folder / f'study.{kind}'} {use}." for kind, use in USES.items() if kind in formats]
    doubts = [f"Open doubts: {len(study.doubts())}. The summary lists them."] * bool(study.doubts())
    return "\n".join([*_headlines(study), *doubts, *(places or [f"The results are in {folder / manifest.RESULTS}."])])
