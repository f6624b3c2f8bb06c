"""A changed joint's capacity under each drawn law, and the warnings that go with it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bondsim.calibration.parameters.unknowns import ChangedJoint
from bondsim.calibration.prediction import extrapolation
from bondsim.calibration.prediction.capacity_model import (
    CapacityModel,
    CapacityPrediction,
    for_capacity,
    pull_out,
)
from bondsim.calibration.prediction.findings import Changes, Findings
from bondsim.calibration.prediction.interpolation import Interpolator, as_points
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.bond_strength import bonded_length, rod_capacity

_CURVE_POINTS = 14
_BEYOND_ZONES = 1.25


def curve_lengths(model: CapacityModel, joint: Case) -> Floats:
    """Return lengths from half the shortest tested to 1.5 times the longest, in mm."""
    known = [*(batch.length for batch in model.batches), joint.joint.length]
    shortest = max(0.5 * min(known), _shortest_length(joint))
    return np.geomspace(shortest, 1.5 * max(known), _CURVE_POINTS)


def joint_to_pull_out(findings: Findings, changes: Changes, group: str | None) -> ChangedJoint:
    """Return the changed joint, with the loading and the solver that find its capacity."""
    plain = for_capacity(findings.best_joint(changes, group))
    kept = {key: own for key, own in (changes or {}).items() if key.split(".")[0] not in plain}
    if not findings.best_joint(kept | plain, group).law.bounded:
        raise InputError('A linear law has no capacity. Fit a law with a peak, such as "bilinear".')
    return findings.joint(kept | plain)


def predict_capacity(
    findings: Findings, model: CapacityModel, joint: ChangedJoint, group: str | None
) -> tuple[Case, CapacityPrediction]:
    """Return a joint with the best values, and the capacity of its new specimens."""
    case = joint.at(findings.of_group(findings.values, group))
    simulated = _log_capacities(findings, model, joint, group)
    relative = findings.scatter.relative(case) if findings.scatter else 1.0
    return case, model.predict(case, simulated, relative, rod_capacity(case))


def levelling_warning(
    findings: Findings, model: CapacityModel, changes: Changes = None, group: str | None = None
) -> str | None:
    """Return a warning if the tests cannot show whether the capacity levels off."""
    case, longest = findings.best_joint(changes, group), extrapolation.longest_bond(model)
    first = max(longest + case.joint.length - bonded_length(case), _shortest_length(case))
    joints = (
        joint_to_pull_out(findings, {**(changes or {}), "joint.length": length}, group)
        for length in (first, first + longest)
    )
    near, far = (_log_capacities(findings, model, joint, group) for joint in joints)
    return extrapolation.levelling_warning(longest, far - near, model.weights)


def fit_warnings(findings: Findings, group: str | None) -> Iterator[str]:
    """Yield what limits every capacity that is predicted from a fit."""
    if group is None and any(findings.own_labels.values()):
        yield (
            "Some values were fitted by group, so this prediction is for a specimen of any "
            "group. Name one with group, or --group, for a narrower band."
        )
    if findings.failed_checks:
        yield (
            f"The fit did not pass all its checks ({', '.join(findings.failed_checks)}). Read "
            "its warnings before you quote this prediction."
        )
    if findings.status != "converged":
        yield f'The fit has the status "{findings.status}". Do not quote this.'


def _log_capacities(
    findings: Findings, model: CapacityModel, joint: ChangedJoint, group: str | None
) -> Floats:
    draws = [findings.of_group(own, group, turn) for turn, own in enumerate(model.draws)]
    points = as_points([findings.unknowns.by_name(None, values) for values in draws])
    return Interpolator()(
        points, lambda some: pull_out([joint.if_valid(draws[at]) for at in some])[:, 0]
    )


def _shortest_length(joint: Case) -> float:
    """Return the least length to try for a joint: one that holds its zones, with room to spare."""
    last = max((zone.end for zone in joint.zones), default=0.0)
    return min(_BEYOND_ZONES * last, joint.joint.length)
