"""Cycle jumping: a long block of equal cycles in a few thousand computed ones.

A jump is one cycle whose wear or ratcheting counts many times over, so the joint stays in
equilibrium and it is integrated along a real cycle. One more cycle lets the slip catch up, and
only the true cycle after it is recorded. Jumps shorten as the joint changes faster, down to
single cycles before it fails.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bondsim.errors import InputError
from bondsim.kernel import data
from bondsim.kernel.data import Floats
from bondsim.kernel.rules import RULES
from bondsim.kernel.rules.rule import Rule
from bondsim.model.loading import Block
from bondsim.simulation.joint import Joint, Trace
from bondsim.simulation.pauses import pause

# Cycles in which the joint shakes down before the first jump.
_FIRST_CYCLES = 10
_SUMS = [data.WORK, data.BOND_WORK, data.DISSIPATED]
_PEAKS = ("highest_load", "slip_at_highest", "lowest_load", "slip_at_lowest")


class Jumping(NamedTuple):
    """Which blocks are jumped through, and what one jump may change. The defaults are accurate.

    Attributes
    ----------
    above
        The number of repeats.
    response
        The load and slip at a target, as a share of their largest values so far.
    point
        At any point, the share of the bond that is left, or a drift's share of the slip.
    loss
        Its cycles' loss of energy at the old rate and the new, as a share of all so far.
    """

    above: float = 1
    response: float = 0.002
    point: float = 0.01
    loss: float = 0.002


def jump_through(
    joint: Joint, block: Block, limits: Jumping, keep: int, profiles: bool
) -> Iterator[Trace]:
    """Follow a block of repeated cycles, yielding the traces of those computed."""
    if joint.plan.setup["degrades"] and not (rule := _rule(joint)).weighs_cycles:
        raise InputError(
            f'The rule "{rule.name}" cannot jump over cycles. Set solver.cycle_jumping = false.'
        )
    done = min(block.repeats, _FIRST_CYCLES)
    trace = joint.follow((block._replace(repeats=done),), keep, profiles, profiles)
    yield trace
    cycle, jump, next_profile, loss = block._replace(repeats=1), 0.0, 2 * done, 0.0
    while joint.status == "completed" and done < block.repeats:
        skipped = min(int(jump), block.repeats - done - 1)
        at_targets = done + skipped + 1 >= min(next_profile, block.repeats)
        joint.commit()
        pause(done / block.repeats)
        follow = partial(joint.follow, (cycle,), keep, profiles, profiles and at_targets)
        start = joint.arrays.latest[0, data.DISSIPATED]
        if skipped > 2:
            attempt = _jump(joint, cycle, skipped, loss, follow)
            start = attempt.points[0, data.DISSIPATED] if attempt else start
        else:
            attempt, skipped = follow(), 0
        change = next_loss = np.inf
        if attempt is not None and joint.status == "completed":
            end = attempt.points[-1]
            next_loss = end[data.DISSIPATED] - start
            energy = end[data.DISSIPATED] + end[data.STORED] + 1e-300
            doubt = skipped * abs(next_loss - loss) / energy / limits.loss
            change = max(_change(joint, trace, attempt, limits), doubt**0.5)
        if attempt is None or (skipped and change > 3.0):
            joint.revert()
            jump = skipped / 4
            continue
        trace, done, loss = attempt, done + skipped + 1, next_loss
        next_profile = 2 * done if at_targets else next_profile
        jump = (skipped + 1) * min(4.0, 1.0 / max(change, 1e-9)) - 1
        yield trace


def _rule(joint: Joint) -> Rule:
    return RULES[int(joint.plan.setup["rule"])]


def _jump(
    joint: Joint, cycle: Block, skipped: int, loss: float, follow: Callable[[], Trace]
) -> Trace | None:
    """Jump over some cycles and ``follow`` the next. Return None if the joint fails in any.

    ``loss`` is the energy dissipated in the cycle before.
    """
    summary, counts, now = joint.state["summary"], joint.state["counts"], joint.arrays.latest[0]
    peaks, before = [summary[name] for name in _PEAKS], now.copy()
    for weight in (skipped - 1, 1):
        joint.arrays.setups["cycle_weight"] = weight
        joint.follow((cycle._replace(steps=1),), data.LAST_POINT)
        if not _completed(joint):
            return None
    for name, value in zip(_PEAKS, peaks, strict=True):
        summary[name] = value
    counts["legs"] += len(cycle.targets) * (skipped - 2)
    now[data.SKIPPED], now[data.LEG_NUMBER] = now[data.SKIPPED] + skipped, counts["legs"]
    start = now.copy()
    trace = follow()
    if not _completed(joint):
        return None

    jump, true = start - before, now - start
    missed = _missed(jump, true, skipped, loss, bool(joint.plan.setup["balances"]))
    points = np.vstack([start, trace.points])
    if summary["yielded"]:
        # The last column is the plastic work, which a jump does twice and not `skipped` times.
        plastic = max(skipped * true[-1] - jump[-1], 0.0)
        points[:, -1] += plastic
        now[-1] += plastic
        summary["skipped_plastic_work"] += plastic
    points[:, _SUMS] += missed
    now[_SUMS] += missed
    summary["skipped_loss"] += missed[2]
    return trace._replace(points=points)


def _missed(jump: Floats, cycle: Floats, skipped: int, loss: float, balanced: bool) -> Floats:
    """Return the work, bond work and dissipation that a jump missed, as its friction worked once.

    ``jump`` and ``cycle`` are the changes of the history's row over it and over the next cycle.
    ``balanced`` tells that the bond work is all stored, dissipated or released.
    """
    dissipated = cycle[data.DISSIPATED]
    extra = 0.5 * skipped * (loss + dissipated) - jump[data.DISSIPATED]
    missed = np.full(3, extra)
    if dissipated > 0:
        # The transducer's loop is not the bond's, as the host stretches too. Rounding alone could
        # make one loop many times the other.
        spent = cycle[data.BOND_WORK] - dissipated if balanced else cycle[data.STORED]
        missed[:2] *= np.clip((cycle[_SUMS[:2]] - spent) / dissipated, 0.0, 2.0)
    if balanced:
        energies = jump[[data.STORED, data.DISSIPATED, data.RELEASED]].sum()
        missed[:2] += energies - jump[data.BOND_WORK]
    return missed


def _completed(joint: Joint) -> bool:
    """Tell whether a part of a jump went through. Half a jump is no result, so Ctrl-C is raised."""
    if joint.status == "interrupted":
        joint.revert()
        raise KeyboardInterrupt
    return joint.status == "completed"


def _change(joint: Joint, earlier: Trace, trace: Trace, limits: Jumping) -> float:
    """Return the change from one true cycle to the next, as a share of that allowed."""
    assert joint.committed is not None
    summary, count = joint.state["summary"], joint.plan.mesh.elements + 1
    load, slip = summary["largest_load"] + 1e-300, summary["largest_slip"] + 1e-300
    now = _at_targets(trace)
    response = (np.abs(now - _at_targets(earlier)[-len(now) :]) / (load, slip)).max()
    before, after = joint.committed.arrays.memory[:count], joint.arrays.memory[:count]
    point = (np.exp(-before["wear"]) - np.exp(-after["wear"])).max()
    for name in _rule(joint).drifts:
        point = max(point, (after[name] - before[name]).max() / slip)
    return float(max(response / limits.response, point / limits.point))


def _at_targets(trace: Trace) -> Floats:
    return trace.points[trace.points[:, data.CONTROL] >= 0, data.LOAD : data.SLIP + 1]
