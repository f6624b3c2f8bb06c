"""What stands between the bond's loaded end and the testing machine.

The transducer reads the bond's slip, the host's shear, the free rod's stretch and the seating, in
series. In compression, the host's face may bear beside them or in their place.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import FACE_ALONE, FACE_BESIDE_ROD, Bond
from bondsim.kernel.rod import strain_under

# A spring of this share of the face's stiffness holds a debonded rod, which would otherwise float.
_DRAG = 1e-6
# A load below this share of the least that counts is rounding error.
_ROUNDING = 1e-10


class WithSlopes(NamedTuple):
    """A value, and its derivatives by the loaded-end slip, the load and the rod's force."""

    value: float
    by_slip: float
    by_load: float
    by_force: float


@inlined
def seating(bond: Bond) -> tuple[float, float]:
    """Return the seating, which only a new highest tension adds to, and its slope by that force."""
    setup, force, highest = bond.setup, bond.trial["rod_force"], bond.summary["highest_force"]
    if setup["seating"] == 0.0:
        return 0.0, 0.0
    left = setup["seating"] * math.exp(-max(force, highest) / setup["seating_load"])
    return setup["seating"] - left, left / setup["seating_load"] if force > highest else 0.0


@kernel
def loaded_end(bond: Bond) -> tuple[WithSlopes, WithSlopes]:
    """Return the slip that a transducer reads, and the load that nothing carries."""
    setup, trial, node = bond.setup, bond.trial, bond.nodes[0]
    load, force, stiffness = trial["load"], trial["rod_force"], setup["contact_stiffness"]
    seated, by_force = seating(bond)
    trial["seating_grows"], trial["bearing"] = by_force > 0.0, False
    slip = node["slip"] + setup["host_shear"] * node["stress"] + setup["free_rod"] * force + seated
    by_slip, by_force = 1.0 + setup["host_shear"] * node["slope"], by_force + setup["free_rod"]
    if bond.extended:
        strain, flow = strain_under(bond, bond.memory[0], force)
        slip, by_force = (
            slip + setup["free_length"] * strain,
            by_force + setup["free_length"] * flow,
        )

    if setup["contact"] == FACE_ALONE:
        # A pull can pass through compression on a snap-back, which a test would jump over.
        pushed = bond.solver["direction"] < 0.0 or bond.committed["bearing"]
        trial["bearing"] = pushed and load < -_ROUNDING * setup["load_floor"]
        trial["hidden"] = _hidden_slip(bond, slip, by_slip)
        slip -= trial["hidden"]
        if trial["bearing"]:
            drag = _DRAG * stiffness
            held = force + drag * (node["slip"] - bond.memory[0]["slip"])
            reading = WithSlopes(slip + load / stiffness, 0.0, 1.0 / stiffness, 0.0)
            return reading, WithSlopes(-held, -drag, 0.0, -1.0)
    reading = WithSlopes(slip, by_slip, 0.0, by_force)
    if setup["contact"] == FACE_BESIDE_ROD and slip < -setup["gap"]:
        trial["bearing"] = True
        left = load - force - stiffness * (slip + setup["gap"])
        return reading, WithSlopes(left, -stiffness * by_slip, 1.0, -1.0 - stiffness * by_force)
    return reading, WithSlopes(load - force, 0.0, 1.0, -1.0)


@inlined
def _hidden_slip(bond: Bond, slip: float, by_slip: float) -> float:
    """Return the slip that the rod has made while the face bore alone.

    As the host shortens, the unloaded rod pokes out of it, but the joint does not move by that.
    A step that crosses zero load is split where its tangent does.
    """
    committed, tangent, to_zero = bond.committed, bond.tangent, 0.0
    if bond.trial["bearing"] != committed["bearing"] and committed["load"] * tangent["load"] < 0.0:
        to_zero = -committed["load"] / tangent["load"]
    if not bond.trial["bearing"]:
        return float(committed["hidden"] + to_zero * bond.nodes[0]["rate"] * by_slip)
    crushed = committed["bearing"] * committed["load"] / bond.setup["contact_stiffness"]
    return float(slip - (committed["reading"] - crushed + to_zero * tangent["reading"]))
