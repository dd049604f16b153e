"""A document as one HTML file that loads nothing."""

from dataclasses import replace

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ratestudy.publish.document import Document
from ratestudy.show.blocks import Block, Heading, Picture, TextTable
from ratestudy.show.render import html

_TEMPLATES = Environment(loader=PackageLoader("ratestudy.publish"), autoescape=True, undefined=StrictUndefined)


def _html(block: Block) -> Markup:
    if isinstance(block, TextTable | Picture):
        block = replace(block, title=f"{'Table' if block.kind == 'table' else 'Figure'} {block.number}. {block.title}")
    elif isinstance(block, Heading):
        block = replace(block, level=block.level + 1)  # the title is the page's one h1
    return Markup(html(block))


def render(document: Document) -> bytes:
    page, contents = _TEMPLATES.get_template("page.html"), document.contents
    return page.render(document=document, contents=contents if len(contents) > 3 else [], html=_html).encode()
