"""Unloading and reloading after Eligehausen, Popov and Bertero (1983).

The bond unloads stiffly, slides back on friction, and picks up load again where it last left the
envelope in that direction. The envelope is reduced by exp(-1.2 (E / E0)^1.1). Here E is the work of
that friction alone, and it acts as it is done, not at the next reversal. So a first loading follows
the law, and a vanishingly small reversal has no effect.

Everything is worked in the direction of travel, with slips and stresses multiplied by its sign.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.rules.envelope import area_to, find_segment, stress_on
from bondsim.kernel.rules.rule import (
    ENVELOPE,
    FLOOR,
    LINEAR,
    RELOADING,
    SLIDING,
    STUCK,
    Rule,
    Struct,
    Structs,
    branch,
)

# A stress within this share of the law's peak of the friction is the friction, which may be zero.
_ROUNDING = 1e-8


class Approach(NamedTuple):
    """The way towards the envelope: a line from (slip, stress), reached after some sliding."""

    way: float
    stiffness: float
    slip: float
    stress: float
    sliding: float


@inlined
def _approach(knots: Structs, memory: Struct, slip: float) -> Approach:
    way = 1.0 if slip > memory["slip"] else -1.0
    stiffness = memory["friction_stiffness"] or knots[0]["slope"]
    start, stress, friction = way * memory["slip"], way * memory["stress"], memory["friction_limit"]
    foot = memory["foot_forward"] if way > 0.0 else memory["foot_back"]
    yields = start + max(friction - stress, 0.0) / stiffness
    sliding = min(way * slip, foot + friction / stiffness) - yields
    if sliding <= 0.0 or stress > friction + _ROUNDING * knots[0]["highest_ahead"]:
        return Approach(way, stiffness, start, stress, 0.0)
    return Approach(way, stiffness, yields + sliding, friction, sliding)


@inlined
def _wear(setup: Struct, memory: Struct, line: Approach) -> tuple[float, float]:
    """Return the work of friction so far, and the wear that it has caused."""
    if not line.sliding * memory["friction_limit"]:
        return memory["friction_work"], memory["wear"]
    energy = (
        memory["friction_work"] + setup["cycle_weight"] * memory["friction_limit"] * line.sliding
    )
    return energy, 1.2 * (energy / setup["reference_energy"]) ** 1.1


@kernel
def _ceiling(
    setup: Struct, knots: Structs, memory: Struct, retention: float, reach: float
) -> tuple[float, float, int, int]:
    """Return the reduced envelope, which never falls below the friction: as `_respond` does."""
    segment = find_segment(knots, reach, memory["segment"])
    stress, slope = stress_on(knots[segment], reach), knots[segment]["slope"]
    friction, friction_slope = memory["friction_limit"], 0.0
    if reach > memory["extreme"]:
        friction = min(stress, setup["friction_stress"])
        friction_slope = slope if stress < setup["friction_stress"] else 0.0
    if retention * stress >= friction:
        return retention * stress, retention * slope, ENVELOPE, segment
    return friction, friction_slope, FLOOR, segment


@inlined
def _respond(
    setup: Struct, knots: Structs, memory: Struct, line: Approach, slip: float
) -> tuple[float, float, int, int]:
    """Return stress and slope in the direction of travel, the kind of branch, and its segment."""
    reach = line.way * slip
    if line.sliding > 0.0 and reach <= line.slip + 1e-14 * abs(reach):
        return line.stress, 0.0, SLIDING, 0
    stress = line.stress + line.stiffness * (reach - line.slip)
    if slip != memory["slip"] and reach > 0.0:
        ceiling = _ceiling(setup, knots, memory, math.exp(-_wear(setup, memory, line)[1]), reach)
        if stress > ceiling[0]:
            return ceiling
    return stress, line.stiffness, RELOADING if line.sliding > 0.0 else STUCK, 0


@kernel
def respond(setup: Struct, knots: Structs, memory: Struct, slip: float) -> tuple[float, float, int]:
    """Return the stress, its slope and its branch at a trial slip."""
    if max(abs(slip), memory["extreme"]) <= setup["linear_limit"]:
        return knots[0]["slope"] * slip, knots[0]["slope"], LINEAR
    line = _approach(knots, memory, slip)
    stress, slope, kind, segment = _respond(setup, knots, memory, line, slip)
    return line.way * stress, slope, branch(kind, 0.0 if kind == STUCK else line.way, segment)


@kernel
def remember(
    setup: Struct, knots: Structs, memory: Struct, slip: float
) -> tuple[float, float, float]:
    """Update the memory; return the stress, the energy stored, and that newly dissipated."""
    if max(abs(slip), memory["extreme"]) <= setup["linear_limit"]:
        return knots[0]["slope"] * slip, 0.5 * knots[0]["slope"] * slip * slip, 0.0
    line = _approach(knots, memory, slip)
    stress, _, kind, _ = _respond(setup, knots, memory, line, slip)
    energy, wear = _wear(setup, memory, line)
    reach, on_envelope = line.way * slip, kind in (ENVELOPE, FLOOR)
    dissipated, stiffness = line.sliding * memory["friction_limit"], line.stiffness
    if on_envelope:
        retention = math.exp(-wear)
        met = _meeting(setup, knots, memory, line, retention, reach)
        met_stress = line.stress + line.stiffness * (met - line.slip)
        area = retention * (_area(knots, memory, reach) - _area(knots, memory, met))
        chord = 0.5 * (met_stress + stress) * (reach - met)
        dissipated += (chord if kind == FLOOR else area) + 0.5 * met_stress * met_stress / stiffness
    else:
        dissipated += 0.5 * stress * stress / stiffness
    if reach > memory["extreme"]:
        memory["segment"] = find_segment(knots, reach, memory["segment"])
        strength = max(stress_on(knots[memory["segment"]], reach), 0.0)
        memory["friction_limit"] = min(strength, setup["friction_stress"])
        stiffness = max(setup["unloading_stiffness"], strength / reach)
        memory["friction_stiffness"] = stiffness
    if on_envelope and line.way > 0.0:
        memory["foot_forward"] = reach - stress / stiffness
    elif on_envelope:
        memory["foot_back"] = reach - stress / stiffness
    memory["friction_work"], memory["wear"] = energy, wear
    stored = 0.5 * stress * stress / stiffness
    return line.way * stress, stored, dissipated - stored


@inlined
def _area(knots: Structs, memory: Struct, reach: float) -> float:
    return area_to(knots[find_segment(knots, reach, memory["segment"])], reach)


@inlined
def _meeting(
    setup: Struct, knots: Structs, memory: Struct, line: Approach, retention: float, reach: float
) -> float:
    """Return the slip at which the approach met the envelope, by bisection."""
    low, high = max(line.slip, 0.0), reach
    trial = low
    for _ in range(30):
        ceiling = _ceiling(setup, knots, memory, retention, trial)[0]
        if line.stress + line.stiffness * (trial - line.slip) < ceiling * (1.0 - 1e-12):
            low = trial
        elif trial == low:
            return low
        else:
            high = trial
        trial = 0.5 * (low + high)
    return trial


RULE = Rule(
    "eligehausen",
    respond,
    remember,
    settings=("unloading_stiffness", "friction_stress", "reference_energy"),
    # The feet are the slips at which reloading picks up load again.
    memory=("friction_limit", "friction_stiffness", "friction_work", "foot_forward", "foot_back"),
    weighs_cycles=True,
)
