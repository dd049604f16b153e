"""Ancillary services and pass-throughs, on either project. docs/schedules.md lists the schedules."""

from ratestudy.calculate.ancillary import services
from ratestudy.calculate.ancillary.inputs import Inputs
from ratestudy.calculate.ancillary.pass_through import add_pass_throughs
from ratestudy.calculate.schedules import Schedules
from ratestudy.calculate.sheet import Sheet
from ratestudy.units import USD

__all__ = ["Inputs", "calculate"]


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    schedules = Schedules(inputs.project, inputs.schedules)
    if inputs.regulation:
        services.add_regulation(inputs.regulation, sheet, schedules)
    if inputs.sales:
        services.add_sales(inputs, sheet, schedules)
    if inputs.scheduling:
        services.add_scheduling(inputs.scheduling, sheet)
    if inputs.part_year:
        cost, months = (sheet.given(inputs.part_year, name) for name in ("cost_usd", "months"))
        whole = sheet.under("eim").line(
            "full_year_usd", "A full year at the same monthly cost", USD, cost * 12 / months
        )
        sheet.worksheet("part_year", "EIM costs pro rata", {"": [cost, months, whole]})
    add_pass_throughs(inputs, sheet, schedules)
