"""Equilibrium of one step: Newton's method on the loaded-end slip and the load.

A march or a sweep condenses the chain onto its loaded end. The balance there and the step's
constraint then give two equations for the two corrections.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from bondsim.kernel import data
from bondsim.kernel.chain import in_use, scales
from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Condensed, Constraint, Struct
from bondsim.kernel.loaded_end import WithSlopes, loaded_end
from bondsim.kernel.shooting import march
from bondsim.kernel.sweep import sweep

MOST_ITERATIONS = 25
# As a share of the largest slip and load. It is tight, because a fit differentiates the result.
_TOLERANCE = 1e-10
_ROUNDING = 1e-15
# A march multiplies an error by about exp(omega x). Up to this factor, a prediction's error
# stays small enough for Newton's method. Forced shooting goes on to the second, in shorter steps.
_WELL_CONDITIONED, HOPELESS_GROWTH = 200.0, 1e6
# Whatever the growth, the sweep takes over after so many steps in a row have diverged, and for the
# rest of a leg in which shooting has failed so often: near a sharp corner its iterations wander.
_MISSES_TO_SWEEP, _FAILURES_TO_SWEEP = 4, 40


class Direction(NamedTuple):
    """The way on from a trial point. The nodes' rates are their ``trial_rate`` times ``scale``."""

    load: float
    rod_force: float
    reading: float
    scale: float


@inlined
def shoots(bond: Bond) -> bool:
    """Tell whether to shoot: as the user says, or else if the last step shows that it is safe."""
    solver = bond.solver
    if bond.setup["method"] != data.AUTOMATIC:
        return bool(bond.setup["method"] == data.SHOOTING)
    failing = solver["misses"] >= _MISSES_TO_SWEEP or solver["failed_shots"] >= _FAILURES_TO_SWEEP
    return bool(solver["growth"] <= _WELL_CONDITIONED and not failing)


@kernel
def condense(bond: Bond, shoot: bool, keep_slips: bool) -> Condensed:
    """Linearise the trial by a march if asked and that proves well conditioned, or by a sweep."""
    bond.counts["effort"] += bond.layout["count"]
    if shoot:
        chain = march(bond, keep_slips)
        if shoots(bond):
            return chain
        for index in in_use(bond)[1:]:  # the march has spoilt the slips
            node = bond.nodes[index]
            node["slip"] = node["slip"] if keep_slips else node["predicted"]
    return sweep(bond)


@inlined
def _without_force(term: WithSlopes, chain: Condensed) -> WithSlopes:
    """Eliminate the rod's force, which the chain ties to the slip and the load."""
    return WithSlopes(
        term.value + term.by_force * chain.force,
        term.by_slip + term.by_force * chain.force_by_slip,
        term.by_load + term.by_force * chain.force_by_load,
        0.0,
    )


@inlined
def _slip_change(
    node: Struct, chain: Condensed, slip: float, before: float, load: float, offset: float
) -> float:
    """Return a node's change of slip, given those at the loaded end and at the node before."""
    near = slip if chain.marched else before
    change: float = node["per_slip"] * near + (node["per_load"] * load + node["offset"] * offset)
    return change


@kernel
def converge(bond: Bond, constraint: Constraint, most: int) -> tuple[bool, Condensed]:
    """Bring the trial to equilibrium, in at most ``most`` iterations."""
    trial, nodes, shoot, tries = bond.trial, bond.nodes, shoots(bond), 0
    while True:
        chain = condense(bond, shoot, False)
        shoot = chain.marched
        slip_scale, load_scale = scales(bond)
        reading, balance = loaded_end(bond)
        reading, balance = _without_force(reading, chain), _without_force(balance, chain)
        miss = constraint.on_load * trial["load"] + constraint.on_reading * reading.value
        miss += chain.held - constraint.value
        by_slip = constraint.on_reading * reading.by_slip + chain.held_by_slip
        by_load = constraint.on_reading * reading.by_load + chain.held_by_load + constraint.on_load
        determinant = balance.by_slip * by_load - balance.by_load * by_slip
        slip = (balance.by_load * miss - by_load * balance.value) / determinant
        load = (by_slip * balance.value - balance.by_slip * miss) / determinant
        force = chain.force + chain.force_by_slip * slip + chain.force_by_load * load
        if not math.isfinite(slip + force):
            return False, chain
        trial["load"], trial["rod_force"] = trial["load"] + load, trial["rod_force"] + force
        trial["reading"] = reading.value + reading.by_slip * slip + reading.by_load * load
        nodes[0]["slip"] += slip

        error = max(abs(slip) / slip_scale, max(abs(load), abs(force)) / load_scale)
        growth = bond.solver["growth"] if chain.marched else 1.0
        converged = error < max(_TOLERANCE / growth, 10 * _ROUNDING)
        # The next march finds the other slips anew, and after the last they may need no correction.
        if not chain.marched or (converged and error > _ROUNDING):
            change, offset = slip, force if chain.marched else 1.0
            for index in in_use(bond)[1:]:
                change = _slip_change(nodes[index], chain, slip, change, load, offset)
                nodes[index]["slip"] += change
                converged &= chain.marched or abs(change) < _TOLERANCE * slip_scale
        tries += 1
        if converged or tries == most:
            bond.solver["failed_shots"] += tries > 1 and shoot and not converged
            return converged, chain


@kernel
def find_direction(bond: Bond, chain: Condensed) -> Direction:
    """Return the path's forward tangent at the trial point, with a largest slip rate of one.

    Forward is the way the leg drives the slip if the joint is stable under that control, and
    otherwise the way in which softening goes on.
    """
    reading, balance = loaded_end(bond)
    reading, balance = _without_force(reading, chain), _without_force(balance, chain)
    slip, load = balance.by_load, -balance.by_slip
    force = chain.force_by_slip * slip + chain.force_by_load * load
    reading_rate = reading.by_slip * slip + reading.by_load * load
    rate, largest, softening, offset = slip, 0.0, 0.0, force if chain.marched else 0.0
    for index in in_use(bond):
        node = bond.nodes[index]
        if index > 0:
            rate = _slip_change(node, chain, slip, rate, load, offset)
        node["trial_rate"], largest = rate, max(largest, abs(rate))
        # A node that leaves the hole loses stress, but regains it if the rod goes back.
        if node["slope"] < 0.0 and not (
            bond.setup["shortening"] and node["slip"] > node["leaves_at"]
        ):
            softening -= node["pull"] * node["slope"] * (rate if node["stress"] > 0.0 else -rate)
    stable = softening == 0.0 or (chain.stable and reading_rate > 0.0)
    forward = reading_rate * bond.solver["direction"] if stable else softening
    scale = math.copysign(1.0 / max(largest, abs(reading_rate)), forward)
    return Direction(load * scale, force * scale, reading_rate * scale, scale)


@kernel
def keep_direction(bond: Bond, direction: Direction) -> None:
    """Make a direction the tangent from which the next step is predicted."""
    tangent = bond.tangent
    tangent["load"], tangent["rod_force"] = direction.load, direction.rod_force
    tangent["reading"] = direction.reading
    for index in in_use(bond):
        node = bond.nodes[index]
        node["rate"], node["committed_branch"] = (
            node["trial_rate"] * direction.scale,
            node["branch"],
        )
