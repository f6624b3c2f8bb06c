"""Bands about predicted curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bondsim.calibration.prediction.growth_error import Allowance, widened
from bondsim.cycles import turning_points
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.model.loading import Block
from bondsim.simulation.runner import EVERY_CYCLE, Job, run, run_all

if TYPE_CHECKING:
    import pandas as pd

# A joint has failed once its load is below this share of its peak, as in EN 12512.
_FAILED_BELOW = 0.8
# A fall is over when this share of it is left.
_END_OF_FALL = 0.1


def band(x_name: str, x: Floats, name: str, curves: Floats) -> pd.DataFrame:
    """Return the first curve, and the central 95 % of the rest."""
    import pandas as pd

    lower, upper = np.percentile(
        curves[1:] if len(curves) > 1 else curves, [2.5, 97.5], axis=0, method="nearest"
    )
    return pd.DataFrame({x_name: x, name: curves[0], "lower": lower, "upper": upper})


def predict(cases: Sequence[Case]) -> pd.DataFrame:
    """Simulate the first case's history on every case, and return the band of the response."""
    blocks = cases[0].loading.blocks()
    if len({block.control for block in blocks if block.control != "path"}) > 1:
        raise InputError(
            "predict needs a loading that controls only the load or only the slip. For one that "
            "mixes them, use predict_cycles."
        )
    if blocks[0].control == "path":
        # Curves can be compared only at the same slips, so pull-out is followed under slip control.
        if not cases[0].law.bounded:
            raise InputError("A linear law never pulls out: give the prediction a loading.")
        whole = run(Job(cases[0], blocks, "summary")).extremes
        ends = [1.1 * whole.largest_slip]
        if cases[0].joint.shortening:
            # The rod slides out over its whole length, so the peak needs finer steps of its own.
            debonded = 2 * float(whole.slip_at_highest + cases[0].law.knots()[0][-1])
            ends = sorted({min(debonded, ends[0]), ends[0]})
        blocks = (Block("slip", tuple(ends), 1, 200),)
    blocks = tuple(block for block in blocks if block.control != "path")
    by_slip, parts = blocks[0].control == "slip", [np.zeros(1)]
    for block in blocks:
        for target in block.targets * block.repeats:
            parts.append(np.linspace(parts[-1][-1], target, block.steps + 1)[1:])
    x = np.concatenate(parts)
    curves: list[Floats] = []
    for done in run_all([Job(case, blocks, "rows", EVERY_CYCLE) for case in cases]):
        if done is not None and (done.status != "failed" or not curves):
            reached = len(done.rows) - (done.status in ("pulled-out", "ruptured"))
            unreached = 0.0 if done.status == "ruptured" else np.nan
            values = np.full(len(x), unreached if by_slip else np.inf)
            values[:reached] = done.rows["load" if by_slip else "slip"][:reached]
            curves.append(values)
    if by_slip:
        return band("slip", x, "load", hold_early_failures(x, np.array(curves)))
    # A joint that has failed has no finite slip, and nor has a limit among such joints.
    return band("load", x, "slip", np.array(curves))


def with_growth(curve: pd.DataFrame, growth: Allowance) -> pd.DataFrame:
    """Widen what `predict` returned by the allowance for growth in each of its cycles."""
    x, centre, lower, upper = curve.to_numpy(float).T
    cycle = np.searchsorted(turning_points(x)[2::2], np.arange(len(x)))
    cycle = np.minimum(cycle, len(growth.more) - 1)
    inward, outward = growth.less[cycle], growth.more[cycle]
    if curve.columns[0] == "slip":
        inward, outward = outward, inward
    near, far = np.where(centre < 0, (upper, lower), (lower, upper))
    limits = np.sort([widened(centre, near, inward, -1), widened(centre, far, outward, 1)], axis=0)
    return curve.assign(lower=np.fmin(lower, limits[0]), upper=np.fmax(upper, limits[1]))


def at_peaks(cycles: pd.DataFrame, control: str) -> pd.DataFrame:
    """Return a table of predicted cycles under the names that `predict` gives to a curve."""
    other = "load" if control == "slip" else "slip"
    names = {f"peak_{name}": name for name in (control, other)}
    names |= {f"lower_{other}": "lower", f"upper_{other}": "upper", "cycle": "cycle"}
    return cycles[list(names)].rename(columns=names)


def hold_early_failures(slip: Floats, loads: Floats) -> Floats:
    """Let a joint that fails before the first, central one count with the load at which it failed.

    The lower limit then levels off at the strength of the weak joints. With their real loads it
    would drop to friction while most joints still hold, and without them it would rise above
    their strength. A held joint unloads and falls in proportion to the central one, and has its
    own load again once that fall is over.
    """
    loads = np.vstack([loads[:1], np.nan_to_num(loads[1:])])
    reach = np.maximum.accumulate(np.abs(slip))
    # Only at a slip not reached before does a lower load mean damage, and not unloading.
    steps = np.flatnonzero(np.diff(reach, prepend=0.0) > 0)
    if not len(steps):
        return loads
    envelopes = np.abs(np.nan_to_num(loads[:, steps]))
    failed = envelopes < _FAILED_BELOW * np.maximum.accumulate(envelopes, axis=1)
    central, peak = envelopes[0], int(envelopes[0].argmax())
    end = len(slip)
    if len(fall := central[peak + 1 :]):
        over = fall <= fall.min() + _END_OF_FALL * (central[peak] - fall.min())
        end = int(steps[peak + 1 + over.argmax()])
    for joint in 1 + np.flatnonzero(failed[1:].any(axis=1)):
        last = failed[joint].argmax() - 1
        held, stretch = envelopes[joint, last], slice(steps[last] + 1, end)
        if central[last] == 0:
            continue
        kept = np.clip(loads[0, stretch] * held / central[last], -held, held)
        # A joint that only softens alongside the central one needs no holding.
        if (np.abs(loads[joint, stretch]) < _FAILED_BELOW * np.abs(kept)).any():
            loads[joint, stretch] = kept
    return loads
