"""One step along the equilibrium path: predict, solve, judge, and choose the next step's length.

A step's length is the largest change of slip that its tangent predicts, in mm.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from bondsim.kernel import data, region
from bondsim.kernel.chain import in_use, scales
from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Condensed, Constraint, Struct
from bondsim.kernel.hysteresis import respond
from bondsim.kernel.newton import Direction, converge, find_direction
from bondsim.kernel.state import predict
from bondsim.kernel.weakening import bond_share, work_in_doubt

# How far a step may end from its prediction, as a share of the largest slip and load so far.
_DEVIATION = 2e-3
# The same for the area between its chord and its tangent, which is the error in the work.
AREA = 1e-4
# The share of the work on a bond that weakens during a step, at a moment unknown, that is error.
_DOUBT = 0.1
# Where only the peak is wanted, steps may be this many times less accurate.
_COARSE = 8.0
# A step in which a branch changes is at most this share of the slip scale, so that it cannot leap
# over a hump of the law.
_LONGEST = 0.1
# Below this share of the slip scale, a step that still deviates has met a true corner or jump.
SHORTEST = 1e-8
# Such a step may not go back by more than this share of the scales.
_LEAP = 0.01
# A free step that ends this near its stop, as a share of the scale, has landed on it.
_NEAR = 2e-8
# A step whose error is below this share of that allowed is straight, but for rounding.
_STRAIGHT = 1e-5
# A rate that is taken as none.
_TINY = 1e-9
# The first peak of the load is found to this share, and each later one four times less exactly.
_FIRST_PEAK = 1e-7
_RETRY = 0.4  # the share of its length at which a step that failed is tried again

# How a step ends: with no answer, with one not accurate enough, short of the stop, or on it.
DIVERGED, TOO_LONG, FREE, LANDED = range(4)


class Step(NamedTuple):
    """A try at a step. ``length`` is zero where the tangent did not guide it."""

    outcome: int
    length: float
    direction: Direction


@inlined
def controlled(path: Struct, load: float, reading: float) -> float:
    """Return whichever of a load and a slip the leg controls."""
    return load if path["control"] == data.LOAD_CONTROL else reading


@inlined
def hold(path: Struct, value: float) -> Constraint:
    """Return the constraint that holds what the leg controls at a value."""
    return Constraint(controlled(path, 1.0, 0.0), controlled(path, 0.0, 1.0), value)


@inlined
def step_scale(bond: Bond) -> float:
    """Return the slip against which the length of a step is limited."""
    return float(max(bond.setup["slip_scale"], bond.summary["largest_slip"]))


@inlined
def rejected(bond: Bond, path: Struct, outcome: int, next_length: float) -> Step:
    """Give up a trial, and set the length of the next."""
    path["length"] = next_length
    # These two enter the scales, which a trial that ran away must not set.
    bond.trial["load"], bond.nodes[0]["slip"] = bond.committed["load"], bond.memory[0]["slip"]
    return Step(outcome, 0.0, Direction(0.0, 0.0, 0.0, 0.0))


@inlined
def _length_to_stop(bond: Bond, path: Struct) -> float:
    """Return how far along the tangent the controlled value reaches the stop; infinite if never."""
    rate = controlled(path, bond.tangent["load"], bond.tangent["reading"])
    if path["control"] == data.PATH_CONTROL or rate * bond.solver["direction"] <= 0.0:
        return math.inf
    start = controlled(path, bond.committed["load"], bond.committed["reading"])
    return float((path["stop"] - start) / rate)


@kernel
def straight_step(bond: Bond, path: Struct) -> Step:
    """Try to reach the stop along the tangent alone, as holds while no point changes its branch."""
    length = _length_to_stop(bond, path)
    if length < 1e6 * step_scale(bond):
        predict(bond, length)
        if not region.leaves_first_line(bond):
            converged, chain = converge(bond, hold(path, path["stop"]), 1)
            if converged and not region.must_move(bond):
                error, changed = _deviation(bond, length)
                if error < _STRAIGHT and not changed:
                    path["length"] = max(path["length"], 10.0 * step_scale(bond))
                    return Step(LANDED, 0.0, find_direction(bond, chain))
    return rejected(bond, path, TOO_LONG, path["length"])


@kernel
def curved_step(bond: Bond, path: Struct) -> Step:
    """Take a step of at most the length allowed, which lands on the stop if it can."""
    to_stop = _length_to_stop(bond, path)
    if bond.counts["reversals"]:
        path["length"] = min(path["length"], bond.setup["longest_step"] * scales(bond)[0])
    length, reaches_stop = min(path["length"], to_stop), to_stop <= path["length"]
    longest, shortest = _LONGEST * step_scale(bond), SHORTEST * scales(bond)[0]
    predict(bond, length)
    if length > longest and (bond.solver["misses"] or region.leaves_first_line(bond)):
        return rejected(bond, path, TOO_LONG, longest)
    region.before_solving(bond)
    # A landing that diverged is followed by a free step, which can pass a limit point.
    landing = reaches_stop and not bond.solver["misses"]
    constraint = hold(path, path["stop"])
    if not landing:
        constraint = _free_constraint(bond, length, bond.solver["misses"] % 3 == 2)
    converged, chain = region.solve(bond, constraint)
    if not converged:
        return rejected(bond, path, DIVERGED, length if landing else _RETRY * length)

    error, changed = _deviation(bond, length)
    error /= _COARSE if path["until_peak"] else 1.0
    direction = _next_direction(bond, chain, error <= 1.0)
    factor = min(max(0.8 / math.sqrt(error + 1e-30), 0.1), 3.0)  # the error goes as length squared
    if changed and length > longest:
        return rejected(bond, path, TOO_LONG, min(longest, factor * length))
    if length > shortest and error > 1.0:
        return rejected(bond, path, TOO_LONG, factor * length)
    if error > 1.0 and _leapt_back(bond):
        return rejected(bond, path, DIVERGED, _RETRY * length)
    if length > shortest and _misses_peak(bond, path, length, direction):
        return rejected(bond, path, TOO_LONG, _RETRY * length)
    if landing and _turned_back(bond, path, direction):
        return rejected(bond, path, DIVERGED, length)  # the second solution, beyond the limit point

    if not changed and error < _STRAIGHT:
        path["length"] = max(path["length"], 10.0 * (step_scale(bond) if landing else length))
        path["stride"] = 2 if landing and not path["jumping"] else 0
    else:
        kept = path["length"] if reaches_stop and error < 0.1 else shortest
        path["length"] = max(factor * length, kept)
    step = Step(LANDED if landing else FREE, length if error <= 1.0 else 0.0, direction)
    return (
        step if landing or path["control"] == data.PATH_CONTROL else back_to_stop(bond, path, step)
    )


@kernel
def back_to_stop(bond: Bond, path: Struct, step: Step) -> Step:
    """Bring a free step that has passed its stop back to it."""
    trial, committed, stop = bond.trial, bond.committed, path["stop"]
    slip_scale, load_scale = scales(bond)
    load, reading = trial["load"], trial["reading"]
    start, reached = (
        controlled(path, committed["load"], committed["reading"]),
        controlled(path, load, reading),
    )
    if abs(reached - stop) < _NEAR * controlled(path, load_scale, slip_scale):
        return Step(LANDED, step.length, step.direction)
    if (reached - stop) * bond.solver["direction"] < 0.0:
        return step
    length = step.length * (stop - start) / (reached - start)
    release_nodes(bond)
    converged, chain = region.solve(bond, hold(path, stop))
    direction = find_direction(bond, chain)
    # It must lie between the ends of the free step, unless that was itself a jump.
    between = _within(trial["load"], load, committed["load"], load_scale) and _within(
        trial["reading"], reading, committed["reading"], slip_scale
    )
    if converged and (step.length == 0.0 or (between and not _turned_back(bond, path, direction))):
        return Step(LANDED, length, direction)
    return rejected(bond, path, DIVERGED, length)


@inlined
def _within(value: float, end: float, start: float, scale: float) -> bool:
    return abs(value - end) <= 1.01 * abs(start - end) + 1e-6 * scale


@inlined
def _turned_back(bond: Bond, path: Struct, direction: Direction) -> bool:
    """Tell whether the controlled value falls back along a direction."""
    slip_scale, load_scale = scales(bond)
    rate = controlled(path, direction.load * slip_scale / load_scale, direction.reading)
    return bool(rate * bond.solver["direction"] < -_TINY)


@inlined
def _leapt_back(bond: Bond) -> bool:
    """Tell whether the shortest of steps has taken both the load and the slip far back.

    That is another equilibrium, which neither the path nor a test would reach from here.
    """
    trial, committed, way = bond.trial, bond.committed, bond.solver["direction"]
    slip_scale, load_scale = scales(bond)
    slip = (committed["reading"] - trial["reading"]) * way / slip_scale
    load = (committed["load"] - trial["load"]) * way / load_scale
    return bool(min(slip, load) > _LEAP)


@inlined
def _misses_peak(bond: Bond, path: Struct, length: float, direction: Direction) -> bool:
    """Tell whether the load turned within the step, at a height that its two ends would miss."""
    way = bond.solver["direction"]
    rise, fall = bond.tangent["load"] * way, direction.load * way
    if rise <= 0.0 or fall > _TINY * rise:
        return False
    first, last = bond.committed["load"] * way, bond.trial["load"] * way
    # The curve lies below its two tangents. Into a plateau, this also finds where it starts.
    top = first + rise * length
    if fall < -_TINY * rise:
        top = min(top, (rise * (last - fall * length) - fall * first) / (rise - fall))
    # The ripple of a front that passes node after node gives many peaks, none worth the search.
    tolerance = min(_FIRST_PEAK * 4.0 ** min(path["peaks"], 10), bond.setup["peak_tolerance"])
    return bool(top - max(first, last, path["peak"]) > tolerance * scales(bond)[1])


@kernel
def _free_constraint(bond: Bond, length: float, one_node: bool) -> Constraint:
    """Choose what to hold at its predicted value in a step that need not end on a target.

    Neither the load nor the slip at either end always rises along the path, but softening always
    goes on. So hold a sum of the softening nodes' slips, each weighted by its loss of stress:
    a linearised control by dissipated energy. ``one_node`` holds only the node that has most
    newly begun to soften, for when the others stop. With no softening, the slip always rises.
    """
    total = progress = best = 0.0
    chosen = 0
    for index in in_use(bond):
        node, point = bond.nodes[index], bond.memory[index]
        stress, slope, branch = respond(bond, point, node["slip"])
        change, rise = node["slip"] - point["slip"], stress - point["stress"]
        if rise * change < 0.0 and abs(change) > 1e-6 * length:
            slope = min(slope, rise / change)
        if slope * length < -_TINY * abs(stress) and bond_share(bond, node, point) > 0.0:
            slope *= bond_share(bond, node, point)
            node["held"] = math.copysign(slope, stress + point["stress"])
            total, progress = total - slope, progress + node["held"] * node["rate"]
            merit = abs(node["rate"]) * (1.0 if branch == node["committed_branch"] else 1e3)
            if merit > best:
                best, chosen = merit, int(index)
    softens = progress > 1e-6 * total
    if total and (one_node or not softens):
        release_nodes(bond)
        bond.nodes[chosen]["held"] = softens
    return Constraint(0.0, 0.0, 0.0) if softens else Constraint(0.0, 1.0, bond.trial["reading"])


@inlined
def release_nodes(bond: Bond) -> None:
    """Take every node out of the constraint."""
    for index in in_use(bond):
        bond.nodes[index]["held"] = 0.0


@kernel
def _deviation(bond: Bond, length: float) -> tuple[float, bool]:
    """Return a step's error as a share of that allowed, and whether anything changed its branch."""
    trial, committed = bond.trial, bond.committed
    slip_scale, load_scale = scales(bond)
    first_moved, last_moved = region.moved_nodes(bond)
    searched, touched = first_moved <= last_moved, trial["bearing"] != committed["bearing"]
    changed = searched or touched or trial["seating_grows"] != committed["seating_grows"]
    load, reading = length * bond.tangent["load"], length * bond.tangent["reading"]
    load_change, reading_change = (
        trial["load"] - committed["load"],
        trial["reading"] - committed["reading"],
    )
    slip_error = abs(reading_change - reading)
    for index in in_use(bond):
        node = bond.nodes[index]
        if index < first_moved or index > last_moved:
            slip_error = max(slip_error, abs(node["slip"] - node["predicted"]))
            changed |= node["branch"] != node["committed_branch"]
    area = abs(load * reading_change - reading * load_change) / (slip_scale * load_scale)
    error = max(slip_error / slip_scale, abs(load_change - load) / load_scale)
    if bond.can_yield and bond.setup["free_length"]:
        area = max(area, _area_on_bond(bond, length) / load_scale)
    if bond.can_yield and bond.setup["yielded_bond"] < 1.0:
        area = max(area, _DOUBT * work_in_doubt(bond) / load_scale)
    if searched:
        error *= 10.0  # only the chord of the last step shows where the load will turn
    if touched and bond.setup["contact"] == data.FACE_ALONE:
        error = max(error, 10.0 * length / slip_scale)  # so that the tangent splits it accurately
    return max(error / _DEVIATION, area / AREA), changed


@inlined
def _area_on_bond(bond: Bond, length: float) -> float:
    """Return the area between chord and tangent at the bond's own end, over its largest slip.

    The stretch of a free length that yields can hide that area from the transducer.
    """
    node, point = bond.nodes[0], bond.memory[0]
    slip, force = (
        node["slip"] - point["slip"],
        bond.trial["rod_force"] - bond.committed["rod_force"],
    )
    reach = max(point["extreme"], max(abs(node["slip"]), bond.setup["slip_floor"]))
    return float(length * abs(bond.tangent["rod_force"] * slip - node["rate"] * force) / reach)


@inlined
def _next_direction(bond: Bond, chain: Condensed, smooth: bool) -> Direction:
    """Return the tangent at the end of a step.

    Newton's tangent holds the region's edges still. Where a search moves them smoothly, the step's
    own chord is the better guide.
    """
    trial, committed = bond.trial, bond.committed
    first_moved, last_moved = region.moved_nodes(bond)
    if not bond.searches or first_moved > last_moved or first_moved == 0 or not smooth:
        return find_direction(bond, chain)
    reading = trial["reading"] - committed["reading"]
    largest, change = abs(reading), 0.0
    for index in in_use(bond):
        if index < first_moved or index > last_moved:
            change = bond.nodes[index]["slip"] - bond.memory[index]["slip"]
        bond.nodes[index]["trial_rate"], largest = change, max(largest, abs(change))
    load, force = trial["load"] - committed["load"], trial["rod_force"] - committed["rod_force"]
    return Direction(load / largest, force / largest, reading / largest, 1.0 / largest)
