"""The tables and findings of the repayment study. Those by year follow 18 CFR 300.12(b)(3)."""

from ratestudy.chapters.repayment import audit, outlook
from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.chapters.repayment.investments import KINDS, Investment, Projected
from ratestudy.chapters.repayment.proof import debt_mills
from ratestudy.chapters.repayment.rates import Solved, Tested
from ratestudy.chapters.repayment.search import Search
from ratestudy.chapters.repayment.years import POWER, Costs
from ratestudy.units import FINE_MILLS, KW, MWH, PLAIN, SHARE, THOUSANDS, USD, YEAR
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Sheet
from ratestudy.worksheet.table import FISCAL_YEAR, SUM

DRIVERS_SHOWN, YEARS_PAST_THE_PINCH = 10, 3
PROJECTED = "Projected replacements"
STATES = {"Amortized": "principal_usd", "Unamortized": "unpaid_usd", "Allowable unamortized": "allowable_unpaid_usd"}


def _forecast(report: Report, inputs: Inputs, costs: Costs) -> None:
    shown = max([len(inputs.sales), *(lines.index(lines[-1]) + 1 for lines in costs.values())])
    money = [(item, THOUSANDS) for item in (*(item for _, item in costs), "Total expenses", "Total offsets")]
    heads = FISCAL_YEAR, ("Energy sales", MWH), ("Capacity sales", KW), *money
    table = report.table("forecast", "Forecast sales, expenses and offsets", *heads)
    table.note = "The last year repeats to the end of the study."
    for at, year in enumerate(inputs.years[:shown]):
        view, amounts = report.sheet.under("years", year), (lines[at] for lines in costs.values())
        table.add(year, *view.each("energy_mwh", "capacity_kw"), *amounts, *view.each("expenses_usd", "offsets_usd"))


def _filing(report: Report, inputs: Inputs) -> None:
    """What the statements of 18 CFR 300.11(b) ask for, as far as the study knows it."""
    heads = ("Energy sales", MWH), ("Rate", FINE_MILLS), ("Offsetting revenue", THOUSANDS), ("Revenue", THOUSANDS)
    table = report.table("sales", "Sales and revenues", FISCAL_YEAR, *heads)
    table.note = "They are those of the forecast's years. Every year's revenue is under the power repayment study."
    for year in inputs.years[: max(len(report.tables["forecast"].rows), len(inputs.steps) + 1)]:
        table.add(
            year, *report.sheet.under("years", year).each("energy_mwh", "rate_mills", "offsets_usd", "revenue_usd")
        )
    money = [(head, THOUSANDS) for head in ("In service", "Of that, unpaid", "Still to enter service")]
    capital = report.table("capital", "Investment at the start of the study", "Kind", ("Investments", PLAIN), *money)
    heads_of_debt = ("Owed", THOUSANDS), ("Average interest rate", SHARE.to(3)), ("First due", YEAR), ("Last due", YEAR)
    debt = report.table("obligations", "Interest and due dates of all that is to be repaid", "Kind", *heads_of_debt)
    kinds: dict[str, list[Investment]] = {title: [] for title in (*KINDS.values(), PROJECTED)}
    for row in inputs.ledger:
        kinds[PROJECTED if isinstance(row, Projected) else KINDS[row.kind]].append(row)
    for title, rows in ((title, rows) for title, rows in kinds.items() if rows):
        old, owed = [row for row in rows if row.in_service < inputs.years[0]], sum(row.owed for row in rows)
        unpaid = sum(row.owed for row in old)
        capital.add(title, len(rows), float(sum(row.amount_usd for row in old)), float(unpaid), float(owed - unpaid))
        if due := [row.due_year for row in rows if row.owed]:
            debt.add(title, float(owed), float(sum(r.owed * r.interest_rate for r in rows) / owed), min(due), max(due))
    capital.total("All investment", *[SUM] * 4)


def _outcome(report: Report, inputs: Inputs, view: Sheet, which: str, tested: Tested) -> None:
    rate = view["rate_mills"]
    if view["adequate"].value:
        if rate.key:
            report.findings.append(
                f"The {which} composite of {rate} is adequate: it meets every due date with no deficit."
            )
        return
    heads = FISCAL_YEAR, ("Deficit incurred", THOUSANDS), ("Deficits unpaid", THOUSANDS)
    table, interest = (
        report.table(f"{which}_deficits", f"Deficits at the {which} rate", *heads),
        report["deficit_interest_rate"],
    )
    table.note = f"Deficits bear {interest} on their opening balance, and are repaid as soon as there is cash."
    for year, end in zip(inputs.years, tested.ends, strict=True):
        if end.shortfall >= 0.5:
            table.add(year, round(end.borrowed), round(end.shortfall))
    is_owed = tested.ends[-1].shortfall >= 0.5
    outcome = f"some are still owed when the study ends in FY {inputs.years[-1]}" if is_owed else "are repaid later"
    report.findings.append(
        f"The {which} composite of {rate} is not adequate. It falls short in FY {view['first_short_year']}; "
        f"deficits reach {view['largest_deficit_usd']:millions}, and {outcome}."
    )


def _years(report: Report, inputs: Inputs, borrows: bool) -> None:
    def table(key: str, title: str, columns: dict[str, str]) -> None:
        heads = [(head, SHARE.to(1) if "share" in name else THOUSANDS) for head, name in columns.items()]
        made = report.table(key, title, FISCAL_YEAR, *heads)
        for year in inputs.years:
            made.add(year, *report.sheet.under("years", year).each(*columns.values()))

    flows = ("Revenue", "Expenses", "Interest", "Principal", "Surplus", *["Deficit"] * borrows)
    table("revenue", "Revenue and its use", {head: f"{head.lower()}_usd" for head in flows})
    kinds = {row.kind for row in inputs.investments}
    names = {kind: f"placed_usd.{kind}" for kind in POWER if kind in kinds}
    if inputs.replacements and "replacement" in names:
        names["replacement"] = "budgeted_usd"
    placed = {f"{KINDS[kind]} placed in service": name for kind, name in names.items()}
    placed |= {"Projected replacements placed in service": "projected_usd"} if inputs.replacements else {}
    table("power", "Power investment", placed | {head: f"power.{name}" for head, name in STATES.items()})
    if "irrigation" in kinds:
        aid = {head: f"irrigation.{name}" for head, name in STATES.items()}
        table("irrigation", "Aid to irrigation", {"Placed in service": "placed_usd.irrigation"} | aid)
    status = {"Investment to date": "invested_usd", "Repaid to date": "repaid_usd", "Share repaid": "repaid_share"}
    balances = {"Unpaid": "unpaid_usd", "Allowable unpaid": "allowable_unpaid_usd"}
    table("status", "Cumulative status of repayment", status | balances)
    report.tables["status"].chart = "line", *balances


def _proof(report: Report, inputs: Inputs, search: Search) -> None:
    sheet, proof = report.sheet, report.sheet.under("proof")
    heads = FISCAL_YEAR, ("Weight", PLAIN.to(6)), ("Weighted sales", MWH), ("Weighted expenses less offsets", USD)
    table = report.table("weights", "The weight of each year in the proof", *heads)
    table.note = "Years that are not listed have no weight."
    if inputs.steps:
        table.note += " In a step's year, only its share of the sales counts, and its fixed revenue is an offset."
    for year in (year for year in inputs.years if f"years.{year}.weight" in sheet):
        table.add(year, *sheet.under("years", year).each("weight", "weighted_mwh", "weighted_usd"))
    table.total("Total", *proof.each("sales_mwh", "expenses_usd"))
    table, bound = report.table("proof", "The lower bound", "Item", "Value"), sheet["lower_bound_mills"]
    for line in (proof["expenses_usd"], proof["debt_usd"], proof["sales_mwh"], bound):
        table.add(f"{line.label} ({line.unit.name})", line, style="total" if line is bound else "")

    terms = "Kind", ("Due", YEAR), ("Interest rate", SHARE.to(3)), ("Owed", USD), ("Part of the rate", FINE_MILLS)
    table, parts = report.table("drivers", "What drives the rate", "Investment", *terms), debt_mills(sheet, search)
    for at in list(parts)[:DRIVERS_SHOWN]:
        row, given = inputs.unpaid[at], sheet.given(inputs.unpaid[at])
        table.add(row.name, row.kind, row.due_year, given.interest_rate, given[row.owed_field], parts.pop(at))
    if parts:
        table.total(f"{len(parts):,} other investments", sum(parts.values()), style="")
    table.total("Expenses less offsets", proof["expenses_mills"], style="")
    table.total("Lowest rate", SUM)


def _rates(report: Report, inputs: Inputs, search: Search) -> None:
    sheet, lowest = report.sheet, report["lowest_rate_mills"]
    table = report.table("rates", "Rates studied", "Rate", ("Composite", FINE_MILLS), "Adequate", "First short year")
    table.add("Lowest final rate that repays on time" if inputs.steps else "Lowest that repays on time", lowest, True)
    if inputs.steps:
        table.add("Lowest level rate, with no steps", sheet["level_rate_mills"], True)
    for label, view in (("Tested", sheet), ("Current", sheet.under("current"))):
        if "rate_mills" in view and view["rate_mills"] is not lowest:
            table.add(label, *view.each("rate_mills", "adequate", "first_short_year"))
    table.add("Highest interest first", sheet["simple_rule_mills"], True)
    extra, kind = sheet["simple_rule_extra_share"], "final" if inputs.steps else "level"
    more = f"{extra}" if round(extra.value, 3) else "little or no"
    table.note = f"Paying the highest interest first needs {more} more than the lowest level rate."

    levels = {f"Lowest {kind} rate": lowest}
    if "current.rate_mills" in sheet:
        levels["Current rate"] = sheet["current.rate_mills"]
    heads = [(name, FINE_MILLS) for name in ("Rate needed", *levels)]
    table = report.table("needed", "The rate needed to get through each year", FISCAL_YEAR, *heads)
    table.chart = "line", *(name for name, _ in heads)
    table.note = f"From the pinch point on, the rate needed is the lowest {kind} rate."
    for year, needed in zip(
        inputs.years[: search.pinch + 1 + YEARS_PAST_THE_PINCH], search.needed_by_year(), strict=False
    ):
        table.add(year, round(float(needed), 6), *levels.values())


def lay_out(report: Report, inputs: Inputs, solved: Solved) -> None:
    sheet, search, schedule = report.sheet, solved.search, solved.tested.schedule
    enough = "the steps and offsetting revenue are enough" if inputs.steps else "offsetting revenue alone is enough"
    why = f", set by FY {sheet['pinch_year']}" if search.weights.any() else f": {enough}"
    lowest, kind = sheet["lowest_rate_mills"], "final" if inputs.steps else "composite"
    report.findings.append(f"The lowest {kind} rate that repays every investment on time is {lowest}{why}.")
    outlook.lay_out(report, inputs)
    _forecast(report, inputs, solved.costs)
    _filing(report, inputs)
    _outcome(report, inputs, sheet, "tested", solved.tested)
    if solved.current:
        _outcome(report, inputs, sheet.under("current"), "current", solved.current)
    _years(report, inputs, any(end.borrowed for end in solved.tested.ends))
    if search.weights.any():
        _proof(report, inputs, search)
    _rates(report, inputs, search)
    report.details["schedule"] = lambda: [audit.schedule_frame(inputs, search.ledger, schedule)]
    if len(set(search.ledger.interest)) <= audit.MOST_RATES:
        report.appendices = lambda: audit.ledger_reports(inputs, sheet, search.ledger, schedule)
    else:
        report.notes.append("The ledger has too many interest rates for the workbook; audit the schedule's CSV file.")
    report.readings += ["in-service", "pinch-point", "new-deficits"]
