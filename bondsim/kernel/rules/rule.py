"""What a hysteresis rule declares, and the numbers for the straight pieces of its response."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from bondsim.kernel.compiler import inlined

Structs: TypeAlias = NDArray[Any]
Struct: TypeAlias = Any  # one row of a record array, passed by reference

# The law's first line, inside the loop, on friction, back up to the envelope, on it, and on the
# friction that a worn envelope has fallen to.
LINEAR, STUCK, SLIDING, RELOADING, ENVELOPE, FLOOR, _KINDS = range(7)


class Rule(NamedTuple):
    """How the bond at one point unloads and reloads.

    Both functions take the joint's setup, the law's knots, the point's memory and a slip, and are
    exact for a move of any size in one direction.

    Attributes
    ----------
    name
        By which a class of the model asks for it.
    respond
        Returns the stress, its slope and its `branch` at a trial slip, and changes nothing.
    remember
        Moves the rule's own memory to a converged slip. Returns the stress, the energy stored,
        and that newly dissipated.
    settings
        The numbers that it reads from the setup, which that class supplies. None may have the
        name of one of the joint's own in `data.SETUP`.
    memory
        The numbers that it keeps at each point, from zero, beside those in `data.MEMORY`.
    weighs_cycles
        Whether it multiplies all that builds up over equal cycles by ``setup["cycle_weight"]``, the
        number that one stands for in a jump. If its cycles differ, they are jumped only with this.
        A jump is limited by the change in ``memory["wear"]``, so keep any loss of strength there.
    drifts
        The slips in its memory which creep on from cycle to cycle, unseen at the loaded end. They
        limit a jump too.
    longest_step
        After a reversal, as a share of the largest slip. A rule needs it if it bends a cycle too
        little to shorten the steps, since errors in the work add up over thousands of cycles.
    spares_strength
        Whether a point may slip past the end of the law and still have strength to gain.
    """

    name: str
    respond: Callable[[Struct, Structs, Struct, float], tuple[float, float, int]]
    remember: Callable[[Struct, Structs, Struct, float], tuple[float, float, float]]
    settings: tuple[str, ...]
    memory: tuple[str, ...]
    weighs_cycles: bool = False
    drifts: tuple[str, ...] = ()
    longest_step: float = math.inf
    spares_strength: bool = False


@inlined
def sign(value: float) -> int:
    """Return -1, 0 or 1."""
    return 1 if value > 0.0 else -1 if value < 0.0 else 0


@inlined
def branch(kind: int, way: float, piece: int) -> int:
    """Return one number for a kind of branch, its way and its piece. Only equality counts."""
    return kind + _KINDS * (sign(way) + 3 * piece)
