"""A study file laid over its `base`, and `--set` laid over both."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ratestudy import bundle
from ratestudy.errors import BadValue, Fault, InputError, listed, quoted
from ratestudy.read import limits
from ratestudy.read.files import Files, decode
from ratestudy.read.study_file.fields import as_list
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Keys, Text, parse, written
from ratestudy.read.tables.options import TableSpec

FORMAT = "1"
DESIGNS = {"energy_share", "load_factor", "keep_ratio"}
# The inherited keys that stop being true when an overlay gives another.
OUTDATES = dict.fromkeys(DESIGNS, DESIGNS) | {"crc_energy_share": {"share_caution"}}
OF_ONE_FILE = ("set", "source", "column_units", "skip_rows", "keep_rows", "skip_traces", "negative_offsets")
NOT_INHERITED = ("published", "status")  # both describe the base study's own figures


def _is_other_table(base: Keys, overlay: Keys, files: Files) -> bool:
    def paths(table: Keys) -> list[object]:
        return [
            files.name(files.locate(name, whole=True)) if isinstance(name, str) else name
            for name in as_list(table["file"])
        ]

    if "file" not in base:
        return "rows" in base and "rows" in overlay
    new_file = "file" in overlay and paths(overlay) != paths(base)
    return new_file or overlay.get("sheet") not in (None, base.get("sheet"))


def _carried(options: Keys) -> Keys:
    """A table's options, marked so that the reader of the new file can set aside those that it contradicts."""
    marked = Keys()
    for key, value in options.items():
        copy = written(key, getattr(key, "file", None), getattr(key, "line", 0))
        copy.carried = True
        marked[copy] = _carried(value) if isinstance(value, Keys) else value
    return marked


def _for_other_table(base: Keys, files: Files, path: str) -> Keys:
    """What a base's table passes to one that replaces it: not its changed cells, and not its citation."""
    changes = base["set"] if isinstance(base.get("set"), Keys) else {}
    typed = Keys((cell, value) for cell, value in changes.items() if cell.file is None)  # --set holds in any order
    if dropped := [cell for cell in changes if cell not in typed]:
        files.notices.append(f"{path} is a new table, so the cells set on the old one do not apply: {listed(dropped)}.")
        files.corrected.add("cells")
    kept = _carried(Keys((key, value) for key, value in base.items() if key not in OF_ONE_FILE))
    return Keys(kept | ({written("set"): typed} if typed else {}))


def _as_options(table: Text | list[Any]) -> Keys:
    return Keys({written("file" if TableSpec.names_files(table) else "rows"): table})


def _merged(base: Any, overlay: Any, files: Files, path: str = "") -> Any:
    if isinstance(base, Text | list) and isinstance(overlay, Keys) and list(overlay) == ["set"]:
        base = _as_options(base)
    if not (isinstance(base, Keys) and isinstance(overlay, Keys)):
        return overlay
    if ("file" in base and "rows" in overlay) or ("rows" in base and "file" in overlay):
        return overlay  # a table of the other kind, which the base's options do not describe
    if _is_other_table(base, overlay, files):
        base = _for_other_table(base, files, path)
    outdated = {old for key, value in overlay.items() if value is not None for old in OUTDATES.get(key, ())}
    result = Keys()
    for key, value in base.items():
        if key not in overlay:
            if key not in outdated:
                result[key] = value
        elif overlay[key] is not None:
            kept = _merged(value, overlay[key], files, f"{path}.{key}".lstrip("."))
            result[key if kept is not overlay[key] else overlay.key(key) or key] = kept
    result.update((key, value) for key, value in overlay.items() if key not in base)
    return result


def read_study(path: Path, files: Files, faults: list[Fault], chain: tuple[Path, ...] = ()) -> Keys:
    tree = parse(decode(files.read(path, limits.YAML_BYTES)), path, faults)
    if not isinstance(tree, Keys):
        raise InputError(Fault(str(path), "", "this is not a study file", "Start it with format: 1 and a title"))
    if tree.get("format") != FORMAT:
        cause = f"format {quoted(tree['format'])} is unknown here" if "format" in tree else "format is missing"
        raise InputError(Fault(str(path), "format", cause, "Write format: 1, or use the release that made the study"))
    base = tree.pop("base", None)
    if base is None:
        return tree
    try:
        if not isinstance(base, Text):
            raise BadValue("base must be one path", "Name a study's folder or file")
        source = files.locate(base)
        if base in bundle.studies() and not source.is_file():
            source = files.locate(base, instead=bundle.STUDIES / base)
        chain = (*chain, path.resolve())
        if source.resolve() in chain:
            raise BadValue(f"the chain of bases comes back to {source.name}", "Break the circle")
        if len(chain) > limits.BASE_CHAIN:
            raise BadValue(f"the chain of bases is longer than the limit of {limits.BASE_CHAIN}", "Shorten it")
        inherited = read_study(source, files, faults, chain)
    except BadValue as error:
        raise InputError(error.at(str(path), "base")) from None
    kept = Keys((key, value) for key, value in inherited.items() if key not in NOT_INHERITED)
    merged: Keys = _merged(kept, tree, files)
    return merged


def _patch(node: Any, path: str, value: Any) -> Any:
    """The overlay that sets a dotted path under a node. A path that leads into a table sets one of its cells."""
    if isinstance(node, Text | list):
        node = _as_options(node)
        patch = _patch(node, path, value)
        return patch if {"file", "rows"} & set(patch) else Keys(node | patch)
    node = node if isinstance(node, Keys) else Keys()
    # A scenario's name may hold a dot, so the longest key that fits is taken.
    key = max((key for key in node if f"{path}.".startswith(f"{key}.")), key=len, default=path.partition(".")[0])
    if ("file" in node or "rows" in node) and "." in path and key not in TableSpec.model_fields:
        return Keys({written("set"): Keys({written(path): value})})
    rest = path[len(key) + 1 :]
    return Keys({written(key): _patch(node.get(key), rest, value) if rest else value})


def as_overrides(changes: Mapping[str, object]) -> list[str]:
    """Keys and values as `--set` takes them."""

    def spelt(value: object) -> str:
        return json.dumps(value, default=str) if isinstance(value, dict | list | None) else str(value)

    return [f"{key}={spelt(value)}" for key, value in changes.items()]


def apply_overrides(tree: Keys, overrides: Iterable[str], files: Files, faults: list[Fault]) -> Keys:
    for override in overrides:
        # A row's name may itself hold an equals sign; a value seldom does, outside brackets.
        head, equals, tail = override.partition("=") if override.endswith(("]", "}")) else override.rpartition("=")
        if formula := re.fullmatch(r"(?s)([^=]+)=\s*(=.*)", override):
            head, tail = formula.groups()
        path, spelt = head.strip(), tail.strip()
        if not (equals and path) or path.count(".") > limits.YAML_DEPTH or path in ("base", "format"):
            raise InputError(
                Fault(COMMAND_LINE, quoted(override), "this sets no input", "Write KEY=VALUE, as in crc.hydro_gwh=4000")
            )
        value = parse(spelt, None, faults) if spelt.startswith(("[", "{")) or spelt == "null" else written(spelt)
        tree = _merged(tree, _patch(tree, path, value), files)
    return tree
