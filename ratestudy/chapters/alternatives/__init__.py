"""The whole study under other inputs, with its headlines side by side."""

from ratestudy.chapters.alternatives.cases import calculate
from ratestudy.chapters.alternatives.inputs import Inputs
from ratestudy.chapters.alternatives.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
