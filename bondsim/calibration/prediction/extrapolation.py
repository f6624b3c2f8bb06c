"""What a user must be told about a predicted capacity, and about predicted cycles."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from bondsim.calibration.prediction import model_error, sampling
from bondsim.calibration.prediction.capacity_model import CapacityModel, CapacityPrediction
from bondsim.calibration.prediction.tested_cycles import TestedCycles, load_level, most_repeats
from bondsim.cycles.arrays import Floats
from bondsim.model import Case
from bondsim.model.messages import listing
from bondsim.simulation.bond_strength import bonded_length, rod_capacity, yield_load

# A joint lies outside the tests if it passes their range by more than this share.
_SAME = 0.02
# In the order of `model_error.describe`, after the length.
_OTHER_WAYS = (
    "perimeter",
    "rod's axial stiffness",
    "host's axial stiffness",
    "host's density",
    "set-up",
    "set-up",
)
# The tests show how capacity goes on if twice their length adds a share known to within this.
_LEVELLING_KNOWN = 0.25
# Cycles are far from the tests beyond this many times their repeats, or their highest load.
_FAR_REPEATS, _HIGHER_LOAD = 10, 1.05


def longest_bond(model: CapacityModel) -> float:
    """Return the longest bond tested in mm, with each zone counted by its factor."""
    return max(_tested_lengths(model))


def _tested_lengths(model: CapacityModel) -> list[float]:
    return [float(f"{math.exp(batch.joint[0]):.10g}") for batch in model.batches]


def beyond_longest(model: CapacityModel, joint: Case) -> bool:
    """Tell whether a joint is longer than any tested."""
    return bonded_length(joint) > (1 + _SAME) * longest_bond(model)


def limits(model: CapacityModel, joint: Case, found: CapacityPrediction) -> Iterator[str]:
    """Yield a warning for each way in which a prediction goes beyond its tests."""
    tested = np.array([batch.joint for batch in model.batches])
    here = np.array(model_error.describe(joint))
    outside = (here < tested.min(axis=0) - _SAME) | (here > tested.max(axis=0) + _SAME)
    if outside[0]:
        ends = sorted({f(_tested_lengths(model)) for f in (min, max)})
        zoned = ", counting each zone by its factor," if joint.zones else ""
        yield (
            f"A bonded length of {bonded_length(joint):g} mm{zoned} is outside the lengths tested "
            f"({' to '.join(f'{end:g}' for end in ends)} mm). This is an extrapolation, so the "
            "band is wider. A few tests near this length would narrow it most."
        )
    if ways := dict.fromkeys(way for way, out in zip(_OTHER_WAYS, outside[1:], strict=True) if out):
        yield (
            f"This joint is outside those tested in its {listing(ways, 'and')}. The prediction "
            "assumes that the fitted bond law still holds, and the band is widened for that."
        )
    if all(test.censored for test in model.tests):
        yield (
            "No test was taken to failure of the bond, so the tests give only a lower bound on the "
            "capacity. The prediction rests on the law's shape and on the priors."
        )
    yield from _rod_limits(joint, found)
    if model.effective_draws < sampling.ENOUGH_DRAWS / 4:
        yield (
            f"The laws that fit the tests were hard to sample ({model.effective_draws:.0f} "
            "effective draws), so the band is rough. Fit fewer parameters, or give priors."
        )


def _rod_limits(joint: Case, found: CapacityPrediction) -> Iterator[str]:
    """Yield a warning for each way in which the rod, and not the bond, decides the capacity."""
    rod, highest = joint.rod, found.band[1]
    if rod.yield_stress is None:
        if rod.strength and (breaks := rod.strength * joint.section.rod_area) < highest:
            yield (
                f"The rod reaches rod.strength at {breaks / 1e3:.4g} kN, so it may fail before the "
                "bond does. The prediction is for the bond alone."
            )
        return
    most, yields = rod_capacity(joint), yield_load(joint)
    if highest >= most:
        how = "ruptures" if rod.hardening_modulus else "yields without hardening"
        yield (
            f"The rod {how} at {most / 1e3:.4g} kN, before the bond fails, in about "
            f"{found.rod_failure_share:.0%} of new tests, so the prediction stops at that load. It "
            "leaves out the scatter of the steel. Real rods are stronger than their grade says: "
            "give measured values to see whether the bond still outlasts them."
        )
    if max(yields, found.band[0]) < min(highest, most):
        yield (
            f"The rod yields at {yields / 1e3:.4g} kN, and the bond may fail after that. Such a "
            "capacity rests on rod.hardening_modulus and rod.yielded_bond too. Fit them to a test "
            "that pulled out after yield, or try other values."
            + ("" if rod.strength else " Without rod.strength, the rod is taken never to break.")
        )


def levelling_warning(longest: float, gains: Floats, weights: Floats) -> str | None:
    """Return a warning if the gain in log capacity from doubling the length is not known."""
    gains, weights = gains[np.isfinite(gains)], weights[np.isfinite(gains)]
    order = np.argsort(gains)
    low, high = np.exp(np.interp([0.05, 0.95], np.cumsum(weights[order]), gains[order])) - 1
    if high - low < _LEVELLING_KNOWN:
        return None
    return (
        f"The tests cannot show whether the capacity levels off beyond {longest:g} mm: twice that "
        f"length may add anything from {max(low, 0):.0%} to {high:.0%}. Test a longer bond to find "
        "out."
    )


def cycle_limits(
    tests: Sequence[TestedCycles], joint: Case, load: float, repeats: float, fitted: bool
) -> Iterator[str]:
    """Yield a warning for each way in which some repeats of a load go beyond the tests."""
    tested = most_repeats(tests)
    if repeats > tested and not joint.hysteresis._can_grow:
        yield (
            f'With hysteresis.kind = "{joint.hysteresis.kind}" and its present values, slip '
            "cannot keep growing under a repeated load. In real joints it does, so expect more "
            'slip than predicted in later cycles. To predict it, fit "ratcheting" to a cyclic '
            "test."
        )
    elif repeats > tested and not fitted:
        yield (
            "The growth of slip was not fitted to slips under a repeated load, so it is an "
            'assumption, and the band is widened for that. Fit "hysteresis" to a cyclic test.'
        )
    elif repeats > _FAR_REPEATS * tested:
        yield (
            f"The loading repeats a load {repeats:,.0f} times, and the tests at most "
            f"{tested:,.0f}. The band is widened for that, but the form of the growth has not "
            "been checked against measurement. A longer test would narrow it most."
        )
    highest = max((test.load_level for test in tests), default=0.0)
    if highest and (ratio := load_level(joint, load) / highest) > _HIGHER_LOAD:
        yield (
            f"Relative to this joint's {'capacity' if joint.law.bounded else 'bonded area'}, the "
            f"highest load is {ratio - 1:.0%} above any tested. No test reached this part of the "
            "law, so the real slip may lie outside the band. Test at this load."
        )
    joints = [test.joint for test in tests]
    if joints and np.abs(np.array(joints) - model_error.describe(joint)).max(axis=1).min() > _SAME:
        yield (
            "No test was made on this joint. The prediction assumes that the fitted bond law "
            "holds for it too. In published tests, that assumption put the slip out by 40 %. "
            "Test one such joint to check."
        )
