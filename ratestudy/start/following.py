"""The folder of the rate order that follows a study."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from ratestudy.chapters.book import Book
from ratestudy.chapters.registry import SECTIONS, VARYING
from ratestudy.errors import BadValue, InputError, listed
from ratestudy.publish.folder import write
from ratestudy.read.study_file.figures import figures, own_figures
from ratestudy.read.study_file.model import Model
from ratestudy.review import carried
from ratestudy.start import rolling
from ratestudy.start.draft import Draft, spelt
from ratestudy.start.rolling import Stale
from ratestudy.study import Study, load

ROLLED = {"repayment": rolling.repayment, "firm_power": rolling.firm_power, "transmission": rolling.transmission}
DROPPED = (
    "published",
    "status",
    "order",
    "date",
    "effective",
    "note",
    "alternatives",
    "examples",
    "carried",
)  # each speaks of the old order
LASTING = ("sensitivity", "tiers", "schedules", "months", "scenarios", "trigger_maf", "minimum_usd")
TITLE = "The order after "
COMMENTS = {
    "format": "Started by `ratestudy next`. Give it a title of its own; `ratestudy check .` lists what is still to do.",
    "carried": "What was carried over from the last order. Each is a doubt until you change it, or accept it by name.",
    "repayment": "The study starts a year later. Each unpaid balance is the one that the last study projected.",
    "firm_power": "What the last order proposed is now current.",
    "transmission": "The years have moved on by one, and the last is a copy of the one before it.",
    "accept": "The last order's reasons: read them again.",
}


def _as_it_stands(name: str, section: Model) -> Iterator[Stale]:
    """All that a chapter has of its own period: each amount, and each table or group of keys as a whole."""
    keys = [each.key for each in own_figures(section) if each.field in section.model_fields_set and each.is_amount]
    keys += [key.partition(".")[0] for key, _ in section.members()]
    for key in dict.fromkeys(key for key in keys if key not in LASTING and name not in LASTING):
        yield Stale(f"{name}.{key}", name, "those of the new period")


def _settle_formulas(book: Book, draft: Draft) -> None:
    """A formula that names a figure of a year left behind takes its value. In a copied file, that is a change."""
    left = (
        {f"repayment.{each}" for each in book.sections["repayment"].years[:1]}
        if "repayment" in book.sections
        else set()
    )
    left |= {f"transmission.{row.year}" for row in getattr(book.sections.get("transmission"), "in_order", ())[:1]}

    def value(found: re.Match[str]) -> str:
        chapter, *steps = found[1].split(".")
        if not left & {f"{chapter}.{step}" for step in steps}:
            return found[0]
        draft.notes.append(f"A formula named {found[1]}, and now has its value instead.")
        return f"({spelt(book.look_up(found[1]).value)})"

    for name, section in book.sections.items():
        for each in (each for each in figures(section).values() if each.formula):
            if (text := re.sub(r"\[([^\]]+)\]", value, each.formula)) != each.formula:
                draft.formulas[each.formula] = text
                if name not in ROLLED and getattr(each.model.origin.table, "file", None):
                    draft.tree.setdefault("changes", []).append(f"{each.name}={text}")


def _without_sources(node: Any) -> None:
    """The citations of a section that has moved on are no longer true."""
    if isinstance(node, dict):
        if node.pop("source", None) and node.get("illustrative") == "false":
            node["source"] = "The last order"  # it is what keeps a real figure apart from made-up ones
        for value in node.values():
            _without_sources(value)


def _is_calculated(made: Study, name: str) -> bool:
    with suppress(InputError, BadValue):
        made.book.sheet(name)
        return True
    return False


def _reopened(draft: Draft, folder: Path) -> Study | None:
    """The draft as a study. What rests on a year that was left behind, as last year's bills may, is set aside."""
    try:
        write(folder, draft.written(COMMENTS).items())
        made = load(folder)
    except InputError:
        return None
    if all(_is_calculated(made, name) for name in ROLLED if name in made.chapters):
        rest = (name for name in SECTIONS if name in made.tree and name not in VARYING)
        if failing := next((name for name in rest if not _is_calculated(made, name)), None):
            draft.set_aside[failing] = "Set aside, because it needs a year that was left behind. Bring it up to date."
            draft.notes.append(f"{failing} needs a year that was left behind, so it is written as a comment.")
            return _reopened(draft, folder)
    if "headlines" in draft.tree:
        with suppress(InputError):
            draft.tree["headlines"] = list(made.book.headlines(made.front.headlines, strict=False, varying=False))
    return made


def _list_carried(draft: Draft, stale: list[Stale], made: Study) -> None:
    known, rows = {name: figures(section) for name, section in made.book.sections.items()}, []
    for each in stale:
        own = known.get(each.input.partition(".")[0], {})
        if (figure := own.get(each.input)) and figure.formula:
            continue
        found = [figure] if figure else carried.under(own, each.input)
        value = figure.value if figure and isinstance(figure.value, Decimal) else carried.mark(found)
        rows += [{"input": each.input, "value": value, "doubt": each.doubt, "replace_with": each.replace_with}] * bool(
            found
        )
    if rows:
        draft.tree["carried"] = draft.table("carried.csv", rows)


def following(study: Study) -> tuple[dict[str, bytes], list[str]]:
    """The files, and what the user should be told."""
    study.book.sheets(varying=False)
    book, draft, stale = study.book, Draft(study.tree, study.files), list[Stale]()
    if dropped := [key for key in DROPPED if draft.tree.pop(key, None) and key != "carried"]:
        draft.notes.append(f"Left out, as the last order's own: {listed(dropped)}.")
    _settle_formulas(book, draft)
    if "prose" in draft.tree:
        draft.notes.append("The prose is the last order's: rewrite it.")
    for name in (name for name in book.sections if name in draft.tree):
        if name in ROLLED:
            _without_sources(draft.tree[name])
            if book.sheet(name).base_illustrative:  # its results become its inputs
                draft.tree[name]["illustrative"] = "true"
        stale += ROLLED[name](book, draft) if name in ROLLED else _as_it_stands(name, book.sections[name])
    rolling.posted_rates(book, draft)
    draft.tree = {"format": 1, "title": ""} | draft.tree | {"title": TITLE + study.title.removeprefix(TITLE)}
    with tempfile.TemporaryDirectory() as scratch:
        if made := _reopened(draft, Path(scratch)):
            _list_carried(draft, stale, made)
    return draft.written(COMMENTS), list(dict.fromkeys(draft.notes))
