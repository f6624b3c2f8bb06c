"""Following one leg of a history along the equilibrium path.

Steps are as long as accuracy allows, and one is shortened to land on each row that was asked for.
So the rows asked for do not set the accuracy. Where the controlled load or slip would have to go
back, a test jumps: the path is then followed unrecorded until it returns to the value it left.
"""

from __future__ import annotations

import math

from bondsim.kernel import data, failure, region
from bondsim.kernel.chain import scales
from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Recording, Struct
from bondsim.kernel.newton import (
    HOPELESS_GROWTH,
    MOST_ITERATIONS,
    converge,
    find_direction,
    keep_direction,
)
from bondsim.kernel.output import has_room, record_step, write_point, write_profile
from bondsim.kernel.relaxation import relax
from bondsim.kernel.state import commit, predict, set_out
from bondsim.kernel.stepping import (
    DIVERGED,
    FREE,
    LANDED,
    SHORTEST,
    TOO_LONG,
    Step,
    controlled,
    curved_step,
    hold,
    step_scale,
    straight_step,
)

# Steps in a row that diverge, or that make no headway, before the last resort is tried.
_MOST_MISSES, _MOST_STALLS = 30, 200
# Uses of the last resort in a leg, and failures of it in a row, before the solver gives up.
_MOST_RELAXATIONS, _MOST_FAILED_RELAXATIONS = 300, 3
# Tries allowed in a leg: so many, and so many more for each row and each element.
_MOST_TRIES, _TRIES_EACH = 300_000, 300
# The effort that a leg may waste once it has needed the last resort: some seconds' worth, or so
# much for each element squared. The search for Fu's edge has no more, since Volkersen's needs none.
_MOST_WASTE, _WASTE_EACH = 150_000_000, 10
# As shares of the scale: a leg that goes nowhere, the slip that is headway, and rounding error.
_NOWHERE, _HEADWAY, _NOISE = 1e-7, 2e-4, 1e-10
# The far side of a jump is on the branch that the path reached if it lies this near, by the scales.
_SAME_BRANCH = 0.05


@kernel
def follow_leg(
    bond: Bond, near_side: Bond, path: Struct, output: Recording, leg: Struct, pause_at: int
) -> int:
    """Go on with a leg, and return the status when it ends or pauses.

    It pauses when the effort reaches ``pause_at``, or the output is full. ``near_side`` is the same
    joint with another memory, in which it is kept as it was before a jump.
    """
    status = data.UNFINISHED
    while status == data.UNFINISHED and bond.counts["effort"] < pause_at and has_room(output):
        if not path["open"] and not _open(bond, path, output, leg):
            return data.COMPLETED
        _set_stop(bond, path)

        # Predict and solve. A step that is not accepted has shortened the next.
        relaxed, effort = _is_stuck(bond, path), bond.counts["effort"]
        if relaxed:
            step = relax(bond, path)
            _note_relaxation(bond, path, step)
        elif path["stride"]:
            step = straight_step(bond, path)
            rows = path["rows_ahead"]
            path["stride"] = 2 * rows if step.outcome == LANDED else rows // 3
        else:
            step = curved_step(bond, path)
        if bond.can_yield and not relaxed:
            step = failure.short_of_limit(bond, path, step)

        rationed = path["relaxations"] > 0 or bond.setup["join"] == data.AT_LIMIT
        if rationed and (relaxed or step.outcome == DIVERGED or step.outcome == TOO_LONG):
            path["wasted"] += bond.counts["effort"] - effort
        if _must_give_up(bond, path, step):
            status = data.FAILED
        elif step.outcome == DIVERGED:
            bond.solver["misses"] += 1
        elif step.outcome != TOO_LONG:
            status = _accept(bond, near_side, path, output, step, relaxed)
    return status


@inlined
def _scale(bond: Bond, path: Struct) -> float:
    """Return the scale of the value that a leg controls."""
    slip_scale, load_scale = scales(bond)
    return controlled(path, load_scale, slip_scale)


@kernel
def _open(bond: Bond, path: Struct, output: Recording, leg: Struct) -> bool:
    """Set out on a leg. Return False if it goes nowhere, and so is done."""
    committed = bond.committed
    path["target"], path["control"], path["steps"] = leg["target"], leg["control"], leg["steps"]
    output.now[data.LEG_NUMBER] = bond.counts["legs"] + 1
    free = path["control"] == data.PATH_CONTROL
    start = 0.0 if free else controlled(path, committed["load"], committed["reading"])
    path["span"] = path["target"] - start
    if not free and abs(path["span"]) <= _NOWHERE * _scale(bond, path):
        write_point(output, path["steps"])
        return False
    _keep_capacity(bond, path, output)
    way = math.copysign(1.0, path["span"])
    if way != bond.solver["direction"]:
        bond.counts["reversals"] += bond.solver["direction"] != 0.0
        bond.solver["direction"], path["peaks"] = way, 0
        path["peak"], path["reach"] = committed["load"] * way, committed["reading"] * way
        set_out(bond)
        path["length"] = 10.0 * step_scale(bond)
    path["open"], path["rows_done"], path["jumping"] = True, 0, False
    path["stride"], path["aimed"] = 0 if free else path["steps"], math.inf
    path["wasted"] = path["tries"] = path["stalls"] = path["relaxations"] = 0
    bond.solver["failed_shots"] = 0
    return True


@inlined
def _set_stop(bond: Bond, path: Struct) -> None:
    """Set the next stop: a row, ``stride`` rows on, or the far side of a jump."""
    count = path["steps"]
    if path["control"] == data.PATH_CONTROL:
        path["length"] = min(path["length"], step_scale(bond) / count)
        if not path["until_peak"]:
            path["length"] = min(path["length"], failure.length_to_pull_out(bond))
    if bond.extended and bond.setup["shortening"]:
        path["stride"] = 0  # the load may fall in a straight line, but the energy does not
        last = bond.nodes[bond.layout["last"]]
        left = last["gone_at"] - bond.memory[bond.layout["last"]]["slip"]
        if path["control"] == data.PATH_CONTROL and 0.0 < left < path["length"] * last["rate"]:
            path["length"] = left / last["rate"]  # end just as the rod leaves the hole
    path["rows_ahead"] = min(max(path["stride"], 1), count - path["rows_done"])
    rows_left = count - path["rows_done"] - path["rows_ahead"]
    path["stop"] = path["target"] - path["span"] * rows_left / count
    if path["jumping"]:
        margin, way = _NOWHERE * _scale(bond, path), bond.solver["direction"]
        if (path["stop"] - path["jump_from"]) * way >= 2.0 * margin:
            path["stop"], path["rows_ahead"] = path["jump_from"] + margin * way, 0


@inlined
def _is_stuck(bond: Bond, path: Struct) -> bool:
    vanished = bond.solver["misses"] > 3 and path["length"] < 0.01 * SHORTEST * scales(bond)[0]
    return bool(vanished or bond.solver["misses"] >= _MOST_MISSES or path["stalls"] > _MOST_STALLS)


@inlined
def _note_headway(bond: Bond, path: Struct, step: Step, relaxed: bool) -> None:
    """Count the steps since the path last made headway. One long step among many is not enough."""
    path["stalls"], path["crept"] = path["stalls"] + 1, path["crept"] + step.length
    on_row = step.outcome == LANDED and not path["jumping"]
    if relaxed or on_row or path["crept"] > _HEADWAY * scales(bond)[0]:
        path["stalls"], path["crept"] = 0, 0.0


@inlined
def _note_relaxation(bond: Bond, path: Struct, step: Step) -> None:
    """Count the last resort's failures. After one, the far side of a jump is put further off."""
    failures = path["failed_relaxations"] + 1 if step.outcome == DIVERGED else 0
    path["failed_relaxations"] = failures
    if failures and path["jumping"] and path["control"] == data.SLIP_CONTROL:
        # So near the slip that it left, the joint may creep for ever and not come to rest.
        path["jump_from"] += 1e-5 * 10.0**failures * scales(bond)[0] * bond.solver["direction"]


@inlined
def _must_give_up(bond: Bond, path: Struct, step: Step) -> bool:
    """Tell whether the history ends here for want of an answer, and note why."""
    setup = bond.setup
    path["tries"] += 1
    if setup["method"] == data.SHOOTING and not bond.solver["growth"] < HOPELESS_GROWTH:
        bond.summary["failure"] = data.TOO_SENSITIVE
        return True
    if (step.outcome == FREE or step.outcome == LANDED) and region.rod_is_loose(bond):
        bond.summary["failure"] = data.ROD_LOOSE
        return True
    most_waste = max(_MOST_WASTE, _WASTE_EACH * setup["elements"] * setup["elements"])
    return bool(
        path["tries"] > _MOST_TRIES + _TRIES_EACH * (path["steps"] + setup["elements"])
        or path["wasted"] > most_waste
        or path["failed_relaxations"] > _MOST_FAILED_RELAXATIONS
        or path["relaxations"] > _MOST_RELAXATIONS
    )


@kernel
def _accept(
    bond: Bond, near_side: Bond, path: Struct, output: Recording, step: Step, relaxed: bool
) -> int:
    """Commit a step, record it unless it lies within a jump, and tell whether the leg goes on."""
    trial, way = bond.trial, bond.solver["direction"]
    free, rows = path["control"] == data.PATH_CONTROL, path["rows_ahead"]
    bond.solver["misses"] = 0
    _note_headway(bond, path, step, relaxed)
    path["peaks"] += bond.tangent["load"] * way > 0.0 >= step.direction.load * way
    path["reach"] = max(path["reach"], trial["reading"] * way)

    start = controlled(path, bond.committed["load"], bond.committed["reading"])
    gain = (controlled(path, trial["load"], trial["reading"]) - start) * way
    if (
        step.outcome == FREE
        and not (free or path["jumping"])
        and gain < _NOISE * _scale(bond, path)
    ):
        _begin_jump(bond, near_side, path, start)
    commit(bond)
    jump_ends, landed = path["jumping"] and step.outcome == LANDED, step.outcome == LANDED
    if not path["jumping"]:
        record_step(bond, output, step.length, relaxed)
    keep_direction(bond, step.direction)
    if jump_ends:
        _end_jump(bond, near_side, path)
        record_step(bond, output, 0.0, True)
    if path["jumping"]:
        if path["control"] != data.LOAD_CONTROL or not failure.is_pulled_out(bond):
            return data.UNFINISHED
        write_point(output, 1)  # the last load that the joint carried
        return data.PULLED_OUT

    path["peak"] = max(path["peak"], bond.committed["load"] * way)
    _keep_capacity(bond, path, output)
    rows = 1 if free else rows if landed else 0
    if bond.can_yield and failure.has_ruptured(bond, path, step):
        write_profile(bond, output, data.AT_CAPACITY)
        write_point(output, max(rows, 1))
        return data.RUPTURED
    write_point(output, rows)
    if free:
        done = (failure.is_pulled_out(bond) and failure.is_out_of_hole(bond)) or (
            path["until_peak"] and failure.is_past_peak(bond)
        )
        return data.PULLED_OUT if done else data.UNFINISHED
    path["rows_done"] += rows
    return data.COMPLETED if path["rows_done"] == path["steps"] else data.UNFINISHED


@inlined
def _keep_capacity(bond: Bond, path: Struct, output: Recording) -> None:
    """Keep the profile under load control, once the next step might be the one that fails."""
    near = bond.summary["largest_slip"] > 0.5 * bond.setup["debond_slip"]
    plain = not (bond.setup["degrades"] or bond.extended)
    if path["control"] == data.LOAD_CONTROL and (near or not plain):
        write_profile(bond, output, data.AT_CAPACITY)


@inlined
def _copy_memory(source: Bond, target: Bond) -> None:
    for index in range(len(source.memory)):
        target.memory[index] = source.memory[index]


@inlined
def _begin_jump(bond: Bond, near_side: Bond, path: Struct, start: float) -> None:
    path["jumping"], path["jump_from"], path["stride"] = True, start, 0
    path["jump_load"], path["jump_reading"] = bond.committed["load"], bond.committed["reading"]
    _copy_memory(bond, near_side)


@kernel
def _end_jump(bond: Bond, near_side: Bond, path: Struct) -> None:
    """Solve the far side of a jump again from the memory of its near side.

    A test gets there at one bound, without the slips to and fro of the path that led us to it.
    """
    trial, committed = bond.trial, bond.committed
    path["jumping"] = False
    predict(bond, 0.0)
    converged, chain = converge(near_side, hold(path, path["stop"]), MOST_ITERATIONS)
    slip_scale, load_scale = scales(bond)
    slip, load = trial["reading"] - committed["reading"], trial["load"] - committed["load"]
    same_branch = max(abs(slip) / slip_scale, abs(load) / load_scale) < _SAME_BRANCH
    if converged and same_branch and not region.must_move(near_side):
        keep_direction(bond, find_direction(near_side, chain))
        _copy_memory(near_side, bond)
        commit(bond)
    else:
        predict(bond, 0.0)
