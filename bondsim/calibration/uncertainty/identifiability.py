"""Whether the tests determine each parameter: its interval if they do, and if not, why."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bondsim.calibration.least_squares.covariance import LinearisedFit
from bondsim.calibration.least_squares.problem import Problem
from bondsim.calibration.parameters.law_measures import acts_only_past_peak, law_measures
from bondsim.calibration.parameters.space import Parameter, Space, Values
from bondsim.calibration.uncertainty.estimate import Estimate, interval_about
from bondsim.calibration.uncertainty.invalid_values import invalid_within
from bondsim.calibration.uncertainty.linear import LinearUncertainty
from bondsim.calibration.uncertainty.profile import FAR_LIMIT, ProfileLikelihood
from bondsim.calibration.uncertainty.propagation import propagate
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.model.messages import listing

# No far value is tried for one that is known to this share of itself, from tests that go well past
# the law's peak. Short of that, a peak fitted to the noise can look as sharp.
_SHARP = 0.02
_ON_BOUND = 2e-3
# A value whose limits leave it less than this share of its size cannot move.
_NO_ROOM = 2e-3
_NO_DATA_LEFT = (
    "The fit has no more measured values than parameters, so its error cannot be judged and "
    "there is no interval. Add tests, or vary fewer parameters."
)


class Uncertainty(LinearUncertainty):
    """A linearised fit that also tests, by profiling, whether each parameter is identified."""

    def __init__(self, problem: Problem, space: Space, linearised: LinearisedFit) -> None:
        super().__init__(problem, space, linearised)
        self.profile = ProfileLikelihood(self)
        self._runs = [outcome.extremes for outcome in self.outcomes]
        peak = self.case_at(self.values).law.properties.peak_slip
        reach = max((run.loaded_reach for run in self._runs), default=0.0)
        self._well_past_peak = self.profile.pulled_out or reach > 2 * peak
        by_value = linearised.jacobian @ np.linalg.pinv(self.gradients)
        self._sensitivity = np.linalg.norm(by_value, axis=0)

    @property
    def alternatives(self) -> list[Values]:
        """Sets of values, far from the best, that fit the tests as well."""
        return self.profile.alternatives

    def estimates(self) -> Iterator[tuple[str, Estimate]]:
        """Yield each parameter's estimate, with an interval from the linearised fit."""
        found = [self._estimate(index) for index in range(len(self.point))]
        fixed: dict[str, Estimate] = {}
        if not all(estimate.identified for estimate in found):
            for name, (unit, measure) in law_measures(self.case_at(self.values).law).items():
                fixed[name] = propagate(measure, unit, self.case_at, self.values, self)
        for index, estimate in enumerate(found):
            parameter, notes = self.space.parameters[index], [estimate.note]
            if not estimate.identified:
                notes += self._identified_measures(parameter, fixed)
            if estimate.on_bound and self._has_room(index):
                upper = self.point[index] >= self.space.upper[index] - _ON_BOUND
                side = "upper" if upper else "lower"
                notes.append(
                    f"The fit stopped at its {side} limit, so the best value may lie beyond. If "
                    "you set that limit in fit.bounds, widen it."
                )
            yield parameter.label, replace(estimate, note=" ".join(notes).strip())

    def _estimate(self, index: int) -> Estimate:
        parameter = self.space.parameters[index]
        value, gradient = self.values[parameter.label], self.gradients[index]
        size = parameter.size or value
        unknown = Estimate(value, parameter.unit, on_bound=self._on_bound(index))
        if self.invalid_nearby:
            beside = listing(list(self.invalid_nearby), "and")
            note = (
                f"There is no interval, since the search was stopped by values of {beside} that "
                "cannot be simulated."
            )
            return replace(unknown, note=self.invalid_nearby.get(parameter.label, note))
        if not self._has_room(index):
            note = "Its limits leave it no room to move. Widen them, or do not vary it."
            return replace(unknown, on_bound=True, note=note)
        if self.spread.null_deviation(gradient) > min(size, parameter.high - parameter.low):
            for far in self._far_values(parameter) if self.spread.estimable else ():
                self.profile.excess(index, far)  # derived values need the alternatives found
            return replace(unknown, note=self._reason(index, singular=True))
        if not self.spread.estimable:
            return replace(unknown, note=_NO_DATA_LEFT)
        width = self.spread.half_width(gradient)
        if not (0 < width < _SHARP * size and self._well_past_peak):
            excesses = [self.profile.excess(index, far) for far in self._far_values(parameter)]
            if min(excesses, default=math.inf) < FAR_LIMIT:
                return replace(unknown, note=self._reason(index, singular=False))
        low, high = interval_about(value, width, parameter.size is None)
        if low <= parameter.low and parameter.high <= high:
            note = "Every value between its bounds fits as well. Widen them, or do not vary it."
            return replace(unknown, note=note)
        interval = max(low, parameter.low), min(high, parameter.high)
        for end in interval:
            move = self.towards(index, end)
            if note := invalid_within(self.problem, self.space, self.point, index, move):
                return replace(unknown, note=note)
        return replace(unknown, identified=True, interval=interval)

    def _nudged(self, parameter: Parameter) -> Case:
        """Return the case with one parameter changed a little, whichever way is valid."""
        value = self.values[parameter.label]
        test = self.problem.tests[parameter.specimens[0] if parameter.specimens else 0]
        for share in (1e-3, -1e-3):
            nudged = self.values | {parameter.label: value + share * (parameter.size or value)}
            try:
                return self.problem.case_at(test.case, test.number, nudged)
            except InputError:
                continue
        return self._own_case(parameter)

    def _own_case(self, parameter: Parameter) -> Case:
        test = self.problem.tests[parameter.specimens[0] if parameter.specimens else 0]
        return self.problem.case_at(test.case, test.number, self.values)

    def _identified_measures(
        self, parameter: Parameter, fixed: dict[str, Estimate]
    ) -> Iterator[str]:
        """Yield a sentence for each identified measure of the law that a parameter is part of."""
        case, nudged = self._own_case(parameter), self._nudged(parameter)
        for name, (unit, measure) in law_measures(case.law).items():
            found = fixed.get(name)
            if found and found.interval and abs(measure(nudged) / measure(case) - 1) > 1e-5:
                low, high = found.interval
                yield (
                    f"The tests do fix the law's {name.replace('_', ' ')}: "
                    f"{found.value:.4g} {unit} ({low:.4g} to {high:.4g})."
                )

    def _has_room(self, index: int) -> bool:
        """Tell whether the limits let a value move, on its own axis or along with others."""
        parameter, ends = self.space.parameters[index], np.tile(self.point, (2, 1))
        ends[:, index] = self.space.lower[index], self.space.upper[index]
        first, last = (self.space.values(end)[parameter.label] for end in ends)
        room = max(abs(last - first), np.abs(self.gradients[index]).max())
        return bool(room > _NO_ROOM * max(parameter.size or 0.0, abs(self.values[parameter.label])))

    def _far_values(self, parameter: Parameter) -> list[float]:
        """Return the values a factor of two away, or a half of its scale, that the bounds allow."""
        value, size = self.values[parameter.label], parameter.size
        far = (value - 0.5 * size, value + 0.5 * size) if size else (0.5 * value, 2 * value)
        clipped = [min(max(end, parameter.low), parameter.high) for end in far]
        return [
            end
            for end, wanted in zip(clipped, far, strict=True)
            if abs(end - value) > 0.4 * abs(wanted - value)
        ]

    def _on_bound(self, index: int) -> bool:
        gaps = (
            self.point[index] - self.space.lower[index],
            self.space.upper[index] - self.point[index],
        )
        return bool(min(gaps) < _ON_BOUND)

    def _reason(self, index: int, singular: bool) -> str:
        parameter = self.space.parameters[index]
        size = parameter.size or self.values[parameter.label]
        no_effect = self._sensitivity[index] * size < 1e-4 * len(self.problem.series) ** 0.5
        reach = max(run.largest_slip for run in self._runs)
        softening = acts_only_past_peak(self._own_case(parameter).law, self._nudged(parameter).law)
        if softening and (no_effect or not self.profile.softened):
            return (
                f"The tests reach a slip of only {reach:.3g} mm, so they do not show this part of "
                "the softening branch. Add a test that goes further, or do not vary it."
            )
        if no_effect:
            return "Nothing that was measured depends on it. Leave it out of fit.vary."
        covariance = self.spread.null_space if singular else self.spread.covariance()
        moves = self.gradients @ covariance @ self.gradients[index]
        sizes = np.array(
            [other.size or self.values[other.label] for other in self.space.parameters]
        )
        shares = np.abs(moves / sizes) / max(abs(moves[index] / size), 1e-300)
        shares[self._sensitivity * sizes < 0.01 * self._sensitivity[index] * size] = 0.0
        partners = [
            label
            for place, label in enumerate(self.space.labels)
            if place != index and shares[place] > 0.3
        ]
        if partners:
            of_rise = parameter.name.startswith("law.") and not self.profile.softened
            cause = " No test passes the peak." if of_rise else ""
            how = "exactly as well" if singular else "as well, within the scatter"
            others = listing(partners[:3], "and")
            return (
                f"The tests determine it only in combination with {others}: other combinations "
                f"fit {how}.{cause} Hold one of them fixed, or add other tests."
            )
        return (
            "A very different value fits the tests as well, within their scatter. Add tests, or "
            "hold it at a value that you know."
        )
