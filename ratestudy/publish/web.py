"""A document as one HTML file that loads nothing."""

from base64 import b64encode
from dataclasses import replace
from functools import partial
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ratestudy.publish.document import Document
from ratestudy.publish.trace import Trace
from ratestudy.show.blocks import Block, Heading, Picture, TextTable
from ratestudy.show.render import Nodes, html

_TEMPLATES = Environment(loader=PackageLoader("ratestudy.publish"), autoescape=True, undefined=StrictUndefined)
_DATA = "<!-- the trace -->"  # which is put in as bytes, for as text it can take four times the memory


def _html(block: Block, nodes: Nodes) -> Markup:
    if isinstance(block, TextTable | Picture):
        block = replace(block, title=f"{'Table' if block.kind == 'table' else 'Figure'} {block.number}. {block.title}")
    elif isinstance(block, Heading):
        block = replace(block, level=block.level + 1)  # the title is the page's one h1
    # A table that is wider than the window scrolls, and the keyboard must be able to reach it.
    return Markup(html(block, nodes).replace('<div class="table">', '<div class="table" tabindex="0">'))


def render(document: Document, trace: Trace | None = None) -> bytes:
    contents, script = document.contents, files("ratestudy.publish").joinpath("templates/trace.js").read_text("utf-8")
    page = _TEMPLATES.get_template("page.html").render(
        document=document,
        contents=contents if len(contents) > 3 else [],
        html=partial(_html, nodes=trace.nodes if trace else {}),
        trace=trace and Markup(_DATA),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="replace").replace(_DATA.encode(), trace.json() if trace else b"")
