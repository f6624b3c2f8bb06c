"""Why a test differs from the simulated capacity: error of the model, and scatter.

    log(failure load) = log(simulated capacity) + model error + batch error + scatter

The model's error is a Gaussian process over the joints (Kennedy and O'Hagan, 2001), so it is alike
for similar joints, and less well known the further a joint is from those tested. Tests that were
made together share a batch error. All sizes here are deviations of the logarithm: 0.05 is 5 %.

References
----------
Kennedy and O'Hagan (2001), J. Royal Statistical Society B 63(3), 425-464.
Censored tests, by the GHK simulator: Hajivassiliou, McFadden and Ruud (1996), J. Econometrics
72, 85-134.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from bondsim.calibration.parameters.priors import SCATTER_DEVIATION, SCATTER_MEDIAN
from bondsim.cycles.arrays import Floats
from bondsim.model import Case
from bondsim.simulation.bond_strength import bonded_length

# The model's error has a part common to all joints, trends, and a part that varies smoothly.
LEVEL = 0.2
SMOOTH = 0.05
BATCH = 0.03
# For each of `describe`'s numbers: the deviation of the trend's slope, and the distance over which
# the smooth part changes.
_TRENDS, _DISTANCES = np.array(
    [
        (0.2, 0.5),  # bonded length
        (0.2, 0.5),  # perimeter
        (0.05, 2.0),  # the rod's axial stiffness
        (0.03, 3.0),  # the host's axial stiffness
        (0.3, 0.5),  # the host's density
        (0.07, 1.0),  # pull-compression or not
        (0.07, 1.0),  # pull-distributed or not
    ]
).T
NUMBERS = len(_TRENDS)
# The prior of the scatter between specimens is summed over this grid.
_SCORES = np.linspace(-3.5, 3.5, 36)
SCATTERS = SCATTER_MEDIAN * np.exp(SCATTER_DEVIATION * _SCORES)
_USUAL_DENSITY = 450.0

# Slips at the peak are read less surely than loads. Their errors, common to all tests and of each
# test, have Student's distribution, so that slips which the law cannot give do not spoil the loads.
_SLIP_LEVEL, _SLIP_SCATTER, _SLIP_FREEDOM = 0.2, 0.2, 2.0


class CapacityTest(NamedTuple):
    """A failure load in N, or if ``censored`` a lower bound. ``batch`` numbers its joint."""

    specimen: str
    batch: int
    load: float
    censored: bool
    weight: float
    slip: float | None
    free_slip: float | None


def describe(case: Case) -> list[float]:
    """Return the numbers by which two joints are judged to be alike."""
    section, setup = case.section, case.joint.setup
    sizes = bonded_length(case), section.perimeter, section.rod_stiffness, section.host_stiffness
    return [
        *map(math.log, (*sizes, case.host.density or _USUAL_DENSITY)),
        float(setup == "pull-compression"),
        float(setup == "pull-distributed"),
    ]


def departure(case: Case, tested: Sequence[Sequence[float]]) -> float:
    """Return the deviation of the model's error at a joint from that at the nearest one tested."""
    if not len(tested):
        return 0.0
    gaps = np.array(tested) - describe(case)
    smooth = 2 * SMOOTH**2 * -np.expm1(-0.5 * ((gaps / _DISTANCES) ** 2).sum(axis=1))
    return float(np.sqrt(((gaps * _TRENDS) ** 2).sum(axis=1) + smooth).min())


class CapacityErrors:
    """What the tests show of the errors, for each of many draws of the simulated capacities.

    Parameters
    ----------
    joints
        `describe`'s numbers for each batch.
    simulated
        The logarithm of the capacity: a row for each draw, and a column for each batch.

    Attributes
    ----------
    log_likelihood
        Of each draw.
    chances
        For each draw, the probability of each of `SCATTERS`.
    """

    def __init__(self, tests: Sequence[CapacityTest], joints: Floats, simulated: Floats) -> None:
        rows, squares, freedom = _averaged(tests)
        batches = np.array([row.batch for row in rows], dtype=int)
        self._joints = joints[batches]
        self._origin = self._joints.mean(axis=0) if rows else joints.mean(axis=0)
        shared = self._covariance(self._joints) + BATCH**2 * (batches[:, None] == batches)
        noise = np.diag([1 / row.weight for row in rows])
        # Axes: scatter, row, draw.
        self._roots = np.linalg.cholesky(shared + SCATTERS[:, None, None] ** 2 * noise)
        residuals = (np.log([row.load for row in rows]) - simulated[:, batches]).T
        failures = sum(not row.censored for row in rows)
        self._white = np.zeros((len(SCATTERS), *residuals.shape))
        fit = np.zeros((len(SCATTERS), len(simulated)))
        for root, white, own in zip(self._roots, self._white, fit, strict=True) if failures else ():
            known = root[:failures, :failures]
            white[:failures] = linalg.solve_triangular(known, residuals[:failures], lower=True)
            own -= 0.5 * (white**2).sum(axis=0) + np.log(np.diag(known)).sum()
        fit += self._draw_censored(residuals, failures)
        within = -0.5 * (_SCORES**2 + squares / SCATTERS**2) - freedom * np.log(SCATTERS)
        fit += within[:, None]
        self.log_likelihood: Floats = special.logsumexp(fit, axis=0)
        self.chances: Floats = np.exp(fit - self.log_likelihood).T

    def model_error(self, joint: Sequence[float]) -> tuple[Floats, Floats]:
        """Return the model's mean error at a joint, by draw and scatter, and its variance."""
        covariance = self._covariance(np.vstack([self._joints, joint]))[-1]
        links = np.linalg.solve(self._roots, covariance[None, :-1, None])[:, :, 0]
        variance = np.maximum(covariance[-1] - (links**2).sum(axis=1), 1e-12)
        return np.einsum("sr,srd->ds", links, self._white), variance

    def _covariance(self, joints: Floats) -> Floats:
        trends, places = (joints - self._origin) * _TRENDS, joints / _DISTANCES
        squares = sum((column[:, None] - column) ** 2 for column in places.T)
        covariance: Floats = LEVEL**2 + trends @ trends.T + SMOOTH**2 * np.exp(-0.5 * squares)
        return covariance

    def _draw_censored(self, residuals: Floats, first: int) -> Floats:
        """Draw each censored test's true strength in turn; return the log chance of their bounds.

        This is the simulator of Geweke, Hajivassiliou and Keane.
        """
        roots, white = self._roots, self._white
        total = np.zeros((len(SCATTERS), residuals.shape[1]))
        uniforms = np.random.default_rng(0).uniform(1e-9, 1, residuals.shape)
        for row in range(first, len(residuals)):
            expected = np.einsum("sr,srd->sd", roots[:, row, :row], white[:, :row])
            chance = special.log_ndtr((expected - residuals[row]) / roots[:, row, row, None])
            white[:, row] = -special.ndtri_exp(chance + np.log(uniforms[row]))
            total += chance
        return total


def _averaged(tests: Sequence[CapacityTest]) -> tuple[list[CapacityTest], float, int]:
    """Return each batch's mean failure, then the censored tests; and the scatter within batches.

    That scatter is given as a sum of squares and its degrees of freedom.
    """
    batches: dict[int, list[CapacityTest]] = {}
    for test in tests:
        if not test.censored:
            batches.setdefault(test.batch, []).append(test)
    rows, squares = [], 0.0
    for own in batches.values():
        logs, weights = np.log([test.load for test in own]), np.array([test.weight for test in own])
        mean = float(weights @ logs / weights.sum())
        squares += float(weights @ (logs - mean) ** 2)
        rows.append(own[0]._replace(load=math.exp(mean), weight=float(weights.sum())))
    freedom = sum(len(own) - 1 for own in batches.values())
    return [*rows, *(test for test in tests if test.censored)], squares, freedom


def slip_log_likelihood(tests: Sequence[CapacityTest], slips: Floats, free_slips: Floats) -> Floats:
    """Return the log likelihood of slips at the peak, given simulated ones by draw and batch."""
    total = np.zeros(len(slips))
    for key, simulated in (("slip", slips), ("free_slip", free_slips)):
        given = [test for test in tests if getattr(test, key) is not None and not test.censored]
        if not given:
            continue
        measured = np.array([getattr(test, key) for test in given])
        floor = 0.05 * measured.mean() + 0.005  # mm: a free end may not have moved at all
        own = np.abs(simulated[:, [test.batch for test in given]])
        errors = np.log((own + floor) / (measured + floor))
        level = errors.mean(axis=1)
        total += _student(level**2 / (_SLIP_LEVEL**2 + _SLIP_SCATTER**2 / len(given)), 1)
        squares = ((errors - level[:, None]) ** 2).sum(axis=1)
        total += _student(squares / _SLIP_SCATTER**2, len(given) - 1)
    return total


def _student(squares: Floats, count: int) -> Floats:
    density: Floats = -0.5 * (_SLIP_FREEDOM + count) * np.log1p(squares / _SLIP_FREEDOM)
    return density
