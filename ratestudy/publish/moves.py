"""Moving a staged run into its folder: all of it or none, and never at the cost of a file that is not ours.

The manifest is the record of the move. Once it is on the stage the run is complete, and it is the last file to leave.
Between the two, the files say for themselves what is still to be moved, so any process can finish the work.
"""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import TypeVar

from ratestudy.errors import Fault, InputError, refuse
from ratestudy.read import manifest
from ratestudy.read.files import TABLE_ENDINGS

T = TypeVar("T")
KEPT = "kept"  # where a file goes that is in the way, and that someone has edited or put there
PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2)  # seconds: a virus scanner or an indexer soon lets go of a file
_LOCKED = "the file is locked: it is open in another program, such as Excel, or is read-only"
_NOTHING_LOST = "Close it and run again; the earlier outputs are unchanged"


def _patiently(act: Callable[[], T]) -> T:
    for pause in PAUSES:
        with suppress(PermissionError):
            return act()
        time.sleep(pause)
    return act()


def _move(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    _patiently(partial(source.replace, destination))


def digest_of(path: Path) -> str:
    return _patiently(partial(manifest.digest_of, path)) if os.path.isfile(path) else ""  # noqa: PTH113 (never raises)


def refuse_open(folder: Path, names: Iterable[str]) -> None:
    """Windows locks a file that is open. Elsewhere it can be replaced, and what is then saved over it is an edit."""
    for path in (folder / name for name in names if os.path.isfile(folder / name)):  # noqa: PTH113 (never raises)
        try:
            _patiently(partial(path.open, "r+b")).close()
        except PermissionError:
            raise InputError(Fault(str(path), "", _LOCKED, _NOTHING_LOST)) from None


def written(folder: Path) -> dict[str, str]:
    """What the run in a folder wrote there."""
    record = digest_of(folder / manifest.NAME)
    try:
        return manifest.read(folder).files | {manifest.NAME: record}
    except InputError:
        return {}


def _strays(target: Path, names: Iterable[str]) -> Iterator[str]:
    """The tables beside some inputs. A study that names their folder would read them too."""
    folders = {Path(name).parent for name in names if name.startswith(f"{manifest.INPUTS}/")}
    for folder in sorted(folders - {Path(manifest.INPUTS)}):
        beside = sorted((target / folder).glob("*"))
        yield from ((folder / path.name).as_posix() for path in beside if path.suffix.lower() in TABLE_ENDINGS)


def _plan(target: Path, kept: Path) -> Iterator[tuple[Path, Path]]:
    """All that is in the way goes out before anything comes in, so the folder never shows parts of two runs."""
    stage = target / manifest.STAGE
    earlier, new = written(target), written(stage)
    if not new:
        cause = "a run was cut off, and its record is damaged"
        raise InputError(Fault(str(stage), "", cause, "Delete that folder, and run the study again"))
    waiting = [name for name in new if os.path.lexists(stage / name)]
    leaving = in_the_way = dict.fromkeys(waiting)
    if len(waiting) == len(new):  # nothing has come in yet
        in_the_way |= dict.fromkeys(_strays(target, new))
        leaving = dict.fromkeys(earlier) | in_the_way
    links = {(place / name).parent for name in leaving for place in (target, stage, kept)}
    links = {folder for folder in links if not folder.resolve().is_relative_to(target.resolve())}
    refuse(Fault(str(folder), "", "this links out of the output folder", "Remove the link") for folder in sorted(links))
    for number, name in enumerate(leaving):
        if not os.path.lexists(path := target / name) or (name == manifest.NAME and earlier):
            continue
        # An edited input is kept even if this run has the same, for the next run would take that for a mere copy.
        same = None if name.startswith(f"{manifest.INPUTS}/") else new.get(name)
        if digest_of(path) in (earlier.get(name), same):
            yield path, stage / f".{number}"
        elif name in in_the_way:
            yield path, kept / name
    yield from ((stage / name, target / name) for name in waiting)


def finish(target: Path, done: list[tuple[Path, Path]] | None = None) -> list[str]:
    """Make whatever moves are left, and list each in `done`. Returns what the user should be told."""
    done, emptied = [] if done is None else done, {(target / name).parent for name in written(target)} - {target}
    kept = next(path for number in count(1) if not os.path.lexists(path := target / KEPT / str(number)))
    try:
        for source, destination in _plan(target, kept):
            done.append((source, destination))
            _move(source, destination)
    except PermissionError as error:
        raise InputError(Fault(str(error.filename or target), "", _LOCKED, "Close it and try again")) from None
    for folder in sorted(emptied, reverse=True):
        with suppress(OSError):
            folder.rmdir()
    found = (path for _, path in done if path.is_relative_to(kept))
    return [f"A file had been edited or added, and is kept as {path}" for path in found]


def install(target: Path, record: manifest.Manifest) -> list[str]:
    """Move in the staged run, or put the earlier one back. If that fails too, the next command finishes the move."""
    stage, done = target / manifest.STAGE, list[tuple[Path, Path]]()
    refuse_open(target, record.files)
    (draft := stage / ".manifest").write_bytes((record.model_dump_json(indent=1) + "\n").encode())
    try:
        _move(draft, stage / manifest.NAME)
        return finish(target, done)
    except BaseException:
        with suppress(OSError):
            for source, destination in reversed(done if manifest.is_unsettled(target) else []):
                if not os.path.lexists(source):
                    _move(destination, source)
            _patiently((stage / manifest.NAME).unlink)
        raise
