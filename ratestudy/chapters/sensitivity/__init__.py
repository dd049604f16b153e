"""What matters most: how far each main input, and each of our readings, moves a headline."""

from ratestudy.chapters.sensitivity.inputs import Inputs
from ratestudy.chapters.sensitivity.moves import calculate
from ratestudy.chapters.sensitivity.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
