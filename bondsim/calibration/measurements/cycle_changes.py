"""What changes from cycle to cycle, as an observation of its own.

In a whole curve these changes are far smaller than the misfit of its shape. So the joint is taken
through the test's reversals once more, under the control that the test had, and each cycle's
values are compared on the scale of their change.
"""

from __future__ import annotations

import numpy as np

from bondsim.calibration.measurements.observations import LONG_JUMPS, Series, slip_beyond_capacity
from bondsim.calibration.measurements.repeats import Repeats, scatter_of
from bondsim.calibration.measurements.rig import NO_RIG, Rig, added_slip, in_machine
from bondsim.calibration.specimen import Specimen
from bondsim.cycles.arrays import Floats, Indices
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.model.loading import Block
from bondsim.simulation.runner import Job, Run

# The series of each cycle's peak, under load control and under slip control.
AT_PEAKS = ("cycle_peak_slip", "cycle_peak_load")
_AT_VALLEYS = ("cycle_residual_slip", "cycle_valley_load")
# The scale of a change is this share of the largest, but at least so many times its noise, and
# this share of the largest peak.
_OF_CHANGE, _OF_NOISE, _OF_SIZE = 0.15, 25.0, 0.02
# Where a rule cannot follow all three, the peak is what a prediction needs.
_MINOR_WEIGHT = 0.12
# The mean peak of a level counts this many times as much as a point of the curve.
_MEAN_WEIGHT = 2.0
# A long level is compared in this many stretches, evenly spread over the logarithm of the cycle.
_MOST_STRETCHES = 60
# The most noise that a table's slips are taken to have, as a share of the largest.
_TABLE_NOISE = 0.01


class CycleChanges:
    """The peak, the valley and the energy of some cycles of a history of blocks.

    Parameters
    ----------
    cycles, levels
        The cycles that were measured, counted from 0, and the first cycle of each one's level.
    measured
        A value for each of those cycles, by quantity. Energies leave out each level's first.
    most_noise
        The most that a peak's noise can be. In a few cycles, a true bend would pass for noise.
    """

    def __init__(
        self,
        case: Case,
        blocks: list[Block],
        cycles: Indices,
        levels: Indices,
        measured: dict[str, Floats],
        most_noise: float,
    ) -> None:
        self._case, self._blocks, self._cycles = case, blocks, cycles
        self._by_load = blocks[0].control == "load"
        self.jumps = any(block.repeats > LONG_JUMPS.above for block in blocks)
        firsts = np.cumsum([0] + [block.repeats for block in blocks[:-1]])
        own = np.searchsorted(firsts, cycles, "right") - 1
        self._targets = np.array([block.targets for block in blocks])[own]
        self._places, self._levels = cycles - levels + 1, levels
        peaks = next(iter(measured.values()))
        size = float(np.abs(peaks).max())
        change = max(np.ptp(peaks[levels == level]) for level in np.unique(levels))
        least = max(_OF_CHANGE * change, _OF_SIZE * size)
        self.series: list[Series] = []
        self._stretches: list[tuple[Indices, Indices]] = []
        for quantity, values in measured.items():
            # An energy over the range of the cycle is the mean width of its loop.
            unit = np.ptp(self._targets, axis=1).max() if quantity == "cycle_energy" else 1.0
            kept = np.flatnonzero(self._places > (quantity == "cycle_energy"))
            noise = min(scatter_of(values[kept], levels[kept]), most_noise * unit)
            scale = max(least * unit, _OF_NOISE * noise)
            self._add(quantity, values, kept, scale, size * unit)

    def _add(self, quantity: str, values: Floats, kept: Indices, scale: float, size: float) -> None:
        levels, places = self._levels[kept], self._places[kept]
        stretch = np.arange(len(kept))
        if np.bincount(levels).max() > _MOST_STRETCHES:
            stretch = (_MOST_STRETCHES * np.log(places) / np.log(places.max() + 1)).astype(np.intp)
        starts = np.flatnonzero(np.diff(stretch, prepend=-1) | np.diff(levels, prepend=-1))
        self._stretches.append((kept, starts))
        at_peak = quantity in AT_PEAKS
        # Where a rule cannot follow all levels, the higher ones govern a design.
        heights = np.abs(self._targets[kept[starts]]).max(axis=1)
        weights = (1.0 if at_peak else _MINOR_WEIGHT) * heights / np.linalg.norm(heights)
        self.series.append(
            Series(
                quantity,
                "cycle",
                _means(self._cycles.astype(np.float64) + 1, kept, starts),
                _means(values, kept, starts),
                scale,
                weights,
                levels=np.unique(levels[starts], return_inverse=True)[1],
                mean_share=min((_MEAN_WEIGHT if at_peak else 1.0) * scale / size, 1.0),
            )
        )

    @classmethod
    def of_record(cls, case: Case, repeats: Repeats) -> CycleChanges:
        """Return the observation of a record's repeated cycles."""
        firsts, counts = np.unique(repeats.levels, return_counts=True)
        blocks = [
            Block(repeats.control, tuple(repeats.targets[first]), int(count), 1)
            for first, count in zip(firsts, counts, strict=True)
        ]
        cycles, kind = repeats.repeated, int(repeats.control == "slip")
        measured = {
            AT_PEAKS[kind]: repeats.responses[cycles, 0],
            _AT_VALLEYS[kind]: repeats.responses[cycles, 1],
            "cycle_energy": repeats.energies[cycles],
        }
        return cls(case, blocks, cycles, repeats.levels[cycles], measured, repeats.noise)

    @classmethod
    def of_table(cls, case: Case, specimen: Specimen) -> CycleChanges:
        """Return the observation of a table of slip against the number of the cycle."""
        assert specimen.upper_load is not None
        cycles = np.array(specimen.cycles, dtype=np.intp) - 1
        block = Block("load", (specimen.upper_load, specimen.lower_load), int(cycles[-1]) + 1, 1)
        measured = {AT_PEAKS[0]: np.array(specimen.peak_slips)}
        if specimen.residual_slips:
            measured[_AT_VALLEYS[0]] = np.array(specimen.residual_slips)
        noise = _TABLE_NOISE * max(specimen.peak_slips)
        return cls(case, [block], cycles, np.zeros_like(cycles), measured, noise)

    def job(self, case: Case, rig: Rig) -> Job:
        blocks = self._blocks
        if case.rod.yield_stress and np.isfinite(rig.machine_stiffness) and not self._by_load:
            raise InputError(
                "rig.machine_stiffness cannot be fitted to repeated slips of a rod that yields. "
                "Measure it, and read the records with machine_stiffness."
            )
        if rig.slack and not self._by_load:
            blocks = [
                block._replace(targets=tuple(target - rig.slack for target in block.targets))
                for block in blocks
            ]
        return Job(in_machine(case, rig), tuple(blocks), "rows", LONG_JUMPS)

    def read(self, outcome: Run, rig: Rig = NO_RIG) -> list[Floats]:
        rows = outcome.targets
        legs, response = rows["leg"] - 1, rows["slip" if self._by_load else "load"]
        found = []
        for series, stretches in zip(self.series, self._stretches, strict=True):
            side = int(series.quantity not in AT_PEAKS)
            own = legs % 2 == side
            cycles, values = legs[own] // 2, response[own]
            beyond = np.zeros(len(self._cycles))
            if series.quantity == "cycle_energy":
                follows = np.diff(cycles, prepend=-1) == 1
                cycles, values = cycles[follows], np.diff(rows["work"][own], prepend=0)[follows]
            elif self._by_load:
                # A joint that fails misses by more, the more cycles it falls short.
                short = (self._cycles + 1) / (cycles.max(initial=0) + 1)
                beyond = slip_beyond_capacity(outcome, self._targets[:, 0]) * (1 + np.log(short))
            reached = self._cycles <= cycles.max(initial=-1)
            if reached.any():
                beyond[reached] = np.interp(
                    np.log1p(self._cycles[reached]), np.log1p(cycles), values
                )
            if self._by_load and series.quantity != "cycle_energy":
                beyond += added_slip(self._case, rig, self._targets[:, side])
            found.append(_means(beyond, *stretches))
        return found


def _means(values: Floats, kept: Indices, starts: Indices) -> Floats:
    means: Floats = np.add.reduceat(values[kept], starts) / np.diff(starts, append=len(kept))
    return means
