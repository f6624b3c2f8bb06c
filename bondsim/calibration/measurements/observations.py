"""What a specimen measured, the history that reproduces it, and how the two are compared.

References
----------
Lower bounds, by the Tobit likelihood: Tobin (1958), Econometrica 26(1), 24-36.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr

from bondsim.calibration.measurements.rig import NO_RIG, Rig
from bondsim.cycles.arrays import Floats, Indices
from bondsim.model import Case
from bondsim.simulation.jumping import Jumping
from bondsim.simulation.runner import Job, Run

# A value with a known standard deviation weighs as if that were this share of its series' scale.
KNOWN_ERROR = 0.02
# The scatter of the logarithm of failure loads that is assumed in weighing a lower bound.
NOMINAL_SCATTER = 0.1
# A fit runs hundreds of long histories and reads only their reversals, so it jumps far at a time.
# Up to 100 equal cycles, computing each is as quick as jumping, and smoother.
LONG_JUMPS = Jumping(above=100, response=0.03, point=0.03, loss=np.inf)


@dataclass(frozen=True)
class Series:
    """Measured values of one quantity against ``x``.

    ``scale`` makes errors dimensionless, and ``weights`` have a sum of squares of at most one, so
    that no series counts for more by having more rows. Along a curve, ``times`` run from 0 to 1
    and ``counts`` are the rows that each value is the mean of.

    A ``logarithmic`` series compares ratios, after adding ``offset`` to both values. The true
    value of a ``lower_bound`` is only known to be at least the measured one. Ratios are raised to
    ``power``. Values of cycles belong to ``levels``, and only ``mean_share`` of a level's mean
    error counts, so that the changes within it stand out.
    """

    quantity: str
    x_name: str
    x: Floats
    measured: Floats
    scale: Floats | float
    weights: Floats
    times: Floats | None = None
    counts: Floats | None = None
    known_error: bool = False
    logarithmic: bool = False
    offset: float = 0.0
    lower_bound: bool = False
    power: float = 1.0
    levels: Indices | None = None
    mean_share: float = 1.0

    def errors(self, simulated: Floats) -> Floats:
        """Return the dimensionless errors, before weighting, of one row of values or of many."""
        if not self.logarithmic:
            misses = simulated - self.measured
            for level in np.unique(self.levels) if self.levels is not None else ():
                own = self.levels == level
                misses[..., own] -= (1 - self.mean_share) * misses[..., own].mean(-1, keepdims=True)
            return misses / self.scale
        ratios = (simulated + self.offset) / (self.measured + self.offset)
        errors: Floats = self.power * np.log(np.maximum(ratios, 1e-9))
        if self.lower_bound:
            # Tobit: least squares then maximises the chance that a specimen is this strong.
            errors = -NOMINAL_SCATTER * np.sqrt(-2 * log_ndtr(errors / NOMINAL_SCATTER))
        return errors


class Observation(Protocol):
    """One simulation to run, and the series to read from it."""

    series: list[Series]

    def job(self, case: Case, rig: Rig) -> Job:
        """Return the simulation of this test, for a trial joint in a trial rig."""

    def read(self, outcome: Run, rig: Rig = NO_RIG) -> list[Floats]:
        """Return the simulated value of each measured one, finite whatever became of the joint.

        Give the job's ``rig`` again: a simulated slip does not yet hold its slack.
        """


def slip_beyond_capacity(outcome: Run, loads: Floats) -> Floats:
    """Return a slip for loads that the joint did not reach: the further short it fell, the more."""
    load, slip = outcome.last["load"], outcome.last["slip"]
    excess = np.abs(loads) / max(abs(load), 1e-3 * np.abs(loads).max(initial=0.0), 1e-12)
    slips: Floats = np.sign(loads) * abs(slip) * (1 + 3 * np.maximum(excess - 1, 0))
    return slips


def even_weights(count: int) -> Floats:
    """Return equal weights whose squares sum to one."""
    return np.full(count, count**-0.5)
