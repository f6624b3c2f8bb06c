"""The interval of a quantity that depends on the fitted values, by the delta method.

That is the usual propagation of errors: the quantity's gradient times the covariance of the fit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from bondsim.calibration.least_squares.covariance import Covariance
from bondsim.calibration.parameters.law_measures import Measure
from bondsim.calibration.parameters.space import Values
from bondsim.calibration.uncertainty.estimate import Estimate, interval_about
from bondsim.calibration.uncertainty.linear import STEP
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError, SolverError
from bondsim.model import Case

# A derived value is not identified if values that fit as well change it by more than this share.
_FAR = 0.25


class FitUncertainty(Protocol):
    """What `propagate` needs to know of a fit."""

    @property
    def spread(self) -> Covariance:
        """How well the coordinates are known."""

    @property
    def alternatives(self) -> Sequence[Values]:
        """Far-off values that fit as well as the best."""

    def gradient(self, function: Callable[[Values], Floats], step: float) -> Floats:
        """Return the derivatives of some quantities, in rows, by the coordinates."""


def propagate(
    measure: Measure,
    unit: str,
    case_at: Callable[[Values], Case],
    values: Values,
    uncertainty: FitUncertainty | None,
    nearby: Callable[[Case, float], Measure] | None = None,
) -> Estimate:
    """Return the estimate of a positive measure of the fitted case, on its own evidence.

    ``nearby`` makes, from the best case and its value, a faster measure for cases close to it.
    """

    def at(values: Values, measure: Measure = measure) -> float:
        try:
            return measure(case_at(values))
        except (InputError, SolverError):
            return math.nan

    value = measure(case_at(values))
    if uncertainty is None:
        return Estimate(value, unit, identified=None, note="Not examined.")
    if not uncertainty.spread.estimable:
        return Estimate(value, unit, note="The fit has no intervals, so this value has none.")
    unknown = Estimate(value, unit, note="It depends on parameters that the data do not determine.")
    others = [value]
    for alternative in uncertainty.alternatives:
        others.append(at(alternative))
        if abs(others[-1] - value) > _FAR * value:
            return unknown
    if not math.isfinite(value):
        return Estimate(value, unit, note="It has no finite value for this joint.")
    close = nearby(case_at(values), value) if nearby else measure
    # A long step rises above the solver's own error; a short one stays clear of invalid values.
    for step in (10 * STEP, STEP):
        gradient = uncertainty.gradient(lambda values: np.array([at(values, close)]), step)[0]
        if np.isfinite(gradient).all():
            break
    else:
        return Estimate(value, unit, note="It cannot be computed for values close to the best.")
    null_deviation = uncertainty.spread.null_deviation(gradient)
    if uncertainty.alternatives:
        # Along a direction that the tests leave open, the slope is mostly the solver's error, and
        # holds only nearby. It counts over one unit of the coordinates. Alternatives show the rest.
        variances, axes = np.linalg.eigh(uncertainty.spread.covariance())
        gradient = axes @ (axes.T @ gradient / np.sqrt(np.maximum(variances, 1.0)))
    width = uncertainty.spread.half_width(gradient)
    if max(null_deviation, width) > value:
        return unknown
    low, high = interval_about(value, width, positive=True)
    ends = float(np.nanmin([low, *others])), float(np.nanmax([high, *others]))
    return Estimate(value, unit, ends, identified=True)
