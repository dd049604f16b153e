"""Network charges under SP-NW5 and CV-NWT6: a twelfth of the requirement, shared by coincident peaks."""

from ratestudy.chapters.schedules import SERVICES, Schedules
from ratestudy.chapters.transmission_service.inputs import Inputs, Network
from ratestudy.errors import InputError, listed
from ratestudy.periods import add_months, fiscal_year, month_number, months_from
from ratestudy.units import CENTS, KW, SHARE, USD
from ratestudy.worksheet.allocation import allocate, instalments
from ratestudy.worksheet.formula import Formula, total
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet


def add_loads(network: Network, sheet: Sheet) -> None:
    """At each monthly peak: each customer's load for its share, and the whole load, which has Base Resource in it."""
    rows, customers = {(row.month, row.customer): row for row in network.peaks}, network.customers
    for month in network.months:
        if missing := [name for name in customers if (month, name) not in rows]:
            cause = f"{month} has no peak for {listed(missing)}"
            raise InputError(network.fault("peaks", cause, "Give it, or 0 if there was none"))
        view, loads, resources = sheet.under("peaks", month, context=month), [], []
        for name in customers:
            given = sheet.given(rows[month, name])
            load = total([given.peak_kw, given.get("behind_meter_kw")])
            resources.append(given.get("base_resource_kw"))
            load = load if resources[-1] is None else load - resources[-1]
            loads.append(view.under("customers").step(f"Network load, {name}", KW, load, name=name))
        shared = view.step("Network load less Base Resource", KW, total(loads), name="shared_kw")
        view.step("Network load", KW, total([shared, *resources]), name="whole_kw")


def _requirement(inputs: Inputs, network: Network, sheet: Sheet, year: int) -> Line:
    view, given = sheet.under("network", "requirement_usd"), sheet.given(network)
    if (known := view.get(str(year))) is not None:
        return known
    if network.requirement_usd is not None:
        formula: Formula = given.requirement_usd
    elif inputs.rate and fiscal_year(inputs.rate.month) == year:
        contracts = sheet.given(inputs.rate).contracted_kw * sheet["rate.billed.usd_kw_month"] * 12
        firm = contracts if network.firm_revenue_usd is None else given.firm_revenue_usd
        formula = sheet["rate.net_requirement_usd"] - firm
        if sheet["rate.billed.usd_kw_month"].value != sheet["rate.usd_kw_month"].value:
            cause = "the network requirement comes from the new figures, but is revised only when the rate is"
            remedy = "Give the one now in force as network.requirement_usd"
            sheet.remarks.append(network.doubt("network-requirement", "", cause, remedy))
    elif (rate := sheet.book.find(f"transmission.years.{year}.unrounded_usd_kw_year")) is not None:
        row = next(row for row in sheet.book.section("transmission").years if row.year == year)
        formula = rate * sheet.given(row).network_kw
    else:
        raise InputError(network.fault("requirement_usd", f"there is no network requirement for FY {year}", "Give it"))
    return view.line(str(year), f"Network requirement, FY {year}", USD, formula)


def _add_month(inputs: Inputs, network: Network, sheet: Sheet, schedules: Schedules, month: str) -> Line:
    schedule = schedules.in_force("network", month, network, "peaks")
    window = months_from(add_months(month, 1 - schedule.window_months), month)
    if missing := [earlier for earlier in window if f"peaks.{earlier}.whole_kw" not in sheet]:
        raise InputError(network.fault("peaks", f"there are no peaks for {listed(missing)}", "Give every month"))
    weights = {}
    for name in network.customers:
        load = total(sheet[f"peaks.{earlier}.customers.{name}"] for earlier in window)
        weights[name] = sheet.step(f"Load of {name} for the share of {month}", KW, load)
    if not any(weight.value for weight in weights.values()):
        raise InputError(network.fault("peaks", f"there is no network load for {month}", "Give the peaks"))
    parts = instalments(_requirement(inputs, network, sheet, fiscal_year(month)), 12)
    part = parts[(month_number(month) + 3) % 12]
    twelfth = sheet.under("network", "months").step(f"Network requirement for {month}", CENTS, part, name=month)
    whole = sheet.step(f"All loads for the shares of {month}", KW, total(weights.values()))
    for name, charge in allocate(sheet, f"Network charge for {month}", twelfth, weights).items():
        view = sheet.under("network", "customers", name, month, context=f"{name}, {month}")
        share = weights[name] / whole
        share = view.line("share", "Load-ratio share", SHARE.to(6), share, f"Schedule {schedule.schedule}")
        view.keep("charge_usd", charge)
        sheet.charge(name, month, SERVICES["network"], charge, share, " of ", twelfth, under="network")
    return twelfth


def add_network(inputs: Inputs, network: Network, sheet: Sheet, schedules: Schedules) -> None:
    months = network.months
    longest = schedules.in_force("network", months[-1], network, "peaks").window_months if months else 1
    # Months before the rate's own, or before a whole window of peaks, are history for the averages.
    billed = [
        m for m in months if m >= max(add_months(months[0], longest - 1), inputs.rate.month if inputs.rate else "")
    ]
    if not billed:
        cause = f"no month can be billed: a share needs {longest} months of peaks, ending in a month that has a rate"
        raise InputError(network.fault("peaks", cause, "Add the months"))
    whole = total([_add_month(inputs, network, sheet, schedules, month) for month in billed])
    sheet.under("network").line("total_usd", "Network charges", CENTS, whole)
