"""One linear programme, handed to HiGHS."""

from collections.abc import Iterable
from typing import NamedTuple

import highspy
import numpy as np

from ratestudy.arrays import Floats, Ints

Entries = tuple[Ints | int, Ints | int, Floats | float]  # rows, columns and values; a single one serves for all
OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,  # below which an entry is dropped, as the interest on a few cents among millions is
}
WIDE = 1500  # columns, past which the interior-point method is the quicker


class SolverError(ArithmeticError):
    """The programme could not be solved to the accuracy that a rate needs."""


class Optimum(NamedTuple):
    value: float
    x: Floats
    # For each row that is a limit:
    prices: Floats
    spare: Floats


def minimise(cost: Floats, bounds: Floats, entries: Iterable[Entries], at_most: Floats, exactly: Floats) -> Optimum:
    """The first rows of the matrix come to `at_most`, and the rest to `exactly`."""
    rows, columns, values = map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in entries), strict=True))
    order, limits = np.argsort(columns, kind="stable"), len(at_most)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for option in OPTIONS.items():
        highs.setOptionValue(*option)
    lowest, highest = np.append(np.full(limits, -np.inf), exactly), np.append(at_most, exactly)
    highs.addRows(len(highest), lowest, highest, 0, [], [], [])
    starts = np.searchsorted(columns[order], np.arange(len(cost)))
    highs.addCols(len(cost), cost, bounds[:, 0], bounds[:, 1], len(values), starts, rows[order], values[order])
    for method in ("ipm", "simplex") if len(cost) > WIDE else ("simplex",):
        highs.setOptionValue("solver", method)
        highs.run()
        if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
            break
    else:
        raise SolverError(highs.modelStatusToString(status))
    found = highs.getSolution()
    prices, used = (np.array(row[:limits]) for row in (found.row_dual, found.row_value))
    return Optimum(highs.getObjectiveValue(), np.array(found.col_value), -prices, at_most - used)
