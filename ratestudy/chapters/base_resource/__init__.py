"""Base Resource and First Preference power: schedule CV-F14."""

from ratestudy.chapters.base_resource.inputs import Inputs
from ratestudy.chapters.base_resource.report import lay_out
from ratestudy.chapters.base_resource.shares import calculate

__all__ = ["Inputs", "calculate", "lay_out"]
