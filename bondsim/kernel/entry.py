"""The kernel's one way in, for a single history and for a batch of them.

It is compiled in two builds, each at its first use. The plain one has no code for `data.FEATURES`.
"""

from __future__ import annotations

import math
from types import FunctionType

import numpy as np

from bondsim.kernel import data, region
from bondsim.kernel.compiler import EntryPoint, kernel
from bondsim.kernel.data import Bond, Floats, Recording, Struct, Structs
from bondsim.kernel.driver import follow_leg
from bondsim.kernel.output import has_room, keep_point, record_step, write_point, write_profile
from bondsim.kernel.pointers import by_pointer
from bondsim.kernel.state import commit
from bondsim.kernel.weakening import place_zones


def features(setup: Struct) -> tuple[bool, bool, bool, bool]:
    """Return a joint's `data.FEATURES`. Python calls this too, to choose the build."""
    searches = setup["join"] == data.AT_LIMIT or setup["join"] == data.COMPATIBLE
    return setup["rule"] != 0, searches, setup["extended"] != 0, setup["yield_force"] < math.inf


_features, _pointer = kernel(features), by_pointer(())


@kernel
def _start(bond: Bond, output: Recording, zones: Structs) -> None:
    """Write the first point of a joint whose nodes and memory are blank."""
    for column in range(len(output.now)):
        output.now[column] = 0.0
    region.lay_out(bond, bond.setup["first_start"], bond.setup["length"])
    if bond.extended:
        place_zones(bond, zones)
    commit(bond)
    record_step(bond, output, 0.0, False)
    write_point(output, 1)


@kernel
def _follow_legs(
    bond: Bond, near_side: Bond, path: Struct, output: Recording, legs: Structs, pause_at: int
) -> None:
    """Go on with a job until it ends or pauses."""
    job, counts = output.job, bond.counts
    path["until_peak"] = job["keep"] == data.PEAK
    while job["status"] == data.UNFINISHED:
        leg = legs[job["leg"]]
        status = follow_leg(bond, near_side, path, output, leg, pause_at)
        if status == data.UNFINISHED:
            return
        if status == data.COMPLETED or (
            leg["control"] == data.PATH_CONTROL and status != data.FAILED
        ):
            path["open"], job["leg"], counts["legs"] = False, job["leg"] + 1, counts["legs"] + 1
            if job["keep"] >= data.ROWS:
                output.points[job["point_end"] - 1, data.CONTROL] = leg["control"]
                output.points[job["point_end"] - 1, data.TARGET] = leg["target"]
            if 0 <= leg["profile"] < len(output.snapshots):
                write_profile(bond, output, leg["profile"])
                snapshot = output.snapshots[leg["profile"]]
                snapshot["leg"], snapshot["control"] = counts["legs"], leg["control"]
        if status != data.COMPLETED or job["leg"] == job["leg_end"]:
            job["status"] = status
    if job["keep"] < data.ROWS:
        keep_point(output)


def run_jobs(
    jobs: Structs,
    setups: Structs,
    states: Structs,
    knots: Structs,
    modes: Structs,
    gauges: Structs,
    zones: Structs,
    nodes: Structs,
    memory: Structs,
    order: Structs,
    latest: Floats,
    legs: Structs,
    points: Floats,
    snapshots: Structs,
    stations: Structs,
    effort: Structs,
) -> int:
    """Run the unfinished jobs in turn. Return True when all have ended, or False to pause.

    It pauses once it has solved ``effort[0]`` nodes or has filled ``points``, and goes on when
    it is called again. The jobs take turns with ``nodes``, ``memory``, ``order`` and
    ``latest``. The last of the nodes and of the memory stay blank, to clear the others with.
    """
    effort_left, written = effort[0], 0
    for number in range(len(jobs)):
        job, setup, state = jobs[number], setups[number], states[number]
        job["point_end"] = max(job["point_end"], written)
        count, counts, half = setup["elements"] + 1, state["counts"], len(memory) // 2
        output = _pointer(
            Recording(
                job,
                gauges[job["first_gauge"] : job["gauge_end"]],
                latest[0],
                latest[1],
                points,
                snapshots,
                stations,
            )
        )
        parts = (
            *_features(setup),
            setup,
            state["trial"],
            state["committed"],
            state["tangent"],
            state["layout"],
            state["solver"],
            state["summary"],
            counts,
            knots[job["first_knot"] : job["knot_end"]],
            modes[job["first_mode"] : job["mode_end"]],
            nodes[:count],
            order,
        )
        bond = _pointer(Bond(*parts, memory[:count]))
        near_side = _pointer(Bond(*parts, memory[half : half + count]))
        if job["status"] == data.UNFINISHED and has_room(output):
            if counts["steps"] == 0:
                for index in range(count):
                    nodes[index], memory[index] = nodes[-1], memory[-1]
                _start(bond, output, zones[job["first_zone"] : job["zone_end"]])
            pause_at = counts["effort"] + effort_left
            _follow_legs(bond, near_side, state["path"], output, legs, pause_at)
            effort_left = pause_at - counts["effort"]
        if job["status"] == data.UNFINISHED:
            return False
        written = job["point_end"]
    return True


# Arguments of the types that `run_jobs` is compiled for.
EXAMPLE = (
    *(np.empty(0, kind) for kind in (data.JOB, data.SETUP, data.STATE, data.KNOT, data.MODE)),
    *(np.empty(0, kind) for kind in (data.GAUGE, data.ZONE, data.NODE, data.MEMORY, np.uint32)),
    *(np.empty((0, 0)), np.empty(0, data.LEG), np.empty((0, 0))),
    *(np.empty(0, data.SNAPSHOT), np.empty((0, 0), data.STATION), np.empty(0, np.int64)),
)


def _build(name: str, left_out: tuple[str, ...], functions: int) -> EntryPoint:
    # Not in a closure, which numba would take as new in each process, and so compile again.
    scope = globals() | {"_pointer": by_pointer(left_out)}
    return EntryPoint(FunctionType(run_jobs.__code__, scope), name, functions)


# With the number of functions in each, by which progress is shown.
PLAIN = _build("the solver", data.FEATURES, 117)
FULL = _build("the solver for steel, zones, fatigue and moving transitions", (), 150)
