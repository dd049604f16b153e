"""What changed between two studies, in their inputs and in their results."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ratestudy.chapters.firm_power.impacts import split_change
from ratestudy.review.inputs import own_values
from ratestudy.show import blocks
from ratestudy.study import Study
from ratestudy.units import FINE_MILLS, SHARE, Unit
from ratestudy.worksheet.formula import total
from ratestudy.worksheet.sheet import Sheet

Values = Mapping[str, tuple[Any, bool]]  # each with whether it is illustrative


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _changes(before: Values, after: Values) -> list[dict[str, Any]]:
    """Largest first. Units differ, so size is relative; what came or went is last."""
    sized = []
    for name in dict.fromkeys((*before, *after)):
        (old, old_mark), (new, new_mark) = (side.get(name, (None, False)) for side in (before, after))
        numbers = _is_number(old) and _is_number(new)
        if old == new or (numbers and math.isclose(old, new, rel_tol=1e-13, abs_tol=1e-12)):
            continue
        change = float(Decimal(str(new)) - Decimal(str(old))) if numbers else None
        size = abs(change / old) if change and old else 0 if None in (old, new) else math.inf
        entry = {
            "name": name,
            "a": old,
            "b": new,
            "change": change,
            "share": change / abs(old) if change and old else None,
        }
        sized.append(((-size, -abs(change or 0)), entry | {"illustrative": old_mark or new_mark}))
    return [entry for _, entry in sorted(sized, key=lambda pair: pair[0])]


def _inputs(study: Study) -> Values:
    return {f"{m.origin.key}.{k}": (v, m.has_illustrative) for m in study.book.models() for k, v in own_values(m)}


def _results(study: Study) -> Values:
    return {name: (line.plain, line.illustrative) for name, line in study.book.lines().items()}


def _composite(a: Study, b: Study) -> dict[str, Any] | None:
    """The change in the proposed composite, split among the lines as a study's own impacts are."""
    if "firm_power" not in a.chapters or "firm_power" not in b.chapters:
        return None
    before, after = (study.book.sheet("firm_power").under("proposed") for study in (a, b))
    old, new = (
        {p[1]: line for p, line in side.results.items() if p[0] == "net_effects_usd"} for side in (before, after)
    )
    effects = {name: new.get(name, total([])) - old.get(name, total([])) for name in {**old, **new}}
    sheet = Sheet("", b.book)
    split_change(sheet, effects, before, after)
    lines = {name: sheet[f"lines.{name}"].plain for name in effects if sheet[f"lines.{name}"].value}
    return {
        "a": before["unrounded.composite_mills"].plain,
        "b": after["unrounded.composite_mills"].plain,
        "lines": dict(sorted(lines.items(), key=lambda item: -abs(item[1]))),
        **{name: sheet[name].plain for name in ("energy_sales", "interaction", "total")},
        "illustrative": sheet["total"].illustrative,
    }


def compare(a: Study, b: Study) -> dict[str, Any]:
    return {
        "a": {"title": a.title, "overrides": a.overrides},
        "b": {"title": b.title, "overrides": b.overrides},
        "composite_mills": _composite(a, b),
        "inputs": _changes(_inputs(a), _inputs(b)),
        "results": _changes(_results(a), _results(b)),
    }


def _cell(value: Any, unit: Unit | None = None) -> str:
    if not _is_number(value):
        return "" if value is None else str(value).lower() if isinstance(value, bool) else value
    places = 0 if value == int(value) else 2 if abs(value) >= 1000 else 4
    return (unit or Unit("", places, grouped=abs(value) >= 2500)).cell(Decimal(str(value)))


def report(found: dict[str, Any]) -> list[blocks.Block]:
    """A comparison for reading, on the terminal or as a page."""
    sides = [(side.upper(), "; ".join([found[side]["title"], *found[side]["overrides"]])) for side in "ab"]
    parts: list[blocks.Block] = [blocks.paragraph(text, lead=f"{side}:") for side, text in sides]
    if (composite := found["composite_mills"]) and (composite["lines"] or composite["total"]):
        steps = [("Composite of A", composite["a"]), *composite["lines"].items()]
        steps += [("Energy sales", composite["energy_sales"]), ("Interaction", composite["interaction"])]
        rows = [[name, _cell(value, FINE_MILLS)] for name, value in (*steps, ("Composite of B", composite["b"]))]
        title = blocks.marked("What moved the proposed composite", composite["illustrative"])
        parts.append(blocks.text_table(title, ["Factor", "Impact (mills/kWh)"], rows, (1,)))
    for kind in ("inputs", "results"):
        rows = [
            [
                blocks.marked(c["name"], c["illustrative"]),
                *map(_cell, (c["a"], c["b"], c["change"])),
                _cell(c["share"], SHARE),
            ]
            for c in found[kind]
        ]
        title, headings = f"Changed {kind}, largest relative change first", ["Name", "A", "B", "Change", "Change (%)"]
        parts.append(
            blocks.text_table(title, headings, rows, (1, 2, 3, 4)) if rows else blocks.paragraph(f"No {kind} differ.")
        )
    return parts
