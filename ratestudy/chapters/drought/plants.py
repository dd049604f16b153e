"""Hydro energy along every trace: each plant's from its release and elevation, and all the sources added up."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.chapters.drought.inputs import FT, MWH_AF, NO_WHOLE_YEAR, Inputs, Plant
from ratestudy.errors import Doubt, InputError
from ratestudy.periods import add_months
from ratestudy.read.series.traces import Traces, days_in
from ratestudy.read.study_file.model import Model
from ratestudy.units import GWH, MWH, PLAIN, SHARE, Unit
from ratestudy.worksheet.formula import Formula, least, where
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet

AF = Unit("acre-feet")
SECONDS_A_DAY, DAYS_A_MONTH, CUBIC_FEET_AN_AF = 86_400, 365 / 12, 43_560
MONTH = {
    "release_af": ("Release", AF),
    "opening_ft": ("Opening elevation", FT),
    "closing_ft": ("Closing elevation", FT),
    "days": ("Days in the month", PLAIN),
}


class Source(NamedTuple):
    owner: Model
    key: str
    traces: Traces


def _month_name(number: int) -> str:
    return add_months("0000-01", number)


def _add_month(plant: Plant, view: Sheet, figures: list[Any]) -> Line:
    """A plant's energy in one month, or in arrays of them. `figures` are those of MONTH."""
    given = view.under(context="").given(plant)
    release, opening, closing, days = (
        view.fixed(name, label, unit, figure)
        for (name, (label, unit)), figure in zip(MONTH.items(), figures, strict=True)
    )
    head = view.line("elevation_ft", "Mean elevation", FT, (opening + closing) / 2)
    below = view.line("below_pool", "Below the minimum power pool", PLAIN, head < given.min_elevation_ft)
    turbined: Formula = release
    if plant.turbine_cfs is not None:
        most = given.turbine_cfs * days * SECONDS_A_DAY / CUBIC_FEET_AN_AF
        turbined = view.line("turbined_af", "Water through the turbines", AF, least(release, most))
    gain = given.mwh_per_af_per_ft * (head - given.at_ft)
    each = view.line("mwh_per_af", "Energy from an acre-foot", MWH_AF, given.mwh_per_af + gain)
    return view.line("energy_mwh", "Energy", MWH, where(below, 0, turbined * each))


def _numbered(names: list[str]) -> list[str]:
    """Trace7, Run 7 and 7 are one trace."""
    return [re.sub(r"(?i)^(trace|run|member)?[ _]?0*(?=\d+$)", "", name) for name in names]


def _paired(source: Source, first: Traces, sheet: Sheet) -> Traces:
    """A source's traces in the order of the first source's."""
    owner, key, traces = source
    if traces.names == first.names:
        return traces
    if len(traces.names) != len(first.names):
        cause = f"there are {len(traces.names)} traces of {key} here, and {len(first.names)} in the other series"
        raise InputError(owner.fault(key, cause, "Take all from the same model run, and skip the same traces"))
    own, wanted = {name: at for at, name in enumerate(_numbered(traces.names))}, _numbered(first.names)
    if len(own) == len(wanted) and set(own) == set(wanted):
        return replace(traces, names=first.names, values=traces.values[[own[name] for name in wanted]])
    if len(wanted) > 1:
        cause = f"the traces of {key} have other names than those of the other series, and are paired by their order"
        sheet.remarks.append(owner.doubt("trace-names", key, cause, "Give each future the same name in every file"))
    return traces


def _shared_span(inputs: Inputs, sources: list[Source], sheet: Sheet) -> range:
    spans = [source.traces.span for source in sources]
    span = range(max(each.start for each in spans), min(each.stop for each in spans))
    if not span:
        raise InputError(inputs.fault("plants", "the series have no month in common", "Give each the same span"))
    if len(set(spans)) > 1:
        months = f"{_month_name(span[0])} to {_month_name(span[-1])}"
        sheet.remarks.append(f"drought.plants: only the months that every series has are used, {months}.")
    return span


def _within(traces: Traces, span: range, back: int = 0) -> Floats:
    """The values in some months, or in the months before them, where the first stands for the one before it."""
    start = span.start - traces.span.start - back
    values = traces.values[:, max(start, 0) : start + len(span)]
    return values if start >= 0 else np.hstack((traces.values[:, :1], values))


def _doubts(plant: Plant) -> Iterator[Doubt]:
    lowest, highest, minimum = plant.elevation.values.min(), plant.elevation.values.max(), float(plant.min_elevation_ft)
    if highest < minimum or lowest < minimum / 2 or 0 < 2 * plant.at_ft < lowest:
        terms = f"against a min_elevation_ft of {minimum:,.0f} and an at_ft of {plant.at_ft:,.0f}"
        cause = f"{plant.name}'s elevations run from {lowest:,.0f} to {highest:,.0f} feet, {terms}"
        remedy = "Check that all three are in feet, and that 0 stands for no missing value"
        yield plant.doubt(f"elevation/{plant.name}", "elevation", cause, remedy)
    usual_cfs = plant.release.values.mean() * CUBIC_FEET_AN_AF / SECONDS_A_DAY / DAYS_A_MONTH
    if plant.turbine_cfs and plant.turbine_cfs * 10 < usual_cfs:
        cause = f"{plant.name}'s turbines pass {plant.turbine_cfs:,} cfs of an average release of {usual_cfs:,.0f}"
        yield plant.doubt(f"turbines/{plant.name}", "turbine_cfs", cause, "Give cfs, and not thousands of them")


def _add_plant(plant: Plant, sheet: Sheet, release: Traces, elevation: Traces, span: range) -> Floats:
    """Its GWh, traces × months. One month of the first trace is written out, for a reader to follow."""
    view, scratch = sheet.under("plants", plant.name), sheet.scratch()
    figures = [
        _within(release, span),
        _within(elevation, span, back=1),
        _within(elevation, span),
        days_in(np.array(span)),
    ]
    gwh: Floats = _add_month(plant, scratch, figures).value / 1000
    made, below = (replace(release, first=_month_name(span[0]), values=v) for v in (gwh, scratch["below_pool"].value))
    for year, energy in made.water_years.whole.items():
        own = view.under("water_years", year, context=f"{plant.name}, water year {year}")
        chance = float(np.mean(below.water_years.whole[year] > 0))
        own.fixed("below_pool_probability", "Chance of a month below the minimum power pool", SHARE.to(0), chance)
        own.fixed("energy_gwh_p50", "Median energy", GWH, float(np.median(energy)))
    at = min(1, len(span) - 1)
    example = view.under("example", context=f"{plant.name}, trace {release.names[0]}, {_month_name(span[at])}")
    _add_month(plant, example, [float(np.atleast_2d(figure)[0, at]) for figure in figures])
    sheet.remarks += _doubts(plant)
    return gwh


def add_energy(inputs: Inputs, sheet: Sheet) -> Traces | None:
    """The GWh of the plants, `energy` and `other_energy_gwh` together, in the months that all of them have."""
    sources = [Source(inputs, "energy", inputs.energy)] if inputs.energy else []
    sources += [Source(plant, key, getattr(plant, key)) for plant in inputs.plants for key in plant.nested]
    if not sources:
        return None
    first, span = sources[0].traces, _shared_span(inputs, sources, sheet)
    paired = (_paired(source, first, sheet) for source in sources)
    parts: list[Any] = [_within(next(paired), span)] if inputs.energy else []
    parts += [_add_plant(plant, sheet, next(paired), next(paired), span) for plant in inputs.plants]
    if inputs.other_energy_gwh is not None:
        parts.append(float(sheet.given(inputs).other_energy_gwh.value) / 12)
    energy = replace(first, first=_month_name(span[0]), values=reduce(np.add, parts))
    if not (energy.water_years.months or energy.calendar_years.months):
        raise InputError(inputs.fault("plants" if inputs.plants else "energy", NO_WHOLE_YEAR, "Give longer traces"))
    return energy
