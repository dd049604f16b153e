"""A document as a tagged PDF. Typst gets the blocks as data, so no text of a study is ever read as its markup."""

import json
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst

from ratestudy.errors import Fault, InputError
from ratestudy.publish.document import Document


def render(document: Document) -> bytes:
    template = files("ratestudy.publish").joinpath("templates/study.typ").read_bytes()
    try:
        pdf: bytes = typst.compile(  # type: ignore[misc]
            template,
            sys_inputs={"document": json.dumps(asdict(document))},
            font_paths=[
                str(Path(matplotlib.get_data_path(), "fonts", "ttf"))
            ],  # for characters that Typst's fonts lack
            pdf_standards=["ua-1"],
        )
    except typst.TypstError as error:
        remedy = "If a character cannot be displayed, install a font that has it; or leave pdf out of --formats"
        raise InputError(Fault("study.pdf", "", f"the PDF cannot be made ({error})", remedy)) from None
    return pdf
