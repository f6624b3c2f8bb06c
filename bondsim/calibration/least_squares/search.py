"""Finding the best values, through lmfit.

References
----------
The trust-region method: Branch, Coleman and Li (1999), SIAM J. Sci. Comput. 21(1), 1-23.
Differential evolution: Storn and Price (1997), J. Global Optimization 11, 341-359.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import lmfit
import numpy as np

from bondsim.calibration.expressions import symbol
from bondsim.calibration.least_squares.problem import Problem
from bondsim.calibration.parameters.space import Space, Values
from bondsim.calibration.settings import FitSettings
from bondsim.cycles.arrays import Floats
from bondsim.simulation.plan import make_plan

_MOST_STEPS = 100
_EXACT = 1e-3
# Restarts scatter the values by this standard deviation of their logarithm.
_SCATTER = 0.5
# A start on a bound is moved this far inside the box, where the search can leave it.
_INSET = 0.02
# The search keeps to this many elements. The answer is polished on as many as it needs.
_SEARCH_ELEMENTS = 170
# A mesh is fine enough if one twice as fine changes the results by less than the first share of
# their size, or by less than the second share of the misfit.
_MESH_ERROR, _MESH_SHARE = 3e-4, 0.02
# Two local searches agree if their sums of squares are within this factor, and one is on its
# way to the other's end if it is also this near in every coordinate.
_SAME_COST, _NEAR = 1.01, 0.05
# A fit that misses the data by more than this share may have many minima, so every start is tried.
_POOR = 0.1
# Slopes are kept until a coordinate has moved by this many steps of their differences.
_SAME_SLOPES = 4

# Told a point, its sum of squares, and the least that the linearised problem promises from there.
StopRule = Callable[[Floats, float, float], bool]


class _StopError(Exception):
    """Ends a local search from inside lmfit."""


class Minimum(NamedTuple):
    """The end of a local search: the point, its sum of squares, and lmfit's result."""

    point: Floats
    cost: float
    converged: bool
    lmfit: Any


def _minimizer(problem: Problem, space: Space, start: Floats, lower: Floats, upper: Floats) -> Any:
    parameters = lmfit.Parameters()
    for index, label in enumerate(space.labels):
        parameters.add(
            f"u{index}_{symbol(label)}", start[index], min=lower[index], max=upper[index]
        )
    return lmfit.Minimizer(
        lambda trial: problem.residuals([space.values(_point(trial))])[0],
        parameters,
        calc_covar=False,
    )


def _point(parameters: Any) -> Floats:
    return np.array([parameter.value for parameter in parameters.values()])


def minimise(
    problem: Problem,
    space: Space,
    start: Floats,
    most: int = _MOST_STEPS,
    tolerance: float = 1e-6,
    stop: StopRule | None = None,
) -> Minimum:
    """Search from a point by a trust-region least-squares method, in at most ``most`` steps.

    ``stop`` may end it early, once its outcome is clear.
    """
    if not len(start):
        return Minimum(
            start, float((problem.residuals([space.values(start)]) ** 2).sum()), True, None
        )
    # Coordinates count from the start, since the first trust region is as large as they are.
    origin = space.clip(start, 1e-9) - 0.3 / len(start) ** 0.5
    lowest, history = Minimum(start, np.inf, False, None), []
    errors: Floats = np.empty(0)
    slopes: Floats = np.empty(0)
    slopes_at, step = np.full(len(start), np.inf), problem.step(space, space.clip(start, 1e-9))

    def residuals(trial: Any) -> Floats:
        nonlocal lowest, errors
        point = space.clip(_point(trial) + origin)
        errors = np.asarray(problem.residuals([space.values(point)])[0])
        if errors @ errors < lowest.cost:
            lowest = Minimum(point, float(errors @ errors), False, None)
        history.append(lowest.cost)
        return errors

    def jacobian(trial: Any) -> Floats:
        nonlocal slopes, slopes_at
        point = space.clip(_point(trial) + origin)
        if np.abs(point - slopes_at).max() > _SAME_SLOPES * step:
            slopes, slopes_at = problem.jacobian(space, point, step), point
        if stop is not None:
            left = errors - slopes @ np.linalg.lstsq(slopes, errors, rcond=1e-9)[0]
            if stop(point, lowest.cost, float(left @ left)):
                raise _StopError
        return slopes.copy()

    shifted = [bound - origin for bound in (space.clip(start, 1e-9), space.lower, space.upper)]
    minimizer = _minimizer(problem, space, *shifted)
    minimizer.userfcn = residuals
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # lmfit's own covariance, which is not used
        try:
            result = minimizer.least_squares(
                jac=jacobian,
                max_nfev=most,
                ftol=tolerance,
                xtol=max(tolerance, step),  # shorter moves would only follow the solver's error
                gtol=None,
                x_scale=1.0,
            )
        except _StopError:
            return lowest
    # Parameters with no effect drift for ever once the error is flat, or as small as the solver's.
    flat = (
        lowest.cost < _EXACT**2 * len(problem.series)
        or lowest.cost > 0.98 * history[len(history) // 2]
    )
    converged = flat or (not result.aborted and bool(result.success))
    return lowest._replace(converged=converged, lmfit=result)


def stop_near(ends: Sequence[Minimum]) -> StopRule:
    """Return a test of whether a local search is about to end where an earlier one did."""

    def known_end(point: Floats, cost: float, promised: float) -> bool:
        return cost < _SAME_COST * promised and any(
            end.cost <= cost < _SAME_COST * end.cost and np.abs(point - end.point).max() < _NEAR
            for end in ends
        )

    return known_end


def search(
    problem: Problem, space: Space, starts: Sequence[Values], settings: FitSettings
) -> Minimum:
    """Search from each start, and from seeded others until they agree; then polish the best."""
    random = np.random.default_rng(settings.seed)
    problem.most_elements = _SEARCH_ELEMENTS
    points = list({tuple(at): at for at in (space.point(own, _INSET) for own in starts)}.values())
    if settings.method == "global":
        points.append(_evolve(problem, space, points[0], settings.seed))
    found: list[Minimum] = []
    known_end = stop_near(found)
    for point in points:
        found.append(minimise(problem, space, point, tolerance=1e-4, stop=known_end))
    exact = _EXACT**2 * len(problem.series)
    for number in range(settings.restarts):
        best = min(found, key=lambda end: end.cost)
        poor = best.cost > _POOR**2 * len(problem.series)
        agreeing = sum(end.cost <= _SAME_COST * best.cost + 0.01 * exact for end in found)
        # At least one scattered start is tried, as the given ones may lie close together.
        if number and not poor and agreeing >= max(2, settings.restarts / 2):
            break
        # In turn about the start and about the best, where some parameters may have drifted.
        centre = space.values(best.point) if number % 2 else starts[number // 2 % len(starts)]
        scatter = _SCATTER * (2 if poor else 1)
        scattered = {
            label: value * np.exp(random.normal(0, scatter)) for label, value in centre.items()
        }
        found.append(minimise(problem, space, space.point(scattered, _INSET), 40, 1e-4, known_end))
    # Of equally good fits, the first keeps insensitive parameters where the user put them.
    least = min(end.cost for end in found)
    best = next(end for end in found if end.cost <= 1.001 * least + 1e-12)
    values = space.values(best.point)
    errors = problem.residuals([values])[0]
    if problem.failed():
        return best._replace(converged=False)
    _refine_mesh(problem, values, errors)
    return minimise(problem, space, best.point, tolerance=1e-5)


def _refine_mesh(problem: Problem, values: Values, errors: Floats) -> None:
    """Double the limit on the elements until it no longer matters to the residuals."""
    cases = [problem.case_at(test.case, test.number, values) for test in problem.tests]
    needed, elements = max(make_plan(case).mesh.elements for case in cases), _SEARCH_ELEMENTS
    allowed = max(_MESH_ERROR**2 * len(problem.series), _MESH_SHARE**2 * float(errors @ errors))
    while elements < needed:
        problem.most_elements = 2 * elements
        finer = problem.residuals([values])[0]
        if ((finer - errors) ** 2).sum() < allowed:
            problem.most_elements = elements
            return
        elements, errors = 2 * elements, finer
    problem.most_elements = 2 * needed


def legacy_random(seed: int) -> np.random.RandomState:
    """Return the kind of generator that emcee and lmfit take, for a seed of any size."""
    return np.random.RandomState(np.random.MT19937(seed))


def _evolve(problem: Problem, space: Space, start: Floats, seed: int) -> Floats:
    """Search by differential evolution, within the bounds or a factor of 20 of the start."""
    lower, upper = np.maximum(space.lower, start - 3), np.minimum(space.upper, start + 3)
    minimizer = _minimizer(problem, space, start, lower, upper)
    result = minimizer.minimize(
        "differential_evolution",
        seed=legacy_random(seed),
        popsize=10,
        tol=0.02,
        polish=False,
        max_nfev=600 * len(start),
    )
    return space.point(problem.monitor.best, 1e-6) if result.aborted else _point(result.params)
