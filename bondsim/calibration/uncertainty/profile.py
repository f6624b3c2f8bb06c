"""The profile likelihood: hold one parameter at another value, and fit the others again.

If the fit is then nearly as good, the tests do not determine that parameter.

References
----------
Raue et al. (2009), Bioinformatics 25(15), 1923-1929.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from bondsim.calibration.least_squares.search import minimise
from bondsim.calibration.parameters.space import Values
from bondsim.calibration.uncertainty.estimate import Estimate
from bondsim.calibration.uncertainty.linear import LinearUncertainty
from bondsim.cycles.arrays import Floats
from bondsim.simulation.runner import Run

# A value is not identified if doubling or halving it, with the others fitted again, stays within
# this many times the 95 % limit on the sum of squares: the 99 % limit.
FAR_LIMIT = 1.75
# The same for an alternative in which nothing softens, and which so saves three parameters.
_SOFTENING_LIMIT = 3.0


class ProfileLikelihood:
    """Profiles the parameters of a fit, and keeps what it finds on the way.

    Attributes
    ----------
    alternatives
        Sets of values, far from the best, that fit the tests as well.
    pulled_out
        Whether any failure load is fitted. Its simulation ends at the peak, but its test went on.
    softened
        Whether the bond passes the law's peak, in the best fit and in every alternative.
    warnings
        One if better values than the fit's own turned up.
    """

    def __init__(self, fit: LinearUncertainty) -> None:
        self._fit = fit
        self.alternatives: list[Values] = []
        self.warnings: list[str] = []
        self.pulled_out = any(series.quantity == "peak_load" for _, series in fit.problem.series)
        self.softened = self._best_softened = self._has_softened(fit.outcomes)

    def excess(self, index: int, value: float, steps: int = 10) -> float:
        """Hold a parameter and fit the rest. Return the rise in cost: 1 at the 95 % limit."""
        fit = self._fit
        label, move = fit.space.labels[index], fit.towards(index, value)
        space = fit.space.holding(label, value)
        starts = [fit.space.values(fit.space.clip(fit.point + move)), *self.alternatives[-3:]]
        starts.append(self._scaled(value / (fit.values[label] or value)))
        points = [space.point(start, 1e-3) for start in starts]
        costs = (fit.problem.residuals([space.values(point) for point in points]) ** 2).sum(axis=1)
        out_of_reach = fit.cost + _SOFTENING_LIMIT * fit.limit(index)

        def cannot_catch_up(_: Floats, cost: float, promised: float) -> bool:
            """Tell whether twice the gain that the slopes promise would still be too little."""
            return cost - 2 * (cost - promised) > out_of_reach

        tolerance, stop = (1e-2, cannot_catch_up) if steps <= 10 else (1e-5, None)
        end = minimise(fit.problem, space, points[costs.argmin()], steps, tolerance, stop)
        if end.cost < 0.9 * fit.cost - 0.1 * fit.limit(index) and not self.warnings:
            better = ", ".join(f"{key} = {at:.4g}" for key, at in space.values(end.point).items())
            self.warnings.append(
                f"The search missed values that fit better: {better}. Start from them, or use "
                'method = "global".'
            )
        excess = (end.cost - fit.cost) / fit.limit(index)
        if steps <= 10 and excess < _SOFTENING_LIMIT:
            fit.problem.residuals([space.values(end.point)])
            intact = self._has_softened(fit.problem.outcomes) < self._best_softened
            excess *= FAR_LIMIT / _SOFTENING_LIMIT if intact else 1.0
            if excess < FAR_LIMIT:
                self.alternatives.append(space.values(end.point))
                self.softened &= not intact
        return excess

    def interval(self, index: int, estimate: Estimate) -> tuple[float, float]:
        """Return the interval within which the profiled sum of squares stays below its limit."""
        assert estimate.interval is not None
        parameter, ends = self._fit.space.parameters[index], []
        for end in estimate.interval:
            for _ in range(6):
                root = math.sqrt(max(self.excess(index, end, 30), 0.1))
                moved = estimate.value + (end - estimate.value) / root
                least = (
                    parameter.low if parameter.size else max(parameter.low, 0.1 * estimate.value)
                )
                end, last = min(max(moved, least), parameter.high), end
                if abs(root - 1) < 0.02 or end == last:
                    break
            ends.append(end)
        return ends[0], ends[1]

    def _scaled(self, factor: float) -> Values:
        """Return the values with the law enlarged, which leaves its start as it is."""
        fit, powers = self._fit, {"MPa": 1, "mm": 1, "N/mm": 2}
        return {
            own.label: fit.values[own.label]
            * abs(factor) ** (powers.get(own.unit, 0) * own.name.startswith("law."))
            for own in fit.space.parameters
        }

    def _has_softened(self, outcomes: Sequence[Run | None]) -> bool:
        return self.pulled_out or any(outcome.extremes.softened for outcome in outcomes if outcome)
