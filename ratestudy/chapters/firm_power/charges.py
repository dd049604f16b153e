"""The charges that are posted, step by step, and whether they repay the ledger. Nobody is billed the composite."""

from decimal import Decimal
from typing import TYPE_CHECKING

from ratestudy.chapters.firm_power.inputs import Inputs
from ratestudy.units import FINE_MILLS, MILLS, PLAIN, USD, USD_KW_MONTH, YEAR
from ratestudy.worksheet.excel import FUNCTIONS
from ratestudy.worksheet.formula import Formula, round_to, where
from ratestudy.worksheet.sheet import Sheet

if TYPE_CHECKING:  # only a study with a ledger loads the solver
    from ratestudy.chapters import repayment

CHARGES = {"energy_mills": ("Energy charge", MILLS), "capacity_usd_kw_month": ("Capacity charge", USD_KW_MONTH)}
SOLVER_PLACES = 8  # past these, a scaled charge is the solver's noise, which must not add a cent
FAR_FROM_ONE, FAR_FROM_TESTED = Decimal("0.05"), Decimal("0.002")


def _step(sheet: Sheet, year: int) -> Sheet:
    return sheet.under("steps", year, context=f"FY {year}")


def _add_steps(ledger: "repayment.Inputs", sheet: Sheet) -> None:
    """Each step's composite, and its unrounded charges in the proportion of the final ones."""
    from ratestudy.chapters.repayment.steps import rate_of

    final = sheet.under("proposed", "unrounded")
    for year, step in ledger.steps.items():
        view, whole = _step(sheet, year), final["composite_mills"]
        rate = rate_of(step, ledger, sheet.book.sheet("repayment").scratch(), whole)
        exact = view.under("unrounded")
        composite = exact.line("composite_mills", "Unrounded composite rate", FINE_MILLS, rate)
        view.line("composite_mills", "Composite rate", MILLS, round_to(composite))
        for name, (label, unit) in CHARGES.items():
            if name in final:
                share = where(abs(whole) > 0, final[name] * composite / whole, 0)
                exact.line(name, f"Unrounded {label.lower()}", unit.to(4), share)


def _revenue(ledger: "repayment.Inputs", sheet: Sheet, charges: dict[int, Sheet]) -> list[float]:
    """What each year's charges bring in on its sales; nothing in a year that has none."""
    study, revenue = sheet.book.sheet("repayment"), dict.fromkeys(ledger.years, 0.0)
    for year, view in charges.items():
        sold = study.under("years", year)
        kw = sold["capacity_kw"] if "capacity_kw" in sold else sheet["proposed.capacity_sales_kw"]
        revenue[year] = float(
            (view["energy_mills"] * sold["energy_mwh"] + view["capacity_usd_kw_month"] * kw * 12).evaluate()
        )
    return list(revenue.values())


def _by_year(ledger: "repayment.Inputs", sheet: Sheet) -> dict[int, Sheet]:
    return {year: _step(sheet, year) if year in ledger.steps else sheet.under("proposed") for year in ledger.years}


def _solved(sheet: Sheet, case: str) -> Sheet:
    view = sheet.under(case, context=case)
    view.rests_on, view.approximate = (*sheet.rests_on, *sheet.book.sheet("repayment").rests_on), True
    return view


def _round(view: Sheet, factor: Formula | None = None) -> None:
    for name, (label, unit) in CHARGES.items():
        exact = view[f"unrounded.{name}"]
        if factor is None:
            view.line(name, label, unit, round_to(exact))
        else:
            view.line(
                name, label, unit, Formula(FUNCTIONS["ROUNDUP"].operation, round_to(exact * factor, SOLVER_PLACES), 2)
            )


def _post_adequate(inputs: Inputs, ledger: "repayment.Inputs", sheet: Sheet) -> None:
    from ratestudy.chapters.repayment.rates import least_factor

    fixed = {year: _step(sheet, year) for year, step in ledger.steps.items() if not step.share_of_increase}
    for view in fixed.values():
        _round(view)
    scaled = {year: view.under("unrounded") for year, view in _by_year(ledger, sheet).items() if year not in fixed}
    revenue, least = _revenue(ledger, sheet, scaled), 1.0
    if revenue[-1] > 0:
        least = least_factor(ledger, sheet.book.worked("repayment"), _revenue(ledger, sheet, fixed), revenue)
    factor = _solved(sheet, "proposed").fixed(
        "adequate_factor", "Least factor that repays the ledger", PLAIN.to(6), least
    )
    for view in (
        sheet.under("proposed", context="proposed"),
        *(_step(sheet, y) for y in ledger.steps if y not in fixed),
    ):
        _round(view, factor)
    far = FAR_FROM_ONE if ledger.rate_mills is None else FAR_FROM_TESTED
    if round(sheet["proposed.unrounded.composite_mills"].value, 2) and abs(factor.value - 1) > far:
        cause = f"to repay the ledger, the charges are {factor.value:.1%} of those that recover the requirement"
        remedy = "Take the requirement from the ledger's lowest rate, or give posting: nearest"
        sheet.remarks.append(inputs.doubt("posting-factor", "posting", cause, remedy))


def post(inputs: Inputs, sheet: Sheet) -> None:
    """The proposed charges, final and in any steps, from the unrounded ones."""
    ledger, has_charges = sheet.book.section("repayment"), "proposed.unrounded.energy_mills" in sheet
    if ledger and ledger.steps:
        _add_steps(ledger, sheet)
    if inputs.posting == "adequate" and has_charges and ledger:
        _post_adequate(inputs, ledger, sheet)
    elif has_charges:
        for view in (
            sheet.under("proposed", context="proposed"),
            *(_step(sheet, y) for y in getattr(ledger, "steps", ())),
        ):
            _round(view)
        if inputs.posting == "adequate":
            cause = "there is no ledger for the charges to repay, so they are posted to the nearest cent"
            sheet.remarks.append(inputs.doubt("posting", "posting", cause, "Add repayment, or give posting: nearest"))


def add_repays(ledger: "repayment.Inputs", sheet: Sheet, case: str) -> None:
    from ratestudy.chapters.repayment.rates import shortfall

    if ledger.sales[0].capacity_kw is None and "proposed.capacity_sales_kw" not in sheet:
        return
    charges = _by_year(ledger, sheet) if case == "proposed" else dict.fromkeys(ledger.years, sheet.under(case))
    year, unpaid = shortfall(ledger, sheet.book.worked("repayment"), _revenue(ledger, sheet, charges)) or (None, None)
    view = _solved(sheet, case)
    view.fixed("repays", "The charges repay every investment on time", PLAIN, year is None)
    view.fixed("first_short_year", "First year that the charges fall short", YEAR, year)
    view.fixed("unpaid_usd", "Left unpaid in that year", USD, unpaid)
