"""The Cost Recovery Charge: WAPA-190 brochure, Tables 10 to 13, and schedule SLIP-F11."""

from ratestudy.chapters.crc.cases import calculate
from ratestudy.chapters.crc.inputs import Inputs
from ratestudy.chapters.crc.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
