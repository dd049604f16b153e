"""A block as HTML, for a notebook or the web page, and as plain text."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from itertools import zip_longest
from types import MappingProxyType
from typing import TypeAlias

from ratestudy.show.blocks import Block, Heading, Listing, Paragraph, Picture, Printed, Run, TextTable

Nodes: TypeAlias = Mapping[str, int]  # where the web page has the working of each line, by its ref
_NONE: Nodes = MappingProxyType({})
_ROW_STYLES = {
    "": "",
    "subtotal": "font-weight:bold;",
    "total": "font-weight:bold;border-top:1px solid;border-bottom:3px double;",
}


def _text(text: str, ref: str, nodes: Nodes) -> str:
    markup = escape(text).replace("\n", "<br>")
    return f'<span data-line="{nodes[ref]}">{markup}</span>' if ref in nodes else markup


def _table(block: TextTable, nodes: Nodes) -> str:
    def cells(texts: list[str], style: str, head: bool, refs: Iterable[str] = ()) -> str:
        parts = []
        for text, numeric, ref in zip_longest(texts, block.numeric, refs, fillvalue=""):
            tag, scope = ("th", ' scope="col"') if head else ("td", "")
            kind = ' class="figure negative"' if numeric and text.endswith(")") and not head else ' class="figure"'
            look = f' style="text-align:{"right" if numeric else "left"};{style}"'
            parts.append(f"<{tag}{scope}{kind if numeric else ''}{look}>{_text(text, ref, nodes)}</{tag}>")
        return "".join(parts)

    rows = []
    for row in block.rows:
        if row.style == "heading":
            span = f'colspan="{len(row.cells)}" style="text-align:left"'
            rows.append(f'<tr class="heading"><th {span}>{escape(row.cells[0])}</th></tr>')
        else:
            rows.append(f'<tr class="{row.style}">{cells(row.cells, _ROW_STYLES[row.style], False, row.refs)}</tr>')
    note = f'<p class="note">{escape(block.note)}</p>' if block.note else ""
    caption = f'<caption style="caption-side:top;text-align:left"><b>{escape(block.title)}</b></caption>'
    head, body = f"<thead><tr>{cells(block.headings, '', True)}</tr></thead>", "\n".join(rows)
    return f'<div class="table"><table>{caption}\n{head}\n<tbody>\n{body}\n</tbody></table></div>{note}'


def runs(parts: list[Run], nodes: Nodes = _NONE) -> str:
    texts = []
    for run in parts:
        text = _text(run.text, run.ref, nodes)
        for styled, tag in ((run.bold, "strong"), (run.italic, "em"), (run.code, "code")):
            text = f"<{tag}>{text}</{tag}>" if styled else text
        texts.append(text)
    return "".join(texts)


def html(block: Block, nodes: Nodes = _NONE) -> str:
    match block:
        case Heading(text, level, number):
            return f'<h{level} id="section-{number}">{escape(text)}</h{level}>'
        case Paragraph():
            return f'<p class="{block.style}">{runs(block.runs, nodes)}</p>'
        case Listing(items, first, depth):
            tag, start = ("ul", "") if first is None else ("ol", f' start="{first}"')
            inner = "".join(f"<li>{runs(item)}</li>" for item in items)
            return f'<{tag}{start} style="margin:.3em 0 .3em {1.5 * depth}em">{inner}</{tag}>'
        case Printed(text):
            return f"<pre>{escape(text)}</pre>"
        case Picture(title, alt, svg=svg, inches=inches):
            data = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
            image = f'<img alt="{escape(alt)}" style="max-width:{inches * 7.4:.1f}rem" src="{data}">'
            return f"<figure><figcaption>{escape(title)}</figcaption>{image}</figure>"
        case TextTable():
            return _table(block, nodes)


def without_mathematics(markup: str) -> str:
    """The classes keep a notebook's MathJax from reading "$5 and $6" as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'


def plain(block: Block) -> str:
    match block:
        case Heading(text) | Printed(text) | Picture(alt=text):
            return text
        case Paragraph():
            return "".join(run.text for run in block.runs)
        case Listing(items):
            return "\n".join(f"- {plain(Paragraph(item))}" for item in items)
        case TextTable():
            rows = [block.headings, *([cell.replace("\n", " ") for cell in row.cells] for row in block.rows)]
            widths = [min(max(len(row[at]) for row in rows), 60) for at in range(len(rows[0]))]
            shapes = [f"{'>' if numeric else '<'}{width}" for numeric, width in zip(block.numeric, widths, strict=True)]
            return "\n".join((block.title, *("  ".join(map(format, row, shapes)).rstrip() for row in rows)))


def on_terminal(found: list[Block]) -> str:
    notes = (getattr(block, "note", "") for block in found)
    return "\n\n".join(f"{plain(block)}\n{note}".rstrip() for block, note in zip(found, notes, strict=True))
