"""Joints and their legs as the kernel's arrays, and the one place that calls it."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from bondsim.kernel import data, entry
from bondsim.kernel.compiler import EntryPoint
from bondsim.kernel.data import Floats, Structs
from bondsim.model.loading import Block
from bondsim.simulation.pauses import SECONDS_BETWEEN_PAUSES, pause
from bondsim.simulation.plan import Plan

CONTROLS = {"load": data.LOAD_CONTROL, "slip": data.SLIP_CONTROL, "path": data.PATH_CONTROL}
# The nodes that the kernel solves before it hands back to Python: a few hundredths of a second.
_EFFORT = np.array([2_000_000], np.int64)
# Room for points at first: so many, and so many more for each leg. It doubles when it is full.
_POINTS, POINTS_PER_LEG = 64, 6
# Up to this many legs are kept for the next history that has the same, as most in a study do.
_MOST_REMEMBERED = 5000


class Profiles(NamedTuple):
    """Slots for profiles."""

    snapshots: Structs
    stations: Structs


NO_PROFILES = Profiles(np.empty(0, data.SNAPSHOT), np.empty((0, 0), data.STATION))
_NO_GAUGES, _NO_ZONES = np.empty(0, data.GAUGE), np.empty(0, data.ZONE)
_JOB, _SETUP = (
    struct.Struct("".join(kind[name].char for name in kind.names or ()))
    for kind in (data.JOB, data.SETUP)
)


class Joints(NamedTuple):
    """Some joints, in the order that the kernel takes their arrays.

    The last four arrays belong to the joint that is being solved, or was solved last.
    """

    jobs: Structs
    setups: Structs
    states: Structs
    knots: Structs
    modes: Structs
    gauges: Structs
    zones: Structs
    nodes: Structs
    memory: Structs
    order: Structs
    latest: Floats

    def run(
        self,
        build: EntryPoint,
        legs: Structs,
        profiles: Profiles = NO_PROFILES,
        done: Callable[[], float | None] = lambda: None,
    ) -> tuple[Floats, bool]:
        """Run every unfinished job to its end. ``done`` gives the share to show as progress.

        Return the points, with room to spare, and whether Ctrl-C cut them short.
        """
        room = _POINTS + POINTS_PER_LEG * len(legs) + 2 * len(self.jobs)
        points = np.empty((room, self.latest.shape[1]))
        while not build.is_ready(entry.EXAMPLE, SECONDS_BETWEEN_PAUSES):
            pause()
        try:
            while not build(*self, legs, points, *profiles, _EFFORT):
                if (written := self.jobs["point_end"].max()) + 1 >= len(points):
                    larger = np.empty((2 * len(points), points.shape[1]))
                    larger[:written] = points[:written]
                    points = larger
                pause(done())
        except KeyboardInterrupt:
            return points, True
        return points, False


def build_for(plan: Plan) -> EntryPoint:
    """Return the build of the kernel that solves a joint. It never depends on what else has run."""
    return entry.FULL if any(entry.features(plan.setup)) else entry.PLAIN


def start_compiling(plan: Plan) -> None:
    """Load or compile the kernel for a joint in the background."""
    build_for(plan).is_ready(entry.EXAMPLE, 0.0)


def at_rest(plans: Sequence[Plan]) -> Joints:
    """Return joints that have never been loaded. Their jobs have no legs as yet."""
    jobs, setups = bytearray(), bytearray()
    tables: tuple[list[Any], ...] = [], [], [], []
    nodes = columns = 0
    for plan in plans:
        parts: tuple[list[Any], ...] = plan.mesh.knots, plan.modes, plan.gauges, plan.zones
        places = []
        for rows, own in zip(tables, parts, strict=True):
            places += [len(rows), len(rows) + len(own)]
            rows += own
        jobs += _JOB.pack(*places, 0, 0, 0, 0, data.UNFINISHED)
        setups += _SETUP.pack(*plan.setup.values())
        # One more than there are nodes: the kernel clears the others by copying the last.
        nodes, columns = max(nodes, plan.mesh.elements + 2), max(columns, len(plan.columns))
    knots, modes, gauges, zones = tables
    return Joints(
        np.frombuffer(jobs, data.JOB),
        np.frombuffer(setups, data.SETUP),
        blank(len(plans), data.STATE),
        _table(knots, data.KNOT),
        _table(modes, data.MODE),
        _table(gauges, data.GAUGE) if gauges else _NO_GAUGES,
        _table(zones, data.ZONE) if zones else _NO_ZONES,
        blank(nodes, data.NODE),
        blank(2 * nodes, data.MEMORY),  # the second half is for the near side of a jump
        np.zeros(nodes, np.uint32),
        np.zeros((2, columns)),
    )


def blank(count: int, kind: np.dtype[Any]) -> Structs:
    """Return records of zeros. ``np.zeros`` would look through their fields, which is slow."""
    return np.frombuffer(bytearray(count * kind.itemsize), kind)


def _table(rows: list[Any], kind: np.dtype[Any]) -> Structs:
    """Return rows of floats as an array of records."""
    return np.frombuffer(array("d", chain.from_iterable(rows)), kind)


def legs_of(blocks: tuple[Block, ...], most_profiles: int = 0) -> Structs:
    """Return the legs of some blocks, every repeat written out. They must not be changed."""
    count = sum([len(block.targets) * block.repeats for block in blocks])
    make = _legs if count <= _MOST_REMEMBERED else _legs.__wrapped__
    return make(blocks, count, min(count, most_profiles))


@lru_cache(maxsize=128)
def _legs(blocks: tuple[Block, ...], count: int, profiles: int) -> Structs:
    legs, start = np.zeros(count, data.LEG), 0
    for block in blocks:
        part = legs[start : start + len(block.targets) * block.repeats]
        part["control"], part["steps"] = CONTROLS[block.control], block.steps
        part["target"].reshape(block.repeats, -1)[:] = block.targets
        start += len(part)
    chosen = np.arange(profiles)
    if 0 < profiles < count:
        # In pairs, so that peaks and valleys are both kept.
        pairs = np.linspace(0, count - 2, profiles // 2).round().astype(int)
        chosen = np.unique([pairs, pairs + 1])
    legs["profile"] = -1
    legs["profile"][chosen] = data.FIRST_LEG_SLOT + np.arange(len(chosen))
    return legs
