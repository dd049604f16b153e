"""Ancillary services and pass-throughs, on either project. docs/schedules.md lists the schedules."""

from ratestudy.chapters.ancillary.inputs import Inputs
from ratestudy.chapters.ancillary.report import lay_out
from ratestudy.chapters.ancillary.services import calculate

__all__ = ["Inputs", "calculate", "lay_out"]
