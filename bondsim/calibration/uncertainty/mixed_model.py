"""A linear mixed model: the centre of a population, and the scatter of its specimens about it.

Each specimen's data are ``response = fixed @ centre + random @ deviation + noise``, with noise of
unit variance, and deviations drawn from one normal distribution. The centre has a standard normal
prior. The scatter is found by expectation-maximisation of the restricted likelihood (Laird and
Ware, 1982).

References
----------
Laird and Ware (1982), Biometrics 38(4), 963-974.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bondsim.cycles.arrays import Floats

# The prior on the scatter counts as one more specimen, this far from the centre in every logarithm.
TYPICAL_SCATTER = 0.07
_MOST_ROUNDS = 200
_CONVERGED = 1e-3


class SpecimenData(NamedTuple):
    """One specimen's part of the model."""

    response: Floats
    fixed: Floats
    random: Floats

    def compressed(self) -> SpecimenData:
        """Return the same information in as few rows as there are unknowns that it depends on."""
        design = np.hstack([self.fixed, self.random])
        basis = np.linalg.qr(design[:, design.any(axis=0)])[0]
        return SpecimenData(*(basis.T @ part for part in self))


class Solution(NamedTuple):
    """The centre and its covariance, and the covariance of the specimens' deviations."""

    centre: Floats
    covariance: Floats
    scatter: Floats


def solve(specimens: Sequence[SpecimenData], weights: Floats) -> Solution:
    """Return the centre and the scatter that best explain some specimens. Weights average one."""
    rows = max(len(specimen.response) for specimen in specimens)
    response, fixed, random = (
        np.array([_padded(part, rows) for part in parts]) for parts in zip(*specimens, strict=True)
    )
    prior = TYPICAL_SCATTER**2 * np.eye(random.shape[2])
    scatter, random_t = prior, random.transpose(0, 2, 1)
    for _ in range(_MOST_ROUNDS):
        inverse = np.linalg.inv(np.eye(rows) + random @ scatter @ random_t)
        weighted = (weights[:, None, None] * inverse @ fixed).reshape(-1, fixed.shape[2])
        precision = np.eye(fixed.shape[2]) + weighted.T @ fixed.reshape(weighted.shape)
        covariance = np.linalg.inv(0.5 * (precision + precision.T))
        centre = covariance @ weighted.T @ response.ravel()

        gain = scatter @ random_t @ inverse
        deviations = np.einsum("sdr,sr->sd", gain, response - fixed @ centre)
        shared = gain @ fixed
        conditional = (
            scatter - gain @ random @ scatter + shared @ covariance @ shared.transpose(0, 2, 1)
        )
        squares = deviations.T * weights @ deviations + np.tensordot(weights, conditional, 1)
        updated = (squares + prior) / (len(specimens) + 1)
        converged = np.allclose(np.diag(updated), np.diag(scatter), rtol=_CONVERGED, atol=0)
        scatter = 0.5 * (updated + updated.T)
        if converged:
            break
    return Solution(centre, covariance, scatter)


def _padded(part: Floats, rows: int) -> Floats:
    return np.concatenate([part, np.zeros((rows - len(part), *part.shape[1:]))])
