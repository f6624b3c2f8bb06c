"""What is measured on each cycle by itself."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bondsim.cycles.arrays import (
    ColumnArrays,
    Floats,
    Indices,
    at,
    change,
    highest,
    ratio,
    rising_through,
)

# A load that overshoots a mark by less than this share of the cycle's range has not passed it.
_OVERSHOOT = 0.03


class MirroredCurve(NamedTuple):
    """A curve, mirrored if need be so that it first rises.

    `sign` undoes the mirroring. `travel` is the slip without what jumped cycles added, and
    `work` is the running integral of load over it.
    """

    load: Floats
    slip: Floats
    travel: Floats
    work: Floats
    turns: Indices
    sign: float
    skipped: Floats | None

    @property
    def peaks(self) -> Indices:
        """The row at which each cycle's rise ends."""
        return self.turns[1:-1:2]

    @property
    def valleys(self) -> Indices:
        """The row at which each cycle's reversal ends."""
        return self.turns[2::2]


def mirrored_curve(
    load: Floats, slip: Floats, turns: Indices, work: Floats | None, skipped: Floats | None
) -> MirroredCurve:
    """Mirror a curve that starts in compression, and take the jumps over cycles out of it."""
    sign = _first_direction(load, turns)
    if sign < 0:
        load, slip = -load, -slip
    travel = slip
    if work is None or skipped is not None:
        moves = np.diff(slip)
        if skipped is not None:
            standing = np.abs(np.diff(load)) <= 1e-6 * np.ptp(load)
            moves[(skipped[1:] > 0) & standing] = 0.0
            travel = slip[0] + np.append(0.0, np.cumsum(moves))
        steps = 0.5 * (load[1:] + load[:-1]) * moves
        if work is not None and skipped is not None:
            steps = np.where(skipped[1:] > 0, steps, np.diff(work))
        work = np.append(0.0, np.cumsum(steps))
    return MirroredCurve(load, slip, travel, work, turns, sign, skipped)


def _first_direction(load: Floats, turns: Indices) -> float:
    """1 if the first leg goes towards tension, else -1.

    Legs alternate, so all of them have a say: a clamping load may outweigh the first by itself.
    """
    if len(turns) < 2:
        return 1.0
    starts, ends = turns[:-1], load[turns[1:]]
    up = np.maximum(np.maximum.reduceat(load, starts), ends) - load[starts]
    down = load[starts] - np.minimum(np.minimum.reduceat(load, starts), ends)
    gains = up - down
    return -1.0 if gains[0::2].sum() < gains[1::2].sum() else 1.0


def softened(path: MirroredCurve, tops: Indices, bottoms: Indices) -> NDArray[np.bool_]:
    """Whether each cycle had lost load by the time that its slip turned."""
    load = path.load
    lost = load[tops] - load[path.peaks] + load[path.valleys] - load[bottoms]
    fell: NDArray[np.bool_] = lost > _OVERSHOOT * (load[tops] - load[bottoms])
    return fell


def extreme_rows(path: MirroredCurve) -> tuple[Indices, Indices]:
    """The rows of each cycle's highest and lowest load, which may come before the slip's turn."""
    count = len(path.peaks)
    starts = np.append(0, path.turns[1:] + 1)
    tops = highest(path.load, starts)[0::2][:count]
    bottoms = highest(-path.load, starts)[1::2][:count]
    return tops, bottoms


def measure_peaks(path: MirroredCurve, tops: Indices) -> ColumnArrays:
    """Each cycle's highest load, and the slip at which it turns."""
    return {
        "peak_load": path.sign * path.load[tops],
        "peak_slip": path.sign * path.slip[path.peaks],
    }


def measure_loops(path: MirroredCurve, tops: Indices, bottoms: Indices) -> ColumnArrays:
    """The measures of each cycle that need no other cycle. docs/cycles.md defines them."""
    load, travel, peaks, valleys = path.load, path.travel, path.peaks, path.valleys
    margin = _OVERSHOOT * (load[tops] - load[bottoms])
    two_way = (load[bottoms] < -margin) & (load[tops] > margin)
    wraps = load[bottoms] < load[0] - margin
    ends = _ends(path, wraps)
    starts = np.append(0.0, ends)[:-1]
    unloaded = np.minimum(rising_through(-load, 0.0, peaks), valleys)
    before = path.turns[:-2:2]
    # If the load is back at the start before the slip turns, go from valley to valley.
    early = wraps & (load[valleys] >= load[0])
    starts = np.where(early, before, starts)
    if path.skipped is not None:
        # A jump over cycles at a valley would cut a reversed loop, so go from valley to valley.
        jumps = np.append(path.skipped[1:] > 0, False)
        cut = wraps & jumps[valleys]
        starts, ends = np.where(cut, before + jumps[before], starts), np.where(cut, valleys, ends)
    loaded = rising_through(load, 0.0, before)
    loaded = np.where((load[before] < 0) & (loaded <= peaks), loaded, before)

    chord = 0.5 * (at(load, starts) + at(load, ends)) * (at(travel, ends) - at(travel, starts))
    # A loop that lost its load before the valley has nothing to give back along a chord.
    energy = _work_at(path, ends) - _work_at(path, starts) - np.where(early, 0.0, chord)
    stored = path.work[peaks] - _work_at(path, loaded)
    stored += np.where(two_way, path.work[valleys] - _work_at(path, unloaded), 0.0)

    origin = np.clip(0.0, path.slip[valleys], path.slip[peaks])
    both_sides = load[peaks] * (path.slip[peaks] - origin)
    both_sides += load[valleys] * (path.slip[valleys] - origin)
    foot = np.where(wraps, valleys, loaded)
    one_side = (load[peaks] - at(load, foot)) * (travel[peaks] - at(travel, foot))
    potential = 0.5 * np.where(two_way, both_sides, one_side)

    onward = np.where(load[tops] > margin, _secant(path, loaded, peaks), np.nan)
    back = np.where(two_way, _secant(path, unloaded, valleys), np.nan)
    # A preloaded joint may be cycled wholly on the other side of zero from its first move.
    back = np.where(load[tops] > margin, back, _secant(path, peaks.astype(float), valleys))
    return {
        **measure_peaks(path, tops),
        "valley_load": path.sign * load[bottoms],
        "valley_slip": path.sign * path.slip[valleys],
        "residual_slip": path.sign * at(path.slip, unloaded),
        "stiffness": _secant(path, peaks.astype(float), valleys),
        "tension_stiffness": onward if path.sign > 0 else back,
        "compression_stiffness": back if path.sign > 0 else onward,
        "dissipated_energy": energy,
        "damping": ratio(energy, 2 * np.pi * np.where(potential > 0, potential, np.nan)),
        "first_loading_damping": ratio(energy, 2 * np.pi * np.where(stored > 0, stored, np.nan)),
    }


def _ends(path: MirroredCurve, wraps: NDArray[np.bool_]) -> Floats:
    """The fractional row at which each cycle ends: back at the starting load, or at its valley."""
    valleys, last = path.valleys, len(path.load) - 1
    next_peaks = np.append(path.turns[3::2], last)[: len(valleys)]
    back = rising_through(path.load, float(path.load[0]), valleys)
    # A record may stop a little short of closing its last loop.
    back = np.where(back <= next_peaks, back, np.where(next_peaks == last, last, valleys))
    return np.where(wraps & (path.load[valleys] < path.load[0]), back, valleys)


def _work_at(path: MirroredCurve, places: Floats) -> Floats:
    """The work at fractional rows, exact where the load is linear in slip within a step."""
    rows = places.astype(np.intp)
    following = np.minimum(rows + 1, len(path.load) - 1)
    share = places - rows
    product = (path.load[following] - path.load[rows]) * (
        path.travel[following] - path.travel[rows]
    )
    work: Floats = at(path.work, places) - 0.5 * share * (1 - share) * product
    return work


def _secant(path: MirroredCurve, places: Floats, rows: Indices) -> Floats:
    return ratio(
        path.load[rows] - at(path.load, places), change(at(path.travel, places), path.travel[rows])
    )
