"""Reducing a record to about a hundred points, evenly spaced along its curve."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d

from bondsim.calibration.measurements.observations import Series
from bondsim.calibration.measurements.repeats import Repeats
from bondsim.cycles.arrays import Floats, Indices
from bondsim.model import Case
from bondsim.records import Record

_POINTS = 100
_POINTS_PER_LEG = 12
_MOST_POINTS = 600
_ROWS_SHOWN = 2000


class AveragedRows:
    """The stretches of rows over which a record is averaged; with ``raw``, a choice of rows."""

    def __init__(
        self,
        load: Floats,
        slip: Floats,
        turns: Indices,
        drops: Indices,
        raw: bool,
        repeats: Repeats | None = None,
    ) -> None:
        self._raw, self._load, self._slip = raw, load, slip
        if raw:
            shown = np.arange(0, len(load), len(load) // _ROWS_SHOWN + 1)
            self.starts = np.unique(np.concatenate([shown, turns, drops, drops + 1]))
            self._counts = np.ones(len(self.starts))
        else:
            self.starts = _stretches(load, slip, turns, drops)
            if repeats:
                # Later repeats weigh little, so a third as many points will do.
                kept = repeats.place_of(self.starts) <= 2
                kept[::3] = True
                kept |= np.isin(self.starts, np.concatenate([turns, turns + 1, drops + 1]))
                self.starts = self.starts[kept]
            self._counts = np.diff(self.starts, append=len(load)).astype(float)

    def reduce(self, values: Floats) -> Floats:
        """Return one value of a channel for each stretch."""
        if self._raw:
            return values.take(self.starts)
        means: Floats = np.add.reduceat(values[: len(self._load)], self.starts) / self._counts
        return means

    def series(
        self,
        case: Case,
        record: Record,
        main: dict[str, Floats],
        x_name: str,
        x: Floats,
        weights: Floats,
    ) -> list[Series]:
        """Return the series of the main channel and the others, named as simulated ones are."""
        channels = dict(main)
        if record.free_slip is not None and record.loaded_end_measured:
            channels["free_slip"] = record.free_slip
        channels |= {f"strain_{station:.10g}": values for station, values in record.strains.items()}
        # A channel that barely moves is mostly noise, so it is scaled by a larger one of its kind.
        floors = {"free_slip": 0.1 * np.abs(self._slip).max()}
        strain = 0.1 * np.abs(self._load).max() / case.section.rod_stiffness
        rows = len(self._load)
        return [
            Series(
                name,
                x_name,
                x,
                self.reduce(values),
                max(np.abs(values[:rows]).max(), floors.get(name, strain * ("strain" in name))),
                weights,
                (self.starts + 0.5 * self._counts) / rows,
                self._counts,
            )
            for name, values in channels.items()
        ]


def _stretches(load: Floats, slip: Floats, turns: Indices, drops: Indices) -> Indices:
    """Return the first rows of stretches of about equal length along the curve.

    So a hold, or a high rate of logging, adds no weight. A row at a reversal stands alone. No
    stretch reaches across a drop, which has no length since nothing was measured along it.
    """
    legs = len(turns) - 1
    count = max(min(max(_POINTS, _POINTS_PER_LEG * legs), _MOST_POINTS), 2 * legs)
    if len(load) <= count:
        return np.arange(len(load))
    window = max(3 * len(load) // count, 1)
    picks = np.append(np.arange(0, len(load) - 1, max(window // 3, 1)), len(load) - 1)
    moves = []
    for values in (load, slip):
        steps = np.diff(values, prepend=values[0])
        steps[drops + 1] = 0.0
        moves.append(np.diff(uniform_filter1d(np.cumsum(steps), window)[picks]) / np.ptp(values))
    arc = np.append(0.0, np.cumsum(np.hypot(*moves)))
    starts = np.interp(np.linspace(0, arc[-1], count, endpoint=False), arc, picks).astype(np.intp)
    inner = turns[1:-1]
    return np.unique(np.concatenate([[0], starts, inner, inner + 1, drops + 1]))
