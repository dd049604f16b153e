"""An IPython extension for a kernel that runs our own notebooks one after another.

They share the imports and one calculation of the study, which none can change. Nothing else is left for the next.
"""

import gc
import sys
from collections.abc import Iterable
from functools import cache
from typing import Any

from ratestudy.show import page
from ratestudy.study import Study, load


@cache
def _calculated(name: str, overrides: tuple[str, ...]) -> Study:
    study = load(name, overrides)
    study.book.sheets(varying=False)  # so that what a notebook finds does not depend on those before it
    gc.freeze()
    return study


def _load(name: str, overrides: Iterable[str]) -> Study:
    return _calculated(name, tuple(overrides))


def forget(shell: Any) -> None:
    """The last notebook's variables, history and figures, and what `set_up_display` set."""
    gc.freeze()  # or IPython would search all of memory for garbage
    shell.reset()
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
    if pandas := sys.modules.get("pandas"):
        pandas.reset_option("^display")
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.rcParams["text.parse_math"] = matplotlib.rcParamsDefault["text.parse_math"]


def load_ipython_extension(shell: Any) -> None:
    gc.set_threshold(100_000)  # a large study makes many objects, and hardly any garbage to look for
    page.Page._load = staticmethod(_load)
