"""What changed between two studies, in their inputs and in their results."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ratestudy.chapters.differences import MOST_ONE_BY_ONE, differences, in_words
from ratestudy.chapters.firm_power.impacts import split_change
from ratestudy.errors import listed
from ratestudy.read.study_file.figures import figures
from ratestudy.show import blocks
from ratestudy.study import Study
from ratestudy.units import FINE_MILLS, SHARE, Unit
from ratestudy.worksheet.formula import total
from ratestudy.worksheet.sheet import Sheet

Values = Mapping[str, tuple[Any, bool]]  # each with whether it is illustrative
MOST_ROWS = 40
_PERIOD = re.compile(r"(?<=\.)\d{4}(?:-\d\d)?(?=\.|$)")  # a year or a month in a dotted name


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
    found = (figure for section in study.book.sections.values() for figure in figures(section).values())
    return {figure.name: (figure.plain, figure.model.has_illustrative) for figure in found}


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


def _headlines(a: Study, b: Study) -> list[dict[str, Any]]:
    sides, found = [study.book.headlines([*a.headlines(), *b.headlines()], strict=False) for study in (a, b)], []
    for name, line in (sides[0] | sides[1]).items():
        old, new = (side.get(name) for side in sides)
        entry = {"name": name, "label": line.label, "a": None, "b": None, "change": None, "share": None}
        entry |= next(iter(_changes(*({name: (None if x is None else x.plain, False)} for x in (old, new)))), {})
        entry |= {key: each.plain for key, each in (("a", old), ("b", new)) if each is not None}
        shown = ["" if each is None else str(each) for each in (old, new)]
        shown.append(line.shown().prose(Decimal(str(entry["change"]))) if entry["change"] else "")
        marked = any(each.illustrative for each in (old, new) if each is not None)
        found.append(entry | {"illustrative": marked, "shown": shown})
    return found


def compare(a: Study, b: Study) -> dict[str, Any]:
    return {
        "a": {"title": a.title, "overrides": a.overrides},
        "b": {"title": b.title, "overrides": b.overrides},
        "headlines": _headlines(a, b),
        "composite_mills": _composite(a, b),
        "inputs_in_words": in_words(a.book, b.book, differences(a.book, b.book)),
        "inputs": _changes(_inputs(a), _inputs(b)),
        "results": _changes(_results(a), _results(b)),
    }


def _cell(value: Any, unit: Unit | None = None) -> str:
    if not _is_number(value):
        return "" if value is None else str(value).lower() if isinstance(value, bool) else value
    places = 0 if value == int(value) else 2 if abs(value) >= 1000 else 4
    return (unit or Unit("", places, grouped=abs(value) >= 2500)).cell(Decimal(str(value)))


def _summed_up(kind: str, changes: list[dict[str, Any]]) -> blocks.Block:
    """Single figures, and then each long series by the one of its figures that changed most."""
    series: dict[str, list[dict[str, Any]]] = {}
    for change in changes:
        series.setdefault(_PERIOD.sub("*", change["name"]), []).append(change)
    rows = []
    for name, own in sorted(series.items(), key=lambda pair: "*" in pair[0]):
        is_long = len(own) > MOST_ONE_BY_ONE
        for change in [max(own, key=lambda each: abs(each["change"] or 0))] if is_long else own:
            title = f"{name}: {len(own):,} figures, most in {' '.join(_PERIOD.findall(change['name']))}"
            figures_of = map(_cell, (change["a"], change["b"], change["change"]))
            marked = blocks.marked(title if is_long else change["name"], change["illustrative"])
            rows.append([marked, *figures_of, _cell(change["share"], SHARE)])
    if not rows:
        return blocks.paragraph(f"No {kind} differ.")
    title, headings = (
        f"Changed {kind}, largest relative change first, and series last",
        ["Name", "A", "B", "Change", "Change (%)"],
    )
    table = blocks.text_table(title, headings, rows[:MOST_ROWS], (1, 2, 3, 4))
    table.note = f"There are {len(rows) - MOST_ROWS:,} more; --json has them all." * (len(rows) > MOST_ROWS)
    return table


def report(found: dict[str, Any]) -> list[blocks.Block]:
    """A comparison for reading, on the terminal or as a page."""
    sides = [(side.upper(), listed([found[side]["title"], *found[side]["overrides"]], 4)) for side in "ab"]
    parts: list[blocks.Block] = [blocks.paragraph(text, lead=f"{side}:") for side, text in sides]
    parts += [blocks.paragraph(text, "caution", lead="Doubt:") for text in found.get("doubts", [])]
    parts += [blocks.paragraph(text, "caution") for text in found.get("not_applied", [])[:MOST_ROWS]]
    if more := len(found.get("not_applied", [])[MOST_ROWS:]):
        parts.append(blocks.paragraph(f"There are {more:,} more such edits; --json has them all.", "caution"))
    if rows := [[blocks.marked(h["label"], h["illustrative"]), *h["shown"]] for h in found["headlines"]]:
        parts.append(blocks.text_table("Headlines", ["Headline", "A", "B", "Change"], rows, (1, 2, 3)))
    if words := found["inputs_in_words"][:MOST_ROWS]:
        parts.append(blocks.Listing([[blocks.Run(sentence)] for sentence in words], None))
    parts.append(_summed_up("inputs", found["inputs"]))
    if (composite := found["composite_mills"]) and (composite["lines"] or composite["total"]):
        steps = [("Composite of A", composite["a"]), *composite["lines"].items()]
        steps += [("Energy sales", composite["energy_sales"]), ("Interaction", composite["interaction"])]
        rows = [[name, _cell(value, FINE_MILLS)] for name, value in (*steps, ("Composite of B", composite["b"]))]
        title = blocks.marked("What moved the proposed composite", composite["illustrative"])
        parts.append(blocks.text_table(title, ["Factor", "Impact (mills/kWh)"], rows, (1,)))
    return [*parts, _summed_up("results", found["results"])]
