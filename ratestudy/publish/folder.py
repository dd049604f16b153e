"""A run's folder, which one process at a time may change, and the stage inside it on which the next run is built."""

import errno
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ratestudy.errors import Fault, InputError, is_out_of_space, refuse
from ratestudy.publish import moves
from ratestudy.read import manifest

LOCK = ".ratestudy.lock"
MOST_TRIES = 10
ON_WINDOWS, LONGEST_WINDOWS_PATH = sys.platform == "win32", 259
_MARKERS = ("~$", ".~lock.")  # what Office and LibreOffice put beside an open file, and leave there if they crash
File = tuple[str, bytes | Iterator[bytes]]  # its name, and what it holds; a long one comes in parts


def write(folder: Path, files: Iterable[File]) -> dict[str, str]:
    """Write files, and return their hashes."""
    hashes = {}
    for name, data in files:
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(data, bytes):
                (folder / name).write_bytes(data)
            else:
                with (folder / name).open("wb") as file:
                    file.writelines(data)
            hashes[name] = manifest.digest_of(folder / name)
        except OSError as error:
            error.filename = error.filename or str(folder / name)  # a failed write names no file
            raise
    return hashes


def add(folder: Path, files: dict[str, bytes]) -> None:
    """Write new files: all of them, or none."""
    taken = (folder / name for name in files if os.path.lexists(folder / name))
    refuse(Fault(str(path), "", "the file is already there", "Choose a new folder") for path in taken)
    try:
        write(folder, files.items())
    except BaseException:
        for name in files:
            with suppress(OSError):
                (folder / name).unlink()
        raise


def put(path: Path, data: bytes) -> None:
    """Write a file in place of any that is there, which stays whole if that fails."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    add(path.parent, {draft.name: data})
    try:
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def is_too_long(path: Path) -> bool:
    return ON_WINDOWS and len(str(path.absolute())) > LONGEST_WINDOWS_PATH


def _unwritten(target: Path, error: OSError) -> InputError:
    cause, remedy = error.strerror or str(error), "Check its access, or choose another with --out"
    if error.errno in (errno.EEXIST, errno.ENOTDIR):
        cause, remedy = f"a file is in the way of {error.filename}", "Rename it, or choose another with --out"
    elif is_out_of_space(error):
        remedy = "Free some space there and in the temporary folder, or choose another with --out"
    elif error.errno == errno.ENAMETOOLONG or is_too_long(Path(error.filename or "")):
        cause, remedy = "a path in it is too long", "Choose a shorter one with --out"
    remedy += "; the earlier outputs are unchanged" * (manifest.holds_run(target) and not manifest.is_unsettled(target))
    return InputError(Fault(str(target), "", f"the output folder cannot be written ({cause})", remedy))


def _acquire(lock: Any, target: Path, say: Callable[[str], None]) -> None:
    """A first run that fails removes its folder, which another may just then be making or opening."""
    has_waited, failures = False, 0
    while True:
        try:
            target.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0.2)
            return
        except TimeoutError:
            if not has_waited:
                say(f"Waiting for another run to finish with {target}.")
            has_waited = True
        except (FileNotFoundError, FileExistsError):
            if (failures := failures + 1) == MOST_TRIES:
                raise


@contextmanager
def _claimed(target: Path, say: Callable[[str], None]) -> Iterator[Path]:
    """The folder's stage, under a lock that ends with the process. A run that was cut off is first finished."""
    from filelock import FileLock

    stage, lock = target / manifest.STAGE, FileLock(target / LOCK)
    is_new = not os.path.lexists(target)
    try:
        _acquire(lock, target, say)
        try:
            if stage.is_symlink():
                raise InputError(Fault(str(stage), "", "this links out of the output folder", "Remove the link"))
            if manifest.is_unsettled(target):
                for note in (f"A run that was cut off is now in place in {target}.", *moves.finish(target)):
                    say(note)
            shutil.rmtree(stage, ignore_errors=True)
            yield stage
        finally:
            if not manifest.is_unsettled(target):
                shutil.rmtree(stage, ignore_errors=True)
            with suppress(OSError):  # on Windows, filelock removes it
                (target / LOCK).unlink()
            lock.release()
    except OSError as error:
        raise _unwritten(target, error) from None
    finally:
        if is_new:
            with suppress(OSError):  # as when it now holds a run
                target.rmdir()


@contextmanager
def staging(target: Path, say: Callable[[str], None], *, public: bool = False) -> Iterator[Path]:
    """An empty folder inside the target. What is made there has the target's permissions, and is on its drive."""
    with _claimed(target, say) as stage:
        if public:
            _refuse_private(target)
        stage.mkdir(exist_ok=True)
        yield stage


def settle(target: Path) -> None:
    """Wait for a run that is being moved in, or finish one that was cut off, so that the folder can be read."""
    if manifest.is_unsettled(target):
        with _claimed(target, lambda note: print(note, file=sys.stderr)):
            pass


def holds_public_run(target: Path) -> bool:
    with suppress(InputError):
        return manifest.read(target).public
    return False


def _refuse_private(target: Path) -> None:
    """A public run goes only where there is nothing, or nothing but an earlier public run."""
    earlier = moves.written(target) if holds_public_run(target) else {}
    for path in sorted(target.rglob("*")):
        name = path.relative_to(target).as_posix()
        if path.is_dir() or name == LOCK or path.name.startswith(_MARKERS):
            continue
        if moves.digest_of(path) != earlier.get(name):
            cause = f"the folder has {name}, which is no part of a public run and may be confidential"
            raise InputError(Fault(str(target), "", cause, "Choose another with --out, such as --out public"))
