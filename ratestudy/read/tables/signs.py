"""Whether each item of a budget is added or subtracted as its file means."""

from ratestudy.errors import listed, quoted
from ratestudy.read import words
from ratestudy.read.tables.layout import Layout
from ratestudy.read.tables.totals import Line


def _closes(total: Line, heading: str, lines: list[Line]) -> bool:
    """Whether a total ends the rows of a heading: it has the heading's last word, or adds up several groups."""
    groups = {line.keys.get("group") for line in lines if total in line.covered}
    return len(groups) > 1 or (total.is_sure and words.split(heading)[-1] in words.split(total.label))


def check_groups(layout: Layout, lines: list[Line], headed: list[tuple[int, str]]) -> None:
    """A heading gives no group to the rows after its total. `headed` has each with the position of its first line."""
    column = layout.wanted.column("group")
    for (start, heading), (end, _) in zip(headed, [*headed[1:], (len(lines), "")], strict=True):
        closing, group = None, column.choice(heading)
        for line in lines[start:end]:
            label, number = line.label.strip(), line.entry.number
            if line.is_total:
                closing = line if _closes(line, heading, lines) else closing
            elif line.keys.get("group") != group:
                continue
            elif closing:
                cause = f"{quoted(label)} stands after {quoted(closing.label.strip())}, and so has no group"
                raise layout.refusal(
                    number, cause, f"Give it a heading, or add skip_rows: [{quoted(label)}] beside file"
                )
            elif (
                line.sign > 0
                and column.choice(label) in words.phrases("subtracted")
                and min(line.amounts.values(), default=-1) >= 0
            ):
                cause = f"{quoted(label)} is added, since it stands under {quoted(heading)}"
                layout.doubt(f"group/{label}", number, cause, "Give it a heading of its own if it is to be subtracted")
    taken = {f"{quoted(heading)} as {group}": None for _, heading in headed if (group := column.choice(heading))}
    if taken:
        layout.notice(f"read {listed(taken)}")


def doubt_negative_costs(layout: Layout, items: list[Line]) -> None:
    """An income statement writes every cost as a negative."""
    costs = [line for line in items if line.sign > 0 and "group" in line.keys and any(line.amounts.values())]
    if costs and layout.row_word == "row" and all(max(line.amounts.values()) <= 0 for line in costs):
        cause = "every cost is negative, and so lowers the requirement"
        layout.doubt(f"negative-costs/{layout.name}", costs[0].entry.number, cause, "Write costs as positive amounts")


def _is_negative(line: Line) -> bool:
    is_negated = (text.replace(" ", "").startswith("=-") for text in line.formulas)
    return any(amount < 0 for amount in line.amounts.values()) or any(is_negated)


def settle_offsets(layout: Layout, items: list[Line], proven: bool) -> None:
    """Offsets are subtracted, so a negative one raises the requirement."""
    offsets = [line for line in items if line.sign < 0]
    negative = [line for line in offsets if _is_negative(line)]
    if layout.spec.negative_offsets or (proven and negative and layout.spec.negative_offsets is None):
        for line in offsets:
            if line.formulas:
                cause = "the table's offsets are negatives, but a formula's sign is not turned"
                raise layout.refusal(line.entry.number, cause, "Give the formula under set, as a positive amount")
            for at, amount in line.amounts.items():
                line.entry.cells[at] = -amount
        layout.notice(
            f"offsets are written as negatives, and their signs are turned: {listed(n.label.strip() for n in offsets)}"
        )
    elif negative and layout.spec.negative_offsets is None:
        names = listed(line.label.strip() for line in negative)
        cause = f"these are subtracted, so being negative they raise the requirement: {names}"
        remedy = "Add negative_offsets: true to the table if they are meant to lower it, or false if not"
        layout.doubt(f"negative-offsets/{layout.name}", negative[0].entry.number, cause, remedy)
