"""What is said of a study as a whole: its cautions, findings, tie-out, readings and files."""

import calendar
import re
from datetime import date
from pathlib import Path

from ratestudy.chapters.registry import CHAPTERS, readings
from ratestudy.errors import InputError, listed
from ratestudy.review import tie_out
from ratestudy.show import blocks
from ratestudy.show.blocks import Block
from ratestudy.study import Study

DISCLAIMER = "This is an independent calculation, and no official product of the Western Area Power Administration."
FINDINGS, MOST_DOUBTS = 2, 3


def disclaimer(study: Study) -> list[str]:
    """A study that names its issuer is that issuer's own."""
    return [] if study.front.issuer else [DISCLAIMER]


def in_full(day: date) -> str:
    return f"{calendar.month_name[day.month]} {day.day}, {day.year}"


def headlines(study: Study) -> list[Block]:
    """The figures that a reader sees first."""
    try:
        study.calculate()
    except InputError as error:
        return [blocks.paragraph(f"It cannot be calculated. {error}", "caution", lead=f"{study.title}.")]
    rows = [[blocks.marked(line.label, line.illustrative), str(line), name] for name, line in study.headlines().items()]
    return [
        blocks.text_table(study.title, ["Headline", "Figure", "Name"], rows, (1,)),
        *_changes(study),
        *open_doubts(study),
    ]


def _changes(study: Study) -> list[Block]:
    changes = "; ".join(study.overrides)
    return [blocks.paragraph(changes, "caution", lead="Changed for this run:")] if changes else []


def made_up_inputs(study: Study) -> list[Block]:
    """For an analyst's own chapter, whose figures cannot be traced to their inputs."""
    titles = [CHAPTERS[name].title for name in study.book.sections if study.book.is_illustrative(name)]
    text = f"The study has made-up inputs in: {'; '.join(titles)}. Figures here that rest on them are not WAPA's."
    return [blocks.paragraph(text, "caution", lead="Illustrative.")] if titles else []


def cautions(study: Study) -> list[Block]:
    found: list[Block] = [blocks.paragraph(study.front.note, "caution")] if study.front.note else []
    sheets = study.book.sheets().values()
    if made_up := [
        CHAPTERS[s.name].title + " (scenarios only)" * (not s.base_illustrative) for s in sheets if s.illustrative
    ]:
        where = " every chapter" if all(sheet.base_illustrative for sheet in sheets) else f": {'; '.join(made_up)}"
        text = f"Made-up inputs are used in{where}. Figures that rest on them are marked, and are not WAPA's."
        found.append(blocks.paragraph(text, "caution", lead="Illustrative."))
    if any(model.is_confidential for model in (study.front, *study.book.models())):
        found.append(blocks.paragraph("This study has confidential data.", "caution", lead="Not for the public."))
    return found + _changes(study) + open_doubts(study)


def open_doubts(study: Study) -> list[Block]:
    study.book.sheets()
    found: list[Block] = [blocks.paragraph(str(doubt), "caution", lead="Doubt.") for doubt in study.doubts()]
    more = blocks.paragraph(f"{len(found) - MOST_DOUBTS:,} more are in the appendix.", "caution", lead="Doubts.")
    return found[:MOST_DOUBTS] + [more] * (len(found) > MOST_DOUBTS)


def further_doubts(study: Study) -> list[Block]:
    study.book.sheets()
    rows = [[doubt.place, f"{doubt.cause}. {doubt.remedy}."] for doubt in study.doubts()[MOST_DOUBTS:]]
    return [blocks.text_table("Further open doubts", ["Place", "Doubt"], rows)] if rows else []


def accepted_doubts(study: Study) -> list[Block]:
    study.book.sheets()
    rows = [
        [d.place, f"{d.cause[0].upper()}{d.cause[1:]}.", study.front.accept[d.name]]
        for d in study.doubts(accepted=True)
    ]
    return [blocks.text_table("Doubts that the study accepts", ["Place", "Doubt", "Reason"], rows)] if rows else []


def made_up_chapters(study: Study) -> list[str]:
    """Those that stand apart from a real order's own. A study that is made up throughout has none."""
    sheets = study.book.sheets()
    found = [name for name, sheet in sheets.items() if sheet.base_illustrative]
    return found if any(sheet.results for name, sheet in sheets.items() if name not in found) else []


def findings(study: Study) -> list[Block]:
    """The first of each chapter's."""
    found: list[Block] = []
    apart = made_up_chapters(study)
    for name, report in sorted(study.book.reports().items(), key=lambda pair: pair[0] != "firm_power"):
        if report.findings and name not in apart:
            text, lead = " ".join(report.findings[:FINDINGS]), f"{CHAPTERS[name].title}."
            paragraph = blocks.paragraph(text, "finding", lead=lead, illustrative=report.sheet.base_illustrative)
            found.append(blocks.traced(paragraph, report.quoted))
    return found


def _takes_effect(study: Study) -> list[Block]:
    if day := study.front.effective:
        return [blocks.paragraph(f"The proposed rates take effect on {in_full(day)}.")]
    if (year := study.book.find("firm_power.proposed.first_year")) is None:
        return []
    return [blocks.paragraph(f"The proposed rates are set for the years from October 1, {year.value - 1}.")]


def proposal(study: Study) -> list[Block]:
    """The charges as they are billed and as they would be, when that would start, and why they change."""
    found: list[Block] = []
    causes: list[Block] = []
    if "firm_power" in study.chapters and "firm_power" not in made_up_chapters(study):
        report = study.report("firm_power")
        found += [blocks.table(report.tables[key]) for key in ("rates", "steps") if key in report.tables]
        causes = [blocks.table(report.tables["causes"])] if "causes" in report.tables else []
    found += [*(_takes_effect(study) if found or study.front.effective else ()), *causes]
    table = study.report("transmission").tables.get("current") if "transmission" in study.chapters else None
    if table and not (table.illustrative and made_up_chapters(study)):
        found.append(blocks.table(table))
    return found


def _causes(title: str, ties: list[tie_out.Tie]) -> list[Block]:
    rows = [[tie.figure.where, tie.figure.printed, tie.computed, tie.cause] for tie in ties]
    return [blocks.text_table(title, ["Where printed", "Printed", "Recomputed", "Cause"], rows, (1, 2))] if rows else []


def differences(study: Study) -> list[Block]:
    """The tie-out's verdict, and each difference that is more than rounding and follows from no other."""

    def rated(*ratings: str) -> list[tie_out.Tie]:
        return [tie for rating in ratings for tie in study.ties if tie.rating == rating]

    return [
        *([blocks.paragraph(tie_out.verdict(study.ties))] if study.ties else []),
        *_causes("Differences whose cause is not known", rated(tie_out.UNEXPLAINED, tie_out.OPEN)),
        *_causes("Differences whose cause is known", rated(tie_out.KNOWN)),
    ]


def ties(study: Study) -> list[Block]:
    rows = [[tie.figure.where, tie.figure.name, tie.figure.printed, tie.computed, tie.rating] for tie in study.ties]
    headings = ["Where printed", "Name", "Printed", "Recomputed", "Rating"]
    found: list[Block] = (
        [blocks.text_table("Every place where a figure is printed", headings, rows, (2, 3))] if rows else []
    )
    titles = {
        tie_out.FITTED: "Fitted figures, which prove nothing",
        tie_out.FOLLOWS: "Differences that only follow from another",
        tie_out.ROUNDING: "Causes of rounding differences",
    }
    for rating, title in titles.items():
        found += _causes(title, [tie for tie in study.ties if tie.rating == rating and tie.cause])
    return found


def readings_used(study: Study) -> list[Block]:
    known = readings()
    used = dict.fromkeys(key for report in study.book.reports().values() for key in report.readings)
    rows = [[known[key].title, known[key].reading] for key in used]
    return [blocks.text_table("Readings that this study relies on", ["Point", "Our reading"], rows)] if rows else []


def _headings(study: Study) -> list[Block]:
    """Which heading was taken for what, in each file that does not simply use our names and units."""
    taken = study.files.headings()
    ours = re.compile(r"[\d to]+").fullmatch  # years
    foreign = {file for file, heading, name, how in taken if how.is_stated or not (heading == name or ours(heading))}
    rows = [[file, heading or "(none)", name, how.unit] for file, heading, name, how in taken if file in foreign]
    table = blocks.text_table("Which heading was taken for what", ["File", "Heading", "Taken for", "In"], rows)
    table.note = "In any file that is not listed, each heading is the name of its column."
    return [table] if rows else []


def sources(study: Study) -> list[Block]:
    rows = []
    for name, section in study.book.sections.items():
        origins = [model.origin for model in section.walk() if model.origin.file]  # not the schedules' own rows
        made_up = sum(origin.illustrative for origin in origins)
        cited = "; ".join(dict.fromkeys(origin.source for origin in origins if origin.source))
        cited = cited or ("Made up" if made_up == len(origins) else "Not stated")
        rows.append([CHAPTERS[name].title, cited, "all" if made_up == len(origins) else "some" if made_up else "none"])
    read = f"Files read: {listed((Path(name).name for name in sorted(study.files.contents)), 100)}."
    notes = [blocks.paragraph(text, "note") for text in (read, *dict.fromkeys(study.files.notices))]
    cited_table = blocks.text_table("Sources of the inputs", ["Chapter", "Source", "Illustrative inputs"], rows)
    return [cited_table, *_headings(study), *notes]
