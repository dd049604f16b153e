"""The order of a study's documents: a short body, with its made-up chapters last, and then the appendices."""

import re
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from string import ascii_uppercase
from typing import NamedTuple

import yaml

from ratestudy.publish.document import Document, arranged, fitted
from ratestudy.show import blocks, overview, render
from ratestudy.show.blocks import Block, Heading, Paragraph, TextTable
from ratestudy.study import Study

SCREEN = 26  # the most lines of a table in the body
APART = "Illustrative chapters"
WHY_APART = (
    "The chapters from here to the appendices rest on made-up inputs. "
    "They show how the formulas work, and their figures are no part of the rate order."
)


class Part(NamedTuple):
    """What one notebook, or one file of prose, gives to the documents. The body opens with its title."""

    body: list[Block]
    appendix: list[Block]
    chapter: str = ""
    is_own: bool = False  # the analyst's, and so left as it was written


def _is_long(block: Block) -> bool:
    if not isinstance(block, TextTable):
        return False
    return sum(len(part.rows) for part in fitted(block)) > SCREEN


def _finding_first(body: list[Block]) -> list[Block]:
    """Of what stands before the first section: the finding and the table or chart that follows, and then the rest."""
    end = next((at for at, block in enumerate(body) if at and isinstance(block, Heading)), len(body))
    start = next((at for at, block in enumerate(body[:end]) if getattr(block, "style", "") == "finding"), 0)
    stop = start + 1 + (start + 1 < end and not isinstance(body[start + 1], Paragraph))
    return [body[0], *body[start:stop], *body[1:start], *body[stop:]] if start else body


def _split(part: Part, letter: str) -> tuple[list[Block], list[Block]]:
    """A chapter's body, with a note in place of each long table, and its appendix."""
    if part.is_own:
        return part.body, []
    body: list[Block] = []
    moved: list[Block] = []
    for block in part.body:
        if isinstance(block, TextTable) and _is_long(block):
            moved.append(block)
            block = blocks.paragraph(f"“{block.title}” is in Appendix {letter}.", "note")
        body.append(block)
    appendix = [*part.appendix, *[Heading("Further tables", 2)] * bool(moved and part.appendix), *moved]
    return _finding_first(body) if part.chapter else body, appendix


def _glossary(found: list[Block]) -> list[Block]:
    """The terms that the documents use."""
    text = "\n".join(map(render.plain, found))
    terms = yaml.safe_load(files("ratestudy.publish").joinpath("glossary.yaml").read_bytes())
    used = (term for term in terms if re.search(rf"(?i)\b{re.escape(term.partition(' (')[0])}", text))
    return [Heading("Glossary", 1), blocks.text_table("Terms used", ["Term", "Meaning"], ([t, terms[t]] for t in used))]


def byline(study: Study) -> list[str]:
    front = study.front
    order = None if not front.order or front.order in study.title else front.order
    order = order and (order if "order" in order.lower() else f"Rate Order {order}")
    parts = (
        front.issuer,
        order,
        front.date and overview.in_full(front.date),
        front.contact and f"Contact: {front.contact}",
    )
    return [part for part in parts if part]


def _letters() -> Iterator[str]:
    return (letter * count for count in range(1, 9) for letter in ascii_uppercase)


def document(study: Study, parts: list[Part]) -> Document:
    """The first part is the summary, and the last the appendix on the study as a whole."""
    *chapters, last = parts
    apart, letters = overview.made_up_chapters(study), _letters()
    bodies: list[list[Block]] = []
    appendices: list[Block] = []
    letter, is_apart = next(letters), False
    for part in sorted(chapters, key=lambda part: part.chapter in apart):
        body, appendix = _split(part, letter)
        title = render.plain(body[0])
        if part.chapter in apart:
            title = blocks.marked(title, True)
            opening: list[Block] = [] if is_apart else [Heading(APART, 1), blocks.paragraph(WHY_APART)]
            body = [*opening, Heading(title, 1), *body[1:]]
            is_apart = True
        bodies.append(body)
        if appendix:
            appendices += [Heading(f"Appendix {letter}. {title}", 1), *appendix]
            letter = next(letters)
    appendices += [Heading(f"Appendix {letter}. {render.plain(last.body[0])}", 1), *last.body[1:]]
    summary, body = bodies[0], [block for body in bodies for block in body]
    front = Document(study.title, study.front.status or "", overview.disclaimer(study), [], byline(study))
    whole = arranged([*body, *appendices, *_glossary([*body, *appendices])])
    return replace(front, blocks=whole, contents_at=len(arranged(summary)))
