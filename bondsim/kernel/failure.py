"""Where a history ends: at pull-out, at rupture, or once no higher load can come."""

from __future__ import annotations

import math

from bondsim.kernel import data, region, rod
from bondsim.kernel.chain import in_use, scales
from bondsim.kernel.compiler import inlined
from bondsim.kernel.data import Bond, Struct
from bondsim.kernel.rules.envelope import stress_on
from bondsim.kernel.stepping import DIVERGED, FREE, SHORTEST, TOO_LONG, Step, rejected
from bondsim.kernel.weakening import bond_share

# As shares of the scale: a stress or load that is as good as none, and rounding error.
_NEGLIGIBLE, _NOISE = 1e-7, 1e-10
# A pull is aimed this share of the slip scale beyond its end, so that it does not creep up to it.
_BEYOND = 1e-4


@inlined
def short_of_limit(bond: Bond, path: Struct, step: Step) -> Step:
    """Refuse a step that takes the rod past first yield or rupture, and aim the next at that."""
    if step.outcome == DIVERGED or step.outcome == TOO_LONG:
        return step
    before, after = bond.summary["share_of_limit"], rod.share_of_limit(bond)
    length = abs(bond.trial["reading"] - bond.committed["reading"])
    for index in in_use(bond):
        length = max(length, abs(bond.nodes[index]["slip"] - bond.memory[index]["slip"]))
    # A step that stays long however short it is meant to be is a jump, and cannot be aimed.
    shortest = path["aimed"] < SHORTEST * scales(bond)[0] * 1e-3
    if after <= 1.0 + rod.ON_LIMIT or before > 1.0 or shortest:
        path["aimed"] = math.inf
        return step
    length = min(length, path["aimed"]) * (1.0 - before) / (after - before)
    path["stride"], path["aimed"] = 0, length
    return rejected(bond, path, TOO_LONG, length)


@inlined
def has_ruptured(bond: Bond, path: Struct, step: Step) -> bool:
    """Tell whether the rod has reached its strength, or flows for ever at its yield force."""
    setup, summary, way = bond.setup, bond.summary, bond.solver["direction"]
    if not summary["yielded"]:
        return False
    if setup["hardens"] or path["control"] == data.SLIP_CONTROL:
        return bool(setup["hardens"] and summary["share_of_limit"] > 1.0 - rod.ON_LIMIT)
    flows = bond.trial["rod_force"] * way > (1.0 - rod.ON_LIMIT) * setup["yield_force"]
    return bool(
        flows and step.outcome == FREE and (way > 0.0 or setup["contact"] == data.ROD_ALONE)
    )


@inlined
def is_pulled_out(bond: Bond) -> bool:
    """Tell whether every point slides on the law's last level, so that nothing more can change."""
    setup, way = bond.setup, bond.solver["direction"]
    if (setup["contact"] != data.ROD_ALONE and way < 0.0) or region.may_still_give_way(bond):
        return False
    last_stress = bond.knots[-1]["stress"] - _NEGLIGIBLE * bond.knots[0]["highest_ahead"]
    for index in in_use(bond):
        point = bond.memory[index]
        if bond_share(bond, bond.nodes[index], point) == 0.0:
            continue
        if point["slip"] * way < max(point["extreme"], setup["last_slip"]):
            return False
        if setup["spares_strength"] and point["stress"] * way < last_stress:
            return False
    return True


@inlined
def length_to_pull_out(bond: Bond) -> float:
    """Return how far along the tangent the last point reaches the law's last level, if all do.

    A pull ends there, and not wherever the step that passes it happens to end.
    """
    way, length = bond.solver["direction"], 0.0
    for index in in_use(bond):
        node, point = bond.nodes[index], bond.memory[index]
        left = max(point["extreme"], bond.setup["last_slip"]) - point["slip"] * way
        if left > 0.0 and bond_share(bond, node, point) > 0.0:
            if not node["rate"] * way > 0.0:
                return math.inf
            length = max(length, left / (node["rate"] * way))
    return length + _BEYOND * scales(bond)[0] if length else math.inf


@inlined
def is_out_of_hole(bond: Bond) -> bool:
    """Tell whether a bond that shortens has no more friction to lose."""
    last = bond.nodes[bond.layout["last"]]
    if not bond.setup["shortening"] or bond.solver["direction"] < 0.0:
        return True
    return bool(
        abs(bond.trial["load"]) <= _NEGLIGIBLE * scales(bond)[1] or last["slip"] >= last["gone_at"]
    )


@inlined
def is_past_peak(bond: Bond) -> bool:
    """Tell whether the highest load so far exceeds all that the bond could still carry."""
    setup, trial, knots = bond.setup, bond.trial, bond.knots
    if region.is_composite(setup) or trial["load"] >= bond.summary["highest_load"]:
        return False
    most = (trial["end"] - trial["start"]) * setup["perimeter"] * knots[0]["highest_ahead"]
    for index in in_use(bond):
        point = bond.memory[index]
        knot = knots[point["segment"]]
        strength = max(stress_on(knot, point["extreme"]), knot["highest_ahead"])
        most += bond.nodes[index]["weight"] * bond_share(bond, bond.nodes[index], point) * strength
    return bool(most <= bond.summary["highest_load"] * (1.0 + _NOISE))
