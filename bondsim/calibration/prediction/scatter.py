"""How the specimens of a population differ, and what that does to a joint's capacity."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from bondsim.calibration.prediction.capacity_model import for_capacity, pull_out
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case

_STEP = 0.01
_DRAWS = 64
# A joint's scatter is taken as at most this many times that of the joints tested.
_MOST_RELATIVE = 2.0


class Scatter(NamedTuple):
    """The covariance of the logarithms of some names, from specimen to specimen.

    A name that may be zero has a size, and its covariance is that of its share of the size.
    ``tested`` is the deviation of log capacity that this gives in the joints tested.
    """

    names: Sequence[str]
    sizes: Sequence[float | None]
    covariance: Floats
    tested: float = 0.0

    def suits(self, case: Case) -> bool:
        """Tell whether a case has the names, which it may not if its law was replaced."""
        try:
            return all(isinstance(case.get(name), float) for name in self.names)
        except InputError:
            return False

    def applied(self, case: Case, deviations: Floats) -> Case:
        """Return a case that departs from one given, as far as its law's limits allow."""
        for share in (1.0, 0.5, 0.25):
            changes = {}
            for name, size, move in zip(self.names, self.sizes, share * deviations, strict=True):
                value = case.get(name)
                moved = value + size * move if size else value * math.exp(move)
                changes[name] = max(moved, 0.0) if value >= 0 else moved
            with contextlib.suppress(InputError):
                return case.replace(changes)
        return case

    def effects(self, case: Case) -> Floats:
        """Return the derivatives of a joint's log capacity by the deviations."""
        return self._changes(case, _STEP * np.eye(len(self.names))) / _STEP

    def of_capacity(self, case: Case) -> float:
        """Return the deviation of a joint's log capacity."""
        effects = self.effects(case)
        return math.sqrt(effects @ self.covariance @ effects)

    def relative(self, case: Case) -> float:
        """Return how many times more a joint's capacity scatters than the tests', but at least 1.

        A short bond follows the scatter of strength, and a long one that of fracture energy.
        """
        if not (self.tested and self.suits(case)):
            return 1.0
        return min(max(self.of_capacity(case) / self.tested, 1.0), _MOST_RELATIVE)

    def median_over_centre(self, case: Case) -> float:
        """Return the specimens' median capacity over that of the central law.

        It is a little below one, as a joint loses more by one weak property than it gains by a
        strong one.
        """
        uniforms = stats.qmc.Sobol(len(self.names), seed=0).random(_DRAWS)
        moves = special.ndtri(uniforms) @ np.linalg.cholesky(self.covariance).T
        return math.exp(self._changes(case, np.vstack([moves, -moves])).mean())

    def _changes(self, case: Case, moves: Floats) -> Floats:
        """Return the change of log capacity for each row of deviations."""
        case = case.replace(for_capacity(case))
        logs = pull_out([case, *(self.applied(case, move) for move in moves)])[:, 0]
        changes: Floats = np.nan_to_num(logs[1:] - logs[0])
        return changes
