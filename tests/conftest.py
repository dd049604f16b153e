import json
import os
import shutil
from itertools import count

import pytest
from hypothesis import HealthCheck, settings

import ratestudy

os.environ["TQDM_DISABLE"] = "1"  # on a slow machine, a sweep's progress would be an output that nbval does not expect
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Writes a study from its sections, and any files beside it, and gives its folder."""
    numbers = count()

    def write(files=None, **sections):
        folder = tmp_path / f"study-{next(numbers)}"
        folder.mkdir()
        text = json.dumps({"format": 1, "title": "Test"} | sections, indent=1, default=str, ensure_ascii=False)
        for name, data in ({"study.yaml": text} | (files or {})).items():
            (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return folder

    return write


@pytest.fixture
def calc(write):
    return lambda files=None, **sections: ratestudy.load(write(files, **sections)).results()


@pytest.fixture
def refusal(calc):
    """Gives the message with which a study is refused."""

    def refusal(files=None, **sections):
        with pytest.raises(ratestudy.InputError) as caught:
            calc(files, **sections)
        return str(caught.value)

    return refusal


def _program(*names):
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed, or not on the path")


@pytest.fixture(scope="session")
def libreoffice():
    return _program("libreoffice", "soffice")


@pytest.fixture(scope="session")
def chromium():
    return _program("chromium", "chromium-browser", "google-chrome")
