"""A document as a Word file, with Word's own headings, captions, tables and contents."""

import io
from base64 import b64decode
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from ratestudy.publish.document import Document
from ratestudy.show.blocks import Heading, Listing, Paragraph, Picture, Printed, Run, TextRow, TextTable

WIDTH_INCHES, TALLEST_PICTURE = 6.9, Inches(7)
NAVY = RGBColor(0x1B, 0x3A, 0x5C)
SHORT_TABLE = 16  # rows that are kept on one page
PARAGRAPH_STYLES = {"": "Normal", "finding": "Finding", "caution": "Caution", "note": "Note"}


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    child = OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(child)
    return child


def _mark(paragraph: Any, kind: str, code: str = "") -> None:
    _element(paragraph.add_run()._r, "w:fldChar", fldCharType=kind)
    if code:
        _element(paragraph.add_run()._r, "w:instrText").text = code
        _mark(paragraph, "separate")


def _field(paragraph: Any, code: str, shown: str) -> None:
    _mark(paragraph, "begin", code)
    paragraph.add_run(shown)
    _mark(paragraph, "end")


def _set_styles(word: Any) -> None:
    def style(name: str, size: float, before: float, after: float, base: str = "Normal") -> Any:
        if name not in word.styles:
            word.styles.add_style(name, 1).base_style = word.styles[base]
        found = word.styles[name]
        found.font.size, spacing = Pt(size), found.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        return found

    style("Normal", 11, 4, 4).font.name = "Times New Roman"  # every system has it, or a font of the same widths
    for name, size, before in (("Title", 24, 150), ("Heading 1", 17, 0), ("Heading 2", 13, 14), ("Caption", 10, 10)):
        style(name, size, before, 5).font.color.rgb = NAVY
    for fonts in word.styles.element.xpath("w:style/w:rPr/w:rFonts[@w:asciiTheme]"):
        fonts.getparent().remove(fonts)  # headings then take the text's font
    word.styles["Heading 1"].paragraph_format.page_break_before = True
    word.styles["Caption"].paragraph_format.keep_with_next = True
    style("Finding", 11, 4, 4).paragraph_format.left_indent = Inches(0.2)
    style("Caution", 9.5, 4, 4).font.color.rgb = RGBColor(0x7A, 0x4A, 0x00)
    style("Note", 9, 3, 4)
    style("Printed", 8.5, 4, 4).font.name = "Consolas"
    style("Table Text", 8.5, 1.5, 1.5)
    style("Table Figure", 8.5, 1.5, 1.5, "Table Text").paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    style("toc 1", 10.5, 5, 0).font.bold = True
    style("toc 2", 10, 0, 0).paragraph_format.left_indent = Inches(0.25)


def _runs(paragraph: Any, runs: list[Run]) -> None:
    for part in runs:
        run = paragraph.add_run(part.text)
        run.bold, run.italic = part.bold or None, part.italic or None
        if part.code:
            run.font.name = "Consolas"


def _caption(word: Any, kind: str, block: TextTable | Picture) -> None:
    paragraph = word.add_paragraph(f"{kind} ", "Caption")
    _field(paragraph, f"SEQ {kind} \\* ARABIC", str(block.number))
    paragraph.add_run(f". {block.title}")


def _table(word: Any, block: TextTable) -> None:
    _caption(word, "Table", block)
    rows = [TextRow(block.headings), *block.rows]
    table = word.add_table(len(rows), len(block.headings))
    table.autofit = False
    margins = OxmlElement("w:tblCellMar")
    table._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins)
    for side in ("w:left", "w:right"):
        _element(margins, side, w="60", type="dxa")
    widths = [Inches(WIDTH_INCHES * share) for share in block.widths]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    # Style ids are set directly: python-docx would search all the styles again for every cell.
    styles = [word.styles["Table Figure" if numeric else "Table Text"].style_id for numeric in block.numeric]
    for at, (row, content) in enumerate(zip(table.rows, rows, strict=True)):
        kind, cells = content.style if at else "head", row.cells
        held = kind == "heading" or len(rows) <= SHORT_TABLE or not 2 < at < len(rows) - 3  # no row is left alone
        stays_with_next = bool(block.note) if at == len(rows) - 1 else held
        _element(row._tr.get_or_add_trPr(), "w:cantSplit")
        if kind == "head":
            _element(row._tr.trPr, "w:tblHeader")
        for cell, width in zip(cells, widths, strict=True):
            cell.width = width
        if kind == "heading":
            cells = [cells[0].merge(cells[-1])]
        for cell, text, style in zip(cells, content.cells, styles, strict=False):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.add_run(text).bold = bool(kind) or None
            if stays_with_next:
                paragraph.paragraph_format.keep_with_next = True
            if kind or at == len(rows) - 1:
                borders = _element(cell._tc.tcPr, "w:tcBorders")
                _element(borders, "w:top", val="single" if kind else "nil", sz="4")
                if kind in ("head", "total", ""):
                    _element(borders, "w:bottom", val="double" if kind == "total" else "single", sz="4")
            if kind in ("head", "heading"):
                _element(cell._tc.tcPr, "w:shd", val="clear", fill="EDF2F7")
                _element(cell._tc.tcPr, "w:vAlign", val="bottom")
    if block.note:
        word.add_paragraph(block.note, "Note")


def _list(word: Any, items: list[list[Run]], first: int | None, depth: int) -> None:
    """Numbers are written out, since Word's own would run on from one list to the next."""
    style = ("List Bullet" if first is None else "List") + f" {min(depth + 1, 3)}" * bool(depth)
    for at, item in enumerate(items):
        _runs(word.add_paragraph("" if first is None else f"{first + at}.\t", style), item)


def _picture(word: Any, block: Picture) -> None:
    _caption(word, "Figure", block)
    picture = word.add_picture(io.BytesIO(b64decode(block.png)), width=Inches(min(block.inches, WIDTH_INCHES - 0.3)))
    if picture.height > TALLEST_PICTURE:
        picture.width, picture.height = picture.width * TALLEST_PICTURE // picture.height, TALLEST_PICTURE
    picture._inline.docPr.set("descr", block.alt)


def _front(word: Any, document: Document) -> None:
    word.add_paragraph(document.title, "Title")
    for line in filter(None, (document.status.upper(), *document.notice)):
        word.add_paragraph(line)
    title = word.add_paragraph("Contents", "TOC Heading")
    title.paragraph_format.page_break_before = True
    entries = document.contents
    for block in entries:  # Word adds the page numbers when the field is updated
        paragraph = word.add_paragraph(style=f"toc {block.level}")
        if block is entries[0]:
            _mark(paragraph, "begin", 'TOC \\o "1-2" \\h')
        paragraph.add_run(block.text)
    _mark(paragraph, "end")


def render(document: Document) -> bytes:
    word: Any = docx.Document()
    word.core_properties.title = document.title[:255]
    word.core_properties.author = word.core_properties.comments = ""
    section = word.sections[0]
    section.left_margin = section.right_margin = Inches((8.5 - WIDTH_INCHES) / 2)
    section.different_first_page_header_footer = True
    section.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
    _field(section.footer.paragraphs[0], "PAGE", "1")
    _set_styles(word)
    _front(word, document)
    for block, following in zip(document.blocks, [*document.blocks[1:], None], strict=True):
        match block:
            case Heading(text, level):
                word.add_heading(text, level)
            case Paragraph(runs, style):
                paragraph = word.add_paragraph(style=PARAGRAPH_STYLES[style])
                paragraph.paragraph_format.keep_with_next = isinstance(following, TextTable | Picture)
                _runs(paragraph, runs)
            case Listing(items, first, depth):
                _list(word, items, first, depth)
            case Printed(text):
                word.add_paragraph(text, "Printed")
            case Picture():
                _picture(word, block)
            case TextTable():
                _table(word, block)
    saved = io.BytesIO()
    word.save(saved)
    return saved.getvalue()
