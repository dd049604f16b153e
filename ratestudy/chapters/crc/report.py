"""The tables and findings of the Cost Recovery Charge."""

from collections.abc import Iterator

from ratestudy.chapters.crc.calendar import add_calendar
from ratestudy.chapters.crc.cases import PRICE_FACTORS, PRIOR_SYMBOLS, Cases, sensitivity
from ratestudy.chapters.crc.charge import Case
from ratestudy.chapters.crc.inputs import Inputs, PriorYear
from ratestudy.units import GWH, MILLS, SHARE, USD
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.report import Report

STEPS = {
    "Step one: the net balance of the Basin Fund": "BFBB tier BFTB PAR PAE NR NB",
    "Step two: the forecast purchases": "EA HE AFE FE FFC FX",
    "Step three: the funds available, and the revenue to be recovered": "FA1 FA2 FA FARR",
    "Step four: the market price against the energy rate": "SLIP NRATE",
    "Step five: the charge and the waiver level": "CRC_unrounded CRC WL WLP CRCE CRCEP RISC",
    "Shortage criteria": "release trigger shortage_trigger",
}
MAIN = "BFBB NB BFTB FX FARR EA CRC WL"
COMPARED = "BFBB tier BFTB PAR PAE NB EA HE AFE FFC FX FA FARR SLIP CRC WL CRCEP release shortage_trigger"


def _worksheet(report: Report, base: Case) -> None:
    steps = {title: map(base.get, symbols.split()) for title, symbols in STEPS.items()}
    note = "* PAE includes the purchases. To see a drought or a price spike, change PAE too, or use a scenario."
    for cells, _ in report.worksheet("worksheet", "Cost Recovery Charge worksheet", steps, note).rows:
        if cells[1] in ("HE", "FFC"):
            cells[-1] = f"{cells[-1]}. Changing it alone leaves PAE as it is *"
    narrative = report.sheet.each("allowed_decrease_usd", "hydro_and_funded_gwh")
    report.worksheet("narrative", "Figures from the schedule's narrative", {"": narrative})


def _tiers(report: Report, inputs: Inputs) -> None:
    heads = ("Balance above", USD), ("Target", USD), ("Target share", SHARE.to(0))
    edges = ("Target just above that balance", USD), ("Target at that balance", USD)
    table = report.table("tiers", "Tiers and their target balances", "Tier", *heads, *edges)
    table.note = "A balance exactly on a boundary is in the tier below, so the target can jump there."
    for tier in inputs.tiers:
        terms = map(report.sheet.given(tier).get, ("above_usd", "target_usd", "target_share"))
        table.add(tier.tier, *terms, *report.sheet.under("tiers", tier.tier).each("above", "at"))


def _scenarios(report: Report, inputs: Inputs, cases: Cases) -> None:
    heads = [name + " (illustrative)" * scenario.origin.illustrative for name, scenario in inputs.scenarios.items()]
    table = report.table("scenarios", "Scenarios side by side", "Line", "Forecast", *heads)
    table.note = "Unless a scenario sets its own expenses, they move by its change in purchase expense."
    for symbol in COMPARED.split():
        lines = [case.get(symbol) for case in (cases.forecast, *cases.scenarios)]
        for first in [line for line in lines if line is not None][:1]:
            label = first.label.partition(",")[0] if symbol != "CRCEP" else "Share of energy waived"
            table.add(label + (f" ({first.unit.name})" if first.unit.name.strip("%") else ""), *lines)


def _prior_year(report: Report, prior: PriorYear) -> None:
    view = report.sheet.under("prior_year")
    pfx, pfe, eac, ffc, crcep = (view.given(prior)[name] for name in PRIOR_SYMBOLS.values())
    steps: dict[str, list[Line | None]] = {
        "Step one: last year's firming": [pfx, pfe],
        "Step two: the actual cost of the charged share": [eac, ffc, view["AFC"], crcep, view["CRCE"]],
        "Step three: the adjustment": view.each("RA", "PYA"),
    }
    title = "Prior-year adjustment" + ", on a doubtful share" * bool(prior.share_caution)
    note = " ".join(filter(None, ("A negative adjustment is a credit.", prior.share_caution)))
    report.worksheet("prior_year", title, steps, note, "prior year")


def _findings(base: Case) -> Iterator[str]:
    below_target = base["NB"].value + base["FARR"].value < base["BFTB"].value
    if base["FARR"].value > 0:
        yield f"The formula allows a Cost Recovery Charge of {base['CRC']}, to recover {base['FARR']:millions}."
        yield f"A customer can waive it by taking no more than {base['WLP']} of its allocation."
        if below_target:
            yield "The charge recovers no more than the purchases, so the fund still ends below its target."
    elif below_target:
        yield "No Cost Recovery Charge is allowed: the Basin Fund ends below its target, but not because of purchases."
    else:
        yield f"No Cost Recovery Charge is needed: the Basin Fund ends the year at {base['NB']:millions}."
    if "shortage_trigger" in base and base["shortage_trigger"].value:
        yield f"The release of {base['release']} pulls the shortage trigger."


def lay_out(report: Report, inputs: Inputs, cases: Cases) -> None:
    report.findings += _findings(cases.forecast)
    _worksheet(report, cases.forecast)
    table = report.table("charge", "From the Basin Fund to the charge", "Line", "Symbol", "Value", "Unit")
    for line in (cases.forecast[symbol] for symbol in MAIN.split()):
        table.add(line.label, line.sign, line, line.unit.name.strip("%"))
    _tiers(report, inputs)
    if inputs.scenarios:
        _scenarios(report, inputs, cases)
    if inputs.prior_year:
        _prior_year(report, inputs.prior_year)
    add_calendar(report, inputs)
    heads = [(f"At {factor:.0%} of the forecast price", MILLS) for factor in PRICE_FACTORS]
    table = report.table("sensitivity", "The charge over hydro energy and market price", ("Hydro energy", GWH), *heads)
    table.chart = "line", *(head for head, _ in heads)
    table.note = "Each figure is a scenario: expenses move with the purchases."
    for row in sensitivity(inputs, report.sheet, cases.forecast):
        table.add(*row)
    report.readings += ["tier-boundary", "waiver-floor", "capacity-reduction", "scenario-expenses", "shortage-rounding"]
