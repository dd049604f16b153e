"""Monthly firm power bills: schedule SLIP-F11, and the WAPA-190 brochure's Table 2."""

from ratestudy.chapters.firm_bills.bills import calculate
from ratestudy.chapters.firm_bills.inputs import Inputs
from ratestudy.chapters.firm_bills.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
