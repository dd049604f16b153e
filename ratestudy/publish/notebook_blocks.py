"""What the documents take from an executed notebook: its prose and what it displayed, without its code."""

import re
import struct
from base64 import b64decode
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from ratestudy.publish.outline import Part
from ratestudy.show import blocks, markdown
from ratestudy.show.blocks import Block, Heading, Picture, Printed, TextTable
from ratestudy.worksheet.line import Line

NOTEBOOK_ONLY = "notebook-only"  # the tag of a cell that stays out of the documents
APPENDIX = "appendix"  # and of one that goes to the back of them
LEFT_OUT = blocks.paragraph("An output here is no text, DataFrame or figure, and shows only in the notebook.", "note")
_BLOCKS = TypeAdapter(list[Annotated[Block, Field(discriminator="kind")]])
_UNPRINTABLE = re.compile("\x1b\\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_DRAWN = re.compile(r"[\[({<]|Text\(|array\(\[+<")  # how the things that matplotlib's calls return begin


def _printable(value: Any) -> Any:
    """Word refuses control characters, wherever in a block they stand."""
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    return _UNPRINTABLE.sub("", value) if isinstance(value, str) else value


def _carried(output: Any) -> list[Block] | None:
    """The blocks that an output carries. They are taken out of it, for the notebook has no use for them."""
    found = output.get("metadata", {}).pop(blocks.METADATA_KEY, None)
    return None if found is None else _BLOCKS.validate_python(_printable(found))


def _part(cells: list[tuple[Any, list[Block]]]) -> list[Block]:
    """A section whose code showed nothing does not apply to the study, and is left out."""
    sections: list[tuple[list[Block], list[bool]]] = [([], [])]
    for cell, shown in cells:
        if cell.cell_type == "code":
            sections[-1][0].extend(shown)
            sections[-1][1].append(bool(shown))
            continue
        for block in markdown.parse(cell.source):
            if isinstance(block, Heading) and block.level == 2:
                sections.append(([], []))
            sections[-1][0].append(block)
    kept = [sections[0], *(section for section in sections[1:] if not section[1] or any(section[1]))]
    return [block for found, _ in kept for block in found]


def from_bundled(notebook: Any) -> Part:
    cells: dict[str, list[tuple[Any, list[Block]]]] = {"": [], APPENDIX: [], NOTEBOOK_ONLY: []}
    for cell in notebook.cells:
        shown = [block for output in cell.get("outputs", []) for block in _carried(output) or ()]
        cells[next((tag for tag in cell.metadata.get("tags", []) if tag in cells), "")].append((cell, shown))
    return Part(_part(cells[""]), _part(cells[APPENDIX]))


def image(png: str) -> Picture:
    png = "".join(png.split())
    width, height = struct.unpack(">II", b64decode(png[:32])[16:24])
    size = f'width="{width}" height="{height}"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="data:image/png;base64,{png}"/></svg>'
    return Picture("", "A picture from the notebook.", png, svg, width / 96)


def _outputs(cell: Any) -> Iterator[Block]:
    shown = [(output, _carried(output)) for output in cell.outputs]
    draws = any(isinstance(block, Picture) for _, carried in shown for block in carried or ())
    for output, carried in shown:
        data = output.get("data", {})
        text = _printable(re.sub(r".*\r(?!\n)", "", output.get("text") or data.get("text/plain", ""))).rstrip()
        if carried is not None:
            yield from carried
        elif "text/markdown" in data:
            yield from markdown.parse(_printable(data["text/markdown"]))
        elif data.get("image/png", "").startswith("iVBORw0KGgo"):
            yield image(data["image/png"])
        elif text.startswith("<") and len(data) > 1:
            yield LEFT_OUT
        elif text and not (draws and data and _DRAWN.match(text)):
            yield Printed(text.lstrip("\n"))


def _as_chapter(name: str, found: list[Block]) -> list[Block]:
    """It opens with a title, and a table or picture that has none takes that of its section."""
    opens = found and isinstance(found[0], Heading) and found[0].level == 1
    chapter: list[Block] = found if opens else [Heading(Path(name).stem, 1), *found]
    section = ""
    for at, block in enumerate(chapter):
        if isinstance(block, Heading):
            section = block.text
        elif isinstance(block, TextTable | Picture) and block.title in ("", blocks.marked("", True)):
            chapter[at] = replace(block, title=section + block.title)
    return chapter


def from_own(name: str, notebook: Any, caution: list[Block]) -> Part:
    """An analyst's notebook. `caution` follows its title."""
    found: list[Block] = []
    for cell in notebook.cells:
        shown = list(_outputs(cell)) if cell.cell_type == "code" else []
        if NOTEBOOK_ONLY not in cell.metadata.get("tags", []):
            found += markdown.parse(_printable(cell.source)) if cell.cell_type == "markdown" else shown
    title, *rest = _as_chapter(name, found)
    return Part([title, *caution, *rest], [], is_own=True)


def from_prose(name: str, source: str, quoted: list[tuple[str, Line]]) -> Part:
    found = markdown.parse(_printable(source.replace("\r\n", "\n").replace("\r", "\n")))
    return Part(_as_chapter(name, [blocks.traced(block, quoted) for block in found]), [], is_own=True)
