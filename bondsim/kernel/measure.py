"""What is measured on a step that has just been committed."""

from __future__ import annotations

from bondsim.kernel import data, region
from bondsim.kernel.chain import in_use
from bondsim.kernel.closed_form import Region, region_at
from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Recording, Struct
from bondsim.kernel.loaded_end import seating
from bondsim.kernel.rod import plastic_work


@kernel
def measure(bond: Bond, output: Recording) -> float:
    """Fill ``output.now``, but for the load, the slip and the sums of work.

    Return the rate of the host's displacement along the tangent, if the join is exact.
    """
    setup, point, nodes, row = bond.setup, bond.committed, bond.nodes, output.now
    inside, force = region.trial_region(bond), point["rod_force"]
    unrecovered = dissipated = slip_sum = rate_sum = debonded = 0.0
    left, x, back, limit = bond.memory[0], 0.0, bond.layout["back"], setup["debond_slip"]
    for index in in_use(bond):
        node, here = nodes[index], bond.memory[index]
        if index == back:
            force = inside.back_force
        else:
            span = node["x"] - x
            force -= 0.5 * setup["perimeter"] * span * (left["stress"] + here["stress"])
            debonded += span * region.share_beyond(left["extreme"], here["extreme"], limit)
        node["force"], left, x = force, here, node["x"]
        unrecovered += node["weight"] * (here["stored"] - 0.5 * here["stress"] * here["slip"])
        dissipated += node["weight"] * here["dissipated"]
        slip_sum += node["weight"] * here["slip"]
        rate_sum += node["weight"] * node["rate"]

    plastic_stretch = 0.0
    if bond.extended:
        unrecovered, dissipated, debonded, plastic_stretch = _measure_extended(bond)

    free_slip, jump, slip_in_region = region.far_slips(bond)
    host = _host_displacement(
        setup,
        point["load"],
        nodes[0]["slip"],
        free_slip + jump,
        slip_sum + slip_in_region,
        plastic_stretch,
    )
    row[data.ROD_FORCE], row[data.BOND_SLIP] = point["rod_force"], nodes[0]["slip"]
    row[data.FREE_SLIP], row[data.SLIP_JUMP] = free_slip, jump
    row[data.TRANSITION], row[data.FAR_TRANSITION] = region.full_interaction(bond)
    row[data.DEBONDED_LENGTH], row[data.HOST_DISPLACEMENT] = debonded, host
    # Clapeyron's theorem gives the energy of all that is linear, the closed-form region included.
    linear = 0.5 * (point["rod_force"] * nodes[0]["slip"] + point["load"] * host)
    row[data.STORED] = linear + unrecovered
    row[data.DISSIPATED] = dissipated + bond.summary["skipped_loss"]
    row[data.SEATING] = seating(bond)[0]
    row[data.BEARING] = point["load"] - point["rod_force"] if point["bearing"] else 0.0
    for number in range(len(output.gauges)):
        row[data.FIRST_GAUGE + number] = _read_gauge(bond, inside, output.gauges[number])
    if bond.can_yield:
        _measure_rod(bond, output)
    if not setup["balances"]:
        return 0.0
    free_rate, rate_in_region = region.far_rates(bond)
    load_rate, rate_sum = bond.tangent["load"], rate_sum + rate_in_region
    return _host_displacement(setup, load_rate, nodes[0]["rate"], free_rate, rate_sum, 0.0)


@kernel
def _measure_extended(bond: Bond) -> tuple[float, float, float, float]:
    """Set the nodes' forces, and return `measure`'s sums for a weakened bond and a plastic rod.

    The last is the plastic stretch, each part weighted by the share of the load in its section.
    """
    setup, nodes, memory, spacing = bond.setup, bond.nodes, bond.memory, bond.setup["spacing"]
    unrecovered = dissipated = debonded = stretch = 0.0
    for index in range(len(nodes)):
        node, here = nodes[index], memory[index]
        unrecovered += node["weight"] * (
            here["weakened_stored"] - 0.5 * node["stress"] * here["slip"]
        )
        dissipated += node["weight"] * here["weakened_loss"]
        if index == 0:
            continue
        node["force"] = node["tension"] - 0.5 * setup["perimeter"] * spacing * node["stress"]
        hardening, flow = plastic_work(setup, here)
        unrecovered += spacing * (hardening - 0.5 * node["tension"] * here["plastic_strain"])
        dissipated += spacing * flow
        section = setup["host_start"] + setup["host_slope"] * (node["x"] - 0.5 * spacing)
        stretch += spacing * section * here["plastic_strain"]
        if node["zone"] and nodes[index - 1]["zone"]:
            near = memory[index - 1]["extreme"]
            debonded += spacing * region.share_beyond(near, here["extreme"], setup["debond_slip"])
    return unrecovered, dissipated, debonded, stretch


@kernel
def _measure_rod(bond: Bond, output: Recording) -> None:
    """Put the yielded length, largest plastic strain and plastic work in the row."""
    setup, length, largest = bond.setup, 0.0, 0.0
    work = bond.summary["skipped_plastic_work"]
    for index in range(len(bond.nodes)):
        point = bond.memory[index]
        length += bond.nodes[index]["weight"] * point["yielded"] / setup["perimeter"]
        largest = max(largest, abs(point["plastic_strain"]))
        hardening, flow = plastic_work(setup, point)
        work += (hardening + flow) * (setup["spacing"] if index else setup["free_length"])
    column = data.FIRST_GAUGE + len(output.gauges)
    output.now[column], output.now[column + 1], output.now[column + 2] = length, largest, work


@inlined
def _plastic_strain_at(bond: Bond, x: float) -> float:
    """Interpolate the plastic strain between the face and the middles of the elements."""
    elements, memory = x / bond.setup["spacing"], bond.memory
    index = min(int(elements + 0.5), len(memory) - 1)
    share = elements + 0.5 - index if index else 2.0 * elements
    near = memory[index]["plastic_strain"]
    far = memory[min(index + 1, len(memory) - 1)]["plastic_strain"]
    return float(near + share * (far - near))


@inlined
def _host_displacement(
    setup: Struct, load: float, near: float, far: float, swept: float, plastic_stretch: float
) -> float:
    """Return how far the host's loaded face moves from its support, on which the load works too.

    ``near`` and ``far`` are the slips at the ends, and ``swept`` the slip times the bonded area.
    """
    share = setup["host_compliance"] / (setup["rod_compliance"] + setup["host_compliance"])
    stretch = load * setup["length"] * setup["rod_compliance"]
    mean = swept / (setup["perimeter"] * setup["length"])
    moved = mean - near + stretch / 3.0 if setup["host_slope"] else far - near + stretch
    return float(setup["host_start"] * share * (moved + plastic_stretch))


@inlined
def _read_gauge(bond: Bond, inside: Region, gauge: Struct) -> float:
    setup, start, end = bond.setup, gauge["start"], gauge["end"]
    force, before = _forces_at(bond, inside, start)
    if end == start:
        plastic = _plastic_strain_at(bond, start) if bond.can_yield else 0.0
        return float(force * setup["rod_compliance"] + plastic)
    within_wall = _forces_at(bond, inside, end)[1] - before
    section = setup["host_start"] + setup["host_slope"] * 0.5 * (start + end)
    return float((inside.load * section * (end - start) - within_wall) * setup["host_compliance"])


@kernel
def _forces_at(bond: Bond, inside: Region, x: float) -> tuple[float, float]:
    """Return the rod's force at ``x``, and the force within the hole's wall integrated up to it."""
    nodes = bond.nodes
    force, integral = nodes[0]["force"], 0.0
    for index in in_use(bond):
        node = nodes[index]
        if node["x"] >= x:
            break
        if index == bond.layout["front"] and region.has_region(bond):
            _, force, swept = region_at(bond.setup, bond.modes, inside, min(x, inside.end))
            integral += swept
        elif index < bond.layout["last"]:
            following = nodes[index + 1]
            span = min(x, following["x"]) - node["x"]
            change = (following["force"] - node["force"]) / (following["x"] - node["x"])
            force = node["force"] + change * span
            integral += 0.5 * (node["force"] + force) * span
    return force, integral
