"""A reproducible rate-study workbook for federal hydropower.

The names in `__all__` are public, as docs/commands.md describes them. Every submodule is internal.
"""

from ratestudy.errors import InputError
from ratestudy.study import Study, load

__all__ = ["InputError", "Study", "load"]
