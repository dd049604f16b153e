"""The tables and findings of what matters most."""

from decimal import Decimal

from ratestudy.chapters.registry import CHAPTERS
from ratestudy.chapters.sensitivity.inputs import Inputs
from ratestudy.chapters.sensitivity.moves import ENDS, Moves, Outcome
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report

MOST_OTHERS = 4
PURCHASES = ("crc.hydro_gwh", "crc.price_usd_mwh", "crc.allocation_gwh")


def _reach(outcomes: list[Outcome], headline: Line) -> Decimal:
    """From the least that the headline comes to, to the most. What is too small to be shown is none."""
    lines = [headline, *(each for each in outcomes if isinstance(each, Line))]
    if len({line.cell(headline.unit) for line in lines}) == 1:
        return Decimal(0)
    return Decimal(max(line.value for line in lines) - min(line.value for line in lines))


def _inputs(report: Report, moves: Moves) -> None:
    headline, unit = moves.headline, moves.headline.unit
    figures = [(head, unit) for head in ("At the low end", "At the high end", "Change, low", "Change, high")]
    table = report.table("inputs", f"{headline.label}, as each input moves", "Input", "Low", "High", *figures)
    table.chart = "bar", "Change, low", "Change, high"
    ranked = sorted(moves.moved, key=lambda pair: -_reach(pair[1], headline))
    idle, labels = [], [move.label for move, outcomes in ranked if _reach(outcomes, headline)]
    for move, outcomes in ranked:
        view, label = report.sheet.under("inputs", move.key), move.key if labels.count(move.label) > 1 else move.label
        for words, cause in zip(move.words, outcomes, strict=True):
            if isinstance(cause, str):
                report.notes.append(f"With {label} at {words} there is no figure, because {cause}.")
        if _reach(outcomes, headline):
            table.add(label, *move.words, *view.each(*ENDS, *(f"{end}_change" for end in ENDS)))
        elif all(isinstance(each, Line) for each in outcomes):
            idle.append(move)
    table.note = f"As studied it is {headline}. Each input moves alone, and a share is of its own value."
    reached = {move.chapter for move, _ in ranked if move not in idle}
    unmoved = (
        move.label if move.chapter in reached else f"the inputs of {CHAPTERS[move.chapter].title}" for move in idle
    )
    if idle:
        report.notes.append(f"These do not move the figure as it is shown: {'; '.join(dict.fromkeys(unmoved))}.")
    if any(move.key in PURCHASES and _reach(outcomes, headline) for move, outcomes in ranked):
        report.notes.append(
            "The Basin Fund's expenses include its purchases, but stay as they are when hydro energy, the allocation "
            "or the price moves here. The scenarios of the Cost Recovery Charge move them together."
        )
    if not table.rows:
        report.findings.append(f"{headline.label}: none of the inputs that were moved changes it.")
        return
    move, outcomes = ranked[0]
    ends = (f"{line} at {words}" for words, line in zip(move.words, outcomes, strict=True) if isinstance(line, Line))
    report.findings.append(
        f"{table.rows[0].cells[0]} matters most. {headline.label}: {headline} as studied, against {' and '.join(ends)}."
    )


def _readings(report: Report, moves: Moves) -> None:
    unit = moves.headline.unit
    heads = "Point", "Other choice", (moves.headline.label, unit), ("Change", unit), "What else moves"
    table = report.table("readings", "What our readings are worth", *heads)
    for each in moves.priced:
        if isinstance(each.outcome, str):
            table.add(each.reading, each.choice, None, None, f"It cannot be taken, because {each.outcome}.")
        else:
            others = "; ".join(
                f"{old.label.removesuffix(', proposed')} to {new}" for old, new in each.others[:MOST_OTHERS]
            )
            table.add(each.reading, each.choice, each.outcome, each.change, others or "Nothing")
    changes = [(each.change, each.choice) for each in moves.priced if each.change is not None and each.change.value]
    if changes:
        change, choice = max(changes, key=lambda pair: abs(pair[0].value))
        way = "raise" if change.value > 0 else "lower"
        report.findings.append(
            f"Of the other readings, {choice[0].lower()}{choice[1:]} would {way} it by {change:size}."
        )


def lay_out(report: Report, inputs: Inputs, moves: Moves) -> None:
    _inputs(report, moves)
    _readings(report, moves)
