"""Every bond law as one table of straight segments."""

from __future__ import annotations

from bondsim.kernel.compiler import inlined
from bondsim.kernel.rules.rule import Struct, Structs


@inlined
def find_segment(knots: Structs, reach: float, hint: int) -> int:
    """Return the segment that holds a slip of size ``reach``, walking from segment ``hint``."""
    while hint + 1 < len(knots) and reach > knots[hint + 1]["slip"]:
        hint += 1
    while hint > 0 and reach <= knots[hint]["slip"]:
        hint -= 1
    return hint


@inlined
def stress_on(knot: Struct, reach: float) -> float:
    """Return the stress on the segment that starts at ``knot``."""
    stress: float = knot["stress"] + knot["slope"] * (reach - knot["slip"])
    return stress


@inlined
def area_to(knot: Struct, reach: float) -> float:
    """Return the area under the law up to a slip on the segment that starts at ``knot``."""
    mean = 0.5 * (knot["stress"] + stress_on(knot, reach))
    area: float = knot["area"] + mean * (reach - knot["slip"])
    return area
