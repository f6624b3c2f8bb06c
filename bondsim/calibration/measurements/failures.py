"""What each test shows of its specimen's capacity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from bondsim.calibration.measurements.features import noise_of, top_of
from bondsim.calibration.measurements.load_levels import level_loads
from bondsim.calibration.specimen import Specimen
from bondsim.cycles.arrays import Floats
from bondsim.model import Case
from bondsim.records import Record

# A load has fallen once it is this share below its peak.
_FALLEN = 0.05
# A curve has levelled off if its last tenth is at most this share as steep as its secant.
_LEVEL = 0.12
# Tests whose last loads or slips agree to this share were stopped there on purpose.
_SAME = 0.005


class Failure(NamedTuple):
    """A failure load in N. If ``censored``, the bond is only known to be at least this strong.

    The slips at that load, in mm, are given only for a test without a record.
    """

    load: float
    censored: bool
    slip: float | None = None
    free_slip: float | None = None


class RecordEnd(NamedTuple):
    """How a record ends, its highest load, the slip there, and the noise of its load.

    It "failed" beyond doubt, lost its load in one "abrupt" row, was "unloaded" from a rising curve,
    or stops while "rising".
    """

    kind: Literal["failed", "abrupt", "unloaded", "rising"]
    load: float
    slip: float
    noise: float


def failures_of(
    cases: Sequence[Case], specimens: Sequence[Specimen], groups: Sequence[str]
) -> list[Failure | None]:
    """Return what each test shows of the capacity, or None if it shows nothing."""
    endings = [ending_of(*pair) for pair in zip(cases, specimens, strict=True)]
    rising: dict[str, list[RecordEnd]] = {}
    for group, ending in zip(groups, endings, strict=True):
        if ending and ending.kind == "rising":
            rising.setdefault(group, []).append(ending)
    failures: list[Failure | None] = []
    for case, specimen, group, ending in zip(cases, specimens, groups, endings, strict=True):
        given = specimen.censored
        if specimen.peak_load is not None:
            slips = specimen.slip_at_peak, specimen.free_slip_at_peak
            failures.append(Failure(specimen.peak_load, bool(given), *slips))
        elif ending:
            stopped = ending.kind == "unloaded" or (
                ending.kind == "rising" and _was_stopped(ending, rising[group])
            )
            failures.append(Failure(ending.load, stopped if given is None else given))
        elif specimen.upper_load:
            failures.append(Failure(specimen.upper_load, True))
        else:
            loads = level_loads(case, specimen)
            carried = float((loads if case.contact else np.abs(loads)).max(initial=0.0))
            failures.append(Failure(carried, given is not False) if carried else None)
    return failures


def ending_of(case: Case, specimen: Specimen) -> RecordEnd | None:
    """Return how a specimen's record ends; None if it has none, or its bond was never loaded."""
    record = specimen.record
    if record is None:
        return None
    # Where the host's face bears, a push says nothing of the bond.
    way = -1.0 if record.peak_load < 0 and case.contact is None else 1.0
    load, slip = way * record.load, way * (record.slip - record.slip[0])
    if load.max() <= 0.05 * abs(record.peak_load):
        return None
    top, peak = top_of(load, len(record.turns) - 1), int(load.argmax())
    noise = min(noise_of(load), 0.03 * top)
    fallen = load < (1 - _FALLEN) * top - 3 * noise
    furthest = peak + int(slip[peak:].argmax())
    # A later cycle to the same slip carries less, and has not failed for that.
    went_on = slip[furthest] > 1.02 * slip[peak] or not _turns_between(record, peak, furthest)
    steps = np.diff(load)
    kind: Literal["failed", "abrupt", "unloaded", "rising"]
    if (
        record.cropped_at_peak
        or (fallen[furthest] and went_on)
        or _has_levelled_off(record, load / top, slip, furthest)
    ):
        kind = "failed"
    elif not fallen[furthest:].any():
        kind = "rising"
    elif -steps[furthest + int(fallen[furthest:].argmax()) - 1] > max(0.3 * top, 5 * steps.max()):
        kind = "abrupt"
    else:
        kind = "unloaded"
    return RecordEnd(kind, top, way * float(record.slip[furthest]), noise)


def _turns_between(record: Record, first: int, last: int) -> bool:
    """Tell whether a whole unloading lies between two rows."""
    return bool(np.count_nonzero((record.turns >= first) & (record.turns < last)) > 1)


def _has_levelled_off(record: Record, load: Floats, slip: Floats, last: int) -> bool:
    """Tell whether the curve is nearly flat on its way to a row. Loads are shares of the peak."""
    if last == 0 or slip[last] <= 0:
        return False
    short = np.flatnonzero(slip[:last] < 0.9 * slip[last])
    rows = slice(int(short.max(initial=0)), last + 1)
    # Slip that grows over cycles, or a free end that creeps, leaves each reloading steep.
    if _turns_between(record, rows.start, last) or not np.ptp(slip[rows]):
        return False
    return bool(np.polyfit(slip[rows] / slip[last], load[rows], 1)[0] < _LEVEL)


def _was_stopped(ending: RecordEnd, replicates: Sequence[RecordEnd]) -> bool:
    """Tell a test that was stopped from one whose logging ended at a brittle failure.

    Tests are stopped at a chosen load or slip, but fail at scattered ones. ``replicates`` are the
    records of the group that end while rising, this one among them.
    """
    loads, slips = np.array([(other.load, other.slip) for other in replicates]).T
    alike = max(
        np.count_nonzero(np.abs(loads - ending.load) <= _SAME * ending.load + ending.noise),
        np.count_nonzero(np.abs(slips - ending.slip) <= _SAME * abs(ending.slip)),
    )
    return bool(alike == len(replicates) or alike >= max(3, len(replicates) / 2))
