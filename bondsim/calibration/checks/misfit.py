"""Does the fitted curve follow each record to within its noise?"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bondsim.calibration.checks.check import FitCheck, worst_misses
from bondsim.calibration.measurements.features import drops_of, noise_of, slow_noise_of
from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.cycles.arrays import Floats
from bondsim.records import Record

if TYPE_CHECKING:
    import pandas as pd

# A misfit is too large beyond both this many times the noise and this share of the peak.
_NOISE_RATIO, _SMALL_MISFIT = 4.0, 0.01


def check_misfit(tests: Sequence[PreparedTest], comparison: pd.DataFrame) -> FitCheck | None:
    curves = comparison[comparison["x_name"].isin(["slip", "free_slip", "load"])]
    records = {test.name: test.specimen.record for test in tests}
    shares, misses = [], []
    for name, own in curves.groupby("specimen", sort=False):
        record = records.get(str(name))
        if record is None:
            continue
        # A record's first series is its main one.
        rows = own[own["quantity"] == own["quantity"].iloc[0]]
        is_load = rows["quantity"].iloc[0] == "load"
        x, measured, residual = rows[["x", "measured", "residual"]].to_numpy(float).T
        kept = ~_near_drop(record, x) if is_load else np.ones(len(x), bool)
        if is_load and not record.loaded_end_measured:
            # A free end that has not yet moved clear of its noise says nothing of the load.
            kept &= np.abs(x) >= 10 * noise_of(record.slip)
        if not kept.any():
            continue
        misfit, size = float(np.sqrt(np.mean(residual[kept] ** 2))), np.abs(measured).max()
        values, driven = (record.load, record.slip) if is_load else (record.slip, record.load)
        # Noise in the channel that drives the simulation shows in the one that is compared.
        slope = size / max(abs(x[np.abs(measured).argmax()]), 0.01 * np.ptp(x))
        noise = math.hypot(noise_of(values), slope * noise_of(driven))
        slow = slow_noise_of(values, len(record.turns) - 1)
        shares.append(misfit / size)
        if misfit > max(_NOISE_RATIO * max(noise, slow), _SMALL_MISFIT * size):
            text = f"{name} by {100 * misfit / size:.1f} % of its peak"
            if noise > 1e-4 * size:
                text += f", {misfit / noise:.0f} times its noise"
            misses.append((misfit / size, text))
    if not shares:
        return None
    if not misses:
        message = (
            f"The fit misses no record by more than {100 * max(shares):.2g} % of its peak, "
            "which is small or within its noise."
        )
        return FitCheck("misfit against noise", True, message)
    return FitCheck(
        "misfit against noise",
        False,
        f"The fit misses records by more than their noise explains: {worst_misses(misses)}. Its "
        "intervals assume that the law is right, so they may be too narrow. Look at the plot, then "
        'try a law of another shape, or vary "rig.slack" or "rig.machine_stiffness".',
    )


def _near_drop(record: Record, slips: Floats) -> np.ndarray:
    """Tell which slips lie so near a brittle drop that the fit may be on its other side."""
    load, slip = record.load, record.slip
    rows = drops_of(load, slip)
    edges = [*slip[rows], *slip[rows + 1]]
    if abs(load[-1]) > 0.95 * abs(record.peak_load):
        edges.append(slip[-1])
    # A drop that was logged quickly has many rows, at nearly one slip.
    reach, peak = 0.04 * abs(record.slip_at_peak - slip[0]), int(np.abs(load).argmax())
    after, onward = np.abs(load[peak:]), np.maximum.accumulate(np.abs(slip[peak:]))
    later = np.minimum(np.searchsorted(onward, onward + 0.5 * reach), len(after) - 1)
    edges += list(slip[peak:][after - after[later] > 0.2 * after[0]])
    ordered = np.sort(edges)
    near: np.ndarray = np.searchsorted(ordered, slips - reach) < np.searchsorted(
        ordered, slips + reach
    )
    return near
