"""Whether a formula rate may be revised within its year: the clause that CV-T4 and CV-RFS5 share."""

from ratestudy.chapters.schedules import Schedule
from ratestudy.read.study_file.fields import Flag, KwMonth, Month, about
from ratestudy.read.study_file.model import Model
from ratestudy.units import PLAIN, USD_KW_MONTH
from ratestudy.worksheet.formula import Formula, round_to, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

STEPS = ("posted", "change_usd_kw_month", "threshold", "march", "revision_due")


class Revisable(Model):
    month: Month = about("The first month that the rate is billed for")
    posted_usd_kw_month: KwMonth | None = about("Rate now posted; it is billed unless a revision is due", None)
    march_update: Flag = about("The figures are the financial update of March", False)


def revised(sheet: Sheet, inputs: Revisable, schedule: Schedule, rate: Line, months: int = 1) -> Formula:
    """`rate` is the formula's for some months. Where no revision is due, the posted one is billed instead."""
    if inputs.posted_usd_kw_month is None or schedule.threshold_usd_kw_month is None:
        return rate
    posted = sheet.keep("posted", sheet.given(inputs).posted_usd_kw_month, result=False)
    march = sheet.keep("march", sheet.given(inputs).march_update, result=False)
    threshold = sheet.keep(
        "threshold", sheet.given(schedule).named("threshold_usd_kw_month", "threshold"), result=False
    )
    change = round_to(sheet["usd_kw_month"] - posted, 6)
    change = sheet.line("change_usd_kw_month", "Change from the posted rate", USD_KW_MONTH, change)
    due = sheet.line("revision_due", "A revision is allowed", PLAIN, where(march, march, abs(change) >= threshold))
    return where(due, rate, posted * months if months > 1 else posted)


def finding(sheet: Sheet, service: str) -> str:
    if "revision_due" not in sheet:
        return f"The {service} rate is {sheet['usd_kw_month']}."
    outcome = "A revision is allowed, and that rate is billed"
    if not sheet["revision_due"].value:
        outcome = f"No revision is allowed, so the posted {sheet['billed.usd_kw_month']} is billed"
    return f"The formula gives a {service} rate of {sheet['usd_kw_month']}. {outcome}."
