"""The revenue requirement and the firm power rates: WAPA-190 brochure, Tables 3 to 9."""

from ratestudy.calculate.firm_power.inputs import Inputs
from ratestudy.calculate.firm_power.rates import add_rates
from ratestudy.calculate.firm_power.requirement import add_requirement
from ratestudy.calculate.sheet import Sheet

__all__ = ["Inputs", "calculate"]


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    add_rates(inputs, sheet, add_requirement(inputs, sheet))
    for key in [key for key in sheet.tables if key not in ("rates", "requirement")]:
        sheet.tables[key] = sheet.tables.pop(key)  # the workbook opens on those two
