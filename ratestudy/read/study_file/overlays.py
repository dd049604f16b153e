"""One tree of keys laid over another."""

from typing import Any

from ratestudy.errors import listed
from ratestudy.read.files import Files
from ratestudy.read.study_file.fields import as_list
from ratestudy.read.study_file.yaml_tree import Keys, Text, written
from ratestudy.read.tables.options import TableSpec

DESIGNS = {"energy_share", "load_factor", "keep_ratio"}
# The inherited keys that stop being true when an overlay gives another.
OUTDATES = dict.fromkeys(DESIGNS, DESIGNS) | {"crc_energy_share": {"share_caution"}}
OF_ONE_FILE = ("set", "source", "column_units", "skip_rows", "keep_rows", "skip_traces", "negative_offsets")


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


def as_options(table: Text | list[Any]) -> Keys:
    return Keys({written("file" if TableSpec.names_files(table) else "rows"): table})


def _is_table(node: Any) -> bool:
    return isinstance(node, Text | list) or (isinstance(node, Keys) and bool({"file", "rows"} & set(node)))


def merged(base: Any, overlay: Any, files: Files, path: str = "") -> Any:
    if _is_table(base) and _is_table(overlay) and isinstance(base, Keys) and "confidential" in base:
        # Whatever else a new table inherits, it stays confidential.
        own = overlay if isinstance(overlay, Keys) else as_options(overlay)
        rest = Keys((key, value) for key, value in base.items() if key != "confidential")
        kept = merged(rest, own, files, path) if own is overlay else own
        return Keys({written("confidential"): base["confidential"]} | kept)
    if (
        isinstance(base, Text | list)
        and isinstance(overlay, Keys)
        and overlay
        and set(overlay) <= {"set", "confidential"}
    ):
        base = as_options(base)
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
            kept = merged(value, overlay[key], files, f"{path}.{key}".lstrip("."))
            result[key if kept is not overlay[key] else overlay.key(key) or key] = kept
    result.update((key, value) for key, value in overlay.items() if key not in base)
    return result
