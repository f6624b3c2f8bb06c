"""Following the cohesive model past its peak, by steps of dissipated energy.

Every point unloads to the origin, so the energy dissipated in a step is the triangle between the
origin and its two ends on the load-displacement curve (Gutierrez, 2004). It always grows, also
where the curve snaps back.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg

from bondsim.axisymmetric.bulk import Bulk
from bondsim.axisymmetric.cohesive import DamageHistory, intensity, tractions
from bondsim.axisymmetric.constants import Constants
from bondsim.cycles.arrays import Floats

_MOST_STEPS = 3000
_MOST_ITERATIONS = 14
_TOLERANCE = 1e-6
# How far the load may end from its prediction, as a share of the peak: before it, and well after.
_DEVIATION = (0.003, 0.02)
# The curve is followed until this share of the fall from the peak to the friction is left.
_LEFT = 0.1


class Equilibrium(NamedTuple):
    """An equilibrium state. ``jumps`` and ``stresses`` have a row for shear and one for peel."""

    load: float
    displacement: float
    jumps: Floats
    stresses: Floats
    history: DamageHistory


def elastic(constants: Constants, bulk: Bulk) -> Equilibrium:
    """Return the state in which the first node reaches its strength."""
    count = len(bulk.x)
    stiffness = np.repeat([constants.shear_stiffness, constants.normal_stiffness], count)
    matrix = np.eye(2 * count) + bulk.flexibility * (np.tile(bulk.areas, 2) * stiffness)
    jumps = np.linalg.solve(matrix, np.repeat([1.0, 0.0], count)).reshape(2, count)
    scale = 1 / float(intensity(constants, *jumps)[0].max())
    stresses, history = tractions(constants, DamageHistory(*np.zeros((3, count))), scale * jumps)
    return Equilibrium(float(bulk.areas @ stresses[0]), scale, scale * jumps, stresses, history)


def follow(constants: Constants, bulk: Bulk) -> tuple[list[Equilibrium], bool]:
    """Return the states from the first damage on, and whether they reach the end of softening."""
    points = [elastic(constants, bulk)]
    start = points[0]
    # The first step is predicted along the elastic line, and later ones along the last chord.
    before = Equilibrium(0.0, 0.0, 0 * start.jumps, 0 * start.stresses, start.history)
    energy = last_energy = 1e-6 * start.load * start.displacement
    peak, friction = start.load, constants.residual_stress * bulk.areas.sum()
    for _ in range(_MOST_STEPS):
        now = points[-1]
        ratio = energy / last_energy if len(points) > 1 else 0.02
        guess = now.jumps + ratio * (now.jumps - before.jumps)
        found = _solve(constants, bulk, now, guess, energy)
        allowed = peak * _DEVIATION[now.load < 0.95 * peak]
        error = np.inf
        if found is not None:
            error = abs(found.load - now.load - ratio * (now.load - before.load)) / allowed
            error = max(
                error * (len(points) > 1),
                (found.history.softened - now.history.softened).mean() / 0.05,
            )
        small = energy < 1e-7 * peak * now.displacement
        if found is None or (error > 2 and not small):
            if energy < 1e-12 * peak * now.displacement:
                break
            energy *= 0.35
            continue
        points.append(found)
        before, last_energy, peak = now, energy, max(peak, found.load)
        energy *= float(np.clip(0.9 / np.sqrt(error + 1e-9), 0.6, 2.5))
        fallen = found.load - friction < _LEFT * (peak - friction) and found.load < 0.9 * peak
        if fallen or found.history.softened.min() > 1 - _LEFT:
            return points, True
    return points, False


def _solve(
    constants: Constants, bulk: Bulk, now: Equilibrium, jumps: Floats, energy: float
) -> Equilibrium | None:
    """Find the state that has dissipated ``energy`` more, by Newton's method from some jumps."""
    count, areas, flexibility = len(bulk.x), bulk.areas, bulk.flexibility
    pull, size = np.repeat([1.0, 0.0], count), np.abs(now.jumps).max()
    sides = flexibility[:, :count] * areas, flexibility[:, count:] * areas
    for _ in range(_MOST_ITERATIONS):
        stresses, history = tractions(constants, now.history, jumps)
        load = float(areas @ stresses[0])
        displacement = (2 * energy + load * now.displacement) / now.load
        residual = jumps.ravel() + flexibility @ (areas * stresses).ravel() - displacement * pull
        if np.abs(residual).max() < min(_TOLERANCE * size, 0.02 * energy / now.load):
            return Equilibrium(load, displacement, jumps, stresses, history)
        columns = []
        for mode in range(2):
            nudge = np.zeros((2, 1))
            nudge[mode] = 1e-9 * size
            slopes = (tractions(constants, now.history, jumps + nudge)[0] - stresses) / nudge[mode]
            by_load = np.outer(pull, areas * slopes[0] * now.displacement / now.load)
            columns.append(sides[0] * slopes[0] + sides[1] * slopes[1] - by_load)
        matrix = np.hstack(columns)
        matrix[np.diag_indices_from(matrix)] += 1.0
        *_, change, singular = linalg.lapack.dgesv(matrix, residual)
        if singular or not np.abs(change).max() < 100 * size:
            return None
        jumps = jumps - change.reshape(2, count)
    return None
