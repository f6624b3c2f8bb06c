"""What can be read from a record without a model: its noise, its start, its peak, its drops."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bondsim.cycles.arrays import Floats, Indices
from bondsim.records import Record

# The median size of a third difference of white noise with a standard deviation of one.
_THIRD_DIFFERENCE = 0.6745 * 20**0.5
_FEWEST_ROWS = 20


class Start(NamedTuple):
    """The first slip and load, the early stiffness, and the slip from which the load rises."""

    slip: float
    load: float
    stiffness: float
    slack: float


def noise_of(values: Floats, lag: int = 1) -> float:
    """Return the standard deviation of a channel's noise, or zero if there are too few rows.

    Third differences remove the curve, and their median ignores its corners. A ``lag`` of several
    rows also finds noise that changes slowly.
    """
    if len(values) < _FEWEST_ROWS * lag:
        return 0.0
    for _ in range(3):
        values = values[lag:] - values[:-lag]
    return float(np.median(np.abs(values))) / _THIRD_DIFFERENCE


def slow_noise_of(values: Floats, legs: int, share: float = 0.025) -> float:
    """Return a channel's noise, with that which drifts over this share of one of its legs."""
    return max(noise_of(values), noise_of(values, max(int(share * len(values) / legs), 1)))


def top_of(load: Floats, legs: int) -> float:
    """Return the highest load without its noise, which lifts the highest row of a flat peak.

    It is the top of a parabola through the rows that noise alone could have made the highest.
    """
    peak = int(load.argmax())
    highest = float(load[peak])
    low = np.flatnonzero(load < highest - 8 * min(slow_noise_of(load, legs, 0.01), 0.03 * highest))
    near = load[low[low < peak].max(initial=-1) + 1 : low[low > peak].min(initial=len(load))]
    if len(near) < 6:
        return highest
    place = np.linspace(-1, 1, len(near))
    return min(float(np.polyval(np.polyfit(place, near, 2), place).max()), highest)


def drops_of(load: Floats, slip: Floats) -> Indices:
    """Return each row after which the load jumps down, though the slip does not go back."""
    way, peak = np.sign(load[:-1]), np.abs(load).argmax()
    size = abs(load[peak])
    fall = -way * np.diff(load) / size
    least = max(0.05, 8 * noise_of(load) / size, 4 * float(np.median(np.abs(fall))))
    # A transducer may recoil a little, but far less than an unloading would move it.
    recoil = 3 * noise_of(slip) + 0.1 * fall * abs(slip[peak] - slip[0])
    loaded = np.abs(load[:-1]) > 0.2 * size
    return np.flatnonzero(loaded & (fall > least) & (way * np.diff(slip) >= -recoil))


def start_of(record: Record) -> Start | None:
    """Return how a record begins, or None if it has too few rows on its first rise."""
    size = np.abs(record.load).max()
    end = int((np.abs(record.load) >= 0.4 * size).argmax())
    way = float(np.sign(record.load[end]))
    # The first leg that carries a load, so that cycles before it do not blur the line.
    for turn in record.turns[1:]:
        if turn < end and abs(record.load[turn]) > 0.15 * size:
            end, way = int(turn), float(np.sign(record.load[turn]))
            break
    load, slip = way * record.load[: end + 1], way * record.slip[: end + 1]
    first = int(np.flatnonzero(load < 0.25 * load[-1]).max(initial=-1)) + 1
    first = min(first, end - 1)
    if first < 0 or not np.ptp(slip[first:]):
        return None
    stiffness, at_zero = np.polyfit(slip[first:], load[first:], 1)
    if stiffness <= 0:
        return None
    # The line of a curve that bends over from the start meets zero before the curve does.
    slack = max(-at_zero / stiffness, slip[0] - load[0] / stiffness)
    return Start(float(record.slip[0]), float(record.load[0]), float(stiffness), way * float(slack))
