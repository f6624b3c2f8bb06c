"""The mixed-mode cohesive law, after chapter 4 of the Chalmers thesis.

Damage starts when the squares of the two stresses over their strengths sum to one. Softening is
linear, and ends when the two energies over their fracture energies do. Compression does no damage.
Friction takes over as the bond softens, so that pure shear follows the case's bilinear law.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bondsim.axisymmetric.constants import Constants
from bondsim.cycles.arrays import Floats


class DamageHistory(NamedTuple):
    """Each node's loss of stiffness, its share of the way through softening, and largest slip."""

    damage: Floats
    softened: Floats
    largest_slip: Floats


def intensity(constants: Constants, slip: Floats, opening: Floats) -> tuple[Floats, Floats]:
    """Return how many times the jump exceeds that at which damage starts, and at which it ends."""
    opening = np.maximum(opening, 0.0)
    shear, peel = constants.shear_stiffness * slip, constants.normal_stiffness * opening
    square = (shear / constants.peak_stress) ** 2 + (peel / constants.normal_strength) ** 2
    shares = shear * slip / (constants.peak_stress * constants.residual_slip)
    shares += peel * opening / (2 * constants.normal_fracture_energy)
    return np.sqrt(square), np.maximum(square / np.maximum(shares, 1e-300), 1 + 1e-9)


def tractions(
    constants: Constants, history: DamageHistory, jumps: Floats
) -> tuple[Floats, DamageHistory]:
    """Return the shear and peel stresses for rows of slip and opening, and the new history."""
    slip, opening = jumps
    level, last = intensity(constants, slip, opening)
    softened = np.clip((level - 1) / (last - 1), 0.0, 1.0)
    damage = np.maximum(history.damage, 1 - (1 - softened) / np.maximum(level, 1.0))
    softened = np.maximum(history.softened, softened)
    largest_slip = np.maximum(history.largest_slip, np.abs(slip))
    peak_slip = constants.peak_stress / constants.shear_stiffness
    friction = softened * constants.residual_stress / np.maximum(largest_slip, peak_slip)
    shear = ((1 - damage) * constants.shear_stiffness + friction) * slip
    peel = np.where(opening > 0, 1 - damage, 1.0) * constants.normal_stiffness * opening
    return np.array([shear, peel]), DamageHistory(damage, softened, largest_slip)
