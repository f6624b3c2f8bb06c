"""The bond stress at one point, from its slip and its memory, under the joint's hysteresis rule.

Each rule is exact for any slip increment in one direction, so the step size matters only where a
point turns round within a step.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from bondsim.kernel.compiler import inlined
from bondsim.kernel.data import Bond, Struct, Structs
from bondsim.kernel.rules import RULES, slider

Answer = TypeVar("Answer")
AtPoint = Callable[[Struct, Structs, Struct, float], Answer]


def _by_rule(functions: Sequence[AtPoint[Answer]], number: int) -> AtPoint[Answer]:
    """Return a kernel that calls the function of the joint's rule, which is ``number`` or later."""
    own = functions[number]
    if number == len(functions) - 1:
        return own
    later = _by_rule(functions, number + 1)

    @inlined
    def by_rule(setup: Struct, knots: Structs, memory: Struct, slip: float) -> Answer:
        if setup["rule"] == number:
            return own(setup, knots, memory, slip)
        return later(setup, knots, memory, slip)

    return by_rule


_respond = _by_rule([rule.respond for rule in RULES], 1)
_remember = _by_rule([rule.remember for rule in RULES], 1)


@inlined
def respond(bond: Bond, memory: Struct, slip: float) -> tuple[float, float, int]:
    """Return the stress, its slope and its branch at a trial slip. The memory does not change."""
    if bond.other_rule:
        return _respond(bond.setup, bond.knots, memory, slip)
    return slider.respond(bond.setup, bond.knots, memory, slip)


@inlined
def remember(bond: Bond, memory: Struct, slip: float) -> None:
    """Move a point's memory, and its energies, to a converged slip."""
    if bond.other_rule:
        stress, stored, dissipated = _remember(bond.setup, bond.knots, memory, slip)
    else:
        stress, stored, dissipated = slider.remember(bond.setup, bond.knots, memory, slip)
    memory["slip"], memory["stress"], memory["stored"] = slip, stress, stored
    memory["dissipated"] += dissipated
    memory["extreme"] = max(abs(slip), memory["extreme"])
