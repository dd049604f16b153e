"""Where the notebooks and studies that ship with the package are: inside a wheel, or beside a checkout's package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

NOTEBOOKS = _ROOT / "notebooks"
STUDIES = _ROOT / "params"


def studies() -> list[str]:
    return sorted(path.parent.name for path in STUDIES.glob("*/study.yaml"))
