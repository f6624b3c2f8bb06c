"""The grid lines of the mesh, closer at the ends of the bond and at the hole's wall."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bondsim.axisymmetric.constants import Constants
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError

MOST_BOND_ELEMENTS = 1500


class Grid(NamedTuple):
    """Lines across and along the axis. ``bond`` and ``wall`` index the hole's end and its wall."""

    x: Floats
    radius: Floats
    bond: int
    wall: int


def make_grid(constants: Constants) -> Grid:
    """Lay out the mesh."""
    length, rod, hole, fine = (
        constants.length,
        constants.rod_radius,
        constants.hole_radius,
        constants.refinement,
    )
    host_area = math.pi * (constants.host_radius**2 - hole**2)
    compliance = 1 / (constants.rod_modulus * math.pi * rod**2) + 1 / (
        constants.host_modulus * host_area
    )
    softening = (constants.peak_stress - constants.residual_stress) / max(
        constants.residual_slip - constants.peak_stress / constants.shear_stiffness, 1e-9
    )
    # The length over which the bond softens must span several elements wherever its front is.
    zone = 1 / math.sqrt(2 * math.pi * hole * compliance * max(softening, 1e-9))
    first = min(0.04 * hole, length / 100)
    half = _graded(length / 2, first, max(min(length / 50, zone / 10), first), 0.15, fine)
    if 2 * len(half) > MOST_BOND_ELEMENTS:
        raise InputError(
            f"The axisymmetric model would need {2 * len(half):,} elements along this bond, above "
            f"its limit of {MOST_BOND_ELEMENTS:,}. Shorten it, or lower axisymmetric.refinement."
        )
    along = np.concatenate([half, length - half[-2::-1]])
    beyond = length + _graded(constants.host_extension, first, math.inf, 0.3, fine)
    inner = np.concatenate(
        [
            rod - _graded(rod, 2 * first, math.inf, 0.5, fine)[::-1],
            np.linspace(rod, hole, math.ceil(fine * max(2, (hole - rod) / (2 * first))) + 1)[1:]
            if hole > rod
            else [],
        ]
    )
    outer = hole + _graded(constants.host_radius - hole, first, math.inf, 0.25, fine)
    return Grid(
        np.append(along, beyond[1:]), np.append(inner, outer[1:]), len(along) - 1, len(inner) - 1
    )


def _graded(span: float, first: float, largest: float, growth: float, refinement: float) -> Floats:
    """Return points from 0 to ``span``, whose spacing grows with the distance from the first."""
    places = np.append(0.0, np.geomspace(1e-6 * span, span, 2000))
    sizes = np.minimum(first + growth * places, largest) / refinement
    counts = np.append(0.0, np.cumsum(np.diff(places) / sizes[:-1]))
    points: Floats = np.interp(
        np.linspace(0, counts[-1], math.ceil(counts[-1]) + 1), counts, places
    )
    return points
