"""A record of load against the free end's slip, as an observation."""

from __future__ import annotations

import numpy as np

from bondsim.calibration.measurements.averaging import AveragedRows
from bondsim.calibration.measurements.curves import SUDDEN_FALL, has_cycles, load_and_slip
from bondsim.calibration.measurements.features import drops_of
from bondsim.calibration.measurements.observations import even_weights
from bondsim.calibration.measurements.rig import NO_RIG, Rig
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.model.loading import Block
from bondsim.records import Record
from bondsim.simulation.runner import Job, Run

# The fineness of a simulated path against the free end's slip.
_PATH_STEPS = 8


class FreeEndCurve:
    """A monotonic record of load against the free end's slip, which no rig affects."""

    def __init__(
        self, case: Case, record: Record, raw: bool = False, censored: bool = False
    ) -> None:
        load, slip = load_and_slip(record, censored)
        self._way = float(np.sign(record.peak_load))
        if has_cycles(load):
            raise InputError(
                "Its record has cycles, but only the free end's slip, which cannot drive a "
                'simulation. Crop it at its peak and give it control = "load".'
            )
        if self._way < 0 and case.contact:
            raise InputError(
                "Its record is a push with only the free end's slip, which cannot be fitted "
                'together with [contact]. Crop it at its peak and give it control = "load".'
            )
        # An unloading at the end is no part of the curve.
        last = max(int(np.abs(slip).argmax()), int(np.abs(load).argmax()), 1)
        load, slip = load[: last + 1], slip[: last + 1]
        rows = AveragedRows(load, slip, np.array([0, last]), drops_of(load, slip), raw)
        x = rows.reduce(slip)
        weights = even_weights(len(x))
        if not raw:
            # Where the free end hardly moves, a small error in its slip is a large one in load.
            rise = np.abs(np.gradient(rows.reduce(load))) / np.ptp(load)
            run = np.abs(np.gradient(x)) / np.ptp(slip)
            weights *= np.clip(SUDDEN_FALL * run / np.maximum(rise, 1e-9), 0.05, 1)
        self.series = rows.series(case, record, {"load": load}, "free_slip", x, weights)
        # The whole path, snap-back and all, since the free end's slip grows all along it.
        self._block = Block("path", (1.0,), 1, _PATH_STEPS)
        if not case.law.bounded:
            self._block = Block("load", (1e3 * abs(record.peak_load),), 1, 1)

    def job(self, case: Case, rig: Rig) -> Job:
        return Job(case, (self._block,))

    def read(self, outcome: Run, rig: Rig = NO_RIG) -> list[Floats]:
        free = np.maximum.accumulate(outcome.rows["free_slip"])
        x = self._way * self.series[0].x
        return [self._way * np.interp(x, free, outcome.rows[own.quantity]) for own in self.series]
