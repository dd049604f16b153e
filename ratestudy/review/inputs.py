"""A study's inputs as one flat list, by their dotted keys."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ratestudy.read.study_file.model import Bulk, Model, Row

_HOW_NOT_WHAT = ("source", "illustrative", "rows", "set", "file", "columns", "sheet")


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return int(value) if value == int(value) else float(value)
    return value if isinstance(value, bool | int) else ", ".join(value) if isinstance(value, list) else str(value)


def own_values(model: Model) -> Iterator[tuple[str, Any]]:
    """The keys and values of a model's own fields, without those of the models inside it."""
    for key, name in model.keys().items():
        value = getattr(model, name)
        items = (
            list(value.values() if isinstance(value, dict) else value) if isinstance(value, dict | list) else [value]
        )
        if key in _HOW_NOT_WHAT or (isinstance(model, Row) and name in model.identity) or not items:
            continue
        if isinstance(value, Bulk):
            yield key, value.fingerprint()
        elif isinstance(items[0], Model) or value is None:
            continue
        elif isinstance(value, dict):
            yield from ((str(year), _plain(amount)) for year, amount in value.items())
        else:
            yield key, _plain(value)
