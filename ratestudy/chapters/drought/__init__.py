"""Drought risk and purchased power: WAPA-190 brochure, "Purchased Power" and "Trigger for Shortage Criteria"."""

from ratestudy.chapters.drought.inputs import Inputs
from ratestudy.chapters.drought.purchases import calculate
from ratestudy.chapters.drought.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
