"""The allowance for extrapolating the growth of slip beyond the cycles tested.

A few cycles cannot show whether slip goes on as a power of their number, as its logarithm, or
otherwise. So at n repeats of a load, of which N were tested, the logarithm of the slip has the
deviation

    hypot(GROWTH * g, EXPONENT * log(n / N)),

where g is the predicted growth of that logarithm since repeat N. The sizes are a judgement: no
measured record has checked them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bondsim.calibration.parameters.space import Values
from bondsim.calibration.prediction.tested_cycles import count_repeats
from bondsim.cycles.arrays import Floats

# Twice this spans the gap between a power law and the logarithm that is tangent to it, until the
# slip has doubled.
GROWTH = 0.125
# The uncertainty of the exponent of growth: if it was fitted to repeated loads, and if it was not.
EXPONENT, UNFITTED_EXPONENT = 0.01, 0.05
# Deviations on either side that hold 95 %.
SCORE = 1.96


class Allowance(NamedTuple):
    """For each cycle: the repeats so far, and how far the log slip may be less, or more."""

    repeats: Floats
    less: Floats
    more: Floats


def allowance(
    cycles: Floats, loads: Floats, slips: Floats, same_level: Floats, tested: float, fitted: bool
) -> Allowance:
    """Return the allowance for a history's peaks, if ``tested`` repeats were measured.

    ``same_level`` tells which cycles have the amplitude of the one before.
    """
    repeats = count_repeats(cycles, loads)
    # Slip over load grows under either control.
    compliance = np.log(np.abs(slips) + 1e-12) - np.log(np.abs(loads) + 1e-12)
    steps = np.diff(compliance, prepend=compliance[0]) * same_level * (repeats > tested)
    growth = np.maximum(np.cumsum(steps), 0.0)
    # Slip once gained stays, so a new level does not clear the uncertainty.
    repeats = np.maximum.accumulate(repeats)
    beyond = np.log(np.maximum(repeats / tested, 1.0))
    more = SCORE * np.hypot(GROWTH * growth, (EXPONENT if fitted else UNFITTED_EXPONENT) * beyond)
    # At the least, the growth stops.
    return Allowance(repeats, np.minimum(more, growth), more)


def life_limits(lower: float, upper: float, tested: float) -> tuple[float, float]:
    """Widen a band of lives for growth that is faster or slower by the same allowance."""
    factor = 1 + SCORE * GROWTH
    return (
        min(lower, tested * (lower / tested) ** (1 / factor)),
        max(upper, tested * (upper / tested) ** factor),
    )


def widened(centre: Floats, limit: Floats, extra: Floats, way: int) -> Floats:
    """Move a limit away from zero (``way`` 1) or towards it (-1), adding logs in quadrature."""
    with np.errstate(divide="ignore", invalid="ignore"):
        gap = np.maximum(way * np.log(limit / centre), 0.0)
        moved: Floats = centre * np.exp(way * np.hypot(gap, extra))
    return np.where(np.isnan(moved), limit, moved)


def with_tested_growth(drawn: Values, best: Values, tested: float) -> Values:
    """Give a draw from a linearised fit the magnitude that keeps its growth in the cycles tested.

    Tests fix magnitude (N ** exponent - 1) far better than either factor. Values that share it lie
    on a curve, and draws along its tangent would all grow too little.
    """
    names = "hysteresis.magnitude", "hysteresis.exponent"
    if tested <= 1 or not all(name in drawn for name in names):
        return drawn
    (magnitude, exponent), (best_magnitude, best_exponent) = (
        [values[name] for name in names] for values in (drawn, best)
    )
    power = tested**best_exponent
    slope = best_magnitude * power * math.log(tested)
    growth = magnitude * (power - 1) + slope * (exponent - best_exponent)
    return {**drawn, names[0]: max(growth, 0.0) / (tested**exponent - 1)}
