"""Transmission service on either project: SP-NW5, SP-PTP9, SP-NFT8, CV-NWT6, CV-T4 and COTP-T4."""

from ratestudy.calculate.schedules import Schedules
from ratestudy.calculate.sheet import Sheet
from ratestudy.calculate.transmission_service import network, rates
from ratestudy.calculate.transmission_service.inputs import Inputs

__all__ = ["Inputs", "calculate"]


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    schedules = Schedules(inputs.project, inputs.schedules)
    loads, totals = network.add_loads(inputs.network, sheet) if inputs.network else ({}, {})
    if inputs.rate:
        rates.add_rate(inputs.rate, sheet, schedules, totals)
        sheet.readings += ["short-term-rates", "network-peak"]
    if inputs.cotp:
        rates.add_seasons(inputs, sheet, schedules)
    if inputs.network:
        network.add_network(inputs, inputs.network, sheet, schedules, loads)
    if inputs.reservations:
        rates.add_reservations(inputs, sheet, schedules)
