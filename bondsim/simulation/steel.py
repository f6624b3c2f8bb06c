"""A rod that yields: its numbers for the kernel, and what a history did to it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from bondsim.model import Case

# A rod with no hardening is given this share of its modulus, so that its stretch has one answer.
_NO_HARDENING = 1e-6


class Steel(NamedTuple):
    """Fields of the kernel's setup. ``hardening`` is the force for a unit of plastic strain."""

    yield_force: float
    hardening: float
    rupture_force: float
    free_length: float
    yielded_bond: float
    hardens: bool


class Yielding(NamedTuple):
    """How far a rod has yielded, in N and mm.

    Attributes
    ----------
    load
        The yield load: the yield stress times the rod's area.
    slip
        The slip when the rod first yielded, or None if it never did.
    length
        Over which the rod has yielded, within the joint.
    plastic_strain
        The largest along the rod, at the end of the history.
    plastic_work
        In the joint and the free length together, in N mm.
    ductility
        The slip at the peak load over that at first yield, or None if the rod never yielded.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("m16-ductile"))
    >>> round(bondsim.simulate(case).yielding.load)  # 157 mm2 at 400 MPa
    62800
    """

    load: float
    slip: float | None
    length: float
    plastic_strain: float
    plastic_work: float
    ductility: float | None


def bond_start(case: Case) -> float:
    """Return the length in mm that zones leave unbonded at the face."""
    length = 0.0
    for zone in sorted(case.zones, key=lambda zone: zone.start):
        if zone.factor == 0 and zone.start <= length:
            length = zone.end
    return length


def steel_of(case: Case) -> Steel | None:
    """Return a case's rod as the kernel takes it, or None if it stays elastic."""
    rod, area = case.rod, case.section.rod_area
    if rod.yield_stress is None:
        return None
    hardens = (rod.hardening_modulus or 0.0) > _NO_HARDENING * rod.modulus
    tangent = max(rod.hardening_modulus or 0.0, _NO_HARDENING * rod.modulus)
    # With no hardening the force cannot pass yield, so it spreads no further than the face.
    diameter = 2 * math.sqrt(area / math.pi)
    free_length = max(case.joint.free_length, 0.0 if hardens else diameter - bond_start(case))
    return Steel(
        yield_force=rod.yield_stress * area,
        hardening=area * rod.modulus * tangent / (rod.modulus - tangent),
        rupture_force=rod.strength * area if rod.strength and hardens else math.inf,
        free_length=free_length,
        yielded_bond=rod.yielded_bond or 1.0,
        hardens=hardens,
    )


def yielding_of(load: float, summary: Any, last: Any, slip_at_peak: float) -> Yielding:
    """Gather what the kernel's summary and the last point say of the rod."""
    slip = float(summary["slip_at_yield"]) if summary["yielded"] else None
    return Yielding(
        load,
        slip,
        float(last["yielded_length"]),
        float(last["plastic_strain"]),
        float(last["plastic_work"]),
        abs(slip_at_peak / slip) if slip else None,
    )
