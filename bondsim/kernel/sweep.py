"""The tridiagonal (Thomas) sweep: multiple shooting with one element to a segment.

No error can grow along it, however long and stiff the bond is.
"""

from __future__ import annotations

from bondsim.kernel.chain import in_use
from bondsim.kernel.compiler import kernel
from bondsim.kernel.data import Bond, Condensed
from bondsim.kernel.hysteresis import respond
from bondsim.kernel.rod import from_slips
from bondsim.kernel.weakening import weaken

_FORGETTING, _LARGEST_REMEMBERED = 0.95, 1e3


@kernel
def sweep(bond: Bond) -> Condensed:
    """Evaluate every node's trial slip, and gather what is out of balance towards the loaded end.

    Each node keeps its correction as ``per_slip`` times that of the node before, plus ``per_load``
    times that of the load, plus ``offset``.
    """
    setup, nodes, memory = bond.setup, bond.nodes, bond.memory
    order, load, viscosity = in_use(bond), bond.trial["load"], bond.solver["viscosity"]
    stiffness = excess = share = held = held_by_slip = held_by_load = outflow = 0.0
    influence, least_influence, stable = 1.0, 1.0, True
    tension, tangent, by_force = 0.0, 1.0, 0.0
    growing = not bond.solver["unloading"]  # whether the yielded length may grow
    for place in range(len(order) - 1, -1, -1):
        node = nodes[order[place]]
        slip = node["slip"]
        stress, slope, node["branch"] = respond(bond, memory[order[place]], slip)
        if bond.extended:
            tension, tangent, _ = from_slips(bond, place)
            stress, slope, by_force = weaken(
                setup, node, memory[place], slip, stress, slope, tension * growing
            )
        node["stress"], node["slope"], moved = stress, slope, slip - node["predicted"]
        stiffness += node["pull"] * (slope + viscosity) + node["spring"]
        drawn = node["pull"] * (stress + viscosity * moved) + node["spring"] * slip
        excess += node["share"] * load - drawn - outflow
        share += node["share"]
        held, held_by_slip = held + node["held"] * moved, held_by_slip + node["held"]
        if place == 0:
            break
        left = nodes[order[place - 1]]
        link = inward = left["link"]  # the element's tangent, at its near and its far end
        outflow, plastic_share = link * (left["slip"] - slip), 0.0
        if bond.extended:
            link, inward = link * tangent, link * tangent * (1.0 - by_force)
            outflow = tension - node["host_share"] * load
            plastic_share = (1.0 - tangent) * node["host_share"]
            share -= plastic_share + by_force * tangent * node["host_share"]
        excess, softness = excess + outflow, 1.0 / (inward + stiffness)
        transfer, passed = inward * softness, link * softness
        node["per_slip"], node["offset"] = transfer, excess * softness
        node["per_load"] = share * softness
        held += held_by_slip * node["offset"]
        held_by_load += held_by_slip * node["per_load"]
        stiffness, excess = stiffness * passed, excess * passed
        share, held_by_slip = share * passed + plastic_share, held_by_slip * transfer
        stable &= transfer >= 0.0
        if node["pull"] and least_influence > 1e-30:
            influence *= transfer
            least_influence = min(least_influence, abs(influence))

    # What dies away towards the loaded end is what a march would blow up. This can miss some of it,
    # so what the last march found is forgotten only slowly.
    earlier = _FORGETTING * min(_LARGEST_REMEMBERED, bond.solver["growth"])
    bond.solver["growth"] = max(1.0 / least_influence, earlier)
    bond.counts["sweeps"] += 1
    gain = 1.0 / (1.0 - by_force)
    force, stiffness, share = (
        gain * (-excess - bond.trial["rod_force"]),
        gain * stiffness,
        gain * share,
    )
    return Condensed(force, stiffness, -share, held, held_by_slip, held_by_load, stable, False)
