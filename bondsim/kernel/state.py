"""A joint's state, apart from any path: start a trial from the committed point, or commit it.

A trial changes no memory, so starting the next is all that it takes to go back.
"""

from __future__ import annotations

from bondsim.kernel import data, region, rod
from bondsim.kernel.chain import in_use, scales
from bondsim.kernel.compiler import kernel
from bondsim.kernel.data import Bond
from bondsim.kernel.hysteresis import remember
from bondsim.kernel.newton import condense, find_direction, keep_direction, shoots
from bondsim.kernel.weakening import remember_weakened, weaken_committed

# The share of the slip scale by which a probe looks ahead.
_PROBE = 1e-9


@kernel
def predict(bond: Bond, length: float) -> None:
    """Start a trial, ``length`` along the tangent from the committed point."""
    trial, committed, tangent = bond.trial, bond.committed, bond.tangent
    if bond.searches and region.has_moved(bond):
        region.lay_out(bond, committed["start"], committed["end"])
    trial["load"] = committed["load"] + length * tangent["load"]
    trial["rod_force"] = committed["rod_force"] + length * tangent["rod_force"]
    trial["reading"] = committed["reading"] + length * tangent["reading"]
    for index in in_use(bond):
        node, point = bond.nodes[index], bond.memory[index]
        node["slip"] = node["predicted"] = point["slip"] + length * node["rate"]
        node["stress"], node["held"] = point["stress"], 0.0
    if bond.extended:
        weaken_committed(bond)


@kernel
def set_out(bond: Bond) -> None:
    """Find the tangent on which a leg sets out from rest, or after a reversal."""
    setup = bond.setup
    # A point that has not moved takes its unloading branch. A tiny probe along the tangent that
    # this gives then finds what lies just ahead, such as a contact that closes at once.
    plain = setup["contact"] == data.ROD_ALONE and not setup["degrades"]
    bond.solver["growth"], bond.solver["unloading"] = 0.0, True
    for probe in range(1 if plain and not setup["seating"] else 2):
        predict(bond, probe * _PROBE * scales(bond)[0])
        direction = find_direction(bond, condense(bond, shoots(bond), True))
        if direction.reading * bond.solver["direction"] > 0.0 or probe == 0:
            keep_direction(bond, direction)
            bond.committed["seating_grows"] = bond.trial["seating_grows"]
    bond.solver["unloading"] = False


@kernel
def commit(bond: Bond) -> None:
    """Make the trial the committed point, and let every point of the bond remember it."""
    setup, trial, summary, memory = bond.setup, bond.trial, bond.summary, bond.memory
    reach = 0.0
    if bond.extended:
        reach = remember_weakened(bond)
    else:
        for index in in_use(bond):
            node, point = bond.nodes[index], memory[index]
            remember(bond, point, node["slip"])
            node["stress"], reach = point["stress"], max(reach, point["extreme"])
    committed = bond.committed
    committed["load"], committed["rod_force"] = trial["load"], trial["rod_force"]
    committed["reading"], committed["hidden"] = trial["reading"], trial["hidden"]
    committed["start"], committed["end"] = trial["start"], trial["end"]
    committed["bearing"], committed["seating_grows"] = trial["bearing"], trial["seating_grows"]
    summary["softened"] = reach > setup["debond_slip"]
    summary["loaded_reach"] = memory[0]["extreme"]
    summary["front_reach"] = memory[bond.layout["front"]]["extreme"]
    summary["largest_slip"] = max(summary["largest_slip"], max(reach, abs(trial["reading"])))
    summary["largest_load"] = max(summary["largest_load"], abs(trial["load"]))
    summary["highest_force"] = max(summary["highest_force"], trial["rod_force"])
    if not trial["bearing"]:
        summary["slip_before_bearing"] = summary["largest_slip"]
    bond.counts["steps"] += 1
    if bond.can_yield:
        summary["share_of_limit"] = rod.share_of_limit(bond)
        if not summary["yielded"] and summary["share_of_limit"] > 1.0 - rod.ON_LIMIT:
            summary["yielded"], summary["slip_at_yield"] = True, trial["reading"]
            summary["share_of_limit"] = rod.share_of_limit(bond)  # the limit is now its strength
