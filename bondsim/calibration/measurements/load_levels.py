"""A table of slip and damping at each load level, as an observation."""

from __future__ import annotations

import numpy as np

from bondsim.calibration.measurements.observations import (
    KNOWN_ERROR,
    Series,
    even_weights,
    slip_beyond_capacity,
)
from bondsim.calibration.measurements.rig import NO_RIG, Rig, added_slip, in_machine
from bondsim.calibration.specimen import Specimen
from bondsim.cycles import Curve, turning_points
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.model.loading import Block
from bondsim.simulation.runner import EVERY_CYCLE, Job, Run


class LoadLevels:
    """The slip and the damping in the first cycle of each load level."""

    def __init__(self, case: Case, specimen: Specimen) -> None:
        count = max(len(specimen.slips), len(specimen.damping))
        blocks = level_blocks(case, specimen)
        if len(blocks) < count:
            raise InputError(
                f"It has values for {count} levels, but its loading has {len(blocks)} under load "
                "control. Give the specimen its loads, or the case a protocol."
            )
        steps = 12 if specimen.damping else 1
        blocks = [block._replace(steps=steps) for block in blocks[:count]]
        self._case, self._blocks, self._damped = case, tuple(blocks), bool(specimen.damping)
        self._peaks = np.cumsum([0] + [len(block.targets) * block.repeats for block in blocks[:-1]])
        self._loads = np.array([block.targets[0] for block in blocks])
        self.series = [
            Series(
                quantity,
                "load",
                self._loads[: len(values)],
                np.array(values),
                np.array(errors) / KNOWN_ERROR if errors else max(*np.abs(values), 1e-3),
                even_weights(len(values)),
                known_error=bool(errors),
            )
            for quantity, values, errors in (
                ("level_slip", specimen.slips, specimen.slip_errors),
                ("first_loading_damping", specimen.damping, specimen.damping_errors),
            )
            if values
        ]

    def job(self, case: Case, rig: Rig) -> Job:
        return Job(
            in_machine(case, rig), self._blocks, "curve" if self._damped else "rows", EVERY_CYCLE
        )

    def read(self, outcome: Run, rig: Rig = NO_RIG) -> list[Floats]:
        ends = outcome.target_points
        peaks = ends[self._peaks[self._peaks < len(ends)]]
        found = []
        for series in self.series:
            if series.quantity == "level_slip":
                values = slip_beyond_capacity(outcome, self._loads)
                values[: len(peaks)] = outcome.curve["slip"][peaks]
                values += added_slip(self._case, rig, self._loads)
            else:
                values = _damping(outcome, peaks, len(self._loads))
            found.append(values[: len(series.measured)])
        return found


def level_loads(case: Case, specimen: Specimen) -> Floats:
    """Return the load of each level for which a specimen has a slip or a damping."""
    count = max(len(specimen.slips), len(specimen.damping))
    blocks = level_blocks(case, specimen)[:count] if count else []
    return np.array([block.targets[0] for block in blocks])


def level_blocks(case: Case, specimen: Specimen) -> list[Block]:
    if specimen.loads:
        return [Block("load", (load, 0.0), 1, 1) for load in specimen.loads]
    blocks = [block for block in case.loading.blocks() if block.control == "load"]
    if len(blocks) != 1 or blocks[0].repeats > 1:
        return blocks
    # A plain list of targets: each new highest load starts a level.
    targets = np.array(blocks[0].targets)
    starts = np.flatnonzero(np.diff(np.maximum.accumulate(np.abs(targets)), prepend=0.0) > 0)
    return [blocks[0]._replace(targets=tuple(part)) for part in np.split(targets, starts)[1:]]


def _damping(outcome: Run, peaks: Floats, count: int) -> Floats:
    """Return the damping of the cycles that peak at some points; one that failed lost all."""
    values = np.full(count, 0.5 / np.pi)
    load, slip, work = (outcome.curve[name] for name in ("load", "slip", "work"))
    ends = np.unique(np.concatenate([[0], outcome.target_points, [len(load) - 1]]))
    if len(ends) > 2:
        curve = Curve(load, slip, ends[turning_points(slip[ends])], work)
        damping = np.nan_to_num(curve.cycles["first_loading_damping"])
        cycles = np.searchsorted(curve.turns[1:-1:2], peaks)
        cycles = cycles[cycles < len(damping)]
        values[: len(cycles)] = damping[cycles]
    return values
