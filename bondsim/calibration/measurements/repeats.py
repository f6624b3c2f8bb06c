"""The repeated cycles of a record, and what each reached, read clear of the noise."""

from __future__ import annotations

import itertools
import math
from typing import Literal, NamedTuple

import numpy as np

from bondsim.calibration.measurements.features import noise_of
from bondsim.cycles.arrays import Floats, Indices
from bondsim.records import Record

# Two cycles are alike if their ends agree to this share of their range, besides the noise.
_ALIKE = 0.03
# The value at a reversal comes from a line through this share of the leg that follows it.
_NEAR = 0.4
_FEWEST_ROWS = 4
_FEWEST_REPEATS = 2
# A drift shows what was controlled if it is so many times that of the other channel.
_CLEARER = 2.0


class Repeats(NamedTuple):
    """A record's cycles, up to the last that repeats the one before it.

    Attributes
    ----------
    control
        What the test repeated. The other channel is the response.
    targets, responses
        A row for each cycle: the two channels at its peak, and at the valley that follows.
    energies
        The work done in each cycle, from valley to valley, in N mm.
    levels
        For each cycle, the index of the first of the equal cycles that it belongs to.
    ends
        The row of the record at which each cycle ends.
    noise
        That of one row of the response, with what the other channel's noise adds to it.
    """

    control: Literal["load", "slip"]
    targets: Floats
    responses: Floats
    energies: Floats
    levels: Indices
    ends: Indices
    noise: float

    @property
    def places(self) -> Indices:
        """Each cycle's number within its level, from 1."""
        return np.arange(len(self.levels)) - self.levels + 1

    @property
    def repeated(self) -> Indices:
        """The indices of the cycles whose level has more than one."""
        return np.flatnonzero(np.bincount(self.levels)[self.levels] > 1)

    def place_of(self, rows: Indices) -> Indices:
        """Return the number, within its level, of each row's cycle; 1 after the last cycle."""
        return np.append(self.places, 1)[np.searchsorted(self.ends, rows)]

    def end_the_test(self, record: Record) -> bool:
        """Tell whether the record goes no further after these cycles than it did in them."""
        slips = np.abs(record.slip)
        return bool(slips.max() <= 1.05 * slips[: self.ends[-1] + 1].max())


def repeats_of(record: Record | None) -> Repeats | None:
    """Return a record's repeated cycles, or None if it has too few to show a change."""
    if record is None or not record.loaded_end_measured:
        return None
    turns = record.turns
    if len(turns) > 2 and abs(record.load[turns[1]]) < 0.5 * abs(record.load[turns[0]]):
        turns = np.append(0, turns)  # it starts at a peak
    count = (len(turns) - 1) // 2
    if count <= _FEWEST_REPEATS:
        return None
    rows = turns[1 : 2 * count + 1].reshape(count, 2)
    by_load, by_slip = (_levels(values, rows) for values in (record.load, record.slip))
    is_load = _load_was_repeated(record, rows, by_load, by_slip)
    levels = by_load if is_load else by_slip
    again = np.flatnonzero(levels != np.arange(count))
    if len(again) < _FEWEST_REPEATS:
        return None
    rows, levels = rows[: again[-1] + 1], levels[: again[-1] + 1]
    driven, response = (record.load, record.slip) if is_load else (record.slip, record.load)
    turns = _refined_reversals(driven, turns)
    rows = turns[1 : rows.size + 1].reshape(-1, 2)
    targets = driven[rows]
    for level in np.unique(levels):
        targets[levels == level] = np.median(targets[levels == level], axis=0)
    slopes = np.ptp(response[rows], axis=1) / np.maximum(np.ptp(targets, axis=1), 1e-300)
    cycled = slice(rows[-1, 1] + 1)
    noise = math.hypot(noise_of(response[cycled]), np.median(slopes) * noise_of(driven[cycled]))
    responses = [
        _at_reversal(driven, response, turns, turn, target, noise)
        for turn, target in enumerate(targets.ravel(), start=1)
    ]
    steps = 0.5 * (record.load[1:] + record.load[:-1]) * np.diff(record.slip)
    energies = np.diff(np.append(0.0, np.cumsum(steps))[rows[:, 1]], prepend=0.0)
    control: Literal["load", "slip"] = "load" if is_load else "slip"
    pairs = np.reshape(responses, (-1, 2))
    return Repeats(control, targets, pairs, energies, levels, rows[:, 1], noise)


def _levels(values: Floats, rows: Indices) -> Indices:
    """Return for each cycle the first of the cycles in a row that reach the same two values."""
    ends, noise = values[rows], noise_of(values)
    levels = np.arange(len(ends))
    for cycle in range(1, len(ends)):
        first = ends[levels[cycle - 1]]
        span = np.ptp(first)
        if np.abs(ends[cycle] - first).max() <= _ALIKE * span + min(5 * noise, 0.1 * span):
            levels[cycle] = levels[cycle - 1]
    return levels


def _load_was_repeated(record: Record, rows: Indices, by_load: Indices, by_slip: Indices) -> bool:
    """Tell which channel the machine repeated: that whose peaks drift less in equal cycles."""
    levels = min(by_load, by_slip, key=lambda own: len(np.unique(own)))
    drifts = np.zeros(2)
    for level in np.unique(levels):
        own = rows[levels == level, 0]
        if half := len(own) // 2:
            for index, values in enumerate((record.load, record.slip)):
                drift = values[own[-half:]].mean() - values[own[:half]].mean()
                drifts[index] += half * abs(drift) / max(np.abs(values[own]).max(), 1e-300)
    if drifts.max() > _CLEARER * drifts.min() + 1e-3:
        return bool(drifts[0] < drifts[1])
    # A load that slides on friction repeats whatever was controlled, so slip is the safe choice.
    return record.control == "load"


def _refined_reversals(driven: Floats, turns: Indices) -> Indices:
    """Move each reversal to where the repeated channel turns, which noise in the other hides."""
    moved = turns.copy()
    for index, (before, turn, after) in enumerate(
        zip(turns, turns[1:], itertools.chain(turns[2:], turns[-1:]), strict=False), start=1
    ):
        first, last = turn - (turn - before) // 3, turn + (after - turn) // 3
        way = np.sign(driven[turn] - driven[before])
        moved[index] = first + (way * driven[first : last + 1]).argmax()
    return moved


def _at_reversal(
    driven: Floats, response: Floats, turns: Indices, turn: int, target: float, noise: float
) -> float:
    """Return the response at a reversal, from the start of the next leg, which is straightest."""
    row = turns[turn]
    leg = np.arange(row, turns[turn + 1] + 1) if turn + 1 < len(turns) else np.array([row])
    span = abs(driven[row] - driven[turns[turn - 1]])
    beyond = np.abs(driven[leg] - driven[row]) > _NEAR * span
    near = leg[: beyond.argmax()] if beyond.any() else leg
    # A leg that bends within this stretch, as where friction sets in, gets a shorter line.
    while len(near) >= _FEWEST_ROWS and np.ptp(driven[near]) > 0.1 * _NEAR * span:
        line = np.polyfit(driven[near] - target, response[near], 1)
        if np.std(np.polyval(line, driven[near] - target) - response[near]) <= 2 * noise:
            return float(line[1])
        near = near[: 2 * len(near) // 3]
    return float(response[row])


def scatter_of(values: Floats, levels: Indices) -> float:
    """Return the noise of a value of each cycle, from its second differences within levels."""
    inside = levels[2:] == levels[:-2]
    if not inside.any():
        return 0.0
    # The median ignores the true bend of the first few cycles.
    return float(np.median(np.abs(np.diff(values, 2)[inside]))) / (0.6745 * 6**0.5)
