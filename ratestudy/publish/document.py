"""A document: blocks that are fitted to the page and numbered."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ratestudy.show.blocks import Block, Heading, Picture, TextRow, TextTable

PAGE_WIDTH = 124  # characters of table text across a portrait page


@dataclass
class Document:
    title: str
    status: str
    notice: list[str]  # for the foot of the first page
    blocks: list[Block]
    byline: list[str] = field(default_factory=list)  # under the title
    logo: Picture | None = None
    contents_at: int = 0  # how many blocks come before the contents

    @property
    def contents(self) -> list[Heading]:
        return [block for block in self.blocks if isinstance(block, Heading) and block.level <= 2]


def _widths(table: TextTable) -> tuple[list[int], list[int]]:
    """For each column, the least width that it can be read in, and the width at which nothing wraps."""
    rows = [row.cells for row in table.rows if row.style != "heading"]
    least, most, has_formulas = [], [], any("\n" in cells[-1] for cells in rows)
    for at, (heading, numeric) in enumerate(zip(table.headings, table.numeric, strict=True)):
        longest = max((len(text) for cells in rows for text in cells[at].split("\n")), default=0)
        word = min(max(map(len, heading.split()), default=0) + 1, 18)
        unbroken = min(max((len(word) for cells in rows for word in cells[at].split()), default=0), 26)
        content = longest if numeric else max(min(longest, 14 if at else 24), unbroken)
        least.append(max(word, content, len(heading) // 4) + (3 if numeric else 4))
        most.append(max(least[-1], min(longest, 30 if has_formulas and not at else 90) + 3, min(len(heading), 18) + 3))
    return least, most


def fitted(table: TextTable) -> Iterator[TextTable]:
    """A table in as many parts as it takes to fit the page, each with the columns that name a row."""
    least, most = _widths(table)
    keys = list(range(table.keys if sum(least[: table.keys]) < PAGE_WIDTH * 0.75 else 1))
    others, room = list(range(len(keys), len(least))), PAGE_WIDTH - sum(least[: len(keys)])
    groups = [keys]
    for parts in range(1, len(others) + 1):
        size = -(-len(others) // parts)
        groups = [keys + others[start : start + size] for start in range(0, len(others), size)]
        if all(sum(least[at] for at in group[len(keys) :]) <= room for group in groups):
            break
    for number, group in enumerate(groups, 1):
        spare, wanted = PAGE_WIDTH - sum(least[at] for at in group), sum(most[at] - least[at] for at in group)
        widths = [least[at] + (most[at] - least[at]) * min(max(spare, 0) / (wanted or 1), 1) for at in group]
        yield replace(
            table,
            title=table.title + (f", part {number} of {len(groups)}" if len(groups) > 1 else ""),
            headings=[table.headings[at] for at in group],
            numeric=[table.numeric[at] for at in group],
            rows=[
                TextRow([row.cells[at] for at in group], row.style, row.refs and [row.refs[at] for at in group])
                for row in table.rows
            ],
            widths=[width / sum(widths) for width in widths],
        )


def arranged(found: list[Block]) -> list[Block]:
    """Fit the tables, number them and the pictures, and close up any heading level that was skipped."""
    result: list[Block] = []
    counts, level = Counter[str](), 0
    for whole in found:
        for block in fitted(whole) if isinstance(whole, TextTable) else [whole]:
            counts[block.kind] += 1
            if isinstance(block, Heading):
                level = min(block.level, level + 1, 3)
                block = replace(block, level=level)
            if isinstance(block, Heading | TextTable | Picture):
                block = replace(block, number=counts[block.kind])
            result.append(block)
    return result
