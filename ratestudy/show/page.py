"""A notebook's hold on its study, and its way of displaying things."""

import ast
from collections.abc import Iterable
from typing import TYPE_CHECKING

from IPython.core.getipython import get_ipython
from IPython.display import publish_display_data

from ratestudy.calculate.sheet import Sheet
from ratestudy.errors import Fault, InputError, suggest
from ratestudy.show import blocks
from ratestudy.show.blocks import Block
from ratestudy.study import load

if TYPE_CHECKING:
    from ratestudy.show.charts import Chart

PARAMETERS = ("study", "overrides")


def _refuse_unknown_parameters() -> None:
    """Papermill only warns of a misspelt parameter, and then runs the default study. Its cell is in the history."""
    shell = get_ipython()
    for source in shell.user_ns.get("In", []) if shell else []:
        for node in ast.walk(ast.parse(source)) if source.startswith("# Parameters\n") else ():
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id not in PARAMETERS:
                cause = "the notebook has no such parameter"
                raise InputError(Fault("parameters", node.id, cause, suggest(node.id, PARAMETERS)))


class Page:
    def __init__(self, study: str, overrides: Iterable[str], chapter: str = "") -> None:
        _refuse_unknown_parameters()
        self.study = load(study, overrides)
        self.sheet = self.study.sheet(chapter) if chapter else Sheet("", self.study)

    def show(self, found: Iterable[Block]) -> None:
        for block in found:
            # The classes keep MathJax from reading "$5 and $6" as mathematics.
            html = f'<div class="tex2jax_ignore mathjax_ignore">{blocks.html(block)}</div>'
            data = {"text/plain": blocks.plain(block), "text/html": html}
            publish_display_data(data, {blocks.METADATA_KEY: block})  # type: ignore[no-untyped-call]

    def say(self, text: str) -> None:
        """A paragraph of plain text, whose figures come from the worksheet."""
        self.show([blocks.paragraph(text, illustrative=self.sheet.base_illustrative)])

    def findings(self) -> None:
        found = [blocks.paragraph(" ".join(self.sheet.findings), "finding")] if self.sheet.findings else []
        if self.sheet.illustrative:
            part = "This chapter uses" if self.sheet.base_illustrative else "Some of this chapter's scenarios use"
            text = f"{part} made-up inputs. The figures that rest on them are not WAPA's."
            found.insert(0, blocks.paragraph(text, "caution", lead="Illustrative."))
        self.show(found)

    def notes(self) -> None:
        self.show(blocks.paragraph(text, illustrative=self.sheet.base_illustrative) for text in self.sheet.notes)

    def has(self, key: str) -> bool:
        return key in self.sheet.tables or key in self.sheet.later

    def table(self, key: str, chapter: str = "") -> None:
        """Display one of the worksheet's tables whole."""
        table = (self.study.sheet(chapter) if chapter else self.sheet).all_tables()[key]
        self.show([blocks.table(table)])

    def tables(self, *keys: str) -> None:
        """Display those of these tables that the study has."""
        for key in filter(self.has, keys):
            self.table(key)

    def chart(self, chart: "Chart") -> None:
        """The notebook gets a picture, which nbval does not compare; the documents get the vector form."""
        block = chart.block()
        metadata = {"image/png": {"width": 720, "alt": block["alt"]}, blocks.METADATA_KEY: block}
        self.show([blocks.paragraph("", "chart-title", lead=block["title"])])
        publish_display_data({"text/plain": block["alt"], "image/png": block["png"]}, metadata)  # type: ignore[no-untyped-call]
