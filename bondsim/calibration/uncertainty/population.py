"""A law for each specimen, drawn from a population whose centre and scatter are estimated.

One law fitted to the curves of scattered specimens is too strong, since only the strong specimens
supply data at large slip. So each specimen gets its own values, held near the population's by
what is known of the scatter. The specimens' fits and a linear mixed model of the population then
take turns until they agree (Lindstrom and Bates, 1990).

References
----------
Lindstrom and Bates (1990), Biometrics 46(3), 673-687.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from bondsim.calibration.least_squares.problem import Problem, Trial, stencil
from bondsim.calibration.least_squares.search import minimise
from bondsim.calibration.least_squares.state import FitState
from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.calibration.parameters.priors import Penalty, Prior, Priors
from bondsim.calibration.parameters.selection import is_individual, parameter_for
from bondsim.calibration.parameters.space import Space, Values
from bondsim.calibration.parameters.unknowns import Unknowns
from bondsim.calibration.uncertainty.mixed_model import Solution, SpecimenData, solve
from bondsim.cycles.arrays import Floats

_FEWEST_CURVES = 3
# Replicates whose failure loads vary by more than this differ, whatever their curves show.
_CLEAR_SCATTER = 0.03
# The scatter assumed in the first round: wide, so that each specimen follows its own curve.
_FIRST_SCATTER = 0.5
# No specimen's law is taken as known better than if its errors were this share of its data.
_LEAST_ERROR = {"curve": 1e-3, "points": 1e-2}
# A specimen whose sum of squares is this many times the median may be in a false minimum.
_LOCAL_MINIMUM = 5.0
_MOST_ROUNDS = 12
# The rounds end once no value moves by this share of its standard error.
_CONVERGED = 0.25
# The furthest that one round may move the centre, in deviations of the prior.
_LONGEST_MOVE = 0.5
_STEP = 1e-3


def specimens_differ(state: FitState, best: Floats) -> bool:
    """Tell whether a fit needs a population: as the user says, or as its tests show."""
    problem, choice = state.problem, state.settings.scatter
    curves = [test for test in problem.tests if test.specimen.record]
    if not (choice and state.scattered) or state.only_failures or len(problem.tests) < 2:
        return False
    if choice != "auto":
        return True
    if len(curves) < _FEWEST_CURVES:
        return False
    loads: dict[object, list[float]] = {}
    for test in curves:
        if test.failure and not test.failure.censored:
            loads.setdefault((test.group, test.case), []).append(math.log(test.failure.load))
    squares = sum(len(own) * np.var(own) for own in loads.values())
    if squares > _CLEAR_SCATTER**2 * sum(len(own) - 1 for own in loads.values()):
        return True
    return state.linearised_at(best).spread.between is not None


class SpecimenLaw:
    """One specimen, with values of its own for the names that scatter."""

    def __init__(self, state: FitState, test: PreparedTest) -> None:
        self.test, self._unknowns = test, state.problem.unknowns
        self._priors, settings = state.priors, state.settings
        self._names = state.scattered
        # Whether a small step from its values gave a joint that cannot be simulated.
        self.beside_invalid = False
        centre = self._centre(state.values)
        self._own = [
            replace(
                parameter_for(state.base, name, [test], settings),
                specimens=(0,),
                start=centre[name],
            )
            for name in self._names
            if name in centre
        ]
        expressions = self._unknowns.expressions.without(self._names)
        self._others = [
            replace(own, specimens=(0,))
            for own in self._unknowns.parameters
            if test.number in own.specimens
            and own.name not in self._names
            and ("." in own.name or own.name in expressions.inputs)
        ]
        self.individual = [own.label for own in self._others if is_individual(own.name, settings)]
        unknowns = Unknowns((*self._own, *self._others), expressions)
        alone = test._replace(number=0, specimen=test.specimen.model_copy(update={"weight": 1}))
        self.problem = Problem([alone], unknowns, settings.smoothing, state.problem.monitor)
        self.problem.most_elements = state.problem.most_elements
        self._space = Space(unknowns.parameters, [state.fixed[test.number]])
        self.values: Values = self._own_centre(state.values)
        self._take(state.values)
        self._measure()

    @property
    def trial(self) -> Trial:
        """The specimen's own joint and rig."""
        return self.problem.trial(self.problem.tests[0], self.values)

    def refit(self, values: Values, scatter: Floats, restart: bool = False) -> None:
        """Fit the specimen's own values, given the population's centre and scatter.

        With ``restart``, also start again from the centre, and keep the better of the two.
        """
        self._take(values)
        space = self._space
        for other in self._others:
            if other.label not in self.individual:
                space = space.holding(other.label, values[other.label])
        places = [self._names.index(own.name) for own in self._own]
        weights = np.linalg.inv(np.linalg.cholesky(scatter[np.ix_(places, places)]))
        self.problem.penalty = Penalty(self._deviations(values), self._noise * weights)
        starts = [self.values]
        first = {own.label: own.start for own in self._others if own.label in self.individual}
        if restart and (start := self.values | self._own_centre(values) | first) != self.values:
            starts.append(start)
        ends = [minimise(self.problem, space, space.point(at, 1e-3), 40, 1e-3) for at in starts]
        best = min(ends, key=lambda end: end.cost)
        self.problem.penalty, self.values = None, space.values(best.point)
        self._measure()

    def linearised(self, values: Values) -> SpecimenData:
        """Return the specimen's part of the mixed model, in the scores of the priors."""
        space, priors, deviations = self._space, self._priors, self._deviations(values)
        others = Priors({own.label: priors[own.label] for own in self._others})

        def scores(at: Values) -> Floats:
            return np.append(deviations.scores(at), others.scores(at))

        point = space.point(self.values)
        ahead, behind = stencil(space, point, _STEP, central=False)
        moves = np.array([scores(space.values(at)) for at in ahead]) - scores(space.values(point))
        slopes = self.problem.jacobian(space, point, _STEP) * np.diag(ahead - behind)
        self.beside_invalid = bool(np.abs(slopes).sum(axis=0).max() > 1)
        slopes = slopes @ np.linalg.pinv(moves.T, 1e-6) / self._noise

        by_own, now = slopes[:, : len(deviations)], priors.scores(values)
        fixed = np.zeros((len(slopes), len(priors)))
        random = np.zeros((len(slopes), len(self._names)))
        random[:, [self._names.index(own.name) for own in self._own]] = by_own
        labels = list(priors)
        fixed[:, [labels.index(label) for label in others]] = slopes[:, len(deviations) :]
        for own in self._unknowns.parameters:
            if self.test.number in own.specimens:
                place = labels.index(own.label)
                moved = values | {own.label: priors[own.label].value(now[place] + 1e-6)}
                fixed[:, place] += by_own @ deviations.scores(self._centre(moved)) / 1e-6
        response = (
            fixed @ now + by_own @ deviations.scores(self.values) - self._errors / self._noise
        )
        return SpecimenData(response, fixed, random).compressed()

    def _take(self, values: Values) -> None:
        self.values |= {own.label: values[own.label] for own in self._others}

    def _centre(self, values: Values) -> Values:
        numbers = self._unknowns.by_name(self.test.number, values)
        return numbers | self._unknowns.expressions(self.test.case, numbers)

    def _own_centre(self, values: Values) -> Values:
        centre = self._centre(values)
        return {own.label: centre[own.name] for own in self._own}

    def _deviations(self, values: Values) -> Priors:
        """Return what measures the specimen's distance from the centre: mostly a logarithm."""
        centre = self._centre(values)
        return Priors(
            {
                own.label: Prior(own.size is None, centre[own.name], own.size or 1.0)
                for own in self._own
            }
        )

    def _measure(self) -> None:
        """Find the residuals, and the size of one independent error among them."""
        self._errors = self.problem.residuals([self.values])[0]
        errors = self._errors[: len(self.problem.measured)]
        self.cost, self.size = float(errors @ errors), self.problem.effective_size(errors)
        least = _LEAST_ERROR["curve" if self.test.specimen.record else "points"]
        self._noise = math.sqrt(max(self.cost, least**2 * len(self.problem.series)) / self.size)


class Population:
    """The specimens, and the mixed model about their present values.

    Until `fit` is called, every specimen has the same law.
    """

    def __init__(self, state: FitState, tests: Collection[PreparedTest]) -> None:
        self._state = state
        self.laws = [SpecimenLaw(state, test) for test in tests]
        self._data: list[SpecimenData] = []

    @property
    def cost(self) -> float:
        """The sum of squares, with each specimen's own law."""
        return sum(law.cost * law.test.specimen.weight for law in self.laws)

    @property
    def parameters(self) -> int:
        """The number of values that were fitted, the specimens' own included."""
        scattered = self._state.scattered
        shared = [own for own in self._state.problem.parameters if own.name not in scattered]
        return len(shared) + len(scattered) * len(self.laws)

    @property
    def effective_size(self) -> float:
        """The number of independent errors that the residuals are worth."""
        return sum(law.size for law in self.laws)

    def fit(self) -> bool:
        """Fit the specimens and the population's centre, and tell whether they converged."""
        state, priors = self._state, self._state.priors
        scatter = _FIRST_SCATTER**2 * np.eye(len(state.scattered))
        for count in range(_MOST_ROUNDS):
            usual = float(np.median([law.cost for law in self.laws]))
            for law in self.laws:
                law.refit(state.values, scatter, not count or law.cost > _LOCAL_MINIMUM * usual)
                state.values = state.values | {key: law.values[key] for key in law.individual}
            self._data = []
            solution, before = self.solution(), priors.scores(state.values)
            individual = {key: law.values[key] for law in self.laws for key in law.individual}
            move = np.clip(solution.centre - before, -_LONGEST_MOVE, _LONGEST_MOVE)
            state.values = state.space.nearest(priors.at(before + move))
            scatter, moved = solution.scatter, priors.scores(state.values) - before
            errors = np.abs(moved) / np.maximum(np.sqrt(np.diag(solution.covariance)), 4e-3)
            if count and errors.max() < _CONVERGED:
                break
        state.values = state.values | individual
        return bool(errors.max() < 4 * _CONVERGED)

    def solution(self, left_out: Collection[int] = ()) -> Solution:
        """Solve the mixed model, without some specimens if asked. At least one must be left."""
        self._data = self._data or [law.linearised(self._state.values) for law in self.laws]
        kept = [at for at, law in enumerate(self.laws) if law.test.number not in left_out]
        weights = np.array([self.laws[at].test.specimen.weight for at in kept])
        return solve([self._data[at] for at in kept], weights / weights.mean())


def population_tests(state: FitState) -> list[PreparedTest]:
    """Return the tests that show their own law, each with its failure load to be met."""
    return [
        test.with_failure_load()
        for test in state.problem.tests
        if test.specimen.record
        or test.specimen.slips
        or test.specimen.upper_load
        or not test.specimen.censored
    ]
