"""A study's prose, with the figures that it quotes as {{ dotted.name }} put in. This is a look-up, and no more."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ratestudy.errors import BadValue, Doubt, Fault
from ratestudy.worksheet.line import Line

QUOTE = re.compile(r"(?s:<!--.*?-->)|\{\{([^{}\n]{1,500})\}\}")


def _as_text(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


class Prose(NamedTuple):
    text: str
    doubts: list[Doubt]  # about the figures that it names wrongly
    quoted: list[tuple[str, Line]]


def with_figures(file: str, source: str, look_up: Callable[[str], Line]) -> Prose:
    doubts, quoted = [], []

    def figure(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        try:
            line = look_up(name := found[1].strip())
        except BadValue as error:
            place = f"line {source.count(chr(10), 0, found.start()) + 1}"
            fault = Fault(file, place, f"{error.cause}, so {found[0]} stays as it is typed", error.remedy)
            doubts.append(Doubt.of(f"quoted/{name}", fault))
            return _as_text(found[0])
        quoted.append((str(line), line))
        return _as_text(str(line)) + " (illustrative)" * line.illustrative

    return Prose(QUOTE.sub(figure, source), doubts, quoted)
