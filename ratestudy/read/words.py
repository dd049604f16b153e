"""The vocabulary of words.yaml, and how a file's text is compared with it."""

import re
import unicodedata
from collections.abc import Collection
from datetime import timedelta, timezone, tzinfo
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import yaml

MARK = r"[*†‡§^¹²³⁴⁵⁶⁷⁸⁹]+|(?<!\S)(?:\d|[a-z])/(?!\w)|(?<!\S)/(?:\d|[a-z])\b|[(\[](?:\d|[a-d]|note \d)[)\]]"
_MARKS = re.compile(rf"{MARK}|(?<=[a-z)])\d/$|(?<=\d{{4}})\d/$")


@cache
def vocabulary() -> dict[str, Any]:
    text = Path(__file__).with_suffix(".yaml").read_bytes()
    found: dict[str, Any] = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return found


@cache
def phrases(*path: str) -> list[str]:
    """One of the vocabulary's lists, or nothing if it has none there."""
    found: Any = vocabulary()
    for step in path:
        found = found.get(step, "")
    return [phrase.strip() for phrase in found.split(",") if phrase.strip()]


@cache
def word_set(*path: str) -> frozenset[str]:
    return frozenset(word for phrase in phrases(*path) for word in split(phrase))


def marks(text: str) -> set[str]:
    """The footnotes that a text points to."""
    return {mark.strip("/()[] ") for mark in _MARKS.findall(text)}


def unmarked(text: str) -> str:
    return _MARKS.sub(" ", text).strip()


@lru_cache(maxsize=4096)
def _singular(word: str) -> str:
    return re.sub(r"(?<=\w\w[^su])s$", "", re.sub(r"(?<=\w\w)ies$", "y", word)).replace("sse", "ss")


@lru_cache(maxsize=4096)
def split(text: str) -> tuple[str, ...]:
    """A text's words, in lower case and the singular. O&M is one word."""
    joined = re.sub(r"\b(\w{1,2}) ?& ?(\w)\b", r"\1\2", unicodedata.normalize("NFC", unmarked(text)).casefold())
    found = re.findall(r"[^\W_]+", joined.replace("&", " and ").replace("-\n", ""))
    return tuple(map(_singular, found))


def has(text: str, *path: str) -> bool:
    """Whether a text has one of a list's words."""
    return not word_set(*path).isdisjoint(split(text))


def begins(text: str, *path: str) -> bool:
    """Whether a text begins with one of a list's phrases."""
    said = split(text)
    return any(said[: len(phrase)] == phrase for phrase in map(split, phrases(*path)))


def says(text: str, *path: str) -> bool:
    """Whether a text is one of a list's phrases."""
    return split(text) in map(split, phrases(*path))


def _last_of(part: str, keys: list[str]) -> tuple[int, int]:
    """Where the last of some phrases ends in a text, and its length."""
    spaced = (f" {' '.join(split(key))} " for key in keys)
    return max(((part.rfind(key) + len(key), len(key)) for key in spaced if key in part), default=(0, 0))


def choice(text: str, options: Collection[str]) -> str | None:
    """The option that a text such as "Offsetting revenue" stands for, if it plainly stands for one."""
    said = split(re.sub(r"\(.*?\)", " ", text)) or split(text)
    whole = f" {' '.join(said)} "
    for part in (re.split(" (?:of|for|net|from|on|to|against) ", whole)[0] + " ", whole):
        ends = {option: _last_of(part, phrases("choices", option)) for option in options}
        if found := [option for option in ends if ends[option][0]]:
            best = max(found, key=ends.__getitem__)
            is_less = said[0] == "less" and best not in phrases("subtracted")  # "Less: reimbursed costs"
            is_open = is_less and not set(said[1:-1]) <= word_set("totals", "of")
            is_open |= (len(found) > 1 and " and " in part) or _last_of(part, phrases("unsure")) > ends[best]
            return None if is_open else best
    return None


def customer_key(name: str) -> str:
    """The same for two spellings of one name."""
    letters = unicodedata.normalize("NFKD", unmarked(name)).casefold()
    text = " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f.'’]", "", letters)))
    spellings = vocabulary()["customer_words"]
    text = re.sub(rf"\b({'|'.join(spellings)})\b", lambda found: spellings[found[0]], text)
    parts = text.split()
    return " ".join(parts if any(len(part) < 3 or part.isdigit() for part in parts) else sorted(parts)) or name


@cache
def _zones() -> tuple[re.Pattern[str], dict[str, Any]]:
    known = {name.casefold(): value for name, value in vocabulary()["zones"].items()}
    names = "|".join(sorted(known, key=len, reverse=True))
    offset = r"(?:utc|gmt) ?(?P<sign>[-+−])(?P<hours>\d\d?)(?::?00)?"
    return re.compile(rf"(?<![a-z])(?:{offset}|(?P<name>{names})(?: prevailing)?)(?![a-z])", re.IGNORECASE), known


def zone_in(text: str, *, plainly: bool = False) -> tuple[tzinfo | None, str]:
    """The time zone that a text names, and the text without it. `plainly`, "Central Valley" names none."""
    pattern, known = _zones()
    if (place := re.search(r"\b(?:America|US)/\w+", text)) and place[0] in available_timezones():
        return ZoneInfo(place[0]), text.replace(place[0], " ")
    named = (
        m
        for m in pattern.finditer(text)
        if not plainly or (len(m[0]) > 2 and (m[0].isupper() or re.match(r"(?i) ?(time|\)|$)", text[m.end() :])))
    )
    if not (found := next(named, None)) or int(found["hours"] or 0) > 14:
        return None, text
    value = (
        known[found["name"].casefold()] if found["name"] else int(found["hours"]) * (1 if found["sign"] == "+" else -1)
    )
    zone = ZoneInfo(value) if isinstance(value, str) else timezone(timedelta(hours=value), found[0].upper())
    return zone, f"{text[: found.start()]} {text[found.end() :]}"
