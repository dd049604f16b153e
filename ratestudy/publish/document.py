"""One document from the executed notebooks: their prose and what they displayed, without their code."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ratestudy.show import blocks, markdown
from ratestudy.show.blocks import Block

PAGE_WIDTH = 124  # characters of table text across a portrait page
NOTEBOOK_ONLY = "notebook-only"  # the tag of a cell that speaks to someone who is running the notebook


@dataclass
class Document:
    title: str
    status: str
    notice: list[str]  # for the title page
    blocks: list[Block]


def from_notebook(notebook: Any) -> list[Block]:
    """Take a notebook's blocks out of it. A section whose code showed nothing does not apply, and is left out."""
    sections: list[tuple[list[Block], list[bool]]] = [([], [])]
    for cell in notebook.cells:
        shown = [
            o.metadata.pop(blocks.METADATA_KEY)
            for o in cell.get("outputs", [])
            if blocks.METADATA_KEY in o.get("metadata", {})
        ]
        if NOTEBOOK_ONLY in cell.metadata.get("tags", []):
            continue
        if cell.cell_type == "code":
            sections[-1][0].extend(block for block in shown if block.get("style") != "chart-title")
            sections[-1][1].append(bool(shown))
            continue
        for block in markdown.parse(cell.source):
            if block.get("level") == 2:
                sections.append(([], []))
            sections[-1][0].append(block)
    kept = [sections[0], *(section for section in sections[1:] if not section[1] or any(section[1]))]
    return [block for found, _ in kept for block in found]


def from_prose(name: str, source: str) -> list[Block]:
    found = markdown.parse(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", source))
    return found if found and found[0].get("level") == 1 else [blocks.heading(Path(name).stem, 1), *found]


def _widths(table: Block) -> tuple[list[int], list[int]]:
    """For each column, the least width that it can be read in, and the width at which nothing wraps."""
    rows = [row["cells"] for row in table["rows"] if row["style"] != "heading"]
    least, most = [], []
    for at, (heading, numeric) in enumerate(zip(table["headings"], table["numeric"], strict=True)):
        longest = max((len(cells[at]) for cells in rows), default=0)
        word = min(max(map(len, heading.split()), default=0) + 1, 18)
        unbroken = min(max((len(word) for cells in rows for word in cells[at].split()), default=0), 26)
        content = longest if numeric else max(min(longest, 14 if at else 24), unbroken)
        least.append(max(word, content, len(heading) // 4) + 3)
        most.append(max(least[-1], min(longest, 90) + 3, min(len(heading), 18) + 3))
    return least, most


def fitted(table: Block) -> Iterator[Block]:
    """A table in as many parts as it takes to fit the page, each with the first column and its columns' widths."""
    least, most = _widths(table)
    count, room = len(least) - 1, PAGE_WIDTH - least[0]
    for parts in range(1, count + 1):
        size = -(-count // parts)
        groups = [[0, *range(start, min(start + size, count + 1))] for start in range(1, count + 1, size)]
        if all(sum(least[at] for at in group[1:]) <= room for group in groups):
            break
    for number, group in enumerate(groups if count else [[0]], 1):
        spare, wanted = PAGE_WIDTH - sum(least[at] for at in group), sum(most[at] - least[at] for at in group)
        widths = [least[at] + (most[at] - least[at]) * min(max(spare, 0) / (wanted or 1), 1) for at in group]
        yield table | {
            "title": table["title"] + (f", part {number} of {len(groups)}" if len(group) <= count else ""),
            "headings": [table["headings"][at] for at in group],
            "numeric": [table["numeric"][at] for at in group],
            "rows": [row | {"cells": [row["cells"][at] for at in group]} for row in table["rows"]],
            "widths": [width / sum(widths) for width in widths],
        }


def arranged(found: list[Block]) -> list[Block]:
    """Fit the tables, number them and the charts, and close up any heading level that was skipped."""
    result: list[Block] = []
    counts = {"table": 0, "chart": 0, "heading": 0}
    level = 0
    for block in (part for whole in found for part in (fitted(whole) if whole["kind"] == "table" else [whole])):
        if block["kind"] in counts:
            counts[block["kind"]] += 1
            block = block | {"number": counts[block["kind"]]}
        if block["kind"] == "heading":
            level = min(block["level"], level + 1, 3)
            block |= {"level": level, "anchor": f"section-{block['number']}"}
        result.append(block)
    return result
