"""Penalties for unreserved use of transmission: schedule SP-UU2, and the Central Valley Project's in WAPA-207."""

from ratestudy.chapters.unreserved_use.inputs import Inputs
from ratestudy.chapters.unreserved_use.penalties import calculate
from ratestudy.chapters.unreserved_use.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
