"""The keys of a study file that belong to no chapter."""

from typing import Annotated, Any, Literal

from pydantic import PlainValidator, ValidationInfo

from ratestudy.errors import BadValue
from ratestudy.read import limits, values
from ratestudy.read.files import decode
from ratestudy.read.study_file.fields import Day, Name, Names, about, as_list, one_of, reads
from ratestudy.read.study_file.model import Model
from ratestudy.read.tables.rows import Rows
from ratestudy.review.carried import Carried
from ratestudy.review.tie_out import Published

Status = Literal["draft", "proposed", "final"]


def _read_prose(given: Any, info: ValidationInfo) -> dict[str, str]:
    files: Any = info.context
    if not all(isinstance(name, str) and name.lower().endswith((".md", ".txt")) for name in as_list(given)):
        raise BadValue("prose must name Markdown files", "Give a list of .md files")
    return {str(name): decode(files.read(files.locate(name), limits.YAML_BYTES)) for name in as_list(given)}


def _read_file(given: Any, info: ValidationInfo, starts: tuple[bytes, ...], kind: str) -> bytes:
    files: Any = info.context
    data: bytes = files.read(files.locate(given), limits.PICTURE_BYTES) if isinstance(given, str) else b""
    if not data.startswith(starts):
        raise BadValue(f"this is no {kind}", "Name one")
    return data


def _read_logo(given: Any, info: ValidationInfo) -> bytes:
    return _read_file(given, info, (b"\x89PNG", b"\xff\xd8"), "PNG or JPEG file")


def _read_template(given: Any, info: ValidationInfo) -> bytes:
    return _read_file(given, info, (b"PK",), "Word document or template")


def _reason(given: Any) -> str:
    if values.is_blank(given):
        raise BadValue("a doubt is accepted without a reason", "Say why the input is right as it stands")
    return values.text(given)


def _result_names(given: Any) -> list[str]:
    """Each keeps the place where it was written."""
    if not all(isinstance(name, str) for name in as_list(given)):
        raise BadValue("a list of results is needed here", "Name each, as in [repayment.rate_mills, crc.CRC]")
    return as_list(given)


Reason = Annotated[str, reads(_reason)]


class Front(Model):
    format: Name = about("The format of the study file: 1")
    title: Name = about("The study's title")
    status: Annotated[Status, one_of(Status)] | None = about("Shown on the first page", None)
    issuer: Name | None = about(
        "Who publishes the study; with it, the documents are no longer called independent", None
    )
    order: Name | None = about("The rate order's number; not inherited from a base", None)
    date: Day | None = about("The date of the documents; not inherited", None)
    effective: Day | None = about("When the proposed rates take effect; not inherited", None)
    contact: Name | None = about("Where to send comments", None)
    logo: Annotated[bytes, PlainValidator(_read_logo)] | None = about("A PNG or JPEG file for the first page", None)
    word_template: Annotated[bytes, PlainValidator(_read_template)] | None = about(
        "A .docx or .dotx file whose styles, page size, header and footer the Word file takes", None
    )
    note: Name | None = about("A caution for the first page", None)
    base: Name | None = about("Another study, or a bundled one, that this one starts from", None)
    changes: Names = about("Changes to lay over all the rest, each written as for `--set`", [])
    headlines: Annotated[list[str], reads(_result_names)] = about(
        "The results that a reader sees first; by default a few of each chapter", []
    )
    published: Rows[Published] = about("Printed figures to tie out; not inherited from a base", [])
    carried: Rows[Carried] = about("What `next` carried over; each is a doubt until the study has another value", [])
    accept: dict[Name, Reason] = about("Doubts that the study accepts: each one's name, and the reason", {})
    prose: Annotated[dict[str, str], PlainValidator(_read_prose)] = about(
        "Markdown files, each a chapter of your own that follows the summary", {}
    )
