"""The cycles that a fit's tests measured, against which a prediction is judged."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bondsim.calibration.measurements.load_levels import level_blocks
from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.calibration.measurements.repeats import repeats_of
from bondsim.calibration.measurements.rig import Rig
from bondsim.calibration.prediction import model_error
from bondsim.cycles.arrays import Floats
from bondsim.model import Case
from bondsim.simulation.bond_strength import bonded_length, until_bond_fails
from bondsim.simulation.capacity import capacity

# An earlier cycle counts as a repeat of this one if it reached this share of its load.
_ALIKE = 0.9
_MOST_KEPT = 200


class TestedCycles(NamedTuple):
    """One test, as plain data.

    Attributes
    ----------
    joint
        The numbers of `model_error.describe`.
    load_level
        Of its highest load, as `load_level` gives it.
    repeats
        The most times that it repeated a load, with the slip measured.
    life
        The cycles of a test of fatigue life; 0 for any other.
    cycles, loads, slips
        The number, peak load and peak slip of its cycles, if any. The rig's slip is taken off.
    """

    name: str
    joint: list[float]
    load_level: float
    repeats: float
    life: float
    cycles: list[float]
    loads: list[float]
    slips: list[float]


def from_saved(data: dict[str, Any]) -> TestedCycles:
    """Return a test from its entry in fit.json. Damage raises a LookupError or a ValueError."""
    joint = np.asarray_chkfinite(data["joint"], float).reshape(model_error.NUMBERS)
    level, repeats, life = np.asarray_chkfinite(
        [data[key] for key in ("load_level", "repeats", "life")], float
    ).tolist()
    peaks = np.asarray_chkfinite([data[key] for key in ("cycles", "loads", "slips")], float)
    return TestedCycles(
        str(data["name"]), joint.tolist(), level, max(repeats, 1.0), life, *peaks.tolist()
    )


def most_repeats(tests: Sequence[TestedCycles]) -> float:
    """Return the most repeats of a load over which any test measured the slip."""
    return max((test.repeats for test in tests), default=1.0)


def load_level(case: Case, load: float) -> float:
    """Return a load over the bond's capacity; or over its bonded area, if it has no capacity."""
    area = case.section.perimeter * bonded_length(case)
    return abs(load) / (capacity(until_bond_fails(case)) if case.law.bounded else area)


def count_repeats(cycles: Floats, loads: Floats) -> Floats:
    """Return, for each cycle, how many so far had about its peak load or more."""
    sizes = np.abs(loads) / max(np.abs(loads).max(initial=0.0), 1e-300)
    sizes, counts = sizes.round(2), np.diff(cycles, prepend=0.0)
    repeats = np.ones(len(cycles))
    for size in np.unique(sizes):
        repeats[sizes == size] = np.cumsum(counts * (sizes >= _ALIKE * size))[sizes == size]
    return repeats


def tested_cycles(test: PreparedTest, case: Case, rig: Rig) -> TestedCycles:
    """Return what a test measured, given its fitted joint and rig."""
    specimen = test.specimen
    cycles = loads = slips = np.zeros(0)
    highest, repeats = max(specimen.peak_load or 0.0, specimen.upper_load or 0.0), 1.0
    if (record := specimen.record) is not None:
        highest = max(highest, float(np.abs(record.load).max()))
    if record is not None and record.loaded_end_measured and len(record.cycles):
        cycles, loads, slips = record.cycles[["cycle", "peak_load", "peak_slip"]].to_numpy(float).T
        repeats = float(count_repeats(cycles, loads).max())
    elif specimen.cycles:
        cycles, slips = np.array(specimen.cycles), np.array(specimen.peak_slips)
        loads, repeats = np.full(len(cycles), specimen.upper_load), float(cycles[-1])
    elif specimen.slips:
        slips = np.array(specimen.slips)
        blocks = level_blocks(test.case, specimen)[: len(slips)]
        counts = [max(len(block.targets) // 2, 1) * block.repeats for block in blocks]
        cycles = np.cumsum([1.0, *counts[:-1]])
        loads = np.array([block.targets[0] for block in blocks])
    slips = slips - rig.slack - loads / rig.machine_stiffness
    kept = np.arange(len(cycles))
    if len(kept) > _MOST_KEPT:
        spacings = (spaced(1, len(kept), _MOST_KEPT // 2) for spaced in (np.geomspace, np.linspace))
        kept = np.unique(np.concatenate(list(spacings)).round().astype(int)) - 1
    return TestedCycles(
        test.name,
        model_error.describe(case),
        load_level(case, np.abs(loads).max(initial=highest)),
        repeats,
        float(specimen.life or 0),
        cycles[kept].tolist(),
        loads[kept].tolist(),
        slips[kept].tolist(),
    )


def repeated_loading(test: PreparedTest) -> dict[str, Any] | None:
    """Return the loading that gives a test's cycles, or None unless it repeats a load."""
    specimen = test.specimen
    if specimen.cycles:
        ends = np.array([[specimen.upper_load, specimen.lower_load]])
        counts = [int(specimen.cycles[-1])]
    elif specimen.record and (found := repeats_of(specimen.record)) and found.control == "load":
        _, firsts, sizes = np.unique(found.levels, return_index=True, return_counts=True)
        ends, counts = found.targets[firsts], sizes.tolist()
    else:
        return None
    if (ends[:, 0] > ends[:, 1]).all():
        return {
            "protocol": "constant-amplitude",
            "control": "load",
            "maximum": ends[:, 0].tolist(),
            "minimum": ends[:, 1].tolist(),
            "cycles": counts,
            "steps": 4,
        }
    # Cycles that start with a push are no blocks of that protocol.
    return {"control": "load", "targets": np.repeat(ends, counts, 0).ravel().tolist(), "steps": 4}
