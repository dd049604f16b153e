"""What is said when an input is wrong or doubtful: the file, the place, the cause and the remedy."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches
from heapq import nlargest
from pathlib import PurePath
from typing import NamedTuple

MOST_FAULTS_SHOWN = 50
MOST_COMPARED = 40  # names, with one that is misspelt; a close comparison is slow


class Fault(NamedTuple):
    file: str
    place: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}. {self.remedy}."


class Doubt(NamedTuple):
    """An input that can be read, but quite possibly not as its writer meant. The study is still calculated."""

    name: str  # by which a study accepts it
    place: str
    cause: str
    remedy: str

    @classmethod
    def of(cls, name: str, fault: Fault) -> "Doubt":
        """The place has no folder in it, since a doubt is printed in the documents."""
        place = ", ".join(part for part in (PurePath(fault.file).name, fault.place) if part)
        return cls(name, place, fault.cause, fault.remedy)

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}. {self.remedy}."


class InputError(ValueError):
    """A study that cannot be used as it stands. The message lists every fault that was found."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = list(dict.fromkeys(faults))
        lines = [str(fault) for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - MOST_FAULTS_SHOWN:,} more.")
        super().__init__("\n".join(lines))


class BadValue(ValueError):
    """A value that cannot be read. Whoever knows where it stands turns it into a `Fault`."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy

    def at(self, file: str, place: str) -> Fault:
        return Fault(file, place, self.cause, self.remedy)


def is_out_of_space(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


def refuse(faults: Iterable[Fault]) -> None:
    """Raise all of these faults together, if there are any."""
    if found := list(faults):
        raise InputError(*found)


def as_seen(value: object) -> str:
    """A workbook holds the year 2009 as 2009.0."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def quoted(value: object) -> str:
    text = " ".join(as_seen(value).splitlines())
    return f'"{text[:77]}..."' if len(text) > 80 else f'"{text}"'


def listed(names: Iterable[object], most: int = 12) -> str:
    texts = [" ".join(as_seen(name).splitlines()) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def suggest(wrong: str, known: Iterable[str], most: int = 1) -> str:
    """A remedy for an unknown name: the nearest known ones, or else the choices."""
    names, folded = {name.casefold(): name for name in known}, wrong.casefold()
    ending = [name for name in names if name == folded or name.endswith(f".{folded}")]
    pieces = [folded[at : at + 3] for at in range(0, len(folded), 2)]
    likely = nlargest(MOST_COMPARED, names, lambda name: (sum(map(name.__contains__, pieces)), -len(name)))
    found = sorted(ending, key=len)[:most] or get_close_matches(folded, likely, most)
    nearest = " or ".join(names[name] for name in found)
    return f"Write {nearest} if that is what you mean" if nearest else f"Use one of: {listed(names.values(), 30)}"
