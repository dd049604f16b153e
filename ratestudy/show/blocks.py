"""The pieces of a document, as plain data. Text in a block is never markup, in any format that it goes to."""

from base64 import b64encode
from decimal import Decimal
from html import escape
from typing import Any

from ratestudy.calculate.line import Line, Table

Block = dict[str, Any]
METADATA_KEY = "ratestudy"  # where a notebook's output carries its block
MARK = "illustrative"
_ROW_STYLES = {
    "": "",
    "subtotal": "font-weight:bold;",
    "total": "font-weight:bold;border-top:1px solid;border-bottom:3px double;",
}


def marked(text: str, illustrative: bool) -> str:
    return f"{text} ({MARK})" if illustrative else text


def paragraph(text: str, style: str = "", *, lead: str = "", illustrative: bool = False) -> Block:
    """`style` is "", "finding", "caution" or "note". `lead` opens the paragraph in bold."""
    runs = [{"text": f"{lead} ", "bold": True}] if lead else []
    runs += [{"text": text}, *([{"text": f" ({MARK.capitalize()}.)", "italic": True}] if illustrative else [])]
    return {"kind": "paragraph", "runs": runs, "style": style}


def heading(text: str, level: int) -> Block:
    return {"kind": "heading", "text": text, "level": level}


def text_table(title: str, headings: list[str], rows: list[list[str]], figures: tuple[int, ...] = ()) -> Block:
    numeric = [at in figures for at in range(len(headings))]
    body = [{"cells": cells, "style": ""} for cells in rows]
    return {"kind": "table", "title": title, "headings": headings, "numeric": numeric, "rows": body, "note": ""}


def table(source: Table) -> Block:
    """A worksheet's table as text, without any column that this study leaves empty."""
    used = [at for at in range(len(source.columns)) if not source.rows or any(c[at] != "" for c, _ in source.rows)]
    columns, rows = (
        [source.columns[at] for at in used],
        [([cells[at] for at in used], style) for cells, style in source.rows],
    )
    figures = tuple(
        at
        for at in range(len(columns))
        if any(isinstance(cell := cells[at], Line) and isinstance(cell.value, Decimal) for cells, _ in rows)
    )
    block = text_table(marked(source.title, source.illustrative), [column.heading for column in columns], [], figures)
    for cells, style in rows:
        texts = [c.cell(column.unit) if isinstance(c, Line) else c for c, column in zip(cells, columns, strict=True)]
        block["rows"].append({"cells": texts, "style": style})
    return block | {"note": source.note}


def _table_html(block: Block) -> str:
    def cells(texts: list[str], style: str, head: bool) -> str:
        parts = []
        for text, numeric in zip(texts, block["numeric"], strict=True):
            tag, scope = ("th", ' scope="col"') if head else ("td", "")
            kind = ' class="figure negative"' if numeric and text.endswith(")") and not head else ' class="figure"'
            look = f' style="text-align:{"right" if numeric else "left"};{style}"'
            parts.append(f"<{tag}{scope}{kind if numeric else ''}{look}>{escape(text)}</{tag}>")
        return "".join(parts)

    rows = []
    for row in block["rows"]:
        if row["style"] == "heading":
            span = f'colspan="{len(row["cells"])}" style="text-align:left"'
            rows.append(f'<tr class="heading"><th {span}>{escape(row["cells"][0])}</th></tr>')
        else:
            rows.append(f'<tr class="{row["style"]}">{cells(row["cells"], _ROW_STYLES[row["style"]], False)}</tr>')
    note = f'<p class="note">{escape(block["note"])}</p>' if block["note"] else ""
    caption = f'<caption style="caption-side:top;text-align:left"><b>{escape(block["title"])}</b></caption>'
    head = f"<thead><tr>{cells(block['headings'], '', True)}</tr></thead>"
    return (
        f'<div class="table"><table>{caption}\n{head}\n<tbody>\n' + "\n".join(rows) + f"\n</tbody></table></div>{note}"
    )


def _runs_html(runs: list[Block]) -> str:
    parts = []
    for run in runs:
        text = escape(run["text"])
        for style, tag in (("bold", "strong"), ("italic", "em"), ("code", "code")):
            text = f"<{tag}>{text}</{tag}>" if run.get(style) else text
        parts.append(text)
    return "".join(parts)


def html(block: Block) -> str:
    match block["kind"]:
        case "heading":
            level, anchor = block["level"], f' id="{block["anchor"]}"' if "anchor" in block else ""
            return f"<h{level}{anchor}>{escape(block['text'])}</h{level}>"
        case "paragraph":
            return f'<p class="{block["style"]}">{_runs_html(block["runs"])}</p>'
        case "list":
            tag = "ol" if block["ordered"] else "ul"
            return f"<{tag}>{''.join(f'<li>{_runs_html(item)}</li>' for item in block['items'])}</{tag}>"
        case "chart":
            data = b64encode(block["svg"].encode()).decode()
            image = f'<img alt="{escape(block["alt"])}" src="data:image/svg+xml;base64,{data}">'
            return f"<figure><figcaption>{escape(block['title'])}</figcaption>{image}</figure>"
        case _:
            return _table_html(block)


def plain(block: Block) -> str:
    if block["kind"] == "paragraph":
        return "".join(run["text"] for run in block["runs"])
    if block["kind"] != "table":
        return str(block.get("text") or block.get("alt", ""))
    rows = [block["headings"], *(row["cells"] for row in block["rows"])]
    widths = [min(max(len(row[at]) for row in rows), 60) for at in range(len(rows[0]))]
    sides = [">" if numeric else "<" for numeric in block["numeric"]]
    lines = ("  ".join(f"{c:{s}{w}}" for c, s, w in zip(row, sides, widths, strict=True)).rstrip() for row in rows)
    return "\n".join((block["title"], *lines))
