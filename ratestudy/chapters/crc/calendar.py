"""When a charge is studied, announced, waived and billed (WAPA-190 brochure, Table 13 and its notes)."""

from ratestudy.chapters.crc.inputs import Inputs
from ratestudy.worksheet.report import Report

STEPS = ("Review", "24-Month Study", "Notice to customers", "Notice period", "Waiver request", "Charge begins", "Term")
TERM = "12 months, unless superseded"
SHORTAGE = (
    "At once, whatever the balance",
    "The one that projects the low release",
    "On recalculation",
    "45 days",
    "Within the notice period",
    "After the notice period",
    "To the end of the fiscal year, or until releases recover",
)


def add_calendar(report: Report, inputs: Inputs) -> None:
    before, during = (f", {inputs.year - 1}", f", {inputs.year}") if inputs.year else ("", "")
    study, notice, start = f"August 1{before}", f"October 1{before}", f"January 1{during}"
    columns = {
        "annual": ("Annual", study, notice, "October to January", f"By November 15{before}", start, TERM),
        "semiannual": (
            "Twice a year, in May and November",
            f"{study} and February 1{during}",
            f"{notice} and April 1{during}",
            "90 days",
            "Within 45 days",
            f"{start} and July 1{during}",
            TERM,
        ),
        "monthly": ("Monthly", "Each month's", "Monthly", "60 days", "Within 30 days", "Updated monthly", TERM),
    }
    tier, triggered = report["tier"].value, report["shortage_trigger"].value
    heads, used = [], []
    for review, dates in columns.items():
        if names := [row.tier for row in inputs.tiers if row.review == review]:
            heads.append(f"Tier {', '.join(names)}" + (" (applies)" if tier in names and not triggered else ""))
            used.append(dates)
    heads.append("Shortage trigger" + (" (applies)" if triggered else ""))
    table = report.table("calendar", "Notice calendar", "Step", *heads)
    table.note = (
        "The dates are those of the WAPA-190 brochure's Table 13, and the months of review those of its Table 10. "
        "Schedule SLIP-F11 itself allows a charge from October 2021 through September 2025."
    )
    for row in zip(STEPS, *used, SHORTAGE, strict=True):
        table.add(*row)
