"""The capacities of many drawn laws, from simulations of only some of them.

References
----------
Radial basis functions: Fasshauer (2007), Meshfree Approximation Methods with Matlab.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from bondsim.cycles.arrays import Floats

# The root mean square error allowed in the log capacities that are checked. Their draws are the
# furthest from any simulated before, so the error at most others is several times smaller.
TOLERANCE = 0.005
# The draws in a check are at least this many, and one more for each dimension.
_LEAST_CHECKED = 4
# A check takes at least this share of the draws that were simulated before it in the same call.
_GROWTH = 0.25
# Beyond this many simulated draws, interpolating takes longer than simulating.
_MOST_KNOWN = 250


class Interpolator:
    """Interpolates log capacities by cubic radial basis functions, where a check allows it.

    The draws furthest from any known one are predicted and then simulated, a few at a time, until
    a whole set was predicted within `TOLERANCE`. The rest are then interpolated. If that never
    happens, or any simulation fails, every draw is simulated. Later calls use what is known.
    """

    def __init__(self) -> None:
        self._points: list[Floats] = []
        self._results: list[Floats] = []
        self._axes: Floats | None = None

    def __call__(self, points: Floats, simulate: Callable[[Sequence[int]], Floats]) -> Floats:
        """Return a row for each point. ``simulate`` gives the rows of some, by their numbers."""
        if self._axes is None:
            self._axes = _whitening(points)
        points = points @ self._axes
        least, found = _LEAST_CHECKED + points.shape[1], dict[int, Floats]()
        while rest := [number for number in range(len(points)) if number not in found]:
            count = max(least, int(_GROWTH * len(found))) if self._points else 2 * least
            if not self._usable() or not points.shape[1] or len(rest) <= count:
                found.update(zip(rest, simulate(rest), strict=True))
                break
            chosen = [rest[place] for place in _furthest(points[rest], self._points, count)]
            expected, results = self._interpolate(points[chosen]), simulate(chosen)
            found.update(zip(chosen, results, strict=True))
            self._points.extend(points[chosen])
            self._results.extend(results)
            if expected is not None and np.mean((results - expected) ** 2) < TOLERANCE**2:
                rest = [number for number in rest if number not in found]
                if (others := self._interpolate(points[rest])) is not None:
                    found.update(zip(rest, others, strict=True))
        return np.array([found[number] for number in range(len(points))])

    def _usable(self) -> bool:
        return len(self._points) <= _MOST_KNOWN and bool(np.isfinite(self._results).all())

    def _interpolate(self, points: Floats) -> Floats | None:
        """Return the rows at some points, or None if the known ones do not determine them."""
        if not self._points:
            return None
        try:
            # The trace of smoothing allows for draws that coincide, as they do on a law's limits.
            spline = RBFInterpolator(self._points, self._results, kernel="cubic", smoothing=1e-6)
        except np.linalg.LinAlgError:
            return None
        rows: Floats = spline(points)
        return rows


def as_points(draws: Sequence[Mapping[str, float]]) -> Floats:
    """Return draws as rows, with the logarithm of each value that is always positive."""
    names = dict.fromkeys(name for values in draws for name in values)
    points = np.array([[values.get(name, 0.0) for name in names] for values in draws])
    positive = (points > 0).all(axis=0)
    points[:, positive] = np.log(points[:, positive])
    return points


def _whitening(points: Floats) -> Floats:
    """Return the matrix that gives points unit variance, in each direction in which they vary."""
    _, sizes, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    deviations = sizes / len(points) ** 0.5
    varies = deviations > 1e-9
    matrix: Floats = axes[varies].T / deviations[varies]
    return matrix


def _furthest(points: Floats, known: Sequence[Floats], count: int) -> list[int]:
    """Choose points one at a time, each as far as possible from the known and the chosen ones."""
    distances = cdist(points, known or points.mean(axis=0)[None]).min(axis=1)
    between, chosen = cdist(points, points), []
    for _ in range(count):
        chosen.append(place := int(distances.argmax()))
        distances = np.minimum(distances, between[place])
        distances[place] = -1.0
    return chosen
