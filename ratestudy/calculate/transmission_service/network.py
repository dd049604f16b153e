"""Network charges under SP-NW5 and CV-NWT6: a twelfth of the requirement, shared by coincident peaks."""

from ratestudy.calculate.allocate import allocate, instalments
from ratestudy.calculate.formula import Formula, total
from ratestudy.calculate.line import Line
from ratestudy.calculate.schedules import SERVICES, Schedules
from ratestudy.calculate.sheet import Sheet
from ratestudy.calculate.transmission_service.inputs import Inputs, Network
from ratestudy.errors import InputError, listed
from ratestudy.periods import add_months, fiscal_year, month_number
from ratestudy.units import CENTS, KW, SHARE, USD

Loads = dict[str, dict[str, Line]]  # by month and customer


def add_loads(network: Network, sheet: Sheet) -> tuple[Loads, dict[str, Line]]:
    """Each customer's load for its share at each monthly peak, and each month's total with Base Resource in it."""
    loads: Loads = {month: {} for month in sorted({row.month for row in network.peaks})}
    for row in network.peaks:
        load: Formula = sheet.given(row, "peak_kw")
        if row.behind_meter_kw is not None:
            load += sheet.given(row, "behind_meter_kw")
        if row.base_resource_kw is not None:
            load -= sheet.given(row, "base_resource_kw")
        label = f"Network load, {row.customer}, {row.month}"
        loads[row.month][row.customer] = load if isinstance(load, Line) else sheet.line(None, label, KW, load)
    customers = list(dict.fromkeys(row.customer for row in network.peaks))
    resource: dict[str, list[Line]] = {}
    for row in (row for row in network.peaks if row.base_resource_kw is not None):
        resource.setdefault(row.month, []).append(sheet.given(row, "base_resource_kw"))
    heads = (*customers, *(("All, less Base Resource", "All, with Base Resource") if resource else ("All",)))
    table = sheet.table("peaks", "Network load at the monthly system peak", "Month", *((name, KW) for name in heads))
    totals = {}
    for month, by_customer in loads.items():
        if missing := [name for name in customers if name not in by_customer]:
            raise InputError(
                network.fault("peaks", f"{month} has no peak for {listed(missing)}", "Give it, or 0 if there was none")
            )
        shared = total(by_customer[name] for name in customers)
        sums = (shared, shared + total(resource.get(month, []))) if resource else (shared,)
        totals[month] = table.add(month, *(by_customer[name] for name in customers), *sums)[-1]
    return loads, totals


def _requirement(inputs: Inputs, network: Network, sheet: Sheet, year: int) -> Line:
    view = sheet.under("network", "requirement_usd")
    if (known := view.get(str(year))) is not None:
        return known
    if network.requirement_usd is not None:
        formula: Formula = sheet.given(network, "requirement_usd")
    elif inputs.rate and fiscal_year(inputs.rate.month) == year:
        contracts = sheet.given(inputs.rate, "contracted_kw") * sheet["rate.billed.usd_kw_month"] * 12
        firm = contracts if network.firm_revenue_usd is None else sheet.given(network, "firm_revenue_usd")
        formula = sheet["rate.net_requirement_usd"] - firm
        if (
            (due := sheet.get("rate.revision_due")) is not None
            and not due.value
            and sheet["rate.change_usd_kw_month"].value
        ):
            cause = "the network requirement comes from the new figures, but is revised only when the rate is"
            remedy = "Give the one now in force as network.requirement_usd"
            sheet.doubts.append(network.doubt("network-requirement", "", cause, remedy))
    elif (rate := sheet.book.find(f"transmission.years.{year}.unrounded_usd_kw_year")) is not None:
        row = next(row for row in sheet.book.sections["transmission"].years if row.year == year)
        formula = rate * sheet.given(row, "network_kw")
    else:
        raise InputError(network.fault("requirement_usd", f"there is no network requirement for FY {year}", "Give it"))
    return view.line(str(year), f"Network requirement, FY {year}", USD, formula)


def add_network(inputs: Inputs, network: Network, sheet: Sheet, schedules: Schedules, loads: Loads) -> None:
    customers = list(next(iter(loads.values()), ()))
    table = sheet.table("network", "Network charges", "Month", *((name, CENTS) for name in (*customers, "All")))
    longest = schedules.in_force("network", max(loads), network, "peaks").window_months if loads else 1
    for month in loads:
        # Months before the rate's own, or before a whole window of peaks, are history for the averages.
        if month < max(add_months(min(loads), longest - 1), inputs.rate.month if inputs.rate else ""):
            continue
        schedule = schedules.in_force("network", month, network, "peaks")
        window = [add_months(month, -back) for back in reversed(range(schedule.window_months))]
        if missing := [earlier for earlier in window if earlier not in loads]:
            raise InputError(network.fault("peaks", f"there are no peaks for {listed(missing)}", "Give every month"))
        weights = {
            n: sheet.line(None, f"Load of {n} for the share of {month}", KW, total(loads[m][n] for m in window))
            for n in customers
        }
        if not window or not any(weight.value for weight in weights.values()):
            raise InputError(network.fault("peaks", f"there is no network load for {month}", "Give the peaks"))
        requirement = _requirement(inputs, network, sheet, fiscal_year(month))
        twelfth = sheet.line(
            None,
            f"Network requirement for {month}",
            CENTS,
            instalments(requirement, 12)[(month_number(month) + 3) % 12],
        )
        charges = allocate(sheet, f"Network charge for {month}", twelfth, weights)
        for name, charge in charges.items():
            view = sheet.under("network", "customers", name, month, context=f"{name}, {month}")
            share = view.line(
                "share",
                "Load-ratio share",
                SHARE.to(6),
                weights[name] / total(weights.values()),
                f"Schedule {schedule.schedule}",
            )
            sheet.charge(
                name, month, SERVICES["network"], f"{share} of {twelfth}", view.keep("charge_usd", charge), "network"
            )
        table.add(month, *charges.values(), twelfth)
    if not table.rows:
        cause = f"no month can be billed: a share needs {longest} months of peaks, ending in a month that has a rate"
        raise InputError(network.fault("peaks", cause, "Add the months"))
    whole = table.add(
        "Total", *(total(row.cells[at] for row in table.rows) for at in range(1, len(customers) + 2)), style="total"
    )[-1]
    sheet.under("network").keep("total_usd", whole)
    sheet.findings.append(f"Network charges come to {whole:millions}.")
    sheet.readings += ["network-share", "leftover-cents"]
