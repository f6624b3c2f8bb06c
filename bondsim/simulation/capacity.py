"""The simulated capacity, and the bonded lengths that follow from it."""

from __future__ import annotations

import math

from bondsim.errors import InputError, SolverError
from bondsim.model import Case
from bondsim.simulation.bond_strength import (
    rod_capacity,
    strongest_factor,
    with_elastic_rod,
    without_rupture,
)
from bondsim.simulation.runner import PULL, Job, run_all

# The share of the fracture limit that an effective length carries.
EFFECTIVE_SHARE = 0.97
_LONGEST = 200.0  # times the length over which the law's secant to its peak transfers the load
_SEARCHED = 5000.0  # mm, more than any glued-in rod
_LEVEL = 1e-3  # a doubled length that gains this share of the load still lacking gains nothing
_ROUNDING = 1e-9
_AT_RUPTURE = 1e-6  # as a share of the rupture load


def capacity(case: Case, length: float | None = None) -> float:
    """Return the highest load of a monotonic pull in N, at the case's bonded length or another.

    The law acts over the whole length, since a perfect composite beyond a transition cannot fail.
    A rod with a yield stress carries no more than its rupture load. Zones keep their distance from
    the face, and are cut off at the end of a shorter bond.
    """
    if not case.law.bounded:
        raise InputError("A linear law has no capacity.")
    rod = case.rod
    if rod.yield_stress is not None and rod.hardening_modulus == 0:
        # Such a rod stretches for ever at its yield load, so a pull would find no peak.
        return min(capacity(with_elastic_rod(case), length), rod_capacity(case))
    length = case.joint.length if length is None else length
    zones = [
        {"start": zone.start, "end": min(zone.end, length), "factor": zone.factor}
        for zone in case.zones
        if zone.start < length
    ]
    unbonded = sum(zone["end"] - zone["start"] for zone in zones if zone["factor"] == 0)
    if unbonded >= (1 - _ROUNDING) * length:
        return 0.0
    changes = {"solver": {}, "output": {}, "loading": {}, "joint.length": length, "zones": zones}
    plain = case.replace(changes | {"hysteresis": {}, "seating": None, "contact": None})
    [pulled] = run_all([Job(plain, PULL, "peak")])
    if pulled is None or pulled.status == "failed":
        raise SolverError(f"The capacity at a length of {plain.joint.length:g} mm was not found.")
    highest, limit = pulled.extremes.highest_load, rod_capacity(case)
    return limit if highest >= (1 - _AT_RUPTURE) * limit else highest


def with_stronger_rod(case: Case, factor: float) -> Case:
    """Return the case with the yield stress and strength of a yielding rod multiplied."""
    rod = case.rod
    if rod.yield_stress is None:
        return case
    return _with_steel(case, factor * rod.yield_stress, rod.strength and factor * rod.strength)


def _with_steel(case: Case, yield_stress: float, strength: float | None) -> Case:
    changes = {"rod.yield_stress": yield_stress, "rod.strength": strength}
    return without_rupture(case).replace(
        changes | {"rod.hardening_modulus": case.rod.hardening_modulus}
    )


def fracture_limit(case: Case, energy: float) -> float:
    """Return the load in N at which an endless bond of this energy in N/mm debonds at an end."""
    section = case.section
    rod, host = section.rod_stiffness, section.host_stiffness
    gradient = math.sqrt(2 * energy * section.perimeter * (1 / rod + 1 / host))
    # The stiffness that turns the load into the slip's gradient at the end that debonds first.
    stiffness = {"pull-pull": min(rod, host), "pull-compression": rod * host / (rod + host)}
    return gradient * stiffness.get(case.joint.setup, rod)


def longest_length(case: Case) -> float:
    """Return the bonded length in mm beyond which a capacity takes too long to be sought."""
    return 10 * _LONGEST * _decay(case)


def _decay(case: Case) -> float:
    section, law = case.section, case.law.properties
    compliance = 1 / section.rod_stiffness + 1 / section.host_stiffness
    return math.sqrt(law.peak_slip / (law.peak_stress * section.perimeter * compliance))


def length_for(case: Case, load: float) -> float:
    """Return the bonded length in mm whose capacity is ``load``, or infinity if none reaches it."""
    from scipy.optimize import brentq

    section, law = case.section, case.law.properties
    if not case.law.bounded:
        raise InputError("A linear law has no capacity.")
    if load > (1 + _ROUNDING) * rod_capacity(case):
        return math.inf
    yield_stress, stress = case.rod.yield_stress, load / section.rod_area
    if yield_stress is not None and stress > (1 + _ROUNDING) * yield_stress:
        # The rod must outlast the load, or every longer bond would have the same capacity.
        case = _with_steel(case, yield_stress, 1.05 * stress)
    else:
        case = with_elastic_rod(case)
    decay = _decay(case)
    strongest = strongest_factor(case)
    zoned = max((zone.end for zone in case.zones), default=0.0)
    short = 0.99 * load / (strongest * law.peak_stress * section.perimeter)
    if not law.residual_stress and load > fracture_limit(case, strongest * law.fracture_energy):
        return math.inf
    # A search makes many simulations, so it stops sooner than one of them would.
    furthest = min(longest_length(case), max(_LONGEST * decay, _SEARCHED))
    if short > furthest:
        return math.inf
    longest = load / (law.residual_stress * section.perimeter) if law.residual_stress else 0.0
    longest /= case.rod.yielded_bond or 1.0
    reach = math.sqrt(law.residual_slip / law.peak_slip) * decay
    longest = max(min(longest, furthest), min(20 * reach, _LONGEST * decay), 2 * short) + zoned
    long, before = 1.5 * short, -math.inf
    while (carried := capacity(case, long)) < load:
        # Without friction the capacity levels off: for a yielding rod, below the fracture limit.
        level = short >= zoned and carried - before < _LEVEL * (load - carried)
        if long >= 1.01 * longest or (level and not law.residual_stress):
            return math.inf
        short, long, before = long, min(2 * long, 1.01 * longest), carried
    return float(brentq(lambda length: capacity(case, length) - load, short, long, rtol=1e-4))


def effective_length(case: Case) -> float:
    """Return the bonded length in mm that carries 97 % of the load that debonds an endless one.

    Without friction, more length adds almost nothing. With it, it adds only that friction.
    It is a measure of the bond, so the rod is taken to stay elastic.
    """
    case = with_elastic_rod(case)
    return length_for(
        case, EFFECTIVE_SHARE * fracture_limit(case, case.law.properties.fracture_energy)
    )
