"""The cumulative-sliding rule: sliding over old ground wears a spring and slider away."""

from __future__ import annotations

import math

from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.rules import slider
from bondsim.kernel.rules.rule import Rule, Struct, Structs, sign


@inlined
def _respond(
    setup: Struct, knots: Structs, memory: Struct, slip: float
) -> tuple[float, float, int]:
    stress, slope, branch = slider.respond(setup, knots, memory, slip)
    wear, rate = _wear(setup, memory, slip)
    retention = math.exp(-wear)
    return retention * stress, retention * (slope - stress * rate), branch


@kernel
def _remember(
    setup: Struct, knots: Structs, memory: Struct, slip: float
) -> tuple[float, float, float]:
    """Wear scales an unworn bond, and dissipates the share of its energy that it takes away."""
    stress, stored, dissipated = slider.remember(setup, knots, memory, slip)
    wear = _wear(setup, memory, slip)[0]
    before, after = math.exp(-memory["wear"]), math.exp(-wear)
    dissipated = 0.5 * (before + after) * dissipated
    dissipated += (before - after) * _mean_stored(setup, memory, slip, stored)
    memory["wear"], memory["travel"] = wear, _travel(setup, slip)[0]
    memory["unworn_stored"] = stored
    return after * stress, after * stored, dissipated


@kernel
def _wear(setup: Struct, memory: Struct, slip: float) -> tuple[float, float]:
    """Return the cumulative sliding over the endurance, and its slope.

    Only sliding over old ground counts, so that a first loading follows the law.
    """
    if abs(slip) > memory["extreme"]:
        travel, rate = _travel(setup, math.copysign(memory["extreme"], slip))[0], 0.0
    else:
        travel, rate = _travel(setup, slip)
    rate *= setup["cycle_weight"] * sign(slip - memory["slip"])
    return memory["wear"] + setup["cycle_weight"] * abs(travel - memory["travel"]), rate


@inlined
def _travel(setup: Struct, slip: float) -> tuple[float, float]:
    """Return the wear of sliding from zero to ``slip``, with its sign, and its slope."""
    rate = (abs(slip) / setup["peak_slip"]) ** setup["exponent"] / setup["endurance"]
    return rate * slip / (setup["exponent"] + 1.0), rate


@kernel
def _mean_stored(setup: Struct, memory: Struct, slip: float, stored: float) -> float:
    """Return the unworn energy over a step, averaged by wear, as if linear in slip squared."""
    first, last = memory["slip"], min(max(slip, -memory["extreme"]), memory["extreme"])
    near, far = memory["travel"], _travel(setup, last)[0]
    spread = slip * slip - first * first
    if abs(spread) <= 1e-3 * first * first or near == far:
        return float(0.5 * (stored + memory["unworn_stored"]))
    power = setup["exponent"]
    square = (
        (power + 1.0) / (power + 3.0) * (far * last * last - near * first * first) / (far - near)
    )
    share = min(max((square - first * first) / spread, 0.0), 1.0)
    return float(memory["unworn_stored"] + share * (stored - memory["unworn_stored"]))


RULE = Rule(
    "fatigue",
    _respond,
    _remember,
    settings=(*slider.RULE.settings, "endurance", "exponent", "peak_slip"),
    # `travel` is the wear of sliding from zero to the last slip.
    memory=(*slider.RULE.memory, "travel", "unworn_stored"),
    weighs_cycles=True,
    longest_step=0.21,
)
