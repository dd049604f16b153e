"""The record that a run leaves: what it read, what it wrote, and with which versions."""

import hashlib
import os
from pathlib import Path, PureWindowsPath
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from ratestudy.errors import Fault, InputError

NAME, INPUTS, RESULTS = "manifest.json", "inputs", "results.json"
STAGE = ".ratestudy"  # the folder, inside a run's, in which the next is built


def _inside(name: str) -> str:
    path = PureWindowsPath(name)  # the stricter reading: it knows both slashes, and drives
    if path.anchor or not path.parts or ".." in path.parts or "\0" in name:
        raise ValueError("a file outside the run's folder is named")
    return name


Inside = Annotated[str, AfterValidator(_inside)]


class Manifest(BaseModel):
    model_config = ConfigDict(defer_build=True)

    format: Literal[1] = 1
    study: Inside  # the study file, in the inputs folder
    overrides: list[str]
    public: bool = False
    versions: dict[str, str]
    inputs: dict[Inside, str]  # SHA-256, by path in the inputs folder
    outputs: dict[Inside, str]  # SHA-256, by path in the run's folder

    @property
    def files(self) -> dict[str, str]:
        return {f"{INPUTS}/{name}": value for name, value in self.inputs.items()} | self.outputs


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def holds_run(folder: Path) -> bool:
    return os.path.isfile(folder / NAME)  # noqa: PTH113 (unlike Path.is_file, this never raises)


def is_unsettled(folder: Path) -> bool:
    """Whether a complete run is on the stage, and not yet all in place."""
    return holds_run(folder / STAGE)


def read(folder: Path) -> Manifest:
    try:
        return Manifest.model_validate_json((folder / NAME).read_bytes())
    except OSError:
        cause, place = "this folder holds no finished run", ""
    except ValidationError as error:
        first = error.errors()[0]
        cause, place = f"the manifest is damaged ({first['msg']})", ".".join(map(str, first["loc"]))
    raise InputError(Fault(str(folder / NAME), place, cause, "Name a folder that `ratestudy run` wrote"))
