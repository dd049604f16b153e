"""The transmission requirement, its true-up and its rates: WAPA-190 brochure, part III, and schedule SP-PTP9."""

from ratestudy.chapters.transmission.inputs import Inputs
from ratestudy.chapters.transmission.report import lay_out
from ratestudy.chapters.transmission.true_up import calculate

__all__ = ["Inputs", "calculate", "lay_out"]
