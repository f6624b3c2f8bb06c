"""Draws from a posterior whose likelihood is slow to evaluate, by adaptive importance sampling.

The prior is standard normal. The first draws come from it; each later round comes from a smoothed
copy of the weighted draws so far, and all rounds are weighted against the mixture of every proposal
(Cornuet, Marin, Mira and Robert, 2012). Unlike a covariance at the best point, this follows a long
or curved ridge of values that fit equally well.

References
----------
Cornuet, Marin, Mira and Robert (2012), Scandinavian Journal of Statistics 39(4), 798-812.
The width of the kernels: Silverman (1986), Density Estimation for Statistics and Data Analysis.
The effective number of draws: Kish, Survey Sampling, Wiley.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg, special, stats

from bondsim.cycles.arrays import Floats

_DRAWS_PER_ROUND = 128
_MOST_ROUNDS = 16
# The sampling stops when the weighted draws are worth this many independent ones.
ENOUGH_DRAWS = 150
# A proposal is built from weights flattened until they are worth this many draws, and two more for
# each dimension. So it closes in on the posterior without collapsing onto a few lucky draws.
_LEAST_TO_ADAPT = 16


class _Proposal(NamedTuple):
    """Equal normal distributions about some centres; ``root`` is their covariance's factor."""

    centres: Floats
    root: Floats

    def draw(self, normals: Floats) -> Floats:
        points: Floats = np.resize(self.centres, normals.shape) + normals @ self.root.T
        return points

    def log_density(self, points: Floats) -> Floats:
        at, centres = (
            linalg.solve_triangular(self.root, part.T, lower=True).T
            for part in (points, self.centres)
        )
        squares = (at**2).sum(axis=1)[:, None] - 2 * at @ centres.T + (centres**2).sum(axis=1)
        density: Floats = special.logsumexp(-0.5 * squares, axis=1) - math.log(len(centres))
        return density - float(np.log(np.diag(self.root)).sum())


def effective_count(weights: Floats) -> float:
    """Return the number of independent draws that some weighted ones are worth (Kish's)."""
    return float(weights.sum() ** 2 / (weights @ weights))


def resample(weights: Floats, count: int) -> np.ndarray:
    """Return indices in proportion to their weights, by systematic resampling."""
    chances = (np.arange(count) + 0.5) / count * weights.sum()
    return np.asarray(np.searchsorted(np.cumsum(weights)[:-1], chances))


def sample(
    log_likelihood: Callable[[Floats], Floats], dimensions: int, seed: int
) -> tuple[Floats, Floats]:
    """Return points in rows, in the order in which they were evaluated, and their weights.

    The weights are all zero if no point had any likelihood.
    """
    if not dimensions:
        return np.zeros((1, 0)), np.isfinite(log_likelihood(np.zeros((1, 0)))).astype(float)
    sobol = stats.qmc.Sobol(dimensions, seed=np.random.default_rng(seed))
    prior = _Proposal(np.zeros((1, dimensions)), np.eye(dimensions))
    proposals, points, likelihoods = [prior], np.empty((0, dimensions)), np.empty(0)
    for _ in range(_MOST_ROUNDS):
        new = proposals[-1].draw(
            special.ndtri(np.clip(sobol.random(_DRAWS_PER_ROUND), 1e-9, 1 - 1e-9))
        )
        points, likelihoods = np.vstack([points, new]), np.append(likelihoods, log_likelihood(new))
        mixture = special.logsumexp([own.log_density(points) for own in proposals], axis=0)
        base, weights = prior.log_density(points) - mixture, np.zeros(len(points))
        if np.isfinite(likelihoods).sum() <= dimensions + 1:
            proposals.append(prior)
            continue
        weights = special.softmax(base + likelihoods)
        if effective_count(weights) >= ENOUGH_DRAWS:
            break
        efficient = effective_count(weights) > 0.4 * len(points)
        proposals.append(proposals[-1] if efficient else _smoothed(points, base, likelihoods))
    return points, weights


def _smoothed(points: Floats, base: Floats, likelihoods: Floats) -> _Proposal:
    """Return a kernel density estimate of the posterior, tempered as far as the draws require."""
    dimensions = points.shape[1]
    for power in 0.6 ** np.arange(40):
        weights = special.softmax(base + power * likelihoods)
        if (count := effective_count(weights)) >= _LEAST_TO_ADAPT + 2 * dimensions:
            break
    mean = weights @ points
    covariance = (points - mean).T * weights @ (points - mean) + 1e-8 * np.eye(dimensions)
    width = (4 / (dimensions + 2) / count) ** (1 / (dimensions + 4))  # Silverman's rule
    # In many dimensions the kernels would not overlap, so they widen into one normal distribution.
    width = min(max(width, math.sqrt(max(1 - 3 / dimensions, 0.0)) * 1.05), 1.05)
    shrink = math.sqrt(min(1.15 - width**2, 1.0))
    centres = mean + shrink * (points[resample(weights, _DRAWS_PER_ROUND)] - mean)
    return _Proposal(centres, width * np.linalg.cholesky(covariance))
