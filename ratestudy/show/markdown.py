"""Markdown to blocks. HTML stays text, a link shows its address, and nothing is fetched."""

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from ratestudy.show import blocks
from ratestudy.show.blocks import Block

_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
_STYLES = {"strong": "bold", "em": "italic", "code_inline": "code"}


def _runs(node: SyntaxTreeNode, styles: Block) -> list[Block]:
    styles = styles | ({_STYLES[node.type]: True} if node.type in _STYLES else {})
    if not node.children:
        return [{"text": " " if node.type.endswith("break") else node.token.content if node.token else ""} | styles]
    runs = [run for child in node.children for run in _runs(child, styles)]
    if node.type == "link" and node.attrs["href"] != _text(runs):
        runs.append({"text": f" ({node.attrs['href']})"})
    return [*runs, {"text": " "}] if node.type == "paragraph" and node.next_sibling and node.level else runs


def _text(runs: list[Block]) -> str:
    return "".join(run["text"] for run in runs)


def _blocks(node: SyntaxTreeNode) -> list[Block]:
    match node.type:
        case "heading":
            text = _text(_runs(node, {}))
            return [blocks.heading(text, int(node.tag[1]))] if text else []
        case "paragraph":
            return [{"kind": "paragraph", "runs": _runs(node, {}), "style": ""}]
        case "bullet_list" | "ordered_list":
            items = [_runs(item, {}) for item in node.children]
            return [{"kind": "list", "ordered": node.type == "ordered_list", "items": items}]
        case "fence" | "code_block":
            lines = node.content.splitlines()
            return [{"kind": "paragraph", "runs": [{"text": line, "code": True}], "style": ""} for line in lines]
        case "table":
            rows = [row.children for part in node.children for row in part.children]
            right = tuple(at for at, cell in enumerate(rows[0]) if "right" in str(cell.attrs.get("style")))
            head, *body = ([_text(_runs(cell, {})) for cell in row] for row in rows)
            return [blocks.text_table(", ".join(filter(None, head)), head, body, right)]
        case _:
            return [block for child in node.children for block in _blocks(child)]


def parse(source: str) -> list[Block]:
    return _blocks(SyntaxTreeNode(_PARSER.parse(source)))
