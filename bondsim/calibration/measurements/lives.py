"""A fatigue life as an observation, or a run-out as a lower bound on one."""

from __future__ import annotations

import numpy as np

from bondsim.calibration.measurements.observations import LONG_JUMPS, Series
from bondsim.calibration.measurements.rig import NO_RIG, Rig
from bondsim.calibration.specimen import Specimen
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.model.loading import Block
from bondsim.simulation.runner import Job, Run

# Lives scatter as this power of the loads, about the slope of an S-N line.
_SLOPE = 10.0
# A joint is followed to this many times the measured life, rounded up to a power of ten.
_BEYOND = 100


class FatigueLife:
    """The number of equal cycles of load in which a joint pulls out."""

    jumps = True

    def __init__(self, case: Case, specimen: Specimen) -> None:
        assert specimen.upper_load is not None
        assert specimen.life is not None
        if not case.law.bounded:
            raise InputError("A linear law never pulls out, so it has no life to compare.")
        self._load = specimen.upper_load
        self._most = _BEYOND * 10 ** len(f"{specimen.life:.0f}")
        self._blocks = (Block("load", (self._load, specimen.lower_load), self._most, 1),)
        self.series = [
            Series(
                "life",
                "load",
                np.array([self._load]),
                np.array([float(specimen.life)]),
                float(specimen.life),
                np.ones(1),
                logarithmic=True,
                lower_bound=bool(specimen.censored),
                power=1 / _SLOPE,
            )
        ]

    def job(self, case: Case, rig: Rig) -> Job:
        return Job(case, self._blocks, "rows", LONG_JUMPS)

    def read(self, outcome: Run, rig: Rig = NO_RIG) -> list[Floats]:
        """Return the life, continued below one cycle and beyond the last so that it has a slope."""
        if not len(targets := outcome.targets):
            carried = max(outcome.extremes.largest_load / self._load, 0.1)
            return [np.array([min(carried, 1.0) ** _SLOPE])]
        life = float(targets["leg"][-1] // 2 + 1)
        if outcome.status == "completed":
            # The less its slip has grown, the longer it has yet to live.
            first, last = targets["slip"][[0, -2]]
            life *= 1 + (first / max(last - first, 1e-6 * first)) ** 2
        return [np.array([life])]
