"""The closed-form region: how it joins the chain, what it holds, and how its edges move.

It is one more link of the chain, from node ``front`` to node ``back``. A composite region runs to
the free end, and so has no ``back``. Its edges never retreat.
"""

from __future__ import annotations

import math

from bondsim.kernel import data
from bondsim.kernel.chain import link_nodes
from bondsim.kernel.closed_form import Region, edge_relation, region_at
from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Condensed, Constraint, Struct
from bondsim.kernel.hysteresis import remember
from bondsim.kernel.newton import MOST_ITERATIONS, converge
from bondsim.kernel.rules.rule import LINEAR

# An edge this near a node, as a share of an element, counts as on it.
_ON_NODE = 1e-6
# The share by which an edge may break its condition.
_TOLERANCE = 1e-9
# An edge on the grid moves on until the slip there is this share of the elastic limit.
_MARGIN = 0.8
# The search for an edge strides at least this share of an element, and at most this share of the
# length, so as to find the first place that will do. It ends within this share of an element.
_SHORTEST_STRIDE, _LONGEST_STRIDE, _NARROW = 1e-5, 0.025, 1e-7
_MOST_MOVES, _MOST_SECANTS = 20, 12
# A search that creeps on for longer than this fails its step: nothing can interrupt it.
_MOST_PLACES = 2000


@inlined
def has_region(bond: Bond) -> bool:
    """Tell whether any length is left to the closed form."""
    return bool(bond.trial["end"] > bond.trial["start"])


@inlined
def is_composite(setup: Struct) -> bool:
    """Tell whether the region is a perfect composite, and not the law's own first line."""
    return bool(setup["join"] == data.AT_DISTANCE or setup["join"] == data.COMPATIBLE)


@inlined
def _edge_nodes(setup: Struct, start: float, end: float) -> tuple[int, int]:
    front = math.ceil(start / setup["spacing"] - _ON_NODE)
    if is_composite(setup):
        return front, setup["elements"] + 1
    return front, math.floor(end / setup["spacing"] + _ON_NODE)


@kernel
def lay_out(bond: Bond, start: float, end: float) -> None:
    """Lay out the chain around a region from ``start`` to ``end``, or march all if none is left."""
    setup, layout, count = bond.setup, bond.layout, bond.setup["elements"]
    front, back = _edge_nodes(setup, start, end)
    if front >= back or end - start < _ON_NODE * setup["spacing"]:
        start, end, front, back = setup["length"], setup["length"], count, count + 1
    bond.trial["start"], bond.trial["end"] = start, end
    layout["front"], layout["back"], layout["last"] = front, back, count if back <= count else front
    link_nodes(bond)
    if not has_region(bond):
        return
    even, odd, drop, level = edge_relation(setup, bond.modes, start, end)
    near = bond.nodes[front]
    if is_composite(setup):
        # The rod ends with the region, which leaves one relation between force and stress.
        layout["edge_link"] = setup["perimeter"] * 2.0 * even * odd / (even + odd)
        layout["front_load"] = (drop * odd + level * even) / (even + odd)
        near["pull"] += layout["edge_link"]
    else:
        far, stiffness = bond.nodes[back], setup["perimeter"] * setup["region_stiffness"]
        near["spring"] = far["spring"] = stiffness * even
        near["link"] = layout["edge_link"] = 0.5 * stiffness * (odd - even)
        near["flexibility"] = 1.0 / max(near["link"], 1e-100)
        layout["front_load"], layout["back_load"] = 0.5 * (level + drop), 0.5 * (level - drop)
        far["share"] += layout["back_load"]
    near["share"] -= layout["front_load"]


@inlined
def _elastic(bond: Bond, front_slip: float, back_slip: float, load: float) -> Region:
    """Return an elastic region's forces from the slips at its edges."""
    layout, spring = bond.layout, bond.nodes[bond.layout["front"]]["spring"]
    through = layout["edge_link"] * (front_slip - back_slip)
    front_force = through + spring * front_slip + layout["front_load"] * load
    back_force = through - spring * back_slip + layout["back_load"] * load
    return Region(bond.trial["start"], bond.trial["end"], front_force, back_force, load)


@kernel
def trial_region(bond: Bond) -> Region:
    """Return the region's forces in the trial."""
    trial, layout, near = bond.trial, bond.layout, bond.nodes[bond.layout["front"]]
    force = 0.0
    if has_region(bond) and not is_composite(bond.setup):
        return _elastic(bond, near["slip"], bond.nodes[layout["back"]]["slip"], trial["load"])
    if has_region(bond):
        force = layout["edge_link"] * near["stress"] + layout["front_load"] * trial["load"]
    return Region(trial["start"], trial["end"], force, 0.0, trial["load"])


@kernel
def far_slips(bond: Bond) -> tuple[float, float, float]:
    """Return the free end's slip, the jump in slip at the region, and its slip times its area."""
    setup, slip = bond.setup, bond.nodes[bond.layout["last"]]["slip"]
    if not has_region(bond):
        return slip, 0.0, 0.0
    region = trial_region(bond)
    total = (region.front_force - region.back_force) / setup["region_stiffness"]
    if not is_composite(setup):
        return slip, 0.0, total
    jump = slip - region_at(setup, bond.modes, region, region.start)[0]
    total += jump * setup["perimeter"] * (region.end - region.start)
    return region_at(setup, bond.modes, region, region.end)[0], jump, total


@inlined
def far_rates(bond: Bond) -> tuple[float, float]:
    """Return the rates of the first and last of `far_slips` along the tangent, on the grid."""
    layout, nodes, total = bond.layout, bond.nodes, 0.0
    if has_region(bond):
        near, far = nodes[layout["front"]], nodes[layout["back"]]
        region = _elastic(bond, near["rate"], far["rate"], bond.tangent["load"])
        total = (region.front_force - region.back_force) / bond.setup["region_stiffness"]
    return nodes[layout["last"]]["rate"], total


@inlined
def share_beyond(near: float, far: float, limit: float) -> float:
    """Return the share of an element over which a linearly varying value passes a limit."""
    low, high = min(near, far), max(near, far)
    if high <= limit:
        return 0.0
    return 1.0 if low >= limit else (high - limit) / (high - low)


@kernel
def full_interaction(bond: Bond) -> tuple[float, float]:
    """Return where full interaction starts and ends; the length twice if it is gone."""
    setup, nodes, memory = bond.setup, bond.nodes, bond.memory
    if not setup["balances"]:
        return bond.trial["start"], bond.trial["end"]
    limit, spacing = setup["linear_limit"], setup["spacing"]
    first, last = 0, setup["elements"]
    while first <= last and memory[first]["extreme"] > limit:
        first += 1
    if first > last:
        return setup["length"], setup["length"]
    while memory[last]["extreme"] > limit:
        last -= 1
    start, end = 0.0, setup["length"]
    if first > 0:
        beyond = share_beyond(memory[first - 1]["extreme"], memory[first]["extreme"], limit)
        start = nodes[first - 1]["x"] + spacing * beyond
    if last < setup["elements"]:
        beyond = share_beyond(memory[last]["extreme"], memory[last + 1]["extreme"], limit)
        end = nodes[last + 1]["x"] - spacing * beyond
    return start, end


@inlined
def may_still_give_way(bond: Bond) -> bool:
    """Tell whether the region holds bond that a further pull would hand to the marcher."""
    return has_region(bond) and bond.setup["join"] != data.AT_DISTANCE


@kernel
def rod_is_loose(bond: Bond) -> bool:
    """Tell whether nothing holds the rod while the face bears alone.

    A composite region pushes the rod with its share of the load. Once the bond before it cannot
    hold that, there is no equilibrium, and the rod slips further than any strain explains.
    """
    setup, summary, trial = bond.setup, bond.summary, bond.trial
    if not (setup["contact"] == data.FACE_ALONE and trial["bearing"] and is_composite(setup)):
        return False
    strain = max(summary["largest_load"], -trial["load"]) * setup["host_compliance"]
    reach = summary["slip_before_bearing"] + setup["slip_scale"] + strain * setup["length"]
    return bool(has_region(bond) and abs(bond.nodes[0]["slip"]) > 2.0 * reach)


@inlined
def has_moved(bond: Bond) -> bool:
    """Tell whether the trial's edges differ from the committed ones."""
    trial, committed = bond.trial, bond.committed
    return bool(trial["start"] != committed["start"] or trial["end"] != committed["end"])


@inlined
def moved_nodes(bond: Bond) -> tuple[int, int]:
    """Return the first and last node that a search has moved or brought into use in this step."""
    if not has_moved(bond):
        return 1, 0
    return _edge_nodes(bond.setup, bond.committed["start"], bond.committed["end"])


@kernel
def _overshoot(bond: Bond, at_back: bool) -> float:
    """Return by what share an edge of the region breaks its condition: positive if it must move."""
    setup, layout, nodes = bond.setup, bond.layout, bond.nodes
    excess: float = -1.0
    if has_region(bond) and not is_composite(setup):
        edge = nodes[layout["back"] if at_back else layout["front"]]
        excess = abs(edge["slip"]) / setup["linear_limit"] - 1.0
    elif bond.searches and has_region(bond) and not at_back:
        # The largest slip so far, so that unloading to a permanent slip moves nothing.
        loaded = max(abs(nodes[0]["slip"]), bond.memory[0]["extreme"], 1e-300)
        excess = abs(far_slips(bond)[1]) / loaded - setup["mismatch"]
    return excess


@inlined
def must_move(bond: Bond) -> bool:
    """Tell whether the trial breaks the condition at either edge of the region."""
    return has_region(bond) and max(_overshoot(bond, False), _overshoot(bond, True)) > _TOLERANCE


@inlined
def leaves_first_line(bond: Bond) -> bool:
    """Tell whether a predicted trial takes an edge of an elastic region past its limit."""
    return not is_composite(bond.setup) and must_move(bond)


@kernel
def widen(bond: Bond) -> None:
    """Hand elements from a Volkersen region to the marcher, for good. That changes no result."""
    setup, nodes, memory = bond.setup, bond.nodes, bond.memory
    front, back = bond.layout["front"], bond.layout["back"]
    near, far, allowed = nodes[front], nodes[back], _MARGIN * setup["linear_limit"]
    trial = trial_region(bond)
    before = _elastic(bond, memory[front]["slip"], memory[back]["slip"], bond.committed["load"])
    rate = _elastic(bond, near["rate"], far["rate"], bond.tangent["load"])
    if abs(far["slip"]) > setup["linear_limit"]:
        # Under a distributed reaction the slip inside may now pass that at the edges: march it all.
        far_allowed = allowed if setup["host_slope"] == 0.0 else -1.0
        while back > front + 1 and abs(nodes[back]["slip"]) > far_allowed:
            back -= 1
            _hand_over(bond, back, trial, before, rate)
    while back > front + 1 and abs(nodes[front]["slip"]) > allowed:
        front += 1
        _hand_over(bond, front, trial, before, rate)
    lay_out(
        bond, front * setup["spacing"], (back if back > front + 1 else front) * setup["spacing"]
    )
    bond.committed["start"], bond.committed["end"] = bond.trial["start"], bond.trial["end"]


@kernel
def _hand_over(bond: Bond, index: int, trial: Region, before: Region, rate: Region) -> None:
    setup, modes, node = bond.setup, bond.modes, bond.nodes[index]
    x = index * setup["spacing"]
    node["slip"] = node["predicted"] = region_at(setup, modes, trial, x)[0]
    node["rate"] = region_at(setup, modes, rate, x)[0]
    node["held"], node["committed_branch"] = 0.0, LINEAR
    remember(bond, bond.memory[index], region_at(setup, modes, before, x)[0])


@kernel
def _move_edge(bond: Bond, at_back: bool, position: float) -> None:
    """Move one edge of the region, and guess the slip of the nodes that this brings into use."""
    layout, nodes, trial = bond.layout, bond.nodes, bond.trial
    front, back = layout["front"], layout["back"]
    edge = nodes[back if at_back and back <= layout["last"] else front]
    lay_out(bond, trial["start"] if at_back else position, position if at_back else trial["end"])
    for index in range(front + 1, min(back, layout["last"] + 1)):
        if index <= layout["front"] or index >= layout["back"]:
            nodes[index]["slip"] = nodes[index]["predicted"] = edge["slip"]
            nodes[index]["held"] = 0.0


@kernel
def _search(bond: Bond, constraint: Constraint, at_back: bool) -> tuple[bool, Condensed]:
    """Move an edge to the first point that meets its condition, solving the step at each try."""
    setup, trial, way = bond.setup, bond.trial, -1.0 if at_back else 1.0
    stop = trial["start"] if at_back else trial["end"]
    bad, bad_value = trial["end"] if at_back else trial["start"], _overshoot(bond, at_back)
    good, good_value, bracketed, last_value = stop, -1.0, False, 0.0
    stride, tries = min(max(bad_value, _SHORTEST_STRIDE), 0.25) * setup["spacing"], 0
    for _ in range(_MOST_PLACES):
        narrow = bracketed and abs(good - bad) < _NARROW * setup["spacing"]
        if narrow:
            position = good  # the condition jumps here
        elif bracketed:
            tries += 1
            share = 0.5 if tries > _MOST_SECANTS else bad_value / (bad_value - good_value)
            position = bad + (good - bad) * share
        else:
            position = bad + way * min(stride, abs(stop - bad))
        _move_edge(bond, at_back, position)
        converged, chain = converge(bond, constraint, MOST_ITERATIONS)
        value = _overshoot(bond, at_back)
        if narrow or not converged or not has_region(bond) or not abs(value) > _TOLERANCE:
            return converged, chain
        # The Illinois form of false position: an end that is kept twice has its value halved.
        stale = 0.5 if bracketed and value * last_value > 0.0 else 1.0
        if value > 0.0:
            # Stride a little past where the last two tries put the root.
            growth = 1.1 * value / (bad_value - value) if value < bad_value else 3.0
            stride = min(min(max(growth, 0.5), 30.0) * stride, _LONGEST_STRIDE * setup["length"])
            stride = max(stride, _SHORTEST_STRIDE * setup["spacing"])
            bad, bad_value, good_value = position, value, stale * good_value
        else:
            good, good_value, bad_value, bracketed = position, value, stale * bad_value, True
        last_value = value
    return False, chain


@kernel
def solve(bond: Bond, constraint: Constraint) -> tuple[bool, Condensed]:
    """Solve a step, moving the region's edges and solving again until their conditions hold."""
    converged, chain = converge(bond, constraint, MOST_ITERATIONS)
    for _ in range(_MOST_MOVES):
        if not converged or not must_move(bond):
            return converged, chain
        if bond.setup["join"] == data.ON_GRID:
            widen(bond)
            converged, chain = converge(bond, constraint, MOST_ITERATIONS)
        elif bond.searches:
            at_back = _overshoot(bond, True) > _overshoot(bond, False)
            converged, chain = _search(bond, constraint, at_back)
    return False, chain


@inlined
def before_solving(bond: Bond) -> None:
    """Widen a Volkersen region that the prediction has outgrown, which saves solving twice."""
    if bond.setup["join"] == data.ON_GRID and must_move(bond):
        widen(bond)
