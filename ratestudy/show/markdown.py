"""Markdown to blocks. HTML stays text, but for comments; a link shows its address, and nothing is fetched."""

import re
from collections.abc import Iterator
from dataclasses import replace

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from ratestudy.show.blocks import Block, Heading, Listing, Paragraph, Printed, Run, text_table

_BREAKS = {"softbreak": " ", "hardbreak": "\n"}
_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")


def _runs(node: SyntaxTreeNode, outer: Run | None = None) -> list[Run]:
    outer = outer or Run("")
    look = Run("", outer.bold or node.type == "strong", outer.italic or node.type == "em", node.type == "code_inline")
    if not node.children:
        return [replace(look, text=_BREAKS.get(node.type) or (node.token.content if node.token else ""))]
    runs = [run for child in node.children for run in _runs(child, look)]
    if node.type == "link" and node.attrs["href"] != _text(runs):
        runs.append(Run(f" ({node.attrs['href']})"))
    return runs


def _text(runs: list[Run]) -> str:
    return "".join(run.text for run in runs)


def _list(node: SyntaxTreeNode, depth: int) -> Iterator[Block]:
    """It is cut wherever an item holds more than its first paragraph."""
    first, items = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None, []
    for item in node.children:
        opens = bool(item.children) and item.children[0].type == "paragraph"
        items.append(_runs(item.children[0]) if opens else [])
        if (rest := item.children[opens:]) or item is node.children[-1]:
            yield Listing(items, first, depth)
            yield from (block for child in rest for block in _blocks(child, depth + 1))
            first, items = None if first is None else first + len(items), []


def _blocks(node: SyntaxTreeNode, depth: int = 0) -> list[Block]:
    match node.type:
        case "heading":
            text = _text(_runs(node))
            return [Heading(text, int(node.tag[1]))] if text else []
        case "paragraph":
            return [Paragraph(_runs(node))]
        case "bullet_list" | "ordered_list":
            return list(_list(node, depth))
        case "fence" | "code_block":
            return [Printed(node.content.rstrip())]
        case "table":
            rows = [row.children for part in node.children for row in part.children]
            right = [at for at, cell in enumerate(rows[0]) if "right" in str(cell.attrs.get("style"))]
            head, *body = ([_text(_runs(cell)) for cell in row] for row in rows)
            return [text_table(", ".join(filter(None, head)), head, body, right)]
        case _:
            return [block for child in node.children for block in _blocks(child)]


def parse(source: str) -> list[Block]:
    return _blocks(SyntaxTreeNode(_PARSER.parse(re.sub(r"(?s)(?<!`)<!--.*?-->", "", source))))
