"""What is said of a study as a whole: its cautions, findings, tie-out, readings and files."""

from importlib.resources import files
from pathlib import Path

import yaml

from ratestudy.calculate import tie_out
from ratestudy.chapters import CHAPTERS
from ratestudy.errors import listed
from ratestudy.show import blocks
from ratestudy.show.blocks import Block
from ratestudy.study import Study

DISCLAIMER = "This is an independent calculation, and no official product of the Western Area Power Administration."


def readings() -> dict[str, dict[str, str]]:
    """The points that the rate orders leave open, each with a title, our reading and the reason for it."""
    found: dict[str, dict[str, str]] = yaml.safe_load(files("ratestudy.show").joinpath("readings.yaml").read_bytes())
    return found


def cautions(study: Study) -> list[Block]:
    found = [blocks.paragraph(study.front.note, "caution")] if study.front.note else []
    sheets = [sheet for sheet in study.sheets().values() if sheet.illustrative]
    if made_up := [
        CHAPTERS[sheet.name].title + " (scenarios only)" * (not sheet.base_illustrative) for sheet in sheets
    ]:
        everywhere = all(sheet.base_illustrative for sheet in study.sheets().values())
        where = " every chapter" if everywhere else f": {'; '.join(made_up)}"
        text = f"Made-up inputs are used in{where}. Figures that rest on them are marked, and are not WAPA's."
        found.append(blocks.paragraph(text, "caution", lead="Illustrative."))
    if study.overrides:
        found.append(blocks.paragraph("; ".join(study.overrides), "caution", lead="Changed for this run:"))
    return found + open_doubts(study)


def open_doubts(study: Study) -> list[Block]:
    study.sheets()
    return [blocks.paragraph(str(doubt), "caution", lead="Doubt.") for doubt in study.doubts()]


def accepted_doubts(study: Study) -> list[Block]:
    study.sheets()
    rows = [
        [d.place, f"{d.cause[0].upper()}{d.cause[1:]}.", study.front.accept[d.name]]
        for d in study.doubts(accepted=True)
    ]
    return [blocks.text_table("Doubts that the study accepts", ["Place", "Doubt", "Reason"], rows)] if rows else []


def findings(study: Study) -> list[Block]:
    sheets = sorted(study.sheets().values(), key=lambda sheet: (sheet.name != "firm_power", sheet.base_illustrative))
    return [
        blocks.paragraph(
            " ".join(s.findings), "finding", lead=f"{CHAPTERS[s.name].title}.", illustrative=s.base_illustrative
        )
        for s in sheets
        if s.findings
    ]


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
    found = [blocks.text_table("Every place where a figure is printed", headings, rows, (2, 3))] if rows else []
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
    used = dict.fromkeys(key for sheet in study.sheets().values() for key in sheet.readings)
    rows = [[known[key]["title"], known[key]["reading"]] for key in used]
    return [blocks.text_table("Readings that this study relies on", ["Point", "Our reading"], rows)] if rows else []


def sources(study: Study) -> list[Block]:
    rows = []
    for name in study.sections:
        origins = [model.origin for model in study.models([name]) if model.origin.file]  # not the schedules' own rows
        made_up = sum(origin.illustrative for origin in origins)
        cited = "; ".join(dict.fromkeys(origin.source for origin in origins if origin.source))
        cited = cited or ("Made up" if made_up == len(origins) else "Not stated")
        rows.append([CHAPTERS[name].title, cited, "all" if made_up == len(origins) else "some" if made_up else "none"])
    read = f"Files read: {listed((Path(name).name for name in sorted(study.files.contents)), 100)}."
    notes = [blocks.paragraph(text, "note") for text in (read, *dict.fromkeys(study.files.notices))]
    return [blocks.text_table("Sources of the inputs", ["Chapter", "Source", "Illustrative inputs"], rows), *notes]
