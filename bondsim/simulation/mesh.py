"""The element length, and the law's table as that mesh can carry it.

This runs for every case of a study, on tables of mostly a few knots, where plain lists are several
times faster than arrays.
"""

from __future__ import annotations

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from bondsim.model import Case, Section
from bondsim.model.limits import MAX_ELEMENTS
from bondsim.simulation.bond_strength import strongest_factor
from bondsim.simulation.steel import steel_of

# omega * h for the law's steepest slope. The error of a linear bond is (omega h)^2 / 8 = 0.02 %.
_RESOLUTION = 0.04
_FEWEST_ELEMENTS = 60
# A vertical drop is meshed as if it took a share of the slip at which it comes. The share is least
# for a short bond, whose peak load comes just as the drop begins.
_DROP_WIDTHS = (0.0008, 0.005)
# Below this share of the peak, the stress is too small for a steep start to need its own mesh.
_LOW_STRESS = 0.1
# A rise counts by the share of the peak that it reaches, but at least this much.
_LEAST_SHARE = 0.2
# A slope of this many times the secant to the peak is as good as rigid: it moves by a thousandth of
# the peak slip. A steeper one would only slow the solver.
RIGID = 1000.0
# The error in the slip that an element may make while the rod begins to yield within it.
_YIELD_ERROR = 7e-4
# As a share of its slip. A wider ramp would round the knee of the curve by more than about 0.2 %.
_WIDEST_YIELDED_RAMP = 0.04

Corner = tuple[float, float]


class Knot(NamedTuple):
    """A row of the kernel's table of the law."""

    slip: float
    stress: float
    slope: float
    area: float
    highest_ahead: float


class Mesh(NamedTuple):
    """The elements, and the law on them."""

    elements: int
    spacing: float
    knots: list[Knot]
    debond_slip: float
    has_ramps: bool
    warnings: tuple[str, ...]


def marches_all(case: Case) -> bool:
    """Tell whether no part of the bond is left to an elastic closed form."""
    no_region = case.solver.closed_form == "none" or case.hysteresis._leaves_no_elastic_region
    return no_region or case._marched_for is not None


def make_mesh(
    case: Case, section: Section, elements: int | None = None, most: int | None = None
) -> Mesh:
    """Choose the elements of a case, for an error below 0.1 % unless it gives their length.

    A fit may fix their number, or limit the number that is chosen.
    """
    solver, length, bounded = case.solver, case.joint.length, case.law.bounded
    curvature = section.perimeter * (1 / section.rod_stiffness + 1 / section.host_stiffness)
    slips, stresses = map(np.ndarray.tolist, case.law.knots())
    points, peak = list(zip(slips, stresses, strict=True)), max(stresses)
    first_peak = stresses.index(peak)
    marched = solver.transition if isinstance(solver.transition, float) else length

    needed = length / _FEWEST_ELEMENTS
    if case.zones:
        curvature *= strongest_factor(case)
        unbonded = sum(zone.end - zone.start for zone in case.zones if zone.factor == 0)
        needed = (length - unbonded) / _FEWEST_ELEMENTS
    if bounded or marches_all(case) or solver.transition != "elastic-limit":
        secant = peak / slips[first_peak]
        slope = _steepest_slope(points, peak, secant, curvature * length**2 * secant)
        needed = min(needed, _RESOLUTION / math.sqrt(curvature * slope))
        if case.rod.yield_stress:
            needed = min(needed, _for_yield(case, section, points))
    # The count rises by steps of root two, so that a change of parameter seldom changes the mesh.
    rungs = math.ceil(2 * math.log2(length / needed / _FEWEST_ELEMENTS) - 1e-9)
    chosen = length / min(round(_FEWEST_ELEMENTS * 2 ** (rungs / 2)), most or MAX_ELEMENTS)
    spacing = max(solver.element_length or chosen, length / MAX_ELEMENTS)
    elements = elements or max(math.ceil((marched or length) / spacing - 1e-9), 1)
    spacing = (marched or length) / elements

    warnings: tuple[str, ...] = ()
    if spacing > 2.5 * needed:
        cause = "solver.element_length" if solver.element_length else "The limit on their number"
        warnings = (
            f"{cause} gives elements of {spacing:.3g} mm, but this law needs {needed:.3g} mm "
            "for an error below 0.1 %. Check the result against a finer mesh or a shorter bond.",
        )
    if ramps := _ramps(points, curvature, curvature * peak * length, spacing, case):
        edges = {*slips, *(edge for ramp in ramps for edge in ramp)}
        kept = sorted(slip for slip in edges if not any(low < slip < high for low, high in ramps))
        points = list(zip(kept, np.interp(kept, slips, stresses).tolist(), strict=True))
    # Debonding begins where the stress falls from its peak, or reaches one that it keeps.
    debond = slips[first_peak if stresses[-1] == peak else -1 - stresses[::-1].index(peak)]
    return Mesh(
        elements,
        spacing,
        _knots(points, bounded),
        debond if bounded else math.inf,
        bool(ramps),
        warnings,
    )


def _for_yield(case: Case, section: Section, points: list[Corner]) -> float:
    """Return the element length that resolves the front of the yielded length.

    An element stretches as its middle does. Where the bond takes a force q from each mm, that
    misses a slip of up to q h^2 / 8 over the hardening.
    """
    steel = steel_of(case)
    assert steel is not None
    perimeter = section.perimeter * strongest_factor(case)
    most = perimeter * case.joint.length * max(stress for _, stress in points)
    if not steel.hardens or (case.law.bounded and most < steel.yield_force):
        return math.inf  # the yield does not spread, or the bond cannot bring it about
    # At first yield the face has slipped so far that the area under the law is at least this.
    area = 0.5 * steel.yield_force**2 / (section.rod_stiffness * perimeter)
    secant = _secant_beyond(points, area) if case.law.bounded else points[1][1] / points[1][0]
    return math.sqrt(8 * _YIELD_ERROR * steel.hardening / (perimeter * secant + 1e-300))


def _secant_beyond(points: list[Corner], area: float) -> float:
    """Return the law's steepest secant, from the slip at which it has enclosed an area."""
    for index, ((start, before), (slip, stress)) in enumerate(pairwise(points)):
        piece = 0.5 * (before + stress) * (slip - start)
        if area <= piece:
            reached = math.sqrt(before**2 + (stress**2 - before**2) * area / piece)
            first = reached / (start + 2 * area / (before + reached))
            return max(first, *(stress / slip for slip, stress in points[index + 1 :]))
        area -= piece
    slip, friction = points[-1]
    return friction**2 / (friction * slip + area)


def _steepest_slope(points: list[Corner], peak: float, secant: float, slenderness: float) -> float:
    """Return the slope that sets the mesh. ``slenderness`` is (omega L)^2 on the peak's secant."""
    share = min(_DROP_WIDTHS[0] * max(slenderness, 1.0), _DROP_WIDTHS[1])
    steepest = 0.0
    for (start, before), (slip, stress) in pairwise(points):
        slope = abs(stress - before) / max(slip - start, share * slip)
        if stress <= before:
            steepest = max(steepest, slope)
        elif stress >= _LOW_STRESS * peak:
            steepest = max(steepest, min(slope, RIGID * secant) * max(stress / peak, _LEAST_SHARE))
    return steepest


def _ramps(
    points: list[Corner], curvature: float, steepest: float, spacing: float, case: Case
) -> list[Corner]:
    """Return the slips over which to spread each drop: two elements' worth, about its middle.

    That keeps its energy. Otherwise the nodes would snap one at a time and the load would be a
    sawtooth. A ramp narrows with the elements, so a finer mesh converges on the true drop.
    """
    lowest = list(accumulate([stress for _, stress in reversed(points)], min))
    ramps, area = [], 0.0
    for index, ((start, before), (slip, stress)) in enumerate(pairwise(points)):
        width, drop = slip - start, before - stress
        area += 0.5 * (before + stress) * width
        if drop > 0:
            # The slip's gradient is at most that of an endless bond, and that of a uniform one.
            gradient = min(math.sqrt(2 * curvature * area), steepest)
            ramp = min(2 * spacing * gradient, 0.5 * slip)
            if case.rod.yield_stress:
                plastic = 2 * spacing * _once_yielded(case, gradient, steepest)
                ramp = max(ramp, min(plastic, _WIDEST_YIELDED_RAMP * slip))
            # A line is a drop if within a ramp's width it would lose all that is left to lose.
            if drop * ramp > (before - lowest[-2 - index]) * width:
                middle = slip - 0.5 * width
                ramps.append((middle - 0.5 * ramp, middle + 0.5 * ramp))
    return ramps


def _once_yielded(case: Case, endless: float, uniform: float) -> float:
    """Return the slip's gradient in a rod that yields, from its two bounds for an elastic one."""
    steel, section = steel_of(case), case.section
    assert steel is not None
    compliance = 1 / section.rod_stiffness + 1 / section.host_stiffness
    at_yield, softer = steel.yield_force * compliance, 1 + 1 / (steel.hardening * compliance)
    if endless <= at_yield or not steel.hardens:
        return endless
    by_energy = math.sqrt(at_yield**2 + softer * (endless**2 - at_yield**2))
    return min(by_energy, at_yield + softer * (uniform - at_yield))


def _knots(points: list[Corner], bounded: bool) -> list[Knot]:
    knots, area = [], 0.0
    ahead = list(accumulate([stress for _, stress in reversed(points)], max))[-2::-1]
    for ((start, before), (slip, stress)), highest in zip(pairwise(points), ahead, strict=True):
        knots.append(Knot(start, before, (stress - before) / (slip - start), area, highest))
        area += 0.5 * (before + stress) * (slip - start)
    return [*knots, Knot(*points[-1], 0.0 if bounded else knots[-1].slope, area, points[-1][1])]
