"""The envelope in each direction, found from load and slip alone. docs/cycles.md explains it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bondsim.cycles.arrays import ColumnArrays, Floats, Indices, highest

DIRECTIONS = {"tension": 1.0, "compression": -1.0}

# A direction was loaded if it has this share of the range of load, and of the slip at the peak.
_LEAST = 0.01
# An unloading loses this share of the load or slip. A reloading wins back this share of the loss.
_UNLOADED, _REGAINED = 0.1, 0.25
# A repetition may overshoot by this share of the slip, and this share of the last step in slip.
_OVERSHOOT, _OVERSHOOT_OF_STEP = 0.1, 0.3
# The slip may creep on by this share while the load is already being taken off.
_CREEP = 0.3
# A side only slides if it has this share of an excursion's load already as it passes the start.
_SLIDES = 0.95
# The slip's zero may drift by this share of its range.
_DRIFT = 0.02
_MOST_POINTS = 200
_CHUNKS = 2000
_TOLERANCE, _ROUNDING = 1e-4, 1e-12
_HAIR = 1e-6  # a share of a step, or of the range, that is as good as none


class EnvelopeSide(NamedTuple):
    """The envelope in one direction, from the curve's first row on, mirrored to be positive.

    `stuck_load` is the greatest load that was carried before the slip first moved this way.
    """

    slip: Floats
    load: Floats
    stuck_load: float


def envelope_sides(load: Floats, slip: Floats, exact: bool) -> dict[str, EnvelopeSide | None]:
    """The envelope in tension and in compression; None for a direction that was not loaded.

    An ``exact`` curve has no noise and is straight between its rows, however far apart they lie.
    """
    top, bottom = int(load.argmax()), int(load.argmin())
    greatest = top if load[top] >= -load[bottom] else bottom
    least_load = _LEAST * (load[top] - load[bottom])
    least_slip = _LEAST * abs(slip[greatest] - slip[0])
    find = _exact_side if exact else _side
    return {
        name: find(mirrored(load, way), mirrored(slip, way), least_load, least_slip)
        for name, way in DIRECTIONS.items()
    }


def with_measured_peaks(
    sides: dict[str, EnvelopeSide | None], smoothed: Floats, measured: Floats
) -> dict[str, EnvelopeSide | None]:
    """Give each side back the highest load that was measured, which smoothing has moved."""
    restored = dict(sides)
    for name, way in DIRECTIONS.items():
        side = sides[name]
        if side and side.load.max() >= mirrored(smoothed, way).max():
            peak = mirrored(measured, way).max()
            loads = np.minimum(side.load, peak)
            loads[side.load.argmax()] = peak
            restored[name] = side._replace(load=loads)
    return restored


def mirrored(values: Floats, way: float) -> Floats:
    """The values times 1 or -1, with no copy of a long record in the first case."""
    return values if way > 0 else -values


def envelope_table(sides: dict[str, EnvelopeSide | None], load: float, slip: float) -> ColumnArrays:
    """Both sides in order of slip, joined at the curve's first `load` and `slip`."""
    slips, loads = np.array([slip]), np.array([load])
    if side := sides["tension"]:
        slips, loads = side.slip, side.load
    if side := sides["compression"]:
        slips, loads = np.append(-side.slip[:0:-1], slips), np.append(-side.load[:0:-1], loads)
    return {"slip": slips + 0.0, "load": loads + 0.0}


def _side(load: Floats, slip: Floats, least_load: float, least_slip: float) -> EnvelopeSide | None:
    if slip.max() <= slip[0] + least_slip:
        return None
    moved = slip > slip[0]
    carried = np.where(moved, load, -np.inf)
    peak = int(carried.argmax())
    if load[peak] <= max(load[0], 0.0) + least_load:
        return None
    rows = np.flatnonzero(_exceeds_earlier(slip) | (moved & _exceeds_earlier(carried)))
    # Before its peak, a joint that pushes back is still being clamped or seated.
    rows = rows[(rows >= peak) | (load[rows] >= min(load[0], 0.0))]
    edges = _excursions(load, slip, rows)
    first, rows = rows[: edges[1]], _without_reloading(load, slip, rows, edges)

    stuck = float(load[: moved.argmax()].max())
    if load[: first[0]].min() < min(load[0], 0.0) - least_load:
        # Coming from the other direction, friction carries load before the slip is back at its
        # start. That is no stiffness of the joint, so go straight to the excursion's highest load.
        top = first[::-1][load[first[::-1]].argmax()]
        if load[first[0] - 1] > max(load[0], 0.0) + _REGAINED * load[top]:
            rows = rows[(rows >= top) | (rows == peak)]
        stuck = float(load[top if load[first[0] - 1] >= _SLIDES * load[top] else 0])

    rows = _in_order_of_slip(slip, rows, peak)
    slips, loads = np.append(slip[0], slip[rows]), np.append(load[0], load[rows])
    peak_place = np.searchsorted(rows, peak) + 1
    loads[peak_place:] = np.maximum(loads[peak_place:], 0.0)
    # A stiff joint whose slip has drifted a little may have its peak just behind the start.
    greatest = load.argmax()
    if load[greatest] > load[peak] and slip[0] - slip[greatest] < _DRIFT * np.ptp(slip):
        loads[1] = load[greatest]
    kept = _thinned(slips, loads)
    return EnvelopeSide(slips[kept], loads[kept], stuck)


def _exact_side(
    load: Floats, slip: Floats, least_load: float, least_slip: float
) -> EnvelopeSide | None:
    """Add rows where the slip passes its start, and where it or the load sets out on new ground."""
    loads, slips = _split(load, slip, slip, np.full(len(slip), slip[0]))
    loads, slips = _split(loads, slips, slips, np.maximum.accumulate(slips))
    # Of a plateau that begins on old ground, the peak is the part on new ground.
    new = _exceeds_earlier(slips)
    top = loads[new].max(initial=0.0)
    loads[~new & (np.abs(loads - top) < _HAIR * top)] = (1 - _HAIR) * top
    carried = np.maximum.accumulate(np.where(slips > slip[0], loads, -np.inf))
    if not (side := _side(*_split(loads, slips, loads, carried), least_load, least_slip)):
        return None
    if side.slip[side.load.argmax()] - slip[0] <= _HAIR * np.ptp(slip):
        side = side._replace(stuck_load=float(side.load.max()))
    # Of those rows, only the corners are worth keeping.
    rise, run = np.diff(side.load), np.diff(side.slip)
    off_line = np.abs(rise[:-1] * run[1:] - rise[1:] * run[:-1]) / (run[:-1] + run[1:])
    kept = np.r_[True, off_line > _ROUNDING * side.load.max(), True] | np.isin(side.slip, slip)
    return side._replace(slip=side.slip[kept], load=side.load[kept])


def _split(load: Floats, slip: Floats, values: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Add a row on each side of each place where ``values`` pass the level of the row before."""
    steps = np.flatnonzero((values[:-1] < levels[:-1]) != (values[1:] < levels[:-1]))
    shares = (levels[steps] - values[steps]) / (values[steps + 1] - values[steps])
    inside = (shares > 2 * _HAIR) & (shares < 1 - 2 * _HAIR)
    shares, steps = np.add.outer(shares[inside], [-_HAIR, _HAIR]).ravel(), steps[inside].repeat(2)
    load, slip = (
        np.insert(own, steps + 1, own[steps] + shares * (own[steps + 1] - own[steps]))
        for own in (load, slip)
    )
    return load, slip


def _exceeds_earlier(values: Floats) -> NDArray[np.bool_]:
    return np.append(False, values[1:] > np.fmax.accumulate(values)[:-1])


def _excursions(load: Floats, slip: Floats, rows: Indices) -> Indices:
    """Cut the rows that reach a new slip or load wherever the joint was unloaded and reloaded.

    Returns the first position in `rows` of each excursion, and their count.
    """
    loads, slips = load[rows], slip[rows]
    gaps = np.flatnonzero(np.diff(rows) > 1)
    if not len(gaps):
        return np.array([0, len(rows)])
    bounds = np.column_stack([rows[gaps] + 1, rows[gaps + 1]]).ravel()
    lowest = np.minimum.reduceat(load, bounds)[::2]
    lost, back = loads[gaps] - lowest, slips[gaps] - np.minimum.reduceat(slip, bounds)[::2]
    least = _LEAST * loads.max()
    unloaded = lost > np.maximum(_UNLOADED * loads[gaps], least)
    unloaded |= back > _UNLOADED * (slips[gaps] - slip[0])
    starts = gaps[unloaded] + 1
    if len(starts):
        # After a snap-back the load stays down: that is no reloading, and the envelope follows it.
        regained = np.maximum.reduceat(loads, starts) - lowest[unloaded]
        starts = starts[regained > np.maximum(_REGAINED * lost[unloaded], least)]
    return np.concatenate([[0], starts, [len(rows)]])


def _without_reloading(load: Floats, slip: Floats, rows: Indices, edges: Indices) -> Indices:
    """Drop the excursions that only repeat one, and bridge the dip between each two others."""
    loads, slips = load[rows], slip[rows] - slip[0]
    tops = highest(loads, edges)
    rounding = _TOLERANCE * abs(loads[tops].max())
    keep = np.zeros(len(rows), dtype=np.bool_)
    start, end = 0, int(edges[1])
    keep[:end] = True
    for excursion in _new_excursions(np.maximum.reduceat(slips, edges[:-1]), loads[tops]):
        first, top = int(edges[excursion]), int(tops[excursion])
        near = start + np.flatnonzero(slips[start:end] >= slips[end - 1] * (1 - _CREEP))
        tip = int(near[loads[near] >= min(loads[top], loads[near].max()) - rounding][-1])
        keep[tip + 1 : end] = False
        rise = slice(first, top + 1)
        start = first + _tangent(slips[rise] - slips[tip], loads[rise] - loads[tip])
        end = int(edges[excursion + 1])
        keep[start:end] = True
    return np.compress(keep, rows)


def _new_excursions(reaches: Floats, tops: Floats) -> list[int]:
    """The later excursions that carry more load than any before, or go clearly further."""
    stronger = _exceeds_earlier(tops).tolist()
    chosen: list[int] = []
    last = step = float(reaches[0])
    for index, reach in enumerate(reaches.tolist()):
        further = reach - last > min(_OVERSHOOT * last, _OVERSHOOT_OF_STEP * step)
        if stronger[index] or further:
            chosen.append(index)
            step = reach - last if further else step
            last = max(last, reach)
    # One that is weaker than both its neighbours, and a far shorter step, is a repetition too.
    loads, steps = tops[[0, *chosen]], np.diff(reaches[[0, *chosen]])
    dips = (loads[1:-1] < np.minimum(loads[:-2], loads[2:])) & (steps[:-1] < 0.5 * steps[1:])
    return [index for index, dip in zip(chosen, [*dips, False], strict=False) if not dip]


def _tangent(slip: Floats, load: Floats) -> int:
    """The point at which a line from the origin touches a reloading branch from above."""
    ahead = slip > 0
    if not ahead.any():
        return len(slip) - 1
    return int(np.where(ahead, load / np.where(ahead, slip, 1.0), -np.inf).argmax())


def _in_order_of_slip(slip: Floats, rows: Indices, peak: int) -> Indices:
    """Make the slip rise strictly. Up to the peak, of two rows out of order the later one stays."""
    before, after = np.searchsorted(rows, [peak, peak + 1])
    rise, fall = np.append(rows[:before], peak), np.append(peak, rows[after:])
    rise = rise[np.append(_exceeds_earlier(-slip[rise[::-1]])[:0:-1], True)]
    return np.append(rise, fall[_exceeds_earlier(slip[fall])])


def _thinned(slip: Floats, load: Floats) -> Indices:
    """A few points that keep the shape: the point farthest from the line so far is added next."""
    count, peak = len(load), int(load.argmax())
    rows = np.arange(count)
    if count <= _MOST_POINTS:
        return rows
    # The standards read the envelope at these loads, so the points around them stay.
    marks = [int(np.argmax(load >= share * load[peak])) for share in (0.1, 0.4)]
    marks.append(peak + int(np.argmax(load[peak:] <= 0.8 * load[peak])))
    kept = np.unique([0, peak, count - 1, *marks, *(max(mark - 1, 0) for mark in marks)])
    if count > 3 * _CHUNKS:
        edges = np.linspace(0, count, _CHUNKS + 1).astype(np.intp)
        rows = np.unique(np.concatenate([kept, highest(load, edges), highest(-load, edges)]))
    slips, loads = slip[rows], load[rows]
    while len(kept) < _MOST_POINTS:
        errors = np.abs(loads - np.interp(slips, slip[kept], load[kept]))
        worst = errors.argmax()
        if errors[worst] <= _TOLERANCE * load[peak]:
            break
        kept = np.sort(np.append(kept, rows[worst]))
    return kept
