"""Single shooting: march the bond from the loaded end, and see what force is left over."""

from __future__ import annotations

import math

from bondsim.kernel.chain import in_use
from bondsim.kernel.compiler import kernel
from bondsim.kernel.data import Bond, Condensed
from bondsim.kernel.hysteresis import respond
from bondsim.kernel.rod import strain_under
from bondsim.kernel.weakening import weaken


@kernel
def march(bond: Bond, keep_slips: bool) -> Condensed:
    """March from the loaded end's slip and force, carrying the derivatives by both and the load.

    Each node keeps the derivatives of its slip, that by the force in ``offset``. With
    ``keep_slips`` only the derivatives are marched, about the slips that the nodes have.
    """
    setup, nodes, memory = bond.setup, bond.nodes, bond.memory
    order, load, viscosity = in_use(bond), bond.trial["load"], bond.solver["viscosity"]
    # An elastic region that runs to the free end is solved as a whole, so no error grows over it.
    far = nodes[order[-1]]
    marched = order[:-1] if far["pull"] == 0.0 else order

    slip, slip_s, slip_p, slip_f = nodes[0]["slip"], 1.0, 0.0, 0.0
    force, force_s, force_p, force_f = bond.trial["rod_force"], 0.0, 0.0, 1.0
    held = held_s = held_p = held_f = 0.0
    growth, stable = 1.0, True
    growing = not bond.solver["unloading"]  # whether the yielded length may grow
    for index in marched:
        node = nodes[index]
        if bond.extended and index > 0:
            strain, flow = strain_under(bond, memory[index], force + node["host_share"] * load)
            slip, flow = slip - setup["spacing"] * strain, setup["spacing"] * flow
            slip_s, slip_f = slip_s - flow * force_s, slip_f - flow * force_f
            slip_p -= flow * (force_p + node["host_share"])
        if keep_slips:
            slip = node["slip"]
        stress, slope, node["branch"] = respond(bond, memory[index], slip)
        if bond.extended:
            tension = force + node["host_share"] * load
            stress, slope, by_force = weaken(
                setup, node, memory[index], slip, stress, slope, tension * growing
            )
            force_s, force_f = force_s * (1.0 - by_force), force_f * (1.0 - by_force)
            force_p -= by_force * (force_p + node["host_share"])
        node["slip"], node["stress"], node["slope"] = slip, stress, slope
        node["per_slip"], node["per_load"], node["offset"] = slip_s, slip_p, slip_f
        stable &= slip_f <= 0.0
        if node["held"]:
            held += node["held"] * (slip - node["predicted"])
            held_s, held_p = held_s + node["held"] * slip_s, held_p + node["held"] * slip_p
            held_f += node["held"] * slip_f
        if viscosity:
            stress, slope = stress + viscosity * (slip - node["predicted"]), slope + viscosity
        stiffness, flexibility = node["pull"] * slope + node["spring"], node["flexibility"]
        force = force + node["share"] * load - node["spring"] * slip - node["pull"] * stress
        force_s -= stiffness * slip_s
        force_p += node["share"] - stiffness * slip_p
        force_f -= stiffness * slip_f
        slip, slip_s = slip - flexibility * force, slip_s - flexibility * force_s
        slip_p, slip_f = slip_p - flexibility * force_p, slip_f - flexibility * force_f
        growth = max(growth, abs(force_f))

    if len(marched) < len(order):
        edge = nodes[marched[-1]]
        softness = 1.0 / (edge["link"] + far["spring"])
        transfer = edge["link"] * softness
        if not keep_slips:
            far["slip"] = transfer * edge["slip"] + softness * far["share"] * load
        far["per_slip"], far["offset"] = transfer * edge["per_slip"], transfer * edge["offset"]
        far["per_load"] = transfer * edge["per_load"] + softness * far["share"]
        far["stress"], far["slope"], far["branch"] = respond(bond, memory[order[-1]], far["slip"])
        force += far["share"] * load - far["spring"] * far["slip"]
        force_s -= far["spring"] * far["per_slip"]
        force_p += far["share"] - far["spring"] * far["per_load"]
        force_f -= far["spring"] * far["offset"]
        held += far["held"] * (far["slip"] - far["predicted"])
        held_s, held_p = (
            held_s + far["held"] * far["per_slip"],
            held_p + far["held"] * far["per_load"],
        )
        held_f += far["held"] * far["offset"]

    bond.solver["growth"] = math.inf if math.isnan(force_f) else growth
    bond.counts["marches"] += 1
    # No force may be left at the far end, which ties the force at the loaded end to the other two.
    change, by_slip, by_load = -force / force_f, -force_s / force_f, -force_p / force_f
    return Condensed(
        change,
        by_slip,
        by_load,
        held + held_f * change,
        held_s + held_f * by_slip,
        held_p + held_f * by_load,
        stable and force_f > 0.0,
        True,
    )
