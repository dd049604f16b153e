"""The power repayment study: the lowest rate, level or in steps, that repays every investment on time."""

from ratestudy.chapters.repayment.inputs import Inputs
from ratestudy.chapters.repayment.rates import calculate
from ratestudy.chapters.repayment.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
