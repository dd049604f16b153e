"""A document as a Word file, with Word's own headings, captions, tables and contents."""

import io
import zipfile
from base64 import b64decode
from collections.abc import Callable
from copy import deepcopy
from datetime import datetime
from functools import cache, partial
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Pt, RGBColor

from ratestudy.errors import Fault, InputError
from ratestudy.publish.document import Document
from ratestudy.read.tables.workbooks import DAMAGED, archive
from ratestudy.show.blocks import Heading, Listing, Paragraph, Picture, Printed, Run, TextRow, TextTable

TALLEST_PICTURE = Inches(7)
NAVY = RGBColor(0x1B, 0x3A, 0x5C)
SHORT_TABLE = 16  # rows that are kept on one page
PARAGRAPH_STYLES = {"": "Normal", "finding": "Finding", "caution": "Caution", "note": "Note"}
STYLES = (
    *PARAGRAPH_STYLES.values(),
    "Title",
    "Heading 1",
    "Heading 2",
    "Heading 3",
    "Caption",
    "TOC Heading",
    "toc 1",
    "List Paragraph",
    "Printed",
    "Table Text",
    "Table Figure",
)
DESIGN = ("styles", "numbering", "settings", "theme", "fontTable")  # the parts of a template that are kept
WRAPPING = ("officeDocument", "custom-properties")
AFTER_UPDATE_FIELDS = (
    "hdrShapeDefaults",
    "footnotePr",
    "endnotePr",
    "compat",
    "docVars",
    "rsids",
    "themeFontLang",
)  # Word minds the order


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


def _own_styles() -> Any:
    word: Any = docx.Document()

    def style(name: str, size: float, before: float, after: float, base: str = "Normal") -> Any:
        if name not in word.styles:
            word.styles.add_style(name, 1).base_style = word.styles[base]
        found = word.styles[name]
        found.font.size, spacing = Pt(size), found.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        return found

    style("Normal", 11, 4, 4).font.name = "Times New Roman"  # every system has it, or a font of the same widths
    for name, size, before in (("Title", 20, 0), ("Heading 1", 16, 22), ("Heading 2", 13, 14), ("Caption", 10, 10)):
        style(name, size, before, 5).font.color.rgb = NAVY
    for fonts in word.styles.element.xpath("w:style/w:rPr/w:rFonts[@w:asciiTheme]"):
        fonts.getparent().remove(fonts)  # headings then take the text's font
    style("Finding", 11, 4, 4).paragraph_format.left_indent = Inches(0.2)
    style("Caution", 9.5, 4, 4).font.color.rgb = RGBColor(0x7A, 0x4A, 0x00)
    style("Note", 9, 3, 4)
    style("Printed", 8.5, 4, 4).font.name = "Consolas"
    style("Table Text", 8.5, 1.5, 1.5)
    style("Table Figure", 8.5, 1.5, 1.5, "Table Text").paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    style("toc 1", 10.5, 2, 0)
    section = word.sections[0]
    section.left_margin = section.right_margin = Inches(0.8)
    section.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
    _field(section.footer.paragraphs[0], "PAGE", "1")
    return word


def _repacked(data: bytes) -> bytes:
    """With no time in it, and as a document if it was a template."""
    saved = io.BytesIO()
    with archive(data) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            if name == "[Content_Types].xml":
                part = part.replace(b"wordprocessingml.template.main", b"wordprocessingml.document.main")
            new.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return saved.getvalue()


def from_template(template: bytes) -> Any:
    """An agency's document without its text, notes, comments and pictures. It gets the styles that it lacks."""
    try:
        word: Any = docx.Document(io.BytesIO(_repacked(template)))
    except (*DAMAGED, ValueError):
        raise InputError(Fault("word_template", "", "this is no Word file", "Save it as .docx or .dotx")) from None
    word._body.clear_content()
    used = set(word.element.xpath("//@r:id"))  # by its header and footer
    for owner, kept in ((word.part, DESIGN), (word.part.package, WRAPPING)):
        for key in [key for key, link in owner.rels.items() if link.reltype.rpartition("/")[2] not in kept]:
            if owner is not word.part or key not in used:
                del owner.rels[key]
    for old in word.settings.element.xpath("w:footnotePr|w:endnotePr|w:docVars|w:attachedTemplate|w:mailMerge"):
        old.getparent().remove(old)
    ours = _own_styles()
    for name in (name for name in STYLES if name not in word.styles):
        word.styles.element.append(deepcopy(ours.styles[name].element))
    if not any(link.reltype == RELATIONSHIP_TYPE.NUMBERING for link in word.part.rels.values()):
        word.part.relate_to(ours.part.numbering_part, RELATIONSHIP_TYPE.NUMBERING)
    return word


def _saved(word: Any, title: str) -> bytes:
    about, saved = word.core_properties, io.BytesIO()
    about.title, about.author, about.comments, about.last_modified_by = title[:255], "", "", ""
    about.created = about.modified = datetime(2000, 1, 1)  # no run has a timestamp
    word.save(saved)
    return _repacked(saved.getvalue())


def emptied(template: bytes) -> bytes:
    return _saved(from_template(template), "")


def _width(word: Any) -> int:
    section = word.sections[-1]
    margins = (Inches(1) if margin is None else margin for margin in (section.left_margin, section.right_margin))
    return int((section.page_width or Inches(8.5)) - sum(margins))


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
    paragraph.paragraph_format.keep_with_next = True


def _blank_cell(word: Any, style: str, kind: str, is_last: bool, stays_with_next: bool) -> Any:
    """A cell with an empty run. Copying one is many times faster than making each through python-docx."""
    cell: Any = OxmlElement("w:tc")
    cell.width = Emu(0)
    if kind or is_last:
        borders = _element(cell.tcPr, "w:tcBorders")
        _element(borders, "w:top", val="single" if kind else "nil", sz="4")
        if kind in ("head", "total", ""):
            _element(borders, "w:bottom", val="double" if kind == "total" else "single", sz="4")
    if kind in ("head", "heading"):
        _element(cell.tcPr, "w:shd", val="clear", fill="EDF2F7")
        _element(cell.tcPr, "w:vAlign", val="bottom")
    paragraph = cell.add_p()
    paragraph.style, paragraph.get_or_add_pPr().keepNext_val = word.styles[style].style_id, stays_with_next or None
    run = paragraph.add_r()
    if kind:
        _element(_element(run, "w:rPr"), "w:b")
    return cell


def _write(run: Any, text: str) -> None:
    if text.isprintable() and text == text.strip():
        _element(run, "w:t").text = text
    else:
        run.text = text  # which knows lines, tabs and outer spaces


def _table(word: Any, block: TextTable, blank_cell: Callable[..., Any]) -> None:
    _caption(word, "Table", block)
    rows = [TextRow(block.headings), *block.rows]
    table = word.add_table(0, len(block.headings))
    table.autofit = False
    margins = OxmlElement("w:tblCellMar")
    table._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins)
    for side in ("w:left", "w:right"):
        _element(margins, side, w="60", type="dxa")
    widths = [int(_width(word) * share) for share in block.widths]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Emu(width)
    for at, content in enumerate(rows):
        kind, is_last, row = content.style if at else "head", at == len(rows) - 1, _element(table._tbl, "w:tr")
        held = kind == "heading" or len(rows) <= SHORT_TABLE or not 2 < at < len(rows) - 3  # no row is left alone
        _element(marks := _element(row, "w:trPr"), "w:cantSplit")
        if kind == "head":
            _element(marks, "w:tblHeader")
        own = [sum(widths)] if kind == "heading" else widths
        for width, numeric, text in zip(own, block.numeric, content.cells, strict=False):
            style = "Table Figure" if numeric else "Table Text"
            row.append(cell := deepcopy(blank_cell(style, kind, is_last, bool(block.note) if is_last else held)))
            cell[0][0].set(qn("w:w"), str(Emu(width).twips))
            _write(cell[-1][-1], text)
        if kind == "heading":
            row[-1].grid_span = len(widths)
    if block.note:
        word.add_paragraph(block.note, "Note")


def _list(word: Any, items: list[list[Run]], first: int | None, depth: int) -> None:
    """Each list has a numbering of its own, so that it starts where it says."""
    numbering = word.part.numbering_part.element
    number = str(max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")), default=0) + 1)
    numbering.insert(
        len(numbering.xpath("w:numPicBullet|w:abstractNum")), _element(numbering, "w:abstractNum", abstractNumId=number)
    )
    level = _element(numbering.xpath("w:abstractNum")[-1], "w:lvl", ilvl="0")
    _element(level, "w:start", val=str(first or 0))
    _element(level, "w:numFmt", val="bullet" if first is None else "decimal")
    _element(level, "w:lvlText", val="•" if first is None else "%1.")
    _element(_element(level, "w:pPr"), "w:ind", left=str(360 * (depth + 1)), hanging="360")
    own = numbering.add_num(int(number)).numId
    for item in items:
        paragraph = word.add_paragraph(style="List Paragraph")
        marks = paragraph._p.get_or_add_pPr().get_or_add_numPr()
        marks.get_or_add_ilvl().val, marks.get_or_add_numId().val = 0, own
        _runs(paragraph, item)


def _picture(word: Any, block: Picture) -> None:
    _caption(word, "Figure", block)
    picture = word.add_picture(io.BytesIO(b64decode(block.png)), width=min(Inches(block.inches), _width(word)))
    if picture.height > TALLEST_PICTURE:
        picture.width, picture.height = picture.width * TALLEST_PICTURE // picture.height, TALLEST_PICTURE
    picture._inline.docPr.set("descr", block.alt)


def _front(word: Any, document: Document) -> None:
    if document.logo:
        logo = word.add_picture(io.BytesIO(b64decode(document.logo.png)), height=Inches(0.55))
        logo._inline.docPr.set("descr", document.logo.alt)
    word.add_paragraph(document.title, "Title")
    if byline := " · ".join(filter(None, (document.status.capitalize(), *document.byline))):
        word.add_paragraph(byline)
    for line in document.notice:
        word.add_paragraph(line, "Note")


def _contents(word: Any, document: Document) -> None:
    """Only Word knows the pages, so the file asks it to fill them in on opening."""
    word.add_paragraph("Contents", "TOC Heading")
    for at, block in enumerate(block for block in document.contents if block.level == 1):
        paragraph = word.add_paragraph(style="toc 1")
        if not at:
            _mark(paragraph, "begin", 'TOC \\o "1-1" \\h')
        paragraph.add_run(block.text)
    _mark(paragraph, "end")
    settings = word.settings.element
    for old in settings.xpath("w:updateFields"):
        settings.remove(old)
    update = _element(settings, "w:updateFields", val="true")
    for later in settings.xpath("|".join(f"w:{tag}" for tag in AFTER_UPDATE_FIELDS))[:1]:
        later.addprevious(update)


def render(document: Document, template: bytes | None = None) -> bytes:
    word = from_template(template) if template else _own_styles()
    _front(word, document)
    blank_cell = cache(partial(_blank_cell, word))
    for at, (block, following) in enumerate(zip(document.blocks, [*document.blocks[1:], None], strict=True)):
        if at == document.contents_at:
            _contents(word, document)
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
                _table(word, block, blank_cell)
    return _saved(word, document.title)
