"""The one way to run simulations: say what to keep and how accurately, and read it by name."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import accumulate, groupby
from operator import itemgetter
from typing import Any, Literal, NamedTuple

import numpy as np

from bondsim.errors import InputError
from bondsim.kernel import data
from bondsim.kernel.compiler import EntryPoint
from bondsim.kernel.data import Floats, Struct, Structs
from bondsim.model import Case
from bondsim.model.loading import Block
from bondsim.simulation.arrays import at_rest, build_for, legs_of, start_compiling
from bondsim.simulation.energy import Energy, energy_at
from bondsim.simulation.joint import STATUS, Joint, Trace
from bondsim.simulation.jumping import Jumping, jump_through
from bondsim.simulation.plan import Plan, make_plan
from bondsim.simulation.steel import steel_of
from bondsim.simulation.threads import cores, in_batches

Keep = Literal["peak", "summary", "rows", "curve", "profiles"]

# A pull to failure, for a job that keeps only its peak.
PULL = (Block("path", (1.0,), 1, 1),)
EVERY_CYCLE = Jumping(above=math.inf)
_POINTS = {
    "peak": data.PEAK,
    "summary": data.LAST_POINT,
    "rows": data.ROWS,
    "curve": data.CURVE,
    "profiles": data.CURVE,
}
_LEAST_FOR_A_THREAD = 4


class Job(NamedTuple):
    """A simulation to run.

    Attributes
    ----------
    blocks
        The history, by default the case's loading.
    keep
        Each keeps more than the one before. With "peak", a pull takes coarser steps and ends once
        no higher load can come. "summary" adds `Run.last`; "rows", `Run.rows` and `Run.targets`;
        "curve", `Run.curve`; and "profiles", those and the joint, from which to go on.
    jumping
        Which cycles are jumped, and how boldly; by default as the case says.
    elements, most_elements
        The number of elements, or a limit on the number that is chosen.
    """

    case: Case
    blocks: tuple[Block, ...] | None = None
    keep: Keep = "rows"
    jumping: Jumping | None = None
    elements: int | None = None
    most_elements: int | None = None

    def jumps(self, block: Block) -> bool:
        """Tell whether cycles are jumped in a block."""
        if self.jumping is None:
            return self.case.solver._jumps(block.repeats)
        return block.repeats > self.jumping.above


class Extremes(NamedTuple):
    """What a history reached, between its rows too. The largest values are those of either sign."""

    highest_load: float
    slip_at_highest: float
    free_slip_at_highest: float
    lowest_load: float
    slip_at_lowest: float
    largest_load: float
    largest_slip: float
    loaded_reach: float  # the largest slip of the bond at the loaded end
    softened: bool


class Run:
    """What a job found. Its tables are record arrays, with the columns of `Result.history`.

    Attributes
    ----------
    status
        As a `Result` has it.
    keep
        What was kept, which can be more than was asked for.
    curve, last
        Every point that was kept, and the last of them. The rows asked for do not change the line
        through them.
    state, joint, traces
        The kernel's, for this folder alone to read.
    """

    def __init__(self, plan: Plan, keep: Keep, status: str, state: Struct, points: Floats) -> None:
        self.plan, self.keep, self.status, self.state = plan, keep, status, state
        self._points, self.curve = points, self._named(points)
        self.last: Struct = self.curve[-1]
        self.joint: Joint | None = None
        self.traces: Sequence[Trace] = ()

    @property
    def extremes(self) -> Extremes:
        """The peaks of the history."""
        return Extremes._make(_of_extremes(self.state["summary"].item()))

    @property
    def energy(self) -> Energy:
        """The balance at the end."""
        return energy_at(self._points[-1])

    @cached_property
    def rows(self) -> Structs:
        """A row at rest, one for each step that was asked for, and one where the joint fails."""
        return self._named(_rows_along(self._points))

    @cached_property
    def targets(self) -> Structs:
        """The point at each target that was reached. Its ``leg`` counts the jumped ones too."""
        return self._named(self._points[self.target_points])

    @cached_property
    def target_points(self) -> Any:
        """The places of `targets` in `curve`."""
        control = self._points[:, data.CONTROL]
        return np.flatnonzero((control >= 0) & (control != data.PATH_CONTROL))

    def _named(self, points: Floats) -> Structs:
        return np.frombuffer(points, _record(self.plan.columns, points.shape[1]))


_of_extremes = itemgetter(*map((data.SUMMARY.names or ()).index, Extremes._fields))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the run as far as it had come."""

    def __init__(self, run: Run) -> None:
        self.run = run


def can_fail(case: Case) -> bool:
    """Tell whether a pull has an end: the bond gives way, or the rod does."""
    if case.law.bounded:
        return True
    steel = steel_of(case)
    return steel is not None and bool(case.rod.strength or not steel.hardens)


def prepare(case: Case) -> None:
    """Start to load or compile the solver that a case needs, while other work goes on."""
    with suppress(InputError):
        start_compiling(make_plan(case))


def run(job: Job, after: Run | None = None) -> Run:
    """Run a job from rest, or from the end of a run that kept its profiles.

    Raises
    ------
    InputError
        If the case's settings do not go together.
    """
    if after is None:
        return _alone(job, _blocks(job), Joint(_plan(job)), [])
    assert after.joint is not None
    return _alone(job, _blocks(job), after.joint.copy(), list(after.traces))


def run_all(jobs: Sequence[Job | None], workers: int | None = None) -> list[Run | None]:
    """Run jobs on several threads: by default, as many as pay for jobs of a millisecond.

    There is no run for None, or for a job that `run` would refuse.
    """
    workers = workers or max(min(cores(), len(jobs) // _LEAST_FOR_A_THREAD), 1)
    return in_batches(_run_part, jobs, workers)


def _plan(job: Job) -> Plan:
    return make_plan(job.case, job.elements, job.most_elements)


def _blocks(job: Job) -> tuple[Block, ...]:
    blocks = job.blocks or job.case.loading.blocks()
    if blocks[-1].control == "path" and not can_fail(job.case):
        raise InputError(
            "A linear law never pulls out, so its loading cannot run to failure. "
            'Give [loading] a control of "load" or "slip", and targets.'
        )
    return blocks


def _run_part(jobs: Sequence[Job | None]) -> list[Run | None]:
    """Run some jobs: in one call of each build, but for those that need Python between legs."""
    runs: list[Run | None] = [None] * len(jobs)
    batches: dict[EntryPoint, list[tuple[int, Plan, Structs, Keep]]] = {}
    known: dict[tuple[Any, ...], tuple[tuple[Block, ...], Structs | None]] = {}
    for index, job in enumerate(jobs):
        if job is None:
            continue
        case = job.case
        key = id(job.blocks or case.loading), id(case.solver), job.jumping, can_fail(case)
        try:
            if key not in known:
                blocks = _blocks(job)
                known[key] = blocks, None if any(map(job.jumps, blocks)) else legs_of(blocks)
            (blocks, legs), plan = known[key], _plan(job)
        except InputError:
            continue
        if legs is None or job.keep == "profiles":
            try:
                runs[index] = _alone(job, blocks, Joint(plan), [])
            except InputError:
                continue
            except Interrupted:
                raise KeyboardInterrupt from None
        else:
            batches.setdefault(build_for(plan), []).append((index, plan, legs, job.keep))
    for build, batch in batches.items():
        places, *columns = zip(*batch, strict=True)
        for index, done in zip(places, _together(build, *columns), strict=True):
            runs[index] = done
    return runs


def _together(
    build: EntryPoint, plans: Sequence[Plan], legs: Sequence[Structs], keeps: Sequence[Keep]
) -> Iterator[Run]:
    joints = at_rest(plans)
    jobs, distinct = joints.jobs, {id(own): own for own in legs}
    starts = dict(zip(distinct, accumulate(map(len, distinct.values()), initial=0), strict=False))
    jobs["leg"] = [starts[id(own)] for own in legs]
    jobs["leg_end"] = jobs["leg"] + [len(own) for own in legs]
    jobs["keep"] = [_POINTS[keep] for keep in keeps]
    # As plain numbers, which join many times faster than records do.
    every_leg = np.concatenate([own.view(np.int64) for own in distinct.values()]).view(data.LEG)
    points, interrupted = joints.run(build, every_leg)
    if interrupted:
        raise KeyboardInterrupt
    ends, statuses = [0, *jobs["point_end"].tolist()], jobs["status"].tolist()
    points = points[: ends[-1]].copy()
    for index, (plan, keep) in enumerate(zip(plans, keeps, strict=True)):
        own = points[ends[index] : ends[index + 1]]
        yield Run(plan, keep, STATUS[statuses[index]], joints.states[index], own)


def _alone(job: Job, blocks: tuple[Block, ...], joint: Joint, traces: list[Trace]) -> Run:
    """Take a joint through blocks, as far as it lasts, after the traces that it has left."""
    keep, jumps = job.keep, any(map(job.jumps, blocks))
    if jumps and keep in ("peak", "summary"):
        keep = "curve"  # which is short, and would be slow to find again
    points, profiles = _POINTS[keep], keep == "profiles"
    try:
        if jumps:
            for trace in _with_jumps(job, blocks, joint, points, profiles):
                traces.append(trace)
                if joint.status != "completed":
                    break
        else:
            traces.append(joint.follow(blocks, points, profiles, profiles))
    except KeyboardInterrupt:
        joint.status = "interrupted"
    if not (traces and len(traces[0].points)):
        raise KeyboardInterrupt  # before the first point, as while the kernel compiles
    curve = np.concatenate([own.points for own in traces]) if traces[1:] else traces[0].points
    found = Run(joint.plan, keep, joint.status, joint.state, curve)
    if profiles:
        found.joint, found.traces = joint, traces
    if found.status == "interrupted":
        raise Interrupted(found)
    return found


def _with_jumps(
    job: Job, blocks: tuple[Block, ...], joint: Joint, keep: int, profiles: bool
) -> Iterator[Trace]:
    for jumped, group in groupby(blocks, job.jumps):
        if jumped:
            for block in group:
                yield from jump_through(joint, block, job.jumping or Jumping(), keep, profiles)
        else:
            yield joint.follow(tuple(group), keep, profiles, profiles)


@lru_cache(maxsize=64)
def _record(names: tuple[str, ...], width: int) -> np.dtype[Any]:
    """Return the record of a point, which may share its array with wider ones."""
    return np.dtype({"names": names, "formats": [float] * len(names), "itemsize": 8 * width})


def _rows_along(points: Floats) -> Floats:
    """Return the rows on the steps to some points. A step with more than one is exactly linear."""
    counts = points[:, data.ROW_COUNT].astype(np.intp)
    rows = np.repeat(points, counts, axis=0)
    if counts.max() <= 1:
        return rows
    change = np.diff(points, axis=0, prepend=points[:1])
    # The share of its step that lies beyond each row.
    ahead = np.repeat(np.cumsum(counts), counts) - 1.0 - np.arange(len(rows))
    ahead /= rows[:, data.ROW_COUNT]
    for column in np.flatnonzero(change.any(axis=0)):
        if column > data.LEG_NUMBER:
            rows[:, column] -= ahead * np.repeat(change[:, column], counts)
    # Work and energy grow as parabolas.
    sag, load = 0.5 * ahead * (1 - ahead), change[:, data.LOAD]
    on_bond = change[:, data.ROD_FORCE] * change[:, data.BOND_SLIP]
    on_bond += load * change[:, data.HOST_DISPLACEMENT]
    rows[:, data.WORK] -= sag * np.repeat(load * change[:, data.SLIP], counts)
    rows[:, [data.BOND_WORK, data.STORED]] -= (sag * np.repeat(on_bond, counts))[:, None]
    return rows
