"""One joint and all that it remembers, to be driven from outside."""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from bondsim.kernel import data
from bondsim.kernel.data import Floats, Struct
from bondsim.model.loading import Block
from bondsim.simulation.arrays import (
    NO_PROFILES,
    Joints,
    Profiles,
    at_rest,
    blank,
    build_for,
    legs_of,
)
from bondsim.simulation.plan import Plan

STATUS = {
    data.COMPLETED: "completed",
    data.PULLED_OUT: "pulled-out",
    data.RUPTURED: "ruptured",
    data.FAILED: "failed",
    data.INTERRUPTED: "interrupted",
}
_MOST_PROFILES = 200
_MOST_STATIONS = 2_000_000
# The share of the largest slip over which a stiffness is measured, where the kernel has none.
_AHEAD = 5e-3
# The arrays that change as a joint is loaded.
_CHANGING = ("jobs", "setups", "states", "nodes", "memory", "order", "latest")


class Trace(NamedTuple):
    """The points that were kept of some legs, and the slots of the profiles along them."""

    points: Floats
    profiles: Profiles


class Response(NamedTuple):
    """The load in N at a slip, and the tangent stiffness there in N/mm.

    At a corner, as where the face is about to bear, the tangent can be that of either side.
    ``status`` is "completed", "ruptured", or "failed" if no equilibrium was found. The last two
    come with no load.
    """

    load: float
    stiffness: float
    status: str


class Joint:
    """A joint, at first at rest. All that is done to it is a trial, until `commit` is called.

    Attributes
    ----------
    status
        As a `Result` has it. Only a joint that has "completed" its legs can go on.
    peaks
        Their first slots hold the profiles at the peaks so far, if any profiles were kept.
    committed
        The joint as it was at the last `commit`, or None before the first.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.arrays = plan, at_rest([plan])
        self.status, self.peaks = "completed", NO_PROFILES
        self.committed: Joint | None = None

    @property
    def state(self) -> Struct:
        """The kernel's record of it."""
        return self.arrays.states[0]

    def try_slip(self, slip: float) -> Response:
        """Go from the committed state to a slip in mm, as a test would, through any snap-back.

        A move of less than 1e-7 of the largest slip so far is taken as none.
        """
        self.revert()
        if not self._go_to(slip):
            return Response(0.0, 0.0, self.status)
        load, way = float(self.state["committed"]["load"]), self.state["solver"]["direction"]
        rise, run = self.state["tangent"]["load"], self.state["tangent"]["reading"]
        # At rest there is no tangent, and where an edge is searched for it is only a guide.
        if not way or self.plan.setup["join"] in (data.AT_LIMIT, data.COMPATIBLE):
            scale = max(self.state["summary"]["largest_slip"], self.plan.setup["slip_floor"])
            ahead, move = self.copy(), _AHEAD * scale * (way or 1.0)
            if ahead._go_to(slip + move):
                rise, run = ahead.state["committed"]["load"] - load, move
        return Response(load, float(rise / (run or 1e-300)), self.status)

    def _go_to(self, slip: float) -> bool:
        """Go on to a slip, and tell whether it was reached."""
        if self.status == "completed":
            self.follow((Block("slip", (slip,), 1, 1),), data.LAST_POINT)
        if self.status == "interrupted":
            raise KeyboardInterrupt
        return self.status == "completed"

    def commit(self) -> None:
        """Make the present state the one to go back to."""
        self.committed = None
        self.committed = self.copy()

    def revert(self) -> None:
        """Go back to the committed state."""
        saved = self.committed.copy() if self.committed else Joint(self.plan)
        self.arrays, self.status, self.peaks = saved.arrays, saved.status, saved.peaks

    def copy(self) -> Joint:
        """Return a joint that can go on alone."""
        other = copy.copy(self)
        other.arrays = Joints._make(
            # As bytes, which are copied many times faster than records are.
            array.view(np.uint8).copy().view(array.dtype) if name in _CHANGING else array
            for name, array in zip(Joints._fields, self.arrays, strict=True)
        )
        return other

    def follow(
        self, blocks: tuple[Block, ...], keep: int, at_peaks: bool = False, at_targets: bool = False
    ) -> Trace:
        """Go through some blocks, as far as it lasts, and keep one of the kernel's kinds of points.

        Profiles are kept at the peaks if asked, and then at the targets too, thinned if many.
        """
        arrays, slots = self.arrays, NO_PROFILES
        most = at_targets * min(_MOST_PROFILES, max(_MOST_STATIONS // len(arrays.nodes), 2))
        legs = legs_of(blocks, most)
        if at_peaks:
            count, first = data.FIRST_LEG_SLOT + min(most, len(legs)), slice(data.FIRST_LEG_SLOT)
            shape = count, len(arrays.nodes)
            slots = Profiles(blank(count, data.SNAPSHOT), np.empty(shape, data.STATION))
            if self.peaks is not NO_PROFILES:
                for new, old in zip(slots, self.peaks, strict=True):
                    new[first].view(float)[:] = old[first].view(float)
            self.peaks = slots
        job = arrays.jobs[0]
        job["leg"], job["leg_end"], job["point_end"] = 0, len(legs), 0
        job["keep"], job["status"] = keep, data.UNFINISHED
        points, interrupted = arrays.run(
            build_for(self.plan),
            legs,
            slots,
            lambda: job["leg"] / len(legs) if len(legs) > 1 else None,
        )
        self.status = STATUS[data.INTERRUPTED if interrupted else int(job["status"])]
        return Trace(points[: job["point_end"]], slots if most else NO_PROFILES)
