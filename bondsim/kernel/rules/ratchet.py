"""The ratcheting rule: each reloading leaves a little slip for good, and less than the last.

The slip is a base slip u, on which the spring and slider act, plus the ratchet's slip r. With U the
largest base slip, a the magnitude and b the exponent, reloading from u0 to u raises

    (U + r / a) ** (1 / b)    by    u ** (1 / b) - u0 ** (1 / b).

So n equal cycles give r = a U (n ** b - 1), and r alone carries a history to another amplitude.
Each direction has its own r. Once the slip passes the law's peak, the bond keeps only the strength
that the law has there.
"""

from __future__ import annotations

import math

from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.rules import slider
from bondsim.kernel.rules.envelope import find_segment, stress_on
from bondsim.kernel.rules.rule import RELOADING, Rule, Struct, Structs, branch, sign

# Newton's method squares the error, so after a correction this small only rounding is left.
_TOLERANCE = 1e-8
_MOST_ITERATIONS = 60
# An increment in which the bond loses strength is remembered in so many parts, for its energy.
_PARTS = 8


@kernel
def respond(setup: Struct, knots: Structs, memory: Struct, slip: float) -> tuple[float, float, int]:
    """Return the stress, its slope and its branch at a trial slip."""
    base, gained, rate = _split(setup, memory, slip)
    stress, slope, piece = _on_base(setup, knots, memory, base)
    retention, retention_rate, weakened = _retention(setup, knots, memory, slip, base, rate)
    if gained or weakened:
        piece = branch(RELOADING, gained, piece + 1000 * weakened)
    return retention * stress, retention * slope * rate + stress * retention_rate, piece


@kernel
def remember(
    setup: Struct, knots: Structs, memory: Struct, slip: float
) -> tuple[float, float, float]:
    """Update the memory; return the stress, the energy stored, and that newly dissipated."""
    start, dissipated = memory["slip"], 0.0
    weakens = abs(slip) > max(memory["extreme"], setup["debond_slip"])
    ratcheted = (
        memory["ratchet_forward"] or memory["ratchet_back"] or abs(start) < memory["extreme"]
    )
    parts = _PARTS if weakens and ratcheted else 1
    for part in range(1, parts):
        dissipated += _move(setup, knots, memory, start + (slip - start) * part / parts)[2]
    stress, stored, last = _move(setup, knots, memory, slip)
    return stress, stored, dissipated + last


@kernel
def _move(setup: Struct, knots: Structs, memory: Struct, slip: float) -> tuple[float, float, float]:
    """Remember one increment. The energy that a loss of strength takes is a trapezoid's."""
    base, gained, rate = _split(setup, memory, slip)
    before = math.exp(-memory["wear"])
    after = _retention(setup, knots, memory, slip, base, rate)[0]
    dissipated = 0.0
    if gained:
        dissipated = gained * _on_base(setup, knots, memory, _mean_base(setup, memory, base))[0]
        memory["ratchet_forward"] += max(gained, 0.0)
        memory["ratchet_back"] += max(-gained, 0.0)
    last, extreme = memory["base_slip"], memory["base_extreme"]
    stress, stored, lost = slider.remember_after(setup, knots, memory, base, last, extreme)
    # The share kept rises again as the base softens, and then mostly at the very end of the move.
    late = after / (before + after) if after > before else 0.5
    dissipated = (late * before + (1.0 - late) * after) * (dissipated + lost)
    dissipated += (before - after) * (late * stored + (1.0 - late) * memory["unworn_stored"])
    memory["base_slip"], memory["base_extreme"] = base, max(abs(base), extreme)
    memory["wear"], memory["unworn_stored"] = -math.log(max(after, 1e-300)), stored
    memory["slip"], memory["extreme"] = slip, max(abs(slip), memory["extreme"])
    return after * stress, after * stored, dissipated


@inlined
def _on_base(
    setup: Struct, knots: Structs, memory: Struct, base: float
) -> tuple[float, float, int]:
    """Return the response of the spring and slider."""
    last, extreme = memory["base_slip"], memory["base_extreme"]
    return slider.respond_after(setup, knots, memory, base, last, extreme)


@kernel
def _split(setup: Struct, memory: Struct, slip: float) -> tuple[float, float, float]:
    """Return the base slip, what the ratchet gains on the way, and d(base slip) / d(slip)."""
    trial = memory["base_slip"] + (slip - memory["slip"])
    way, reach, extreme = sign(trial), abs(trial), memory["base_extreme"]
    start = max(way * memory["base_slip"], 0.0)
    if start >= min(reach, extreme) or not setup["magnitude"]:
        return trial, 0.0, 1.0
    magnitude, exponent, weight = setup["magnitude"], setup["exponent"], setup["cycle_weight"]
    size = extreme + (memory["ratchet_forward"] if way > 0 else memory["ratchet_back"]) / magnitude
    first = (start / size) ** (1.0 / exponent)
    low, high = start, min(reach, extreme)
    base, rate = high, 1.0
    for _ in range(_MOST_ITERATIONS):
        power = (base / size) ** (1.0 / exponent)
        total = 1.0 + weight * (power - first)
        grown = total**exponent
        gained = magnitude * size * (grown - 1.0)
        excess = base + gained - reach
        if base == extreme and excess < 0.0:
            return way * (reach - gained), way * gained, 1.0  # on to new ground, and the envelope
        rate = 1.0 / (1.0 + magnitude * size * grown * weight * power / (total * base))
        low, high = (low, base) if excess > 0.0 else (base, high)
        step = excess * rate
        if abs(step) <= _TOLERANCE * base:
            base -= step
            break
        base = base - step if low < base - step < high else 0.5 * (low + high)
    return way * base, way * (reach - base), rate


@inlined
def _mean_base(setup: Struct, memory: Struct, base: float) -> float:
    """Return the mean base slip at which the ratchet moved on the way to ``base``."""
    way, power = sign(base), 1.0 / setup["exponent"]
    end = min(abs(base), memory["base_extreme"])
    share = max(way * memory["base_slip"], 0.0) / end if end else 1.0  # it can underflow
    if share > 0.999:
        return float(way * end * 0.5 * (1.0 + share))
    raised = share**power
    return float(way * end * power / (power + 1.0) * (1.0 - raised * share) / (1.0 - raised))


@inlined
def _retention(
    setup: Struct, knots: Structs, memory: Struct, slip: float, base: float, rate: float
) -> tuple[float, float, int]:
    """Return the share of its stress that the bond keeps, its slope, and the law's segment."""
    reach, base_reach = max(abs(slip), memory["extreme"]), max(abs(base), memory["base_extreme"])
    if reach <= setup["debond_slip"] or reach <= base_reach:
        return 1.0, 0.0, 0
    segment = find_segment(knots, reach, memory["segment"])
    knot, base_knot = knots[segment], knots[find_segment(knots, base_reach, memory["segment"])]
    left, slope = stress_on(knot, reach), knot["slope"] * sign(slip)
    if knot["highest_ahead"] > left:
        left, slope = knot["highest_ahead"], 0.0
    strength = stress_on(base_knot, base_reach)
    if left >= strength:
        return 1.0, 0.0, 0
    change = slope if abs(slip) > memory["extreme"] else 0.0
    if abs(base) > memory["base_extreme"]:
        change -= left / strength * base_knot["slope"] * sign(base) * rate
    return left / strength, change / strength, segment + 1


RULE = Rule(
    "ratchet",
    respond,
    remember,
    settings=(*slider.RULE.settings, "magnitude", "exponent"),
    # u and U, each direction's r, and the energy that the bond would store at full strength.
    memory=(
        *slider.RULE.memory,
        "base_slip",
        "base_extreme",
        "ratchet_forward",
        "ratchet_back",
        "unworn_stored",
    ),
    weighs_cycles=True,
    # Under reversed loads the two ratchets cancel.
    drifts=("ratchet_back",),
    longest_step=0.13,
    spares_strength=True,
)
