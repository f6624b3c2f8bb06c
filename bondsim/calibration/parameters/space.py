"""The numbers that a fit varies, as coordinates in a box within which every case is valid."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from bondsim.calibration.parameters.limits import ValidRanges, choosing_order
from bondsim.cycles.arrays import Floats

Values = dict[str, float]

# How far a number without bounds may stray from its start, as a factor.
_REACH = 1e3


@dataclass(frozen=True)
class Parameter:
    """A number to fit. ``label`` is its name, with the specimen if it belongs to only one.

    ``size`` is the scale of one that may be zero, and None for one that must be positive.
    """

    label: str
    name: str
    specimens: tuple[int, ...]
    unit: str
    start: float
    low: float
    high: float
    size: float | None


class Space:
    """Maps coordinates to values, choosing them one at a time between the limits known by then.

    A number with two limits is a share of the way between them, and a positive one with only a
    lower limit is the logarithm of its excess. So corners stay in order by construction.
    """

    def __init__(self, parameters: Sequence[Parameter], fixed: Sequence[Mapping[str, Any]]) -> None:
        """``fixed`` holds, for each specimen, what `stated` gives, less the names that vary."""
        laws = [known["law"] for known in fixed if "law" in known]
        keys = list(dict.fromkeys(key for law in laws for key in law._numbers()))
        self.parameters = sorted(parameters, key=lambda own: choosing_order(own.name, keys))
        self.labels = [parameter.label for parameter in self.parameters]
        self._fixed = fixed
        self.held: Values = {}
        # Most specimens of a campaign have the same limits, which are then worked out once.
        tops = {parameter.name: parameter.high for parameter in parameters}
        distinct: dict[tuple[Any, ...], tuple[ValidRanges, list[int]]] = {}
        for specimen, known in enumerate(fixed):
            varied = [at for at, own in enumerate(self.parameters) if specimen in own.specimens]
            limits = ValidRanges(known, tops)
            distinct.setdefault(limits.signature(varied), (limits, varied))
        self._limits = [limits for limits, _ in distinct.values()]
        self._users: list[list[int]] = [[] for _ in self.parameters]
        for user, (_, varied) in enumerate(distinct.values()):
            for index in varied:
                self._users[index].append(user)
        axes = self._locate({parameter.label: parameter.start for parameter in parameters})[1]
        self.lower, self.upper = np.array([axis.range() for axis in axes]).reshape(-1, 2).T

    def values(self, point: Floats) -> Values:
        """Return the values at a point."""
        return self.held | self._choose(lambda index, axis: axis.value(float(point[index])))

    def point(self, values: Mapping[str, float], inset: float = 0.0) -> Floats:
        """Return the nearest point to some values, ``inset`` from the box's faces."""
        return self.clip(self._locate(values)[0], inset)

    def nearest(self, values: Mapping[str, float]) -> Values:
        """Return the values with each that lies outside its limits moved to the limit."""
        return self.held | self._choose(lambda _, axis: axis.nearest(values[axis.parameter.label]))

    def clip(self, point: Floats, inset: float = 0.0) -> Floats:
        """Return the nearest point that lies ``inset`` inside the box."""
        return np.clip(point, self.lower + inset, self.upper - inset)

    def holding(self, label: str, value: float) -> Space:
        """Return the space in which one parameter is fixed."""
        held = self.parameters[self.labels.index(label)]
        fixed = [
            {**known, held.name: value} if specimen in held.specimens else known
            for specimen, known in enumerate(self._fixed)
        ]
        space = Space([other for other in self.parameters if other is not held], fixed)
        space.held = self.held | {label: value}
        return space

    def without(self, specimen: int) -> Space:
        """Return the space that is left when a specimen is."""
        kept = [
            replace(
                parameter,
                specimens=tuple(other for other in parameter.specimens if other != specimen),
            )
            for parameter in self.parameters
        ]
        return Space([parameter for parameter in kept if parameter.specimens], self._fixed)

    def _choose(self, pick: Callable[[int, _Axis], float]) -> Values:
        """Return the values that ``pick`` takes, each from the range that earlier ones leave."""
        limits, values = [own.copy() for own in self._limits], {}
        for index, (parameter, users) in enumerate(zip(self.parameters, self._users, strict=True)):
            low, high = parameter.low, parameter.high
            for user in users:
                least, most = limits[user].of(parameter.name)
                low, high = max(low, least), min(high, most)
            values[parameter.label] = value = pick(index, _Axis(parameter, low, max(low, high)))
            for user in users:
                limits[user].choose(parameter.name, value)
        return values

    def _locate(self, wanted: Mapping[str, float]) -> tuple[Floats, list[_Axis]]:
        """Return the coordinates of some values, and the axis of each."""
        point, axes = np.empty(len(self.parameters)), []

        def pick(index: int, axis: _Axis) -> float:
            point[index] = coordinate = axis.coordinate(wanted[axis.parameter.label])
            axes.append(axis)
            return axis.value(coordinate)

        self._choose(pick)
        return point, axes


class _Axis(NamedTuple):
    parameter: Parameter
    low: float
    high: float

    def nearest(self, value: float) -> float:
        least = self.low
        if self.parameter.size is None and least <= 0:  # zero itself is not allowed
            least = 1e-9 * min(self.parameter.start, self.high)
        return float(min(max(value, least), self.high))

    def value(self, coordinate: float) -> float:
        low, high, size = self.low, self.high, self.parameter.size
        if math.isfinite(high - low):
            if size is None and self.parameter.low > 0:
                return float(min(low * (high / low) ** coordinate, high))
            return min(low + (high - low) * coordinate, high)
        if size is None:
            return low + self.parameter.start * math.exp(coordinate)
        if math.isfinite(high):
            return high - size * coordinate
        return (low if math.isfinite(low) else self.parameter.start) + size * coordinate

    def coordinate(self, value: float) -> float:
        low, high, size = self.low, self.high, self.parameter.size
        if high == low:
            return 0.5
        if math.isfinite(high - low):
            value = min(max(value, low), high)
            if size is None and self.parameter.low > 0:
                return max(math.log(value / low) / math.log(high / low), self.range()[0])
            return max((value - low) / (high - low), self.range()[0])
        if size is None:
            return math.log(
                (value - low if value > low else 0.2 * low or 1e-9) / self.parameter.start
            )
        if math.isfinite(high):
            return max(high - value, 0.0) / size
        return (
            max(value - low, 0.0) / size
            if math.isfinite(low)
            else (value - self.parameter.start) / size
        )

    def range(self) -> tuple[float, float]:
        if math.isfinite(self.high - self.low):
            return (1e-6 if self.parameter.size is None and self.parameter.low <= 0 else 0.0), 1.0
        if self.parameter.size is None:
            return -math.log(_REACH), math.log(_REACH)
        return (0.0 if math.isfinite(self.low) or math.isfinite(self.high) else -_REACH), _REACH
