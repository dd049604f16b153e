"""A page for each customer that can be sent on its own: it holds nobody else's figures."""

import re
import unicodedata
from collections.abc import Iterator

from ratestudy.publish import document, outline, web
from ratestudy.read.manifest import digest
from ratestudy.show import blocks, overview
from ratestudy.study import Study


def file_name(customer: str) -> str:
    """Safe on any system, and different for names that differ only in case or punctuation."""
    letters = unicodedata.normalize("NFKD", customer).encode("ascii", "ignore").decode().lower()
    return "-".join((*re.findall("[a-z0-9]+", letters[:40]), digest(customer.encode())[:6]))


def render(study: Study) -> Iterator[tuple[str, bytes]]:
    caution = blocks.paragraph("These figures rest on made-up inputs.", "caution", lead="Illustrative.")
    for report in study.book.reports().values():
        for customer, handout in report.handouts.items():
            table = handout()
            parts = document.arranged(
                [*[caution] * table.illustrative, blocks.paragraph(study.title), blocks.table(table)]
            )
            page = document.Document(
                table.title, study.front.status or "", overview.disclaimer(study), parts, outline.byline(study)
            )
            yield f"statements/{file_name(customer)}.html", web.render(page)
