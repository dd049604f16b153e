"""Putting a finished run in its folder: all of it or none, and never at the cost of a file that is not ours."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ratestudy.errors import Fault, InputError, refuse
from ratestudy.read import manifest

KEPT = "kept"  # where a file goes that is in the way, and that someone has edited or put there
_NOTHING_LOST = "Close it and run again; the earlier outputs are unchanged"


def write(folder: Path, files: Iterable[tuple[str, bytes]]) -> dict[str, str]:
    """Write files, and return their hashes."""
    hashes = {}
    for name, data in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
        hashes[name] = manifest.digest(data)
    return hashes


def _is_open(path: Path) -> bool:
    """Windows locks an open file. Elsewhere, Office and LibreOffice leave a marker beside it."""
    markers = (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#")
    if any(path.with_name(marker).exists() for marker in markers):
        return True
    try:
        path.open("r+b").close()
    except PermissionError:
        return True
    return False


def refuse_open(folder: Path, names: Iterable[str]) -> None:
    cause = "the file is locked: it is open in another program, such as Excel, or is read-only"
    paths = (folder / name for name in names)
    refuse(Fault(str(path), "", cause, _NOTHING_LOST) for path in paths if path.is_file() and _is_open(path))


@contextmanager
def staging(target: Path) -> Iterator[Path]:
    """An empty folder beside the target, so that its files can be moved there without being copied."""
    try:
        if target.exists() and not target.is_dir():
            raise FileExistsError(0, "a file has that name")
        target.parent.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".ratestudy-", dir=target.parent))
    except OSError as error:
        cause = f"the output folder cannot be made ({error.strerror})"
        raise InputError(Fault(str(target), "", cause, "Choose another with --out")) from None
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _earlier(target: Path) -> dict[str, str]:
    try:
        return manifest.read(target).files | {manifest.NAME: manifest.digest((target / manifest.NAME).read_bytes())}
    except InputError:
        return {}


def install(stage: Path, target: Path, names: list[str]) -> list[Path]:
    """Move the staged files in, and those of the earlier run out. Returns where other files in the way were kept."""
    earlier, moves, kept = _earlier(target), [], []
    for name in dict.fromkeys((*names, *earlier)):
        path = target / name
        if not path.parent.resolve().is_relative_to(target.resolve()):
            raise InputError(Fault(str(path.parent), "", "this links out of the output folder", "Remove the link"))
        if not os.path.lexists(path):
            continue
        found = manifest.digest(path.read_bytes()) if path.is_file() else ""
        if found == earlier.get(name) or (name in names and found == manifest.digest((stage / name).read_bytes())):
            moves.append((path, stage / ".earlier" / name))
        elif name in names:
            kept.append(next(p for n in count(1) if not os.path.lexists(p := target / KEPT / str(n) / name)))
            moves.append((path, kept[-1]))
    refuse_open(target, [str(source.relative_to(target)) for source, _ in moves])
    moves += [(stage / name, target / name) for name in names]
    done: list[tuple[Path, Path]] = []
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            done.append((source, destination))
            source.replace(destination)
    except BaseException as error:
        for back, moved in reversed(done):
            if not os.path.lexists(back):
                moved.replace(back)
        if isinstance(error, OSError):
            cause = f"the file cannot be replaced ({error.strerror}); it may be open in another program"
            raise InputError(
                Fault(str(source if source.is_relative_to(target) else destination), "", cause, _NOTHING_LOST)
            ) from None
        raise
    for emptied in {(target / name).parent for name in earlier} - {target}:
        with suppress(OSError):
            emptied.rmdir()
    return kept


def refuse_private(target: Path) -> None:
    """A public run goes only where there is nothing, or nothing but an earlier public run."""
    earlier = _earlier(target) if manifest.holds_run(target) and _is_public(target) else {}
    for path in (path for path in sorted(target.rglob("*")) if not path.is_dir()):
        if manifest.digest(path.read_bytes()) != earlier.get(path.relative_to(target).as_posix()):
            cause = (
                f"the folder has {path.relative_to(target)}, which is no part of a public run and may be confidential"
            )
            raise InputError(Fault(str(target), "", cause, "Choose another with --out, such as --out public"))


def _is_public(target: Path) -> bool:
    with suppress(InputError):
        return manifest.read(target).public
    return False
