"""Energy and generator imbalance: the CV-EID3 slides, CV-GID1, Rate Order WAPA-194 and the WAPA-207 schedules."""

from ratestudy.chapters.imbalance.inputs import Inputs
from ratestudy.chapters.imbalance.months import calculate
from ratestudy.chapters.imbalance.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
