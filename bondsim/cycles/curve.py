"""A load-slip curve and its tables, whether it was simulated or measured."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bondsim.cycles.arrays import ColumnArrays, Floats, Indices, channel
from bondsim.cycles.backbone import secant_stiffnesses
from bondsim.cycles.envelope import (
    EnvelopeSide,
    envelope_sides,
    envelope_table,
    mirrored,
    with_measured_peaks,
)
from bondsim.cycles.impairment import impairment_table
from bondsim.cycles.levels import level_table, number_cycles
from bondsim.cycles.loops import (
    extreme_rows,
    measure_loops,
    measure_peaks,
    mirrored_curve,
    softened,
)
from bondsim.cycles.noise import SmoothedChannel, denoise, unbiased_work
from bondsim.cycles.plausibility import without_impossible_measures, without_impossible_secants
from bondsim.cycles.slip_modulus import slip_modulus
from bondsim.cycles.turns import find_cycles
from bondsim.cycles.yielding import yield_points
from bondsim.errors import InputError


class Curve:
    """A load-slip curve, reduced cycle by cycle. docs/cycles.md defines every measure.

    Each table is a dict of arrays, which ``pandas.DataFrame`` takes as it is. NaN marks a
    measure that a cycle does not have.

    Parameters
    ----------
    load, slip
        In N and mm, in the order of time, positive in tension.
    turns : default None
        The first index, that of each reversal, and the last. If they are not given, the curve is
        taken as measured: they are found by `find_turns`, and a noisy channel is smoothed.
    work : default None
        The running integral of load over slip, in N mm. By default, the trapezium rule gives it.
    skipped : default None
        For each row, the number of cycles that were jumped over since the row before it.
    control : default None
        "load" or "slip": the channel that the test drove. By default it is found from the curve.
    least_swing : default None
        How far that channel must come back for a reversal to count, in N or mm. By default it is
        judged from the noise and from the size of the cycles.
    levels : default None
        If the protocol is known, its target in N or mm at each row where it turns. Cycles with the
        same targets are then one level.
    measured : default None
        Whether a noisy channel is smoothed. By default it is, unless ``turns`` are given.

    Attributes
    ----------
    turns, control
        As given, or as found. ``control`` is None if the curve does not show it.

    Examples
    --------
    One loop of an elastic-plastic joint. It slides 1 mm each way at 10 N, so it dissipates 20 N mm.

    >>> from bondsim.cycles import Curve
    >>> curve = Curve(load=[0, 10, 10, -10, -10, 0], slip=[0, 1, 2, 0, -1, 0])
    >>> curve.turns.tolist()
    [0, 2, 4, 5]
    >>> curve.cycles["dissipated_energy"].tolist()
    [20.0]
    """

    def __init__(
        self,
        load: ArrayLike,
        slip: ArrayLike,
        turns: ArrayLike | None = None,
        work: ArrayLike | None = None,
        skipped: ArrayLike | None = None,
        *,
        control: str | None = None,
        least_swing: float | None = None,
        levels: ArrayLike | None = None,
        measured: bool | None = None,
    ) -> None:
        loads = channel("load", load)
        rows = len(loads)
        slips = channel("slip", slip, rows)
        works = None if work is None else channel("work", work, rows)
        jumps = None if skipped is None else channel("skipped", skipped, rows)
        if jumps is not None and ((jumps < 0) | (jumps != np.rint(jumps))).any():
            raise InputError("skipped must hold whole numbers of cycles, zero or more")
        self._skipped = jumps if jumps is not None and jumps.any() else None
        measured = turns is None if measured is None else measured
        self._measured = measured
        force, motion = (
            denoise(own) if measured else SmoothedChannel(own, 0.0) for own in (loads, slips)
        )
        if measured and works is None:
            works = unbiased_work(loads, slips, force.values, motion.values)
        given = None if turns is None else _checked_turns(turns, rows)
        self._found = find_cycles(loads, force, motion, control, least_swing, given)
        self.turns: Indices = self._found.turns
        self.control: str | None = self._found.control
        self._levels = None if levels is None else channel("levels", levels, rows)
        self._path = mirrored_curve(force.values, motion.values, self.turns, works, self._skipped)

    def __repr__(self) -> str:
        return f"Curve(rows={len(self._path.load)}, cycles={len(self._path.peaks)})"

    @cached_property
    def cycles(self) -> ColumnArrays:
        """A row for each cycle: one rise and the reversal after it."""
        return number_cycles(self._loops[0], self._numbers, self._found, self._levels)

    @cached_property
    def levels(self) -> ColumnArrays:
        """A row for each run of cycles with one amplitude in the controlled quantity."""
        return level_table(self.cycles)

    @cached_property
    def envelope(self) -> ColumnArrays:
        """``slip`` and ``load`` along the envelope, from compression to tension."""
        path, sides = self._path, self._sides
        if (load := self._found.load).window > 1:
            sides = with_measured_peaks(sides, load.values, load.raw)
        return envelope_table(sides, path.sign * path.load[0], path.sign * path.slip[0])

    @cached_property
    def stiffness(self) -> dict[str, float | None]:
        """The ``serviceability`` (10-40 %) and ``ultimate`` secants of the rise to failure."""
        return self._secants[0]

    @cached_property
    def yield_points(self) -> dict[str, dict[str, Any]]:
        """Yield point and ductility by ``"en-12512"`` and ``"eeep"``; see docs/standards.md.

        Each has ``load``, ``slip``, ``ultimate_slip``, ``ductility``, ``stiffness`` and the two
        ``lines`` of its construction (each with two of ``slip`` and of ``load``), or None for
        all and a ``reason``. They are those of ``direction``, which has the greatest load.
        ``tension`` and ``compression`` hold the same for each, or None if it was not loaded.
        """
        return yield_points(self._sides)

    @cached_property
    def slip_modulus(self) -> dict[str, Any]:
        """EN 26891's slip modulus as ``value``, and its ``reloading`` stiffness, in N/mm.

        ``estimated_load`` is ``estimated_from`` the ``"protocol"`` or the ``"peak"``.
        ``reason``, ``direction``, ``tension`` and ``compression`` are as in `yield_points`.
        """
        return slip_modulus(*self._channels, self._sides)

    @cached_property
    def impairment(self) -> ColumnArrays:
        """EN 12512's loss of load from the first to the third cycle, for each ``level`` with three.

        ``tension_slip`` is where they are compared, ``tension_load`` the first cycle's load,
        ``tension_loss`` the loss in N and ``tension_share`` its share. Likewise for compression.
        """
        return impairment_table(self._path, self.cycles)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Warnings about the cycles that were found, and why a measure was left out."""
        return (*self._found.warnings, *self._loops[1], *self._secants[1])

    def summary(self) -> dict[str, Any]:
        """Return the tables as rows, the stiffnesses and the standards' values, for JSON."""
        return {
            "cycles": _json_rows(self.cycles),
            "levels": _json_rows(self.levels),
            "envelope": _json_rows(self.envelope),
            "stiffness": dict(self.stiffness),
            "yield_points": copy.deepcopy(self.yield_points),
            "slip_modulus": copy.deepcopy(self.slip_modulus),
            "impairment": _json_rows(self.impairment),
        }

    @cached_property
    def _numbers(self) -> Indices:
        peaks = self._path.peaks
        numbers = np.arange(1, len(peaks) + 1)
        if self._skipped is not None:
            numbers += np.cumsum(self._skipped)[peaks].astype(np.intp)
        return numbers

    @cached_property
    def _peaks(self) -> ColumnArrays:
        """The number and the peaks of each of `cycles`, whose loops take far longer to measure."""
        return {"cycle": self._numbers, **measure_peaks(self._path, extreme_rows(self._path)[0])}

    @cached_property
    def _loops(self) -> tuple[ColumnArrays, tuple[str, ...]]:
        path, extremes = self._path, extreme_rows(self._path)
        return without_impossible_measures(
            measure_loops(path, *extremes), self._numbers, softened(path, *extremes)
        )

    @cached_property
    def _secants(self) -> tuple[dict[str, float | None], tuple[str, ...]]:
        return without_impossible_secants(secant_stiffnesses(self._path))

    @cached_property
    def _sides(self) -> dict[str, EnvelopeSide | None]:
        return envelope_sides(*self._channels, exact=not self._measured)

    @property
    def _channels(self) -> tuple[Floats, Floats]:
        """Load and slip with the signs that they were given."""
        path = self._path
        return mirrored(path.load, path.sign), mirrored(path.slip, path.sign)


def _checked_turns(turns: ArrayLike, rows: int) -> Indices:
    given = channel("turns", turns)
    indices = given.astype(np.intp)
    ordered = (indices == given).all() and (np.diff(indices) > 0).all()
    if not (ordered and indices[0] == 0 and indices[-1] == rows - 1):
        raise InputError(
            f"turns must be whole numbers that rise from 0 to {rows - 1}, the last row"
        )
    return indices


def _json_rows(table: ColumnArrays) -> list[dict[str, Any]]:
    columns = []
    for values in table.values():
        column = values.astype(object)
        column[np.isnan(values)] = None
        columns.append(column.tolist())
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
