"""The revenue requirement and the firm power rates: WAPA-190 brochure, Tables 3 to 9."""

from ratestudy.chapters.firm_power.inputs import Inputs
from ratestudy.chapters.firm_power.rates import calculate
from ratestudy.chapters.firm_power.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
