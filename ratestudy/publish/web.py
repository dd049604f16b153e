"""A document as one HTML file that loads nothing."""

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ratestudy.publish.document import Document
from ratestudy.show import blocks

_TEMPLATES = Environment(loader=PackageLoader("ratestudy.publish"), autoescape=True, undefined=StrictUndefined)
_CAPTIONS = {"table": "Table", "chart": "Figure"}


def _html(block: blocks.Block) -> Markup:
    if block["kind"] in _CAPTIONS:
        block = block | {"title": f"{_CAPTIONS[block['kind']]} {block['number']}. {block['title']}"}
    elif block["kind"] == "heading":
        block = block | {"level": block["level"] + 1}  # the title is the page's one h1
    return Markup(blocks.html(block))


def render(document: Document) -> bytes:
    contents = [block for block in document.blocks if block.get("level") in (1, 2)]
    page = _TEMPLATES.get_template("page.html")
    return page.render(document=document, contents=contents if len(contents) > 3 else [], html=_html).encode()
