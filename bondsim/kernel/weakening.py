"""The share of the law's stress that a node has: by its zone, and as the rod comes out or yields.

Each share changes smoothly across the length that the node stands for, so that edges and fronts
need not fall on nodes.
"""

from __future__ import annotations

from bondsim.kernel import rod
from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Struct, Structs
from bondsim.kernel.hysteresis import remember, respond

# A share, as of a node's length, that is rounding error.
_ROUNDING = 1e-9


@inlined
def _length_before(setup: Struct, index: int, start: float) -> float:
    """Return how much of the bond beyond ``start`` the nodes before ``index`` stand for."""
    elements = max(index - start / setup["spacing"], 0.0)
    covered = 0.5 * elements * elements if elements < 1.0 else elements - 0.5
    return float(min(covered * setup["spacing"], setup["length"] - start))


@kernel
def place_zones(bond: Bond, zones: Structs) -> None:
    """Average the zones' factors at each node, weighted by its linear shape function."""
    setup, nodes, spacing = bond.setup, bond.nodes, bond.setup["spacing"]
    for index in range(len(nodes)):
        nodes[index]["zone"] = 1.0
        nodes[index]["leaves_at"] = _length_before(setup, index, setup["bond_start"])
        nodes[index]["gone_at"] = _length_before(setup, index + 1, setup["bond_start"])
    for number in range(len(zones)):
        start, end, factor = zones[number]["start"], zones[number]["end"], zones[number]["factor"]
        for index in range(int(start / spacing), min(int(end / spacing) + 2, len(nodes))):
            node = nodes[index]
            inside = _length_before(setup, index + 1, start) - _length_before(setup, index, start)
            inside -= _length_before(setup, index + 1, end) - _length_before(setup, index, end)
            node["zone"] += (factor - 1.0) * inside * setup["perimeter"] / node["weight"]
    for index in range(len(nodes)):
        if nodes[index]["zone"] < _ROUNDING:
            nodes[index]["zone"] = 0.0


@inlined
def _embedded(setup: Struct, node: Struct, slip: float) -> tuple[float, float]:
    """Return the share of a node's length that is still in the hole, and its slope by the slip."""
    if not setup["shortening"] or slip <= node["leaves_at"]:
        return 1.0, 0.0
    if slip >= node["gone_at"]:
        return 0.0, 0.0
    slope = -1.0 / (node["gone_at"] - node["leaves_at"])
    return 1.0 + slope * (slip - node["leaves_at"]), slope


@inlined
def _mean_embedded(setup: Struct, node: Struct, first: float, last: float) -> float:
    """Return that share, averaged over a movement."""
    low, high = min(first, last), max(first, last)
    start = min(max(node["leaves_at"], low), high)
    end = min(max(node["gone_at"], low), high)
    partly = _embedded(setup, node, 0.5 * (start + end))[0]
    if not setup["shortening"] or low == high:
        return partly
    return float((start - low + partly * (end - start)) / (high - low))


@inlined
def _yielded(setup: Struct, force: float, drawn: float) -> float:
    """Return the share of a node's length over which the rod's force is beyond yield, uncapped.

    The rod comes to the node with ``force``, and the bond at full strength would take ``drawn``.
    """
    beyond = (abs(force) - setup["yield_force"]) / (abs(drawn) + 1e-100)
    return float(beyond / setup["yielded_bond"] if force * drawn > 0.0 else 1.0 + beyond)


@inlined
def _after_yield(setup: Struct, yielded: float) -> float:
    return float(1.0 - (1.0 - setup["yielded_bond"]) * yielded)


@kernel
def weaken(
    setup: Struct,
    node: Struct,
    point: Struct,
    slip: float,
    stress: float,
    slope: float,
    force: float,
) -> tuple[float, float, float]:
    """Return a node's stress and its slope, from the law's and the rod's force just before it.

    The third value is the slope, by that force, of the force that the node takes.
    """
    yielded, node["yielding"] = point["yielded"], 0.0
    embedded, change = _embedded(setup, node, slip)
    slope = node["zone"] * (embedded * slope + change * stress)
    stress, left = node["zone"] * embedded * stress, setup["yielded_bond"]
    if left < 1.0 and force != 0.0:
        now = _yielded(setup, force, node["pull"] * stress)
        node["yielding"] = max(min(now, 1.0) - yielded, 0.0)
        if yielded + _ROUNDING < now < 1.0 and force * stress > 0.0:
            return _after_yield(setup, now) * stress, slope, 1.0 - 1.0 / left
        if yielded + _ROUNDING < now < 1.0:
            return _after_yield(setup, now) * stress, left * slope, 1.0 - left
        yielded = max(yielded, min(now, 1.0))
    return _after_yield(setup, yielded) * stress, _after_yield(setup, yielded) * slope, 0.0


@kernel
def work_in_doubt(bond: Bond) -> float:
    """Return the trial's work on the bond that it loses by yield, over the face's largest slip."""
    setup, work = bond.setup, 0.0
    for index in range(len(bond.nodes)):
        node, point = bond.nodes[index], bond.memory[index]
        stress = max(
            abs(node["stress"]) / setup["yielded_bond"], node["zone"] * abs(point["stress"])
        )
        work += node["weight"] * node["yielding"] * stress * abs(node["slip"] - point["slip"])
    reach = max(bond.memory[0]["extreme"], abs(bond.nodes[0]["slip"]), 1e-300)
    return float((1.0 - setup["yielded_bond"]) * work / reach)


@inlined
def bond_share(bond: Bond, node: Struct, point: Struct) -> float:
    """Return the share of the law's stress that a node had when last committed."""
    if bond.extended:
        embedded = _embedded(bond.setup, node, point["slip"])[0]
        return float(node["zone"] * embedded * _after_yield(bond.setup, point["yielded"]))
    return 1.0


@kernel
def weaken_committed(bond: Bond) -> None:
    """Give each node the stress that it had when last committed."""
    for index in range(len(bond.nodes)):
        node, point = bond.nodes[index], bond.memory[index]
        node["stress"] = bond_share(bond, node, point) * point["stress"]


@kernel
def remember_weakened(bond: Bond) -> float:
    """Move the memory of bond and rod to the trial. Return the largest slip of any bonded node."""
    reach = 0.0
    for index in range(len(bond.nodes)):
        _remember_node(bond, index)
        reach = max(reach, bond.memory[index]["extreme"] if bond.nodes[index]["zone"] else 0.0)
    weaken_committed(bond)
    return reach


@kernel
def _remember_node(bond: Bond, index: int) -> None:
    setup, node, point = bond.setup, bond.nodes[index], bond.memory[index]
    force, _, strain = rod.from_slips(bond, index)
    point["plastic_travel"] += abs(strain - point["plastic_strain"])
    point["plastic_strain"], node["tension"] = strain, force

    first, stored, dissipated = point["slip"], point["stored"], point["dissipated"]
    kept = _after_yield(setup, point["yielded"])
    held = point["weakened_stored"] / kept
    remember(bond, point, node["slip"])
    embedded = _embedded(setup, node, node["slip"])[0]
    yielded = _yielded(setup, force, node["pull"] * node["zone"] * embedded * point["stress"])
    point["yielded"] = max(point["yielded"], min(yielded, 1.0))

    # What it now holds, and has lost on the way, as if the rod had not yielded.
    holds, loss = node["zone"] * point["stored"], node["zone"] * (point["dissipated"] - dissipated)
    if setup["shortening"]:
        holds = embedded * holds + node["zone"] * _regained(bond, node, point)
        mean = _mean_embedded(setup, node, first, node["slip"])
        gain = node["zone"] * (point["stored"] - stored)
        # The mean is rough, but a move that is elastic loses nothing.
        if abs(loss) > _ROUNDING * abs(gain):
            work = mean * (loss + gain)
            loss = max(work - (holds - held), min(loss, 0.0))
            holds = held + work - loss
    # A share of the bond that is lost by yield takes its stored energy with it.
    keeps = _after_yield(setup, point["yielded"])
    point["weakened_loss"] += 0.5 * ((kept + keeps) * loss + (kept - keeps) * (held + holds))
    point["weakened_stored"] = keeps * holds


@inlined
def _regained(bond: Bond, node: Struct, point: Struct) -> float:
    """Return the energy that the share out of the hole would give back, as it unloads into it."""
    slip, stress = point["slip"], point["stress"]
    stiffness = respond(bond, point, slip)[1]
    if not stiffness > 0.0:
        return 0.0
    unloaded, leaves, gone = slip - stress / stiffness, node["leaves_at"], node["gone_at"]
    near, far = min(max(unloaded, leaves), gone), min(max(slip, leaves), gone)
    if near == far:
        return 0.0
    low, high = near - unloaded, far - unloaded
    mean = point["stored"] - 0.5 * stress * stress / stiffness
    mean += stiffness * (low * low + low * high + high * high) / 6.0
    return float(mean * (far - near) / (gone - leaves))
