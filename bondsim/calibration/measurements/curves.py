"""A measured curve as an observation: simulated along its own history."""

from __future__ import annotations

import numpy as np

from bondsim.calibration.measurements.averaging import AveragedRows
from bondsim.calibration.measurements.features import drops_of
from bondsim.calibration.measurements.observations import even_weights, slip_beyond_capacity
from bondsim.calibration.measurements.repeats import Repeats
from bondsim.calibration.measurements.rig import NO_RIG, Rig, added_slip, in_machine
from bondsim.calibration.measurements.sorted_legs import SortedLegs
from bondsim.cycles import find_reversals
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.records import Record
from bondsim.simulation.runner import Job, Run

# At a level with more equal cycles than the first number, the curve ends after the second.
_MOST_REPEATS, _FIRST_REPEATS = 60, 3
# A fall this many times steeper than the curve's diagonal is a sudden failure.
SUDDEN_FALL = 6.0
# A load that goes back by this share of its peak, and then on again, makes a cycle.
_CYCLE = 0.25


class MeasuredCurve:
    """A record, averaged over short stretches of its curve; or with ``raw``, row by row.

    A ``censored`` record is used only up to its peak, since something else failed there. If it is
    known to have ``failed``, an end at its peak is a brittle failure. With ``repeats``, whose
    changes are compared apart, the curve rests on the first cycles of each level.
    """

    def __init__(
        self,
        case: Case,
        record: Record,
        control: str,
        raw: bool = False,
        censored: bool = False,
        failed: bool = False,
        repeats: Repeats | None = None,
    ) -> None:
        # The highest load of equal cycles is a matter of noise, and no place to cut a record.
        load, slip = load_and_slip(record, censored, repeats.ends[-1] if repeats else 0)
        if repeats and (end := _end_of_curve(repeats, record, raw or failed)):
            load, slip, failed = load[: end + 1], slip[: end + 1], False
        peak = int(np.abs(load).argmax())
        last = peak
        if repeats and repeats.control == "load":
            last = max(peak, int(np.abs(slip[: repeats.ends[-1] + 1]).argmax()))
        if control == "load" and np.abs(slip[last:]).max() > 1.2 * abs(slip[last]):
            raise InputError('Its record goes past the peak, which needs control = "slip".')
        # A free end hardly moves back when the load does, so its own reversals are no guide.
        turns = record.turns if record.loaded_end_measured else find_reversals(load)
        turns = np.append(turns[turns < len(load) - 1], len(load) - 1)
        drops = drops_of(load, slip)
        rows = AveragedRows(load, slip, turns, drops, raw, repeats)
        driven = slip if control == "slip" else load
        self._case, self._control, self._loads = case, control, rows.reduce(load)
        self._x = rows.reduce(driven)
        self._legs = SortedLegs(self._x, np.searchsorted(rows.starts, turns), driven[turns])
        self._block = self._legs.to(control, self._x)
        weights = even_weights(len(self._x))
        if control == "slip" and not raw:
            weights *= _weights_on_falls(self._x, self._loads)
        if repeats:
            shares = 1 / repeats.place_of(rows.starts)
            weights *= shares / np.sqrt(np.mean(shares**2))
        name = "slip" if record.loaded_end_measured else "free_slip"
        channels = {"load": load} if control == "slip" else {name: slip}
        self.series = rows.series(case, record, channels, control, self._x, weights)

        # The number of points before a brittle failure.
        ends = list(drops[drops >= peak])
        if failed and load[-1] / load[peak] > 0.95:
            ends.append(len(load) - 1)
        self._intact = 0
        if ends and control == "slip" and not raw and not has_cycles(load[: ends[0] + 1]):
            self._intact = int(np.searchsorted(rows.starts, ends[0], "right"))

    def job(self, case: Case, rig: Rig) -> Job:
        block = self._block
        if self._control == "slip" and rig != NO_RIG:
            block = self._legs.to("slip", self._x - added_slip(case, rig, self._loads))
        return Job(in_machine(case, rig), (block,))

    def read(self, outcome: Run, rig: Rig = NO_RIG) -> list[Floats]:
        order, reached = self._legs.order, len(outcome.target_points)
        points = np.full(len(order), len(outcome.curve) - 1)
        points[:reached] = outcome.target_points
        found = [outcome.curve[series.quantity][points] for series in self.series]
        if reached < len(points) and self._control == "load":
            found[0][reached:] = slip_beyond_capacity(
                outcome, np.array(self._block.targets[reached:])
            )
        found = [values[order] for values in found]
        if self.series[0].quantity == "slip":
            found[0] += added_slip(self._case, rig, self._x)
        if self._intact:
            slips = outcome.curve["slip"][points[order]]
            found[0][: self._intact] = self._smoothed_at_failure(outcome, slips, found[0])
        return found

    def _smoothed_at_failure(self, outcome: Run, slips: Floats, loads: Floats) -> Floats:
        """Return the loads before a brittle failure, as if the simulated one came gently.

        A trial joint that fails a little early would miss the last points by nearly their whole
        load, and the error would jump with each point lost. So past its peak the simulated load
        is kept above a parabola, lowered by as much as the record lies below its own. That leaves
        a joint that does follow the record as it is.
        """
        way = np.sign(self._loads[self._intact - 1])
        x, measured, slips, loads = (
            way * values[: self._intact] for values in (self._x, self._loads, slips, loads)
        )
        reached = outcome.extremes
        top, at_top = reached.highest_load, reached.slip_at_highest
        if way < 0:
            top, at_top = -reached.lowest_load, -reached.slip_at_lowest
        peak, span = measured.argmax(), max(np.ptp(x), 1e-12)
        below = measured[peak] * (1 - ((x - x[peak]) / span) ** 2) - measured
        floor = top * (1 - ((slips - at_top) / span) ** 2)
        floor[peak:] -= np.maximum(below[peak:], 0.0)
        held: Floats = way * np.where(slips > at_top, np.maximum(loads, floor), loads)
        return held


def load_and_slip(record: Record, to_peak: bool, kept: int = 0) -> tuple[Floats, Floats]:
    """Return a record's load and slip, if they can be fitted, at least up to row ``kept``."""
    end = max(int(np.abs(record.load).argmax()), kept) + 1 if to_peak else None
    load, slip = record.load[:end], record.slip[:end]
    if not (np.ptp(load) and np.ptp(slip)):
        raise InputError("Its record's load or slip never changes.")
    if load @ slip < 0:
        raise InputError(
            "Its record's load and slip have opposite signs. Give load_sign or slip_sign."
        )
    return load, slip


def _end_of_curve(repeats: Repeats, record: Record, whole: bool) -> int | None:
    """Return the row from which only the changes of equal cycles are compared, if there is one.

    That is early in a very long level, or, unless the ``whole`` is wanted, in the record's last.
    """
    places = repeats.places
    if places.max() > _MOST_REPEATS:
        first = repeats.levels[(places > _MOST_REPEATS).argmax()]
    elif not whole and places[-1] > _FIRST_REPEATS and repeats.end_the_test(record):
        first = repeats.levels[-1]
    else:
        return None
    return int(repeats.ends[first + _FIRST_REPEATS - 1])


def has_cycles(load: Floats) -> bool:
    """Tell whether a load does more than rise to its peak and fall."""
    peak = int(np.abs(load).argmax())
    sides = load[: peak + 1] / load[peak], load[peak:][::-1] / load[peak]
    return any((np.maximum.accumulate(side) - side).max() > _CYCLE for side in sides)


def _weights_on_falls(slip: Floats, load: Floats) -> Floats:
    """Return less than one on a sudden fall, where a small error in slip is a large one in load."""
    rise = np.gradient(load) / np.ptp(load) * np.sign(load)
    run = np.gradient(slip) / np.ptp(slip) * np.sign(load)
    onward = np.abs(slip) >= 0.98 * np.maximum.accumulate(np.abs(slip))
    sudden = onward & (rise < -0.01) & (run > -1e-3)
    trust: Floats = np.where(
        sudden, np.clip(SUDDEN_FALL * np.abs(run / np.minimum(rise, -0.01)), 0.05, 1), 1
    )
    return trust
