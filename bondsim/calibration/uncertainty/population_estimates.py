"""How well a population's centre and scatter are known."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import stats

from bondsim.calibration.least_squares.covariance import Covariance, VarianceComponent
from bondsim.calibration.least_squares.state import FitState
from bondsim.calibration.parameters.selection import parameter_for
from bondsim.calibration.parameters.space import Values
from bondsim.calibration.uncertainty.estimate import Estimate
from bondsim.calibration.uncertainty.mixed_model import Solution
from bondsim.cycles.arrays import Floats

# An identified value's interval stays within this factor, or half its size if it may be zero.
_FAR = 2.0
_ON_BOUND = 1e-3
_NOT_DETERMINED = (
    "The tests do not determine its typical value over the specimens. Add tests, or hold it at a "
    "value that you know."
)


class PopulationUncertainty:
    """The covariance of the centre, in the scores of the priors, from the mixed model."""

    def __init__(self, state: FitState, solution: Solution, specimens: int) -> None:
        self._state, self._solution = state, solution
        self._scores = state.priors.scores(state.values)
        self._specimens, covariance = specimens, solution.covariance
        # Each value that the centre has for a name uses up one specimen.
        names = [own.name for own in state.problem.parameters]
        used = max([1, len(state.settings.coefficients), *map(names.count, state.scattered)])
        self._freedom = max(specimens - used, 1)
        parts = [VarianceComponent(covariance, self._freedom)]
        self.spread = Covariance(covariance, np.zeros_like(covariance), parts, None, specimens)
        self.alternatives: list[Values] = []
        labels = state.space.labels
        self.gradients = self.gradient(lambda values: np.array([values[key] for key in labels]))

    def gradient(self, function: Callable[[Values], Floats], step: float = 2e-3) -> Floats:
        """Return the derivatives of some quantities, in rows, by the scores."""
        priors, columns = self._state.priors, []
        for index, move in enumerate(step * np.eye(len(self._scores))):
            ahead, behind = self._at(self._scores + move), self._at(self._scores - move)
            span = (priors.scores(ahead) - priors.scores(behind))[index]
            columns.append((function(ahead) - function(behind)) / max(span, 1e-3 * step))
        return np.array(columns).T

    def estimates(self) -> Iterator[tuple[str, Estimate]]:
        """Yield each parameter's estimate."""
        parameters = self._state.problem.parameters
        for own, score, unit in zip(parameters, self._scores, np.eye(len(parameters)), strict=True):
            prior, value = self._state.priors[own.label], self._state.values[own.label]
            width = self.spread.half_width(unit)
            low, high = prior.value(score - width), prior.value(score + width)
            known = high - low < max(own.size, value) if own.size else high < _FAR**2 * low
            # Tests that teach little leave the variance near the prior's, which in a score is 1.
            known &= prior.given or float(unit @ self._solution.covariance @ unit) < 0.25
            stuck = [
                self._at(self._scores + way * _ON_BOUND * unit)[own.label]
                != prior.value(score + way * _ON_BOUND)
                for way in (-1, 1)
            ]
            notes = [] if known else [_NOT_DETERMINED]
            if any(stuck):
                side = "lower" if stuck[0] else "upper"
                notes.append(
                    f"The fit stopped at its {side} limit, so the best value may lie beyond. If "
                    "you set that limit in fit.bounds, widen it."
                )
            interval = (max(low, own.low), min(high, own.high)) if known else None
            yield (
                own.label,
                Estimate(value, own.unit, interval, bool(known), any(stuck), " ".join(notes)),
            )

    def scatter(self) -> dict[str, Estimate]:
        """Return the coefficient of variation between specimens, for each name that scatters."""
        state, found = self._state, {}
        centre = state.problem.case_at(state.base, None, state.values)
        low, high = np.sqrt(self._freedom / stats.chi2.ppf([0.975, 0.025], self._freedom)).tolist()
        for name, variance in zip(state.scattered, np.diag(self._solution.scatter), strict=True):
            size = parameter_for(state.base, name, [], state.settings).size
            value = abs(centre.get(name))
            cov = math.sqrt(variance) * (size / max(value, 1e-12 * size) if size else 1.0)
            if cov < 2:  # else the centre is about zero, and a share of it means nothing
                found[name] = Estimate(cov, "", (low * cov, high * cov), True)
        return found

    def draw_values(self, count: int, random: np.random.Generator) -> list[Values]:
        """Return draws of the centre, from Student's distribution."""
        moves = random.multivariate_normal(
            np.zeros(len(self._scores)), self._solution.covariance, count, method="eigh"
        )
        moves *= np.sqrt(self._freedom / random.chisquare(self._freedom, (count, 1)))
        return [self._at(self._scores + move) for move in np.clip(moves, -3, 3)]

    def _at(self, scores: Floats) -> Values:
        return self._state.space.nearest(self._state.priors.at(scores))
