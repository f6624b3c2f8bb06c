"""The secant, plastic and damage-friction rules, which are one rule.

Inside the largest slip so far, the bond is a spring beside a friction slider. Together they carry
the envelope's stress at that slip, and unload from it at the unloading stiffness. The slider takes
as much of the stress as ``friction_stress`` allows: none under the secant rule, and all under the
plastic one. With pinching, the spring is slack over a share of the inelastic slip.
"""

from __future__ import annotations

import math

from bondsim.kernel.compiler import inlined
from bondsim.kernel.rules.envelope import area_to, find_segment, stress_on
from bondsim.kernel.rules.rule import ENVELOPE, LINEAR, STUCK, Rule, Struct, Structs, branch, sign


@inlined
def respond(setup: Struct, knots: Structs, memory: Struct, slip: float) -> tuple[float, float, int]:
    """Return the stress, its slope and its branch at a trial slip."""
    return respond_after(setup, knots, memory, slip, memory["slip"], memory["extreme"])


@inlined
def remember(
    setup: Struct, knots: Structs, memory: Struct, slip: float
) -> tuple[float, float, float]:
    """Update the memory; return the stress, the energy stored, and that newly dissipated."""
    return remember_after(setup, knots, memory, slip, memory["slip"], memory["extreme"])


@inlined
def respond_after(
    setup: Struct, knots: Structs, memory: Struct, slip: float, last: float, extreme: float
) -> tuple[float, float, int]:
    """Do as `respond` does, after a last and a largest slip that are not the point's own."""
    reach = abs(slip)
    if max(reach, extreme) <= setup["linear_limit"]:
        return knots[0]["slope"] * slip, knots[0]["slope"], LINEAR
    if reach > extreme:
        segment = find_segment(knots, reach, memory["segment"])
        knot = knots[segment]
        stress = math.copysign(stress_on(knot, reach), slip)
        return stress, knot["slope"], branch(ENVELOPE, slip, segment)
    if not (memory["friction_stiffness"] or memory["slack"]):
        return memory["spring"] * slip, memory["spring"], STUCK
    friction, excess = _slide(memory, slip - last)
    stretch, slack = _stretch(memory, slip), memory["slack"]
    slope = memory["spring"] if reach >= slack else 0.0
    slope += memory["friction_stiffness"] if excess == 0.0 else 0.0
    piece = sign(stretch) if slack > 0.0 else 0
    return memory["spring"] * stretch + friction, slope, branch(STUCK, excess, piece)


@inlined
def _stretch(memory: Struct, slip: float) -> float:
    stretch: float = slip - min(max(slip, -memory["slack"]), memory["slack"])
    return stretch


@inlined
def _slide(memory: Struct, move: float) -> tuple[float, float]:
    """Return the slider's stress, and what it would add to that if it stuck."""
    trial = memory["friction"] + memory["friction_stiffness"] * move
    friction = min(max(trial, -memory["friction_limit"]), memory["friction_limit"])
    return friction, trial - friction


@inlined
def remember_after(
    setup: Struct, knots: Structs, memory: Struct, slip: float, last: float, extreme: float
) -> tuple[float, float, float]:
    """Do as `remember` does, after a last and a largest slip that are not the point's own."""
    if max(abs(slip), extreme) <= setup["linear_limit"]:
        stress = knots[0]["slope"] * slip
        return stress, 0.5 * stress * slip, 0.0
    dissipated = 0.0
    if memory["friction_stiffness"] > 0.0:
        friction, excess = _slide(memory, min(max(slip, -extreme), extreme) - last)
        memory["friction"] = friction
        dissipated = friction * excess / memory["friction_stiffness"]
    if abs(slip) > extreme:
        dissipated += _extend(setup, knots, memory, slip)
    stress = memory["spring"] * _stretch(memory, slip) + memory["friction"]
    return stress, _stored(memory, slip), dissipated


@inlined
def _extend(setup: Struct, knots: Structs, memory: Struct, slip: float) -> float:
    """Share out the envelope's stress at a new largest slip; return the energy lost on the way."""
    reach = abs(slip)
    memory["segment"] = find_segment(knots, reach, memory["segment"])
    knot = knots[memory["segment"]]
    strength = max(stress_on(knot, reach), 0.0)
    limit = min(strength, setup["friction_stress"])
    memory["spring"], unloading = strength / reach, 0.0
    if limit or setup["pinching"]:
        unloading = max(setup["unloading_stiffness"], memory["spring"])
        memory["slack"] = setup["pinching"] * max(reach - strength / unloading, 0.0)
        memory["spring"] = (strength - limit) / max(reach - memory["slack"], 1e-12 * reach)
    memory["friction_limit"] = limit
    memory["friction"] = math.copysign(limit, slip)
    memory["friction_stiffness"] = unloading - memory["spring"] if limit > 0.0 else 0.0
    earlier = memory["envelope_loss"]
    memory["envelope_loss"] = area_to(knot, reach) - _stored(memory, slip)
    return float(memory["envelope_loss"] - earlier)


@inlined
def _stored(memory: Struct, slip: float) -> float:
    stretch, friction = _stretch(memory, slip), memory["friction"]
    stored: float = 0.5 * memory["spring"] * stretch * stretch
    if memory["friction_stiffness"] > 0.0:
        stored += 0.5 * friction * friction / memory["friction_stiffness"]
    return stored


RULE = Rule(
    "slider",
    respond,
    remember,
    settings=("unloading_stiffness", "friction_stress", "pinching"),
    # The spring's stiffness and slack; the slider's stress, strength and stiffness; and the energy
    # lost along the envelope.
    memory=("spring", "slack", "friction", "friction_limit", "friction_stiffness", "envelope_loss"),
)
