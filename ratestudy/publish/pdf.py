"""A document as a tagged PDF. Typst gets the blocks as data, so no text of a study is ever read as its markup."""

import json
from dataclasses import asdict, replace
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst

from ratestudy.errors import Fault, InputError
from ratestudy.publish.document import Document
from ratestudy.show.blocks import CUT_SHORT, Block, TextTable

MOST_CELLS = 9_000  # Typst holds them all, in some 50 kB each
LEAST_ROWS = 100


def _within_bounds(document: Document) -> Document:
    """With its longest tables cut to one length, if all of them together are too much to lay out."""
    tables = [block for block in document.blocks if isinstance(block, TextTable)]
    most = max((len(table.rows) for table in tables), default=0)
    while most > LEAST_ROWS and sum(min(len(table.rows), most) * len(table.headings) for table in tables) > MOST_CELLS:
        most = (most - 1) // LEAST_ROWS * LEAST_ROWS

    def cut(block: Block) -> Block:
        if not isinstance(block, TextTable) or len(block.rows) <= most:
            return block
        note = f"{CUT_SHORT} {most:,} of {len(block.rows):,} rows. The web page and the Word file have them all."
        return replace(block, rows=block.rows[:most], note=f"{note} {block.note}".strip())

    return replace(document, blocks=[cut(block) for block in document.blocks])


def render(document: Document) -> bytes:
    template = files("ratestudy.publish").joinpath("templates/study.typ").read_bytes()
    try:
        pdf: bytes = typst.compile(  # type: ignore[misc]
            template,
            sys_inputs={"document": json.dumps(asdict(_within_bounds(document)))},
            font_paths=[
                str(Path(matplotlib.get_data_path(), "fonts", "ttf"))
            ],  # for characters that Typst's fonts lack
            pdf_standards=["ua-1"],
        )
    except typst.TypstError as error:
        remedy = "If a character cannot be displayed, install a font that has it; or leave pdf out of --formats"
        raise InputError(Fault("study.pdf", "", f"the PDF cannot be made ({error})", remedy)) from None
    return pdf
