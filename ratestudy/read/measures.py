"""Units as files write them, in a heading, a title or a cell, and the factor from each to ours."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache, lru_cache
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

from ratestudy.errors import BadValue, quoted
from ratestudy.read import values, words

MONEY, ENERGY, POWER, PRICE, CAPACITY_PRICE, SHARE = "money", "energy", "power", "price", "price of capacity", "share"
MULTIPLE = ""  # the kind of "(in thousands)", which does not say of what
_GAP, _EDGE = r"[\s_\-'’.]*", "(?:(?<![a-z])|(?![a-z]))"
_WHICH_DOLLARS = r"(?:(?:(?:fy ?)?\d{4}|constant|nominal|real|current|u\.?s\.?) )*"
_LOWER = str.maketrans(ascii_uppercase, ascii_lowercase)


class Measure(NamedTuple):
    kind: str
    size: Decimal  # in dollars, MWh, MW, $/MWh, $/MW-month, acre-feet, cfs or feet
    name: str

    @property
    def is_bare_dollars(self) -> bool:
        """A dollar sign says that a figure is money, and is written over thousands and prices too."""
        return self.kind == MONEY and self.size == 1


def _key(spelling: str) -> str:
    return re.sub(_GAP, "", spelling.casefold())


def _any_of(spellings: list[str]) -> str:
    """A pattern for lower-case text. Letters at either end of a spelling must not run on into a word."""
    spaced = (
        _GAP.join(map(re.escape, re.split("[ -]", each.lower()))) for each in sorted(spellings, key=len, reverse=True)
    )
    return rf"{_EDGE}(?:{'|'.join(spaced)}){_EDGE}"


def _find(text: str) -> Iterator[re.Match[str]]:
    return _grammar()[0].finditer(re.sub(r"\bc(?= ?/ ?kwh)", "¢", text.translate(_LOWER)))


@cache
def _grammar() -> tuple[re.Pattern[str], dict[str, Measure]]:
    book = words.vocabulary()
    tables = {**book["units"], MULTIPLE: book["multiples"], "term": book["terms"]}
    spelt = {
        spelling: Measure(kind, Decimal(size), spellings[0])
        for kind, sizes in tables.items()
        for size, spellings in sizes.items()
        for spelling in spellings
    }
    short = {name: spelt[book["multiples"][size][0]] for name, size in book["short_multiples"].items()}

    def of_kinds(*kinds: str) -> str:
        return _any_of([spelling for spelling, measure in spelt.items() if measure.kind in kinds])

    times, letter = rf"(?<![\d,.])(?:{of_kinds(MULTIPLE)})(?![\d]|,\d)", _any_of(list(short))
    pattern = (
        rf"(?:(?P<before>{times}|(?:{letter})(?= ?(?:\$|usd))){_GAP}(?:of{_GAP})?{_WHICH_DOLLARS})?"
        rf"(?P<base>{of_kinds(*book['units'])})"
        rf"(?:{_GAP}(?:/|per|a )?{_GAP}(?P<per>{of_kinds(ENERGY, POWER)})"
        rf"(?:{_GAP}(?:/|per)?{_GAP}(?P<term>{of_kinds('term')}))?)?"
        rf"(?:[\s_,('’]*(?:in |x ?|×)?(?P<after>{times})|(?:(?<=\$)|(?<=usd))[ _]?(?P<letter>{letter}))?"
        rf"|(?P<alone>{times})"
    )
    return re.compile(pattern), {_key(name): each for name, each in (spelt | short).items()}


def _measure(found: re.Match[str]) -> Measure | None:
    known = _grammar()[1]
    part = {name: known[_key(text)] for name, text in found.groupdict().items() if text}
    times = next((part[name] for name in ("before", "after", "letter", "alone") if name in part), None)
    if "alone" in part:  # "Account 1000" is no multiple
        is_set_off = not found["alone"][-1].isdigit() or re.search(
            r"(^|[(\['’x×]|in) ?$", found.string[: found.start()]
        )
        return times if is_set_off else None
    base, per = part["base"], part.get("per")
    if base.kind == MONEY and per:
        size = base.size / per.size / (part["term"].size if "term" in part else 1)
        name = f"{'$' if base.is_bare_dollars else base.name}/{per.name}" + (
            f"-{part['term'].name}" if "term" in part else ""
        )
        base = Measure(PRICE if per.kind == ENERGY else CAPACITY_PRICE, size, name)
    elif base.name == "mills":
        base = Measure(PRICE, Decimal(1), "mills/kWh")
    return Measure(base.kind, base.size * times.size, f"{times.name} of {base.name}") if times else base


@lru_cache(maxsize=4096)
def in_heading(text: str) -> tuple[Measure | None, str]:
    """A heading's unit, and its other words. "Amount ($), in thousands" has one unit."""
    found = [(each, match) for match in _find(text) if (each := _measure(match))]
    if not found:
        return None, text
    named = [each for each, _ in found if each.kind != MULTIPLE] or [found[0][0]]
    chosen = next((each for each in reversed(named) if not each.is_bare_dollars), named[-1])
    if chosen.kind and " of " not in chosen.name and (times := next((m for m, _ in found if not m.kind), None)):
        chosen = Measure(chosen.kind, chosen.size * times.size, f"{times.name} of {chosen.name}")
    for _, match in reversed(found):
        text = f"{text[: match.start()]} {text[match.end() :]}"
    return chosen, text


def in_title(text: str) -> list[Measure]:
    """The units that a title or a note states. "A $5 million grant" and "to the nearest thousand" state none."""
    found = []
    for match in _find(text):
        counted = re.search(r"(?<!\d)(?!(?:19|20)\d\d\s*$)\d[\d,.]*[\s-]*$|\$\s*$", text[: match.start()])
        closed = re.match(
            r"(?i)\s*(/\w+\s*)?($|[)\],;:]|\.(?!\d)|except|unless|omitted|and |by |for |-|–)", text[match.end() :]
        )
        denied = re.search(r"(?i)\b(not|nearest|rather than|were|was)( in)? $", text[: match.start()])
        if not counted and not denied and closed and (measure := _measure(match)):
            found.append(measure)
    return found


def named(text: str) -> Measure | None:
    """The unit of a text that says nothing else."""
    measure, rest = in_heading(text)
    return measure if set(words.split(rest)) <= {"in", "per", "month", "year", "yr", "unit", "x"} else None


def in_label(text: str) -> Measure | None:
    """The unit in brackets after a row's label, as in "O&M ($000)"."""
    return next(filter(None, map(named, re.findall(r"\(([^()]*)\)", words.unmarked(text)))), None)


def stated(cell: object) -> Measure:
    if (measure := named(values.text(cell))) is None:
        raise BadValue(f"{quoted(cell)} is not a unit", "Write one such as kW, MWh, $1,000, $/MWh, mills, cfs or kaf")
    return measure


def in_cell(cell: object) -> tuple[object, Measure | None]:
    """A figure apart from the unit or the footnote mark that is written after it: 1.2 MW, ($3.5M), 4,100*."""
    if not isinstance(cell, str) or cell[-1:].isdigit():
        return cell, None
    text = words.unmarked(cell) if re.match(r"\W*\d[\d,.]*[\s*†‡¹²³]", cell) else cell.strip()
    parts = re.fullmatch(r"([-−(+$ ]*\.?\d[\d,.]*\)?) ?([^\d\s%.,()][^()]*?)(\)?)", text)
    if parts and (
        measure := named(parts[2])
        or (known if (known := _grammar()[1].get(_key(parts[2]))) and not known.kind else None)
    ):
        return parts[1] + parts[3], measure
    return text if re.search(r"\d", text) else cell, None


def factor(theirs: Measure, ours: Measure) -> Decimal | None:
    """What turns a figure into our unit, or None if it measures something else."""
    if theirs.kind == ours.kind:
        return theirs.size / ours.size
    if theirs.kind == MULTIPLE or (theirs.is_bare_dollars and ours.kind in (PRICE, CAPACITY_PRICE)):
        return theirs.size if ours.kind != SHARE else None
    return theirs.size * 1000 / ours.size if (theirs.name, ours.kind) == ("cents", PRICE) else None  # a kWh
