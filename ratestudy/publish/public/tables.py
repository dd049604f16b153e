"""The tables of a public study. A file that may hold more than was read is written again, with only what was."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from ratestudy.periods import add_months
from ratestudy.read.study_file.fields import as_list
from ratestudy.read.study_file.model import Bulk, Model, Row
from ratestudy.start.draft import Cells, Draft, cells_of

COMMON = tuple(Model.model_fields)  # what a table says of itself, whatever its file
TRACE_UNITS = {"energy": "GWh", "release": "MAF", "elevation": "feet"}


def _hours(hours: Any) -> Iterator[Cells]:
    whose = np.repeat(np.arange(len(hours.customers)), np.diff(hours.edges))
    for at, (who, hour) in enumerate(zip(whose.tolist(), hours.hour.tolist(), strict=True)):
        cells = {"customer": hours.customers[who]} if any(hours.customers) else {}
        cells["interval_start"] = datetime.fromtimestamp(3600 * hour, UTC).isoformat()
        yield cells | {
            name: "" if np.isnan(column[at]) else f"{column[at]:.17g}" for name, column in hours.columns.items()
        }


def _traces(traces: Any) -> Iterator[Cells]:
    months = [add_months(traces.first, at) for at in range(traces.values.shape[1])]
    for name, values in zip(traces.names, traces.values.tolist(), strict=True):
        yield from (
            {"trace": name, "month": month, "value": value} for month, value in zip(months, values, strict=True)
        )


def _again(draft: Draft, model: Model, key: str, value: Any, node: Any) -> Any:
    name = f"{model.origin.key}.{key}".strip(".").replace(".", "-")
    name = "".join(letter if letter.isalnum() or letter in "-_" else "-" for letter in name)[:80] + ".csv"
    common = {option: node[option] for option in COMMON if isinstance(node, dict) and option in node}
    if isinstance(value, list):
        table = draft.table(name, map(cells_of, value), value)
        return (table if isinstance(table, dict) else {"file": table}) | common
    if hasattr(value, "hour"):
        return {"file": draft.table(name, _hours(value))} | common
    unit = "af" if isinstance(model, Row) and key == "release" else TRACE_UNITS[key]
    return {"file": draft.table(name, _traces(value)), "unit": unit} | common


def keep_what_was_read(draft: Draft, model: Model, tree: dict[str, Any], is_clean: Callable[[Path], bool]) -> None:
    """`tree` is a model's part of the draft, and `is_clean` tells a file that can be copied as it is."""
    for key, field in model.keys().items():
        value, node = getattr(model, field), tree if field == "sheets" else tree.get(key)
        is_table = isinstance(value, Bulk) or (isinstance(value, list) and value and isinstance(value[0], Row))
        paths = [
            each for each in as_list(node.get("file") if isinstance(node, dict) else node) if isinstance(each, Path)
        ]
        skips = paths and isinstance(node, dict) and any(option.startswith("skip_") for option in node)
        if is_table and (skips or not all(map(is_clean, paths))):
            tree[key] = _again(draft, model, key, value, node)
        elif isinstance(value, Model) and isinstance(node, dict):
            keep_what_was_read(draft, value, node, is_clean)
        elif isinstance(value, dict) and isinstance(node, dict):
            for name in (name for name, inner in value.items() if isinstance(inner, Model) and name in node):
                keep_what_was_read(draft, value[name], node[name], is_clean)
        elif is_table and isinstance(value, list) and value[0].nested:
            for row, own in zip(value, node.get("rows", ()) if isinstance(node, dict) else as_list(node), strict=False):
                keep_what_was_read(draft, row, own, is_clean)
