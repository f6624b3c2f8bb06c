"""The covariance of a fit's coordinates, allowing for correlated noise and unequal specimens.

The fit is ordinary weighted least squares, and its covariance is the sandwich of its Jacobian
around the noise's. Along a curve the noise is part white and part exponentially correlated. Neither
the share nor the correlation length is known well from residuals, which the fit has smoothed, so
the sandwich is averaged over a grid of both by their restricted likelihood. If the curves differ by
more than that noise explains, a jackknife over the specimens takes over wherever it is wider.

References
----------
The sandwich estimator: Liang and Zeger (1986), Biometrika 73(1), 13-22.
Restricted likelihood: Patterson and Thompson (1971), Biometrika 58(3), 545-554.
The jackknife: Efron and Stein (1981), Annals of Statistics 9(3), 586-596.
Degrees of freedom of a sum: Satterthwaite (1946), Biometrics Bulletin 2(6), 110-114.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, special, stats

from bondsim.calibration.least_squares.problem import Problem
from bondsim.calibration.measurements.observations import KNOWN_ERROR, Series
from bondsim.calibration.parameters.space import Space
from bondsim.cycles.arrays import Floats

# No error is taken as smaller than the solver's own, as a share of a series' scale.
_FLOOR = 1e-4
# A direction with this share of the largest sensitivity has none, and the variance below.
_NO_SENSITIVITY = 1e-5
_UNKNOWN = 100.0
_MANY = 1e3  # degrees of freedom of a variance that is taken as known
# Correlation lengths, as shares of a curve, and the correlated shares of the variance.
_GRID = [(1.0, 0.0)] + [
    (length, share) for length in np.geomspace(0.004, 0.5, 8) for share in (0.15, 0.5, 0.9, 0.999)
]
_SPECIMENS_DIFFER = 0.01
# The step of the central differences, long enough to rise above the solver's own error.
_STEP = 2e-3


class VarianceComponent(NamedTuple):
    """A covariance, and the degrees of freedom with which it is known."""

    covariance: Floats
    freedom: float


@dataclass(frozen=True)
class Covariance:
    """The covariance of the fit's coordinates, as a sum of estimated parts.

    Attributes
    ----------
    inverse
        Of the normal matrix, the Jacobian's transpose times itself.
    null_space
        Projects onto the directions that change no residual.
    within, between
        What the noise within tests adds, and the scatter between specimens if they differ.
    effective_size
        The number of independent errors that the residuals are worth.
    """

    inverse: Floats
    null_space: Floats
    within: list[VarianceComponent]
    between: VarianceComponent | None
    effective_size: float

    @property
    def estimable(self) -> bool:
        """Whether any residual is left from which to judge the noise."""
        return all(part.freedom >= 0.5 for part in self.within)

    def covariance(self) -> Floats:
        """Return the covariance, without the directions that change no residual."""
        within: Floats = np.sum([part.covariance for part in self.within], axis=0)
        if self.between is None:
            return within
        excess, axes = np.linalg.eigh(self.between.covariance - within)
        total: Floats = within + (axes * np.maximum(excess, 0)) @ axes.T
        return total

    def freedom(self) -> float:
        """Return the fewest degrees of freedom of any part."""
        fewest = min(part.freedom for part in (*self.within, self.between) if part)
        # NumPy draws by one method just below two and by another above, so noise must not decide.
        return max(round(fewest, 4), 1.0)

    def null_deviation(self, gradient: Floats) -> float:
        """Return a quantity's standard deviation along the directions that change no residual."""
        return float(np.sqrt(np.abs(_UNKNOWN * gradient @ self.null_space @ gradient)))

    def half_width(self, gradient: Floats) -> float:
        """Return half the 95 % interval of a quantity with this gradient."""
        widths = [0.0]
        for parts in (self.within, [self.between] if self.between else []):
            variances = np.array(
                [max(gradient @ part.covariance @ gradient, 0.0) for part in parts]
            )
            if variances.sum() > 0:
                # Welch and Satterthwaite's degrees of freedom of a sum of variances.
                shares = (variances / variances.sum()) ** 2
                freedom = 1 / (shares / [max(part.freedom, 1.0) for part in parts]).sum()
                widths.append(special.stdtrit(freedom, 0.975) * variances.sum() ** 0.5)
        return float(max(widths))


class _SeriesErrors(NamedTuple):
    specimen: int
    series: Series
    errors: Floats  # as shares of the series' scale
    design: Floats  # their derivatives
    influence: Floats  # how each error moves the coordinates
    freedom: float


class LinearisedFit(NamedTuple):
    """A fit about its best point, and whether any point next to it could not be simulated."""

    point: Floats
    jacobian: Floats
    spread: Covariance
    beside_failure: bool


def linearise(problem: Problem, space: Space, point: Floats) -> LinearisedFit:
    """Return the residuals' slopes at a fit's best point, and the spread that follows."""
    residuals = problem.residuals([space.values(point)])[0]
    jacobian = problem.jacobian(space, point, _STEP, central=True)
    return LinearisedFit(
        point, jacobian, find_covariance(problem, residuals, jacobian), problem.any_failed
    )


def find_covariance(problem: Problem, residuals: Floats, jacobian: Floats) -> Covariance:
    """Return the spread of the coordinates about a fit's best point."""
    _, singular, axes = np.linalg.svd(
        np.vstack([jacobian, np.zeros((jacobian.shape[1],) * 2)]), full_matrices=False
    )
    sensitive = singular > max(_NO_SENSITIVITY * singular[0], 1e-9)
    inverse = (axes[sensitive].T / singular[sensitive] ** 2) @ axes[sensitive]
    blocks, start = [], 0
    for test, series in problem.series:
        rows = slice(start, start + len(series.measured))
        weights, start = problem.weights[rows], rows.stop
        design, influence = jacobian[rows] / weights[:, None], inverse @ jacobian[rows].T * weights
        freedom = len(weights) - float(np.trace(influence @ design))
        blocks.append(
            _SeriesErrors(
                test.number, series, residuals[rows] / weights, design, influence, freedom
            )
        )

    curves = [block for block in blocks if block.series.times is not None and block.freedom >= 5]
    within, differ, size = [], False, 0.0
    if curves:
        covariance, differ, size = _along_curves(curves)
        within.append(
            VarianceComponent(covariance, min(sum(block.freedom for block in curves), _MANY))
        )
    points = [block for block in blocks if not any(block is curve for curve in curves)]
    for kind in dict.fromkeys(
        (block.series.quantity, block.series.known_error) for block in points
    ):
        alike = [
            block for block in points if (block.series.quantity, block.series.known_error) == kind
        ]
        freedom = sum(block.freedom for block in alike)
        variance = (
            sum(block.errors @ block.errors for block in alike) / max(freedom, 0.5) + _FLOOR**2
        )
        if kind[1] and variance < KNOWN_ERROR**2:
            variance, freedom = KNOWN_ERROR**2, _MANY
        elif kind[1]:
            freedom = max(freedom, 1.0)
        influence = np.hstack([block.influence for block in alike])
        within.append(VarianceComponent(variance * influence @ influence.T, freedom))
        size += sum(len(block.errors) for block in alike)
    if problem.penalty:
        # A prior's residuals are weighted so that the weight is also their deviation.
        weights = problem.penalty.weights
        influence = inverse @ jacobian[-len(weights) :].T @ weights
        within.append(VarianceComponent(influence @ influence.T, _MANY))
    by_level = (
        sum(len(block.errors) > 1 for block in points if block.series.quantity == "level_slip") > 2
    )
    between = _jackknife(problem, residuals, jacobian) if differ or by_level else None
    return Covariance(inverse, axes[~sensitive].T @ axes[~sensitive], within, between, size)


def _along_curves(blocks: list[_SeriesErrors]) -> tuple[Floats, bool, float]:
    """Return the curves' covariance, whether the specimens differ, and their effective size."""
    levels = [np.sqrt(block.errors @ block.errors / block.freedom + _FLOOR**2) for block in blocks]
    owners = np.concatenate([np.full(len(block.errors), block.specimen) for block in blocks])
    whites, *parts = zip(*map(_over_grid, blocks, levels), strict=True)
    determinants, sandwiches, sizes = (np.sum(part, axis=0) for part in parts)
    whole = np.concatenate(whites, axis=1)
    squares, volumes, freedoms = _restricted(whole)
    squares_apart, volumes_apart, freedoms_apart = np.sum(
        [_restricted(whole[:, owners == owner]) for owner in np.unique(owners)], axis=0
    )
    weights = _posterior(determinants + volumes, squares, freedoms)
    variances = np.maximum(squares / np.maximum(freedoms - 2, 1), (_FLOOR / max(levels)) ** 2)
    covariance = np.tensordot(weights * variances, sandwiches, 1)
    extra = freedoms - freedoms_apart
    differ = False
    if extra.min() > 0 and freedoms_apart.min() > 0 and max(levels) > 3 * _FLOOR:
        ratio = (squares - squares_apart) / extra / (squares_apart / freedoms_apart)
        chance = _posterior(
            determinants + volumes_apart, squares_apart, freedoms_apart
        ) @ stats.f.sf(ratio, extra, freedoms_apart)
        differ = bool(chance < _SPECIMENS_DIFFER)
    return covariance, differ, float(weights @ sizes)


def _over_grid(block: _SeriesErrors, level: Floats) -> tuple[Floats, ...]:
    """Return what one curve gives at each point of the grid.

    That is its errors and design with the correlation taken out, the log determinant of the
    correlation, its part of the sandwich, and its effective size.
    """
    times, counts = block.series.times, block.series.counts
    assert times is not None
    assert counts is not None
    gaps, white = np.abs(times[:, None] - times), 1 / counts / np.mean(1 / counts)
    table, found = np.column_stack([block.errors, block.design]) / level, []
    for length, alike in itertools.groupby(_GRID, key=lambda point: point[0]):
        # The floor changes nothing, but arithmetic on numbers that underflow is very slow.
        correlated = np.exp(-np.minimum(gaps / length, 50.0))
        for _, share in alike:
            matrix = share * correlated
            matrix.flat[:: len(times) + 1] += (1 - share) * white
            factor = linalg.cholesky(matrix.T, lower=True, check_finite=False)
            found.append(
                (
                    linalg.solve_triangular(factor, table, lower=True, check_finite=False),
                    2 * np.log(factor.diagonal()).sum(),
                    level**2 * block.influence @ matrix @ block.influence.T,
                    len(times) ** 2 / matrix.sum(),
                )
            )
    return tuple(map(np.array, zip(*found, strict=True)))


def _restricted(tables: Floats) -> tuple[Floats, Floats, Floats]:
    """Regress each table's first column on the rest: sums of squares, log volumes and freedoms."""
    errors = tables[:, :, 0]
    basis, singular, _ = np.linalg.svd(tables[:, :, 1:], full_matrices=False)
    # Counting each direction by its sensitivity keeps the rank from jumping across the grid.
    sensitive = singular**2 / (singular**2 + 1 / _UNKNOWN)
    explained = sensitive * np.einsum("grc,gr->gc", basis, errors) ** 2
    return (
        np.maximum((errors**2).sum(axis=1) - explained.sum(axis=1), 1e-30),
        np.log(singular**2 + 1 / _UNKNOWN).sum(axis=1),
        tables.shape[1] - sensitive.sum(axis=1),
    )


def _posterior(volumes: Floats, squares: Floats, freedoms: Floats) -> Floats:
    """Weigh the grid by restricted likelihood, with half the prior on white noise."""
    likelihood = -0.5 * (volumes + freedoms.mean() * np.log(squares))
    likelihood[0] += np.log(len(_GRID) - 1)
    weights: Floats = special.softmax(likelihood)
    return weights


def _jackknife(problem: Problem, residuals: Floats, jacobian: Floats) -> VarianceComponent:
    """Return the covariance from leaving out each specimen in turn, by one Gauss-Newton step."""
    owners = np.full(len(residuals), -1)
    numbers = np.concatenate(
        [np.full(len(series.measured), test.number) for test, series in problem.series]
    )
    owners[: len(numbers)] = numbers
    moves = np.array(
        [
            np.linalg.lstsq(jacobian[owners != number], residuals[owners != number], rcond=1e-3)[0]
            for number in np.unique(numbers)
        ]
    )
    return VarianceComponent((len(moves) - 1) / len(moves) * moves.T @ moves, len(moves) - 1)
