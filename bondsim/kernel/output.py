"""Writing the history: its points, its sums of work, its peaks and its profiles."""

from __future__ import annotations

from bondsim.kernel import data, region
from bondsim.kernel.chain import scales
from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Recording
from bondsim.kernel.measure import measure
from bondsim.kernel.stepping import AREA

# A load is a new extreme if it passes the last by this share, so a plateau keeps its first slip.
_NEW_EXTREME = 1e-10


@kernel
def record_step(bond: Bond, output: Recording, length: float, jumped: bool) -> None:
    """Measure a step just committed, which set out ``length`` along the tangent still kept."""
    point, summary, now = bond.committed, bond.summary, output.now
    for column in range(len(now)):
        output.before[column] = now[column]
    now[data.LOAD], now[data.SLIP] = point["load"], point["reading"]
    if output.job["keep"] != data.PEAK:
        _add_work(bond, output, length, measure(bond, output), jumped)
        summary["largest_work"] = max(summary["largest_work"], abs(now[data.BOND_WORK]))

    load, margin = point["load"], _NEW_EXTREME * scales(bond)[1]
    if load > summary["highest_load"] + margin:
        summary["highest_load"], summary["slip_at_highest"] = load, point["reading"]
        summary["free_slip_at_highest"] = region.far_slips(bond)[0]
        write_profile(bond, output, data.AT_HIGHEST)
    if load < summary["lowest_load"] - margin:
        summary["lowest_load"], summary["slip_at_lowest"] = load, point["reading"]
        write_profile(bond, output, data.AT_LOWEST)


@kernel
def _add_work(bond: Bond, output: Recording, length: float, host_rate: float, jumped: bool) -> None:
    """Sum the work along a parabola that sets out on the tangent; with no ``length``, the chord."""
    now, before, tangent = output.now, output.before, bond.tangent
    load, force = before[data.LOAD], before[data.ROD_FORCE]
    more_load, more_force = now[data.LOAD] - load, now[data.ROD_FORCE] - force
    slip, bond_slip = (
        now[data.SLIP] - before[data.SLIP],
        now[data.BOND_SLIP] - before[data.BOND_SLIP],
    )
    host = now[data.HOST_DISPLACEMENT] - before[data.HOST_DISPLACEMENT]
    work = (load + 0.5 * more_load) * slip
    bond_work = (force + 0.5 * more_force) * bond_slip + (load + 0.5 * more_load) * host
    if length and bond.setup["contact"] != data.ROD_ALONE:
        # The face is a linear spring, whose work is known wherever in the step it touches.
        first, last = before[data.BEARING], now[data.BEARING]
        work = (force + 0.5 * more_force) * slip
        work += 0.5 * (last * last - first * first) / bond.setup["contact_stiffness"]

    # What the parabolas enclose beyond the chords.
    bend = length * (tangent["rod_force"] * slip - tangent["reading"] * more_force) / 6.0
    bond_bend = tangent["rod_force"] * bond_slip - bond.nodes[0]["rate"] * more_force
    exact = bond.setup["balances"]
    # The tangent says nothing of the rod's plastic stretch, which moves the host too.
    plastic_work = data.FIRST_GAUGE + len(output.gauges) + 2
    if exact and not (bond.can_yield and now[plastic_work] != before[plastic_work]):
        bond_bend += tangent["load"] * host - host_rate * more_load
    bond_bend *= length / 6.0
    work, bond_work = work + bend, bond_work + bond_bend

    lost = now[data.DISSIPATED] - before[data.DISSIPATED]
    miss = now[data.STORED] - before[data.STORED] + lost - bond_work
    slip_scale, load_scale = scales(bond)
    if jumped:
        now[data.RELEASED] -= miss
    elif exact and bond_bend and abs(lost) <= abs(miss) <= AREA * slip_scale * load_scale:
        # An elastic step stores all of its work. So the miss is the parabola's error at a corner,
        # which would add up over many cycles, and the work has that error in proportion.
        bond_work, work = bond_work + miss, work + miss * min(max(bend / bond_bend, 0.0), 2.0)
    now[data.WORK] += work
    now[data.BOND_WORK] += bond_work


@inlined
def has_room(output: Recording) -> bool:
    """Tell whether one more point can be written, and then the last."""
    return bool(output.job["point_end"] + 1 < len(output.points))


@kernel
def write_point(output: Recording, rows: int) -> None:
    """Write the point last measured, if it is to be kept. So many rows lie on the step to it."""
    job, now = output.job, output.now
    now[data.ROW_COUNT], now[data.CONTROL], now[data.TARGET] = rows, -1.0, 0.0
    if job["keep"] == data.CURVE or (job["keep"] == data.ROWS and rows):
        keep_point(output)


@inlined
def keep_point(output: Recording) -> None:
    """Add the point last measured to the job's."""
    for column in range(len(output.now)):
        output.points[output.job["point_end"], column] = output.now[column]
    output.job["point_end"] += 1


@kernel
def write_profile(bond: Bond, output: Recording, slot: int) -> None:
    """Keep the point that was last measured."""
    if not 0 <= slot < len(output.snapshots):
        return
    snapshot, inside = output.snapshots[slot], region.trial_region(bond)
    snapshot["load"], snapshot["reading"] = bond.committed["load"], bond.committed["reading"]
    snapshot["start"], snapshot["end"] = (
        output.now[data.TRANSITION],
        output.now[data.FAR_TRANSITION],
    )
    snapshot["region_start"], snapshot["region_end"] = inside.start, inside.end
    snapshot["front_force"], snapshot["back_force"] = inside.front_force, inside.back_force
    snapshot["count"], snapshot["front"] = bond.layout["count"], bond.layout["front"]
    for place in range(bond.layout["count"]):
        station, index = output.stations[slot, place], bond.order[place]
        node, point = bond.nodes[index], bond.memory[index]
        station["x"], station["force"] = node["x"], node["force"]
        station["slip"], station["stress"] = point["slip"], node["stress"]
        station["plastic_strain"] = point["plastic_strain"]
        station["extreme"], station["wear"] = point["extreme"], point["wear"]
