"""Does each fitted joint fail at the load that its test did, and not before?"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bondsim.calibration.checks.check import FitCheck, in_kn, worst_misses
from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.cycles.arrays import Floats
from bondsim.model import Case
from bondsim.model.loading import Block
from bondsim.simulation.bond_strength import until_bond_fails, without_rupture
from bondsim.simulation.runner import PULL, Job, run_all

if TYPE_CHECKING:
    import pandas as pd

# A fitted failure load may always miss by this share.
_LOAD_TOLERANCE = 0.03
# Where specimens scatter, by this many standard deviations.
_DEVIATIONS = 3.0
# The scatter assumed of specimens that share a law but have no replicates.
_UNKNOWN_SCATTER = 0.05


class StrengthComparison(NamedTuple):
    """A test's failure load or lower bound, beside its fitted joint."""

    test: PreparedTest
    measured: float
    censored: bool
    capacity: float  # NaN if there is none
    scatter: float  # of the logarithm of the load, between specimens that the fit treats alike
    lost_at: float | None  # the load of the test's cycle that the fitted joint did not survive


def failure_table(tests: Sequence[PreparedTest], cases: Mapping[str, Case]) -> pd.DataFrame:
    """Return each test's failure load or lower bound, beside its fitted bond's capacity."""
    import pandas as pd

    rows = [
        (test.name, test.group, test.case.joint.length, measured, capacity, censored)
        for test, measured, censored, capacity, *_ in compare_strengths(tests, cases, cycles=False)
    ]
    columns = ["specimen", "group", "length", "measured_load", "fitted_load", "censored"]
    return pd.DataFrame(rows, columns=columns)


def compare_strengths(
    tests: Sequence[PreparedTest], cases: Mapping[str, Case], cycles: bool = True
) -> list[StrengthComparison]:
    """Pull out each fitted joint, and take it through its test's cycles."""
    tested = [(test, test.failure) for test in tests if test.failure]
    scatters = _scatters([test for test, _ in tested], cases)
    histories, pulls, repeats = [], [], []
    for (test, _), scatter in zip(tested, scatters, strict=True):
        case, loads = cases[test.name], _cycles_survived(test) if cycles else np.empty(0)
        eased = tuple(loads * math.exp(-_tolerance(scatter)))
        histories.append(loads)
        case = without_rupture(case)
        pulls.append(Job(until_bond_fails(case), PULL, "peak") if case.law.bounded else None)
        repeats.append(Job(case, (Block("load", eased, 1, 1),)) if eased else None)
    found = []
    for (test, failure), scatter, loads, pulled, cycled in zip(
        tested, scatters, histories, run_all(pulls), run_all(repeats), strict=True
    ):
        capacity, lost_at = math.nan, None
        if pulled is not None and pulled.status != "failed":
            capacity = pulled.extremes.highest_load
        if cycled is not None and cycled.status == "pulled-out":
            lost_at = abs(float(loads[min(len(cycled.targets), len(loads) - 1)]))
        found.append(
            StrengthComparison(test, failure.load, failure.censored, capacity, scatter, lost_at)
        )
    return found


def _cycles_survived(test: PreparedTest) -> Floats:
    """Return the loads at a record's reversals before its peak."""
    record = test.specimen.record
    if record is None:
        return np.empty(0)
    turns = record.turns[1:-1]
    return record.load[turns[turns < np.abs(record.load).argmax()]]


def _scatters(tests: Sequence[PreparedTest], cases: Mapping[str, Case]) -> list[float]:
    """Return for each test the scatter that its fitted law cannot be expected to follow."""
    groups: dict[str, list[float]] = {}
    for test in tests:
        if test.failure and not test.failure.censored:
            groups.setdefault(test.group, []).append(math.log(test.failure.load))
    freedom = sum(len(logs) - 1 for logs in groups.values())
    squares = sum(len(logs) * float(np.var(logs)) for logs in groups.values())
    # The assumed scatter counts as one more replicate, which steadies an estimate from few.
    pooled = math.sqrt((squares + _UNKNOWN_SCATTER**2) / (freedom + 1))
    laws = [cases[test.name].law for test in tests]
    return [
        0.0 if len(laws) == 1 or (test.specimen.record and laws.count(law) == 1) else pooled
        for test, law in zip(tests, laws, strict=True)
    ]


def _tolerance(scatter: float, count: int = 1) -> float:
    """Return how far the logarithm of the mean of some failure loads may lie from the fit's."""
    return max(_LOAD_TOLERANCE, _DEVIATIONS * scatter / math.sqrt(count))


def check_failure_loads(
    strengths: Sequence[StrengthComparison], comparison: pd.DataFrame
) -> FitCheck | None:
    failed = [found for found in strengths if not found.censored]
    if not failed:
        return None
    logs = np.log([(found.measured, _fitted_failure(found, comparison)) for found in failed])
    errors = logs[:, 1] - logs[:, 0]
    # Specimens that share a law are judged by the mean of their group, and the others alone.
    sets: dict[tuple[bool, str], list[int]] = {}
    for index, found in enumerate(failed):
        key = (True, found.test.group) if found.scatter else (False, found.test.name)
        sets.setdefault(key, []).append(index)
    # Lower bounds rightly lift a fit above the failures that are left in their group.
    lifted = {found.test.group for found in strengths if found.censored and found.scatter}
    misses = []
    for rows in sets.values():
        first, error = failed[rows[0]], errors[rows].mean()
        count = 1 if first.test.group in lifted and error > 0 else len(rows)
        if abs(error) > _tolerance(first.scatter, count):
            measured, fitted = np.exp(logs[rows].mean(axis=0))
            name = first.test.name if len(rows) == 1 else f"group {first.test.group}"
            text = f"{name} failed at {in_kn(measured)} and is fitted at {in_kn(fitted)}"
            misses.append((abs(error), text))
    bias = math.expm1(errors.mean())
    message = (
        f"The fitted failure loads lie {100 * abs(bias):.1f} % "
        f"{'above' if bias > 0 else 'below'} the measured ones{' on average' * (len(failed) > 1)}"
    )
    if not misses and (lifted or abs(errors.mean()) <= _LOAD_TOLERANCE):
        return FitCheck("failure loads", True, f"{message}.")
    return FitCheck(
        "failure loads",
        False,
        f"{message}{': ' + worst_misses(misses) if misses else ''}. Do not quote this fit's "
        "capacity yet. Try a law of another shape, or give each test's peak_load so that it is "
        "fitted too.",
    )


def _fitted_failure(found: StrengthComparison, comparison: pd.DataFrame) -> float:
    """Return the capacity, or less if the test's cycles wore the fitted joint before its peak."""
    test = found.test
    if len(_cycles_survived(test)):
        fitted = comparison["fitted"][
            (comparison["specimen"] == test.name) & (comparison["quantity"] == "load")
        ]
        if len(fitted):
            return min(found.capacity, max(float(fitted.abs().max()), 1e-9))
    return found.capacity


def check_survival(strengths: Sequence[StrengthComparison]) -> FitCheck | None:
    if not strengths:
        return None
    misses = []
    for test, measured, _, capacity, scatter, lost_at in strengths:
        shortfall = math.log(measured / capacity)
        if shortfall > _tolerance(scatter):
            text = f"carried {in_kn(measured)}, but its fitted capacity is {in_kn(capacity)}"
            misses.append((shortfall, f"{test.name} {text}"))
        elif lost_at is not None:
            text = f"survived a cycle to {in_kn(lost_at)}, in which its fitted joint pulls out"
            misses.append((0.0, f"{test.name} {text}"))
    if not misses:
        message = "Each fitted joint carries the loads of its test, within their scatter."
        return FitCheck("survives its test", True, message)
    return FitCheck(
        "survives its test",
        False,
        f"The fitted joint would not survive its own test: {worst_misses(misses)}. Give the test's "
        "peak_load so that it is fitted too. If the slip grew from cycle to cycle, try another "
        "hysteresis rule, or fit the law to a monotonic test first.",
    )
