"""Drawing the laws that a fit's tests allow, for predictions of capacity.

Curves and slips enter through the mixed model of the population, as a normal distribution. Failure
loads enter exactly, through the errors of `model_error`.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from bondsim.calibration.least_squares.state import FitState
from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.calibration.parameters.priors import Priors
from bondsim.calibration.parameters.selection import is_individual, parameter_for
from bondsim.calibration.parameters.space import Parameter, Space, Values
from bondsim.calibration.parameters.unknowns import Unknowns, of_the_rig
from bondsim.calibration.prediction import model_error, sampling
from bondsim.calibration.prediction.capacity_model import (
    Batch,
    CapacityModel,
    for_capacity,
    pull_out,
)
from bondsim.calibration.prediction.interpolation import Interpolator, as_points
from bondsim.calibration.prediction.model_error import CapacityErrors, CapacityTest
from bondsim.calibration.prediction.scatter import Scatter
from bondsim.calibration.uncertainty.population import Population
from bondsim.cycles.arrays import Floats
from bondsim.errors import SolverError
from bondsim.model import Case

_DRAWS_KEPT = 200
# A draw outside the law's limits is moved onto them, and loses weight over this many deviations.
_SOFT_LIMIT = 0.05
_NEGLIGIBLE = 8.0  # the loss, in log weight, beyond which it is not worth simulating
# The furthest, in deviations of the prior, that a linearised fit is trusted to move the centre.
_TRUSTED = 0.7


class Posterior:
    """A fit's unknowns as they apply to a new specimen, and the tests that inform them.

    The rig is left out, and a value that was fitted for each specimen is replaced by its mean.
    """

    def __init__(self, state: FitState) -> None:
        self._state, tests = state, state.problem.tests
        self._merged: dict[str, list[Parameter]] = {}
        for own in state.problem.parameters:
            if not of_the_rig(own.name):
                label = own.name if is_individual(own.name, state.settings) else own.label
                self._merged.setdefault(label, []).append(own)
        parameters = [
            replace(own[0], label=label, specimens=tuple(at for one in own for at in one.specimens))
            for label, own in self._merged.items()
        ]
        self.unknowns = Unknowns(tuple(parameters), state.problem.unknowns.expressions)
        self._priors = Priors(
            {label: state.priors[own[0].label] for label, own in self._merged.items()}
        )
        self._space = Space(parameters, state.fixed)

        alike: dict[tuple[str, Case], list[PreparedTest]] = {}
        for test in tests:
            plain = test.case.replace(for_capacity(test.case))
            alike.setdefault((test.group, plain), []).append(test)
        self.joints = [(case, own[0].number) for (_, case), own in alike.items()]
        self._by_batch = list(alike.values())
        # A fitted zone changes the bonded length, by which joints are compared.
        values = {
            label: value
            for label, value in self.merged(state.values).items()
            if not label.startswith("solver.")
        }
        fitted = self.unknowns.cases_at(self.joints, values)
        self.fitted_joints = [own or case for own, (_, case) in zip(fitted, alike, strict=True)]
        self.batches = [
            Batch(group, case.joint.length, model_error.describe(case))
            for (group, _), case in zip(alike, self.fitted_joints, strict=True)
        ]
        self.tests = [
            CapacityTest(test.name, batch, found.load, found.censored, test.specimen.weight, *slips)
            for batch, own in enumerate(self._by_batch)
            for test in own
            if (found := test.failure) and (slips := (found.slip, found.free_slip))
        ]

    def merged(self, values: Values) -> Values:
        """Return a fit's values as they apply to a new specimen."""
        return {
            label: sum(values[one.label] for one in own) / len(own)
            for label, own in self._merged.items()
        }

    def scatter(self) -> Scatter:
        """Return how the laws of the specimens differ, in a fit that has a population."""
        state, tests = self._state, self._state.problem.tests
        sizes = [
            parameter_for(state.base, name, tests, state.settings).size for name in state.scattered
        ]
        scatter = Scatter(state.scattered, sizes, state.population.solution().scatter)
        if not state.base.law.bounded:
            return scatter
        values = self.merged(state.values)
        joints = [self.unknowns.case_at(*joint, values) for joint in self.joints]
        squares = [scatter.of_capacity(joint) ** 2 for joint in joints]
        counts = [len(own) for own in self._by_batch]
        return scatter._replace(tested=float(np.average(squares, weights=counts) ** 0.5))

    def capacity_model(self, left_out: Collection[int] = ()) -> CapacityModel:
        """Draw values that suit the tests, or those of all but some batches."""
        kept = [batch for batch in range(len(self.batches)) if batch not in left_out]
        places = {batch: place for place, batch in enumerate(kept)}
        tests = [own._replace(batch=places[own.batch]) for own in self.tests if own.batch in places]
        batches = [self.batches[batch] for batch in kept]
        joints = np.array([batch.joint for batch in batches])
        centre, root = self._before_failures(
            {own.number for batch in left_out for own in self._by_batch[batch]}
        )
        draws: list[Values] = []
        capacities: list[Floats] = []
        interpolator = Interpolator()
        has_slips = any(test.slip is not None or test.free_slip is not None for test in tests)

        def log_likelihood(points: Floats) -> Floats:
            scores = centre + points @ root.T
            values = [self._space.nearest(self._priors.at(row)) for row in scores]
            moved = np.array([self._priors.scores(own) for own in values]) - scores
            loss = 0.5 * ((moved / _SOFT_LIMIT) ** 2).sum(axis=1)
            found = np.zeros((len(points), len(kept), 3))
            found[loss >= _NEGLIGIBLE] = np.nan
            worth = np.flatnonzero(loss < _NEGLIGIBLE)
            if has_slips:  # which can jump from one law to the next, and cannot be interpolated
                found[worth] = self.simulate([values[at] for at in worth], kept)
            elif len(worth):
                found[worth, :, 0] = interpolator(
                    (scores + moved)[worth],
                    lambda some: self.simulate([values[worth[at]] for at in some], kept)[:, :, 0],
                )
            draws.extend(values)
            capacities.extend(found[:, :, 0])
            result, valid = np.full(len(points), -np.inf), np.isfinite(found).all(axis=(1, 2))
            if valid.any():
                loads, slips, free_slips = found[valid].transpose(2, 0, 1)
                result[valid] = CapacityErrors(tests, joints, loads).log_likelihood - loss[valid]
                result[valid] += model_error.slip_log_likelihood(tests, slips, free_slips)
            return result

        points, weights = sampling.sample(log_likelihood, len(centre), self._state.settings.seed)
        if not weights.any():
            raise SolverError("No law near the fitted one could be simulated to failure.")
        chosen, counts = np.unique(_thinned(points, weights), return_counts=True)
        return CapacityModel(
            tests,
            batches,
            [draws[at] for at in chosen],
            counts / counts.sum(),
            np.array(capacities)[chosen],
            sampling.effective_count(weights) if len(centre) else sampling.ENOUGH_DRAWS,
        )

    def log_capacities(self, draws: Sequence[Values], batch: int) -> Floats:
        """Return the log capacity of one batch's joint under each draw."""
        return Interpolator()(
            as_points(draws),
            lambda some: self.simulate([draws[at] for at in some], [batch])[:, 0, 0],
        )

    def simulate(self, draws: Sequence[Values], batches: Sequence[int]) -> Floats:
        """Return `pull_out`'s three numbers for each draw and batch."""
        cases: list[Case | None] = []
        for values in draws:
            values = {key: values[key] for key in values if not key.startswith("solver.")}
            cases += self.unknowns.cases_at([self.joints[batch] for batch in batches], values)
        return pull_out(cases).reshape(len(draws), len(batches), 3)

    @cached_property
    def _population(self) -> Population | None:
        """The specimens that have curves or slips, linearised about the fit."""
        state = self._state
        if state.population or state.only_failures:
            return state.population  # type: ignore[no-any-return]
        informative = [
            test
            for test in state.problem.tests
            if test.specimen.record
            or test.specimen.slips
            or test.specimen.damping
            or test.specimen.upper_load
        ]
        return Population(state, informative)

    def _before_failures(self, left_out: Collection[int]) -> tuple[Floats, Floats]:
        """Return the centre of the scores given curves and slips, and their covariance's factor."""
        state, population, count = self._state, self._population, len(self._priors)
        if not population or all(law.test.number in left_out for law in population.laws):
            return np.zeros(count), np.eye(count)
        solution, fitted = population.solution(left_out), state.priors.scores(state.values)
        centre = fitted + np.clip(solution.centre - fitted, -_TRUSTED, _TRUSTED)
        covariance = solution.covariance.copy()
        # Far-off values that fit as well show a ridge that a linearised fit cannot see.
        for alternative in state.uncertainty.alternatives[:10] if state.uncertainty else ():
            move = state.priors.scores(alternative) - fitted
            covariance += np.outer(move, move)
        labels, mean = list(state.priors), np.zeros((count, len(fitted)))
        for row, own in zip(mean, self._merged.values(), strict=True):
            row[[labels.index(one.label) for one in own]] = 1 / len(own)
        variances, axes = np.linalg.eigh(mean @ covariance @ mean.T)
        return mean @ centre, axes * np.sqrt(np.clip(variances, 0, 1))


def _thinned(points: Floats, weights: Floats) -> np.ndarray:
    """Choose points in proportion to their weights, evenly along the posterior's longest axis."""
    if not points.shape[1]:
        return np.zeros(1, dtype=int)
    offsets = points - weights @ points
    longest = np.linalg.eigh(offsets.T * weights @ offsets)[1][:, -1]
    order = np.argsort(offsets @ longest)
    chosen: np.ndarray = order[sampling.resample(weights[order], _DRAWS_KEPT)]
    return chosen
