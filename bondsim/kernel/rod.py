"""The elastic-plastic rod, with linear kinematic hardening.

Each element has one plastic strain, kept in the memory of the node at its far end. Node 0 keeps
that of the free length. The rod flows once its force is ``yield_force`` away from ``hardening``
times its plastic strain.
"""

from __future__ import annotations

import math

from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Struct

# A step lands on first yield, and on rupture, to within this share of the force.
ON_LIMIT = 1e-8


@inlined
def _excess(bond: Bond, point: Struct, force: float) -> float:
    """Return by how much a force lies outside the elastic range, with its sign."""
    setup = bond.setup
    relative = force - setup["hardening"] * point["plastic_strain"]
    excess = abs(relative) - setup["yield_force"]
    flows = excess > 0.0 and not bond.solver["unloading"]
    return math.copysign(excess, relative) if flows else 0.0


@inlined
def strain_under(bond: Bond, point: Struct, force: float) -> tuple[float, float]:
    """Return the plastic strain under a force, and its slope by that force."""
    excess = _excess(bond, point, force)
    if excess != 0.0:
        slope = 1.0 / bond.setup["hardening"]
        return point["plastic_strain"] + excess * slope, slope
    return point["plastic_strain"], 0.0


@inlined
def from_slips(bond: Bond, index: int) -> tuple[float, float, float]:
    """Return the force in the rod just before a node, from the trial's slips.

    With it come the share of the elastic stiffness that is left, and the plastic strain.
    """
    setup, node, point = bond.setup, bond.nodes[index], bond.memory[index]
    if index == 0:
        force = bond.trial["rod_force"]
        return force, 1.0, strain_under(bond, point, force)[0]
    left, strain = bond.nodes[index - 1], point["plastic_strain"]
    force = left["link"] * (left["slip"] - node["slip"] - setup["spacing"] * strain)
    force += node["host_share"] * bond.trial["load"]
    excess = _excess(bond, point, force)
    if excess != 0.0:
        elastic = left["link"] * setup["spacing"]
        flow = excess / (setup["hardening"] + elastic)
        left_over = setup["hardening"] / (setup["hardening"] + elastic)
        return force - elastic * flow, left_over, strain + flow
    return force, 1.0, strain


@kernel
def share_of_limit(bond: Bond) -> float:
    """Return the trial's highest force in the rod, as a share of the next limit on it.

    That is the yield force, either way, and once the rod has yielded its strength in tension.
    """
    highest = lowest = 0.0
    for index in range(bond.layout["count"]):
        force = from_slips(bond, index)[0]
        highest, lowest = max(highest, force), min(lowest, force)
    if bond.summary["yielded"]:
        return float(highest / bond.setup["rupture_force"])
    return float(max(highest, -lowest) / bond.setup["yield_force"])


@inlined
def plastic_work(setup: Struct, point: Struct) -> tuple[float, float]:
    """Return the plastic work on a unit length: that stored by hardening, and that dissipated."""
    if point["plastic_travel"] == 0.0:
        return 0.0, 0.0
    stored = 0.5 * setup["hardening"] * point["plastic_strain"] * point["plastic_strain"]
    return stored, setup["yield_force"] * point["plastic_travel"]
