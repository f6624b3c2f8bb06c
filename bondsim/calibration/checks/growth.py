"""The check that a fit follows what changes from cycle to cycle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bondsim.calibration.checks.check import FitCheck
from bondsim.calibration.measurements.cycle_changes import AT_PEAKS, CycleChanges
from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.calibration.measurements.repeats import repeats_of, scatter_of

if TYPE_CHECKING:
    import pandas as pd

_NAME = "change from cycle to cycle"
# A change counts beyond this share of the peak, and this many times a peak's noise.
_LEAST_CHANGE, _NOISE_RATIO = 0.01, 4.0
# The share of it by which a fit may miss.
_TOLERANCE = 0.25


class _Change(NamedTuple):
    """The change of the peak over the level of a test at which it is largest."""

    test: PreparedTest
    of_slip: bool
    measured: float
    fitted: float
    noise: float
    speeds_up: bool

    @property
    def miss(self) -> float:
        """The miss, as a share of that allowed."""
        allowed = max(_TOLERANCE * abs(self.measured), _NOISE_RATIO * self.noise)
        return abs(self.fitted - self.measured) / allowed

    def __str__(self) -> str:
        what, unit, factor = ("slip", "mm", 1.0) if self.of_slip else ("load", "kN", 1e-3)
        return (
            f"Over equal cycles the peak {what} of {self.test.name} changes by "
            f"{factor * self.measured:+.3g} {unit}, and the fit's by {factor * self.fitted:+.3g}"
        )


def growth_check(tests: Sequence[PreparedTest], comparison: pd.DataFrame) -> list[FitCheck]:
    """Return the check, if any test's peaks change over equal cycles."""
    changes = [found for test in tests for found in _changes(test, comparison)]
    if not changes:
        return []
    worst = max(changes, key=lambda found: found.miss)
    if worst.miss <= 1:
        return [FitCheck(_NAME, True, f"{worst}.")]
    rule = worst.test.case.hysteresis.kind
    better = "eligehausen"  # for a load that falls
    if worst.of_slip:
        better = "cumulative-sliding" if worst.speeds_up else "ratcheting"
    advice = f'The rule "{rule}" does not give this. Try hysteresis.kind = "{better}".'
    if rule == better:
        advice = (
            'Add "hysteresis" to fit.vary, try a law of another shape, or compare several rules '
            "with fit.rules."
        )
    return [
        FitCheck(_NAME, False, f"{worst}. Do not predict further cycles from this fit. {advice}")
    ]


def _changes(test: PreparedTest, comparison: pd.DataFrame) -> Iterator[_Change]:
    repeats = repeats_of(test.specimen.record)
    observations = [CycleChanges.of_record(test.case, repeats)] if repeats else []
    if test.specimen.cycles:
        observations.append(CycleChanges.of_table(test.case, test.specimen))
    rows = comparison[(comparison["specimen"] == test.name) & comparison["quantity"].isin(AT_PEAKS)]
    rest = rows["fitted"].to_numpy(float)
    for observation in observations:
        series = observation.series[0]
        assert series.levels is not None
        fitted, rest = rest[: len(series.x)], rest[len(series.x) :]
        levels = [series.levels == level for level in np.unique(series.levels)]
        own = max(levels, key=lambda own: np.ptp(series.measured[own]))
        x, measured = series.x[own], series.measured[own]
        # The means of the first and last few are steadier than single cycles.
        few = max(len(x) // 10, 1)
        change, follows = (at[-few:].mean() - at[:few].mean() for at in (measured, fitted[own]))
        noise = scatter_of(series.measured, series.levels) * (len(series.x) >= 10) / few**0.5
        if abs(change) > max(_LEAST_CHANGE * np.abs(measured).max(), _NOISE_RATIO * noise):
            halfway = np.interp((x[0] + x[-1]) / 2, x, measured) - measured[0]
            of_slip = series.quantity == AT_PEAKS[0]
            yield _Change(test, of_slip, change, follows, noise, bool(halfway / change < 0.45))
