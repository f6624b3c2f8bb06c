"""The history that takes a simulated joint through the points of a noisy record."""

from __future__ import annotations

import itertools

import numpy as np

from bondsim.cycles.arrays import Floats, Indices
from bondsim.model.loading import Block


class SortedLegs:
    """Each leg's points sorted in its own direction, so that noise makes no false reversals.

    ``order`` holds the place of each point among the targets.
    """

    def __init__(self, values: Floats, turns: Indices, at_turns: Floats) -> None:
        self._parts: list[tuple[float, Indices]] = []
        edges = [0, *(turns[1:-1] + 1), len(values)]
        for leg, (start, stop) in enumerate(itertools.pairwise(edges)):
            way = 1.0 if (at_turns[leg + 1] - at_turns[leg] or at_turns[leg + 1]) >= 0 else -1.0
            if stop > start:
                ranks = np.argsort(way * values[start:stop], kind="stable")
                self._parts.append((way, start + ranks))
        self.order = np.argsort(np.concatenate([points for _, points in self._parts]))
        # A first leg that heads back to zero is reached from rest by a leg the other way.
        way, points = self._parts[0]
        self._start = 0.0 if way * values[points].mean() > 0 else -way * np.inf

    def to(self, control: str, values: Floats) -> Block:
        """Return the block that takes the load or the slip through the points' values."""
        targets, reached = [], self._start
        for way, points in self._parts:
            onward = np.maximum.accumulate(np.maximum(way * values[points], way * reached))
            targets.append(way * onward)
            reached = targets[-1][-1]
        every = tuple(np.concatenate(targets).tolist())
        return Block("slip" if control == "slip" else "load", every, 1, 1)
