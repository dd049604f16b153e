"""Transmission service on either project: SP-NW5, SP-PTP9, SP-NFT8, CV-NWT6, CV-T4 and COTP-T4."""

from ratestudy.chapters.transmission_service.inputs import Inputs
from ratestudy.chapters.transmission_service.rates import calculate
from ratestudy.chapters.transmission_service.report import lay_out

__all__ = ["Inputs", "calculate", "lay_out"]
