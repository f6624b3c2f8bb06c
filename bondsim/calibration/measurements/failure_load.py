"""A failure load, or a lower bound on one, as an observation."""

from __future__ import annotations

import numpy as np

from bondsim.calibration.measurements.observations import Series
from bondsim.calibration.measurements.rig import NO_RIG, Rig, added_slip, in_machine
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.bond_strength import until_bond_fails
from bondsim.simulation.runner import PULL, Job, Run

# Slips at the peak scatter two or three times as much as failure loads do.
_SLIP_WEIGHT = 0.4
# A free end may not have moved at all, so this many mm are added before taking the logarithm.
_SMALL_SLIP = 0.02


class FailureLoad:
    """The bond's failure load or a lower bound on it, and the slips at the peak if they are known.

    ``known_weight`` is a greater weight, for a load that a record shows and the joint has to reach.
    """

    def __init__(
        self,
        case: Case,
        load: float,
        censored: bool = False,
        slip: float | None = None,
        free_slip: float | None = None,
        known_weight: float | None = None,
    ) -> None:
        if not case.law.bounded:
            raise InputError("A linear law has no failure load to compare with peak_load.")
        self._case = case
        values = [("peak_load", abs(load), known_weight or 1.0, 0.0)]
        # A test that failed another way never reached the bond's peak.
        if slip is not None and not censored:
            values.append(("slip_at_peak", slip, _SLIP_WEIGHT, 0.0))
        if free_slip is not None and not censored:
            values.append(("free_slip_at_peak", free_slip, _SLIP_WEIGHT, _SMALL_SLIP))
        self.series = [
            Series(
                quantity,
                "length",
                np.array([case.joint.length]),
                np.array([value]),
                value + offset,
                np.array([weight]),
                known_error=known_weight is not None,
                logarithmic=True,
                offset=offset,
                lower_bound=censored,
            )
            for quantity, value, weight, offset in values
        ]

    def job(self, case: Case, rig: Rig) -> Job:
        joint = in_machine(case, rig) if len(self.series) > 1 else case
        return Job(until_bond_fails(joint), PULL, "peak")

    def read(self, outcome: Run, rig: Rig = NO_RIG) -> list[Floats]:
        run = outcome.extremes
        load = np.array([run.highest_load])
        if len(self.series) == 1:
            return [load]
        found = {
            "peak_load": load,
            "slip_at_peak": run.slip_at_highest + added_slip(self._case, rig, load),
            "free_slip_at_peak": np.array([run.free_slip_at_highest]),
        }
        return [found[series.quantity] for series in self.series]
