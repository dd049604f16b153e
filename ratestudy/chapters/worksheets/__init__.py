"""A study's own arithmetic, written in Excel's syntax."""

from ratestudy.chapters.worksheets.inputs import Inputs
from ratestudy.chapters.worksheets.lines import Lines, calculate
from ratestudy.chapters.worksheets.report import lay_out

__all__ = ["Inputs", "Lines", "calculate", "lay_out"]
