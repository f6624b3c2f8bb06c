"""The simulations behind a spring: a pull, a push, and the case's own history."""

from __future__ import annotations

import numpy as np

from bondsim.errors import SolverError
from bondsim.export.options import Options
from bondsim.export.polyline import Branch, Floats
from bondsim.model import Case
from bondsim.simulation import Result
from bondsim.simulation.api import simulate_quietly
from bondsim.simulation.runner import can_fail

# The steps of a pull. More than a run's default, so that the curve's corners are sharp.
_PATH_STEPS = 60
_FIRST_TARGETS, _REFINEMENTS = 100, 7
# A push is refined where it bends by this share of its force, down to this share of its slip.
_BEND, _NARROWEST = 5e-4, 2e-3


def run(case: Case, options: Options) -> Result:
    """Simulate without giving warnings. A failure is a result with the status "failed"."""
    case = case.replace({"output": {}} | ({} if options.free_length else {"joint.free_length": 0}))
    return simulate_quietly(case)


def spring_curve(result: Result, options: Options) -> tuple[Floats, Floats]:
    """Return the spring's slip and force at each step of a history."""
    history = result.history
    slip = history["slip"].to_numpy()
    if options.host_deformation:
        slip = slip + history["host_displacement"].to_numpy()
    return slip, history["load"].to_numpy()


def pull(case: Case, options: Options) -> tuple[Branch, Result]:
    """Follow a pull to failure, snap-back included; or to the bonded length if it cannot fail."""
    if can_fail(case):
        result = run(case.replace({"loading": {"steps": _PATH_STEPS}}), options)
        curve = Branch(*spring_curve(result, options))
    else:
        curve, result = to_slip(case, options, 1e-6 * case.joint.length, case.joint.length)
    if result.status == "failed":
        raise SolverError(
            "The joint could not be simulated to failure, so there is no spring to export. "
            f"{result.warnings[-1]}"
        )
    return curve, result


def to_slip(case: Case, options: Options, first: float, last: float) -> tuple[Branch, Result]:
    """Move the rod one way under slip control, with more rows wherever the curve bends."""
    way, targets = np.sign(last), np.geomspace(abs(first), abs(last), _FIRST_TARGETS)
    for _ in range(_REFINEMENTS):
        loading = {"control": "slip", "targets": (way * targets).tolist(), "steps": 1}
        result = run(case.replace({"loading": loading}), options)
        slip, force = way * result.history[["slip", "load"]].to_numpy().T
        added = _midpoints_at_bends(slip, force)
        if not len(added):
            break
        targets = np.union1d(targets, added)
    slip, force = spring_curve(result, options)
    return Branch(way * slip, way * force), result


def _midpoints_at_bends(slip: Floats, force: Floats) -> Floats:
    width, rise = np.diff(slip), np.diff(force)
    share = width[:-1] / np.maximum(width[:-1] + width[1:], 1e-300)
    off_chord = np.abs(rise[:-1] - share * (rise[:-1] + rise[1:]))
    bends = off_chord > _BEND * np.maximum.accumulate(np.abs(force))[1:-1]
    beside = np.append(bends, False) | np.insert(bends, 0, False)
    halved = beside[: len(width)] & (width > _NARROWEST * slip[1:]) & (slip[:-1] > 0)
    middles: Floats = (slip[:-1] + width / 2)[halved]
    return middles
