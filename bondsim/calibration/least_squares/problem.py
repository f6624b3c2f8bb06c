"""A fit's residuals and their Jacobian."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from bondsim.calibration.measurements.observations import Series
from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.calibration.measurements.rig import Rig
from bondsim.calibration.parameters.priors import Penalty
from bondsim.calibration.parameters.space import Space, Values
from bondsim.calibration.parameters.unknowns import Unknowns
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.bond_strength import without_rupture
from bondsim.simulation.mesh import make_mesh
from bondsim.simulation.runner import Job, Run, run_all

FitProgress = Callable[[str, int, float], None]
# A joint in its rig, or None for values that make no valid case.
Trial = tuple[Case, Rig] | None

# The error, as a share of a series' scale, given to values that make no valid case.
_INVALID = 10.0
# The number of recent points whose simulations are kept, since a fit often comes back to one.
_REMEMBERED = 16
# The step of a forward difference, in coordinates.
_STEP = 2e-4
# A table's few values do not average out the solver's error, as a curve's many do. Their
# differences change the fitted values by up to this share.
_TABLE_STEP = 4e-3
# The same where cycles are jumped, since two close joints may jump over different ones.
_JUMPING_STEP = 1e-2


@dataclass
class Monitor:
    """The work done so far, and the best point of the search."""

    progress: FitProgress | None = None
    stage: str = "fitting"
    evaluations: int = 0
    best_error: float = np.inf
    best: Values = field(default_factory=dict)


class _Simulated(NamedTuple):
    """All tests at one point: their trials, their values in a row, and how each job ended."""

    trials: list[Trial]
    row: Floats
    outcomes: list[Run | None]


class Problem:
    """Turns values into weighted residuals, for all specimens in one batch of simulations."""

    def __init__(
        self, tests: Sequence[PreparedTest], unknowns: Unknowns, smoothing: float, monitor: Monitor
    ) -> None:
        self.tests, self.unknowns, self.parameters = tests, unknowns, unknowns.parameters
        self.smoothing, self.monitor = smoothing, monitor
        self.penalty: Penalty | None = None
        self.most_elements: int | None = None
        self.series: list[tuple[PreparedTest, Series]] = [
            (test, series)
            for test in tests
            for observation in test.observations
            for series in observation.series
        ]
        self.jumps = any(
            getattr(observation, "jumps", False)
            for test in tests
            for observation in test.observations
        )
        self.measured = np.concatenate([series.measured for _, series in self.series])
        self.weights = np.concatenate(
            [series.weights * test.specimen.weight**0.5 for test, series in self.series]
        )
        ends = accumulate((len(series.measured) for _, series in self.series), initial=0)
        self._columns = [slice(start, end) for start, end in pairwise(ends)]
        self.outcomes: list[Run | None] = []
        # Whether any trial of the last batch was invalid or did not converge.
        self.any_failed = False
        self._recent: dict[tuple[Any, ...], _Simulated] = {}
        # Replicates have the same joint and the same parameters, and so share their trials.
        places: dict[tuple[Any, ...], int] = {}
        self._distinct: list[PreparedTest] = []
        self._places: list[int] = []
        for test in tests:
            # A user's law need not be hashable, and tests that keep the case's have the same one.
            tables = test.case._stated() | {"law": id(test.case.law)}
            key = *tables.values(), *(test.number in own.specimens for own in self.parameters)
            if key not in places:
                places[key] = len(self._distinct)
                self._distinct.append(test)
            self._places.append(places[key])

    def among(self, tests: Sequence[PreparedTest]) -> Problem:
        """Return the same problem for other tests."""
        monitor = Monitor(self.monitor.progress, self.monitor.stage)
        other = Problem(tests, self.unknowns, self.smoothing, monitor)
        other.most_elements = self.most_elements
        return other

    def case_at(self, case: Case, number: int | None, values: Mapping[str, float]) -> Case:
        """Return a case with the values of a test; for None, their mean over the tests."""
        return self.unknowns.case_at(case, number, values)

    def trial(self, test: PreparedTest, values: Values) -> Trial:
        """Return a test's joint and rig at some values."""
        try:
            case = self.case_at(test.case, test.number, values)
        except InputError:
            return None
        return case, self.unknowns.rig_at(test.number, values)

    def simulated(self, trials: Sequence[Sequence[Trial]], same_mesh: bool = False) -> Floats:
        """Simulate as many trials of each test, and return a row of values for each trial.

        With ``same_mesh``, all of a test's trials take the mesh of its first. A trial that cannot
        be simulated gives NaN.
        """
        observations = [
            (observation, own)
            for test, own in zip(self.tests, trials, strict=True)
            for observation in test.observations
        ]
        # Up to its end a test shows that its rod held, whatever strength the case gives it.
        cases = {id(trial[0]): trial[0] for own in trials for trial in own if trial}
        held = {key: without_rupture(case) for key, case in cases.items()}
        jobs = [
            [observation.job(held[id(trial[0])], trial[1]) if trial else None for trial in own]
            for observation, own in observations
        ]
        outcomes = _run_once(jobs, self.most_elements, same_mesh)
        self.outcomes = [group[0] for group in outcomes]
        self.any_failed = any(_has_failed(outcome) for group in outcomes for outcome in group)
        rows = []
        for index, row in enumerate(zip(*outcomes, strict=True)):
            parts: list[Floats] = []
            for (observation, own), outcome in zip(observations, row, strict=True):
                if outcome and (trial := own[index]):
                    parts += observation.read(outcome, trial[1])
                else:
                    parts += [series.measured * np.nan for series in observation.series]
            rows.append(np.concatenate(parts))
        return np.array(rows)

    def residuals(self, points: Sequence[Values], same_mesh: bool = False) -> Floats:
        """Return a row of weighted residuals for each point: data, smoothing, then priors."""
        trials, rows = self._simulated_at(points, same_mesh)
        parts = zip(self.series, self._columns, strict=True)
        errors: Floats = np.hstack([series.errors(rows[:, own]) for (_, series), own in parts])
        errors = self.weights * np.where(np.isnan(errors), _INVALID, errors)
        if self.smoothing:
            errors = np.hstack([errors, [self._roughness(own[0]) for own in trials]])
        if self.penalty:
            errors = np.hstack([errors, [self.penalty(values) for values in points]])
        monitor = self.monitor
        monitor.evaluations += len(points)
        error = float(np.sqrt((errors[0] ** 2).sum() / len(self.series)))
        if monitor.stage == "fitting" and error < monitor.best_error:
            monitor.best_error, monitor.best = error, points[0]
        if monitor.progress:
            monitor.progress(monitor.stage, monitor.evaluations, monitor.best_error)
        return errors

    def _simulated_at(
        self, points: Sequence[Values], same_mesh: bool
    ) -> tuple[list[list[Trial]], Floats]:
        """Return each point's trials and values. A known first point is not simulated again."""
        key = self.most_elements, *((name, f"{at:.12g}") for name, at in points[0].items())
        first = self._recent.pop(key, None)
        trials = [first.trials if first else self._trials(points[0])]
        trials += map(self._trials, points[1:])
        if first and (len(points) == 1 or not same_mesh or self._meshed_alike(*trials[:2])):
            rows = first.row[None]
            if others := list(zip(*trials[1:], strict=True)):
                rows = np.vstack([rows, self.simulated(others, same_mesh)])
            self.outcomes = first.outcomes
        else:
            rows = self.simulated(list(zip(*trials, strict=True)), same_mesh)
        self._recent[key] = _Simulated(trials[0], rows[0], self.outcomes)
        if len(self._recent) > _REMEMBERED:
            del self._recent[next(iter(self._recent))]
        return trials, rows

    def _trials(self, values: Values) -> list[Trial]:
        """Return each test's joint and rig at some values."""
        joints = [(test.case, test.number) for test in self._distinct]
        trials = [
            (case, self.unknowns.rig_at(number, values)) if case else None
            for case, (_, number) in zip(
                self.unknowns.cases_at(joints, values), joints, strict=True
            )
        ]
        return [trials[place] for place in self._places]

    def _meshed_alike(self, first: Sequence[Trial], second: Sequence[Trial]) -> bool:
        """Tell whether each test would get as many elements in one trial as in another."""
        pairs = dict(zip(self._places, zip(first, second, strict=True), strict=True))
        most = self.most_elements
        return all(
            one
            and other
            and (count := _elements(one[0], most))
            and count == _elements(other[0], most)
            for one, other in pairs.values()
        )

    def step(self, space: Space, point: Floats) -> float:
        """Return the shortest move from a point whose effect stands clear of the solver's error."""
        if not self.jumps and any(series.times is not None for _, series in self.series):
            return _STEP
        values, slope = space.values(point), 1.0
        for ahead in map(space.values, stencil(space, point, _STEP, central=False)[0]):
            for own in space.parameters:
                change = (ahead[own.label] - values[own.label]) / (own.size or values[own.label])
                slope = max(slope, abs(change) / _STEP)
        return max((_JUMPING_STEP if self.jumps else _TABLE_STEP) / slope, _STEP)

    def jacobian(
        self, space: Space, point: Floats, step: float = _STEP, central: bool = False
    ) -> Floats:
        """Return the residuals' derivatives by the coordinates, differenced on one mesh."""
        ahead, behind = stencil(space, point, step, central)
        others = [*ahead, *behind] if central else list(ahead)
        rows = self.residuals([space.values(at) for at in (point, *others)], same_mesh=True)
        base = rows[1 + len(ahead) :] if central else rows[0]
        slopes: Floats = (rows[1 : 1 + len(ahead)] - base).T / np.diag(ahead - behind)
        return slopes

    def effective_size(self, residuals: Floats) -> float:
        """Return the number of independent errors that the data's residuals are worth.

        Along a curve that follows from the correlation between neighbours.
        """
        size, parts = 0.0, [residuals[own] for own in self._columns]
        for (_, series), errors in zip(self.series, parts, strict=True):
            alike = 0.0
            if series.times is not None and errors.any():
                alike = max(float(errors[1:] @ errors[:-1] / (errors @ errors)), 0.0)
            size += max(len(errors) * (1 - alike) / (1 + alike), min(len(errors), 4))
        return size

    def noise_of(self, residuals: Floats, quantities: Sequence[str]) -> float:
        """Return the root mean square of the residuals of some quantities; 0 if there are none."""
        parts = zip(self.series, self._columns, strict=True)
        errors = [residuals[own] for (_, series), own in parts if series.quantity in quantities]
        return float(np.sqrt(np.mean(np.concatenate(errors) ** 2) + 1e-10)) if errors else 0.0

    def failed(self) -> list[str]:
        """Return the tests whose last simulation was invalid or did not converge."""
        owners = [test.name for test in self.tests for _ in test.observations]
        return [
            name
            for name, outcome in zip(owners, self.outcomes, strict=True)
            if _has_failed(outcome)
        ]

    def _roughness(self, trial: Trial) -> Floats:
        """Return the second differences of a free-form law; a smoothing of 1 weighs them as 1 %."""
        start = self.tests[0].case.law
        law = trial[0].law if trial else start
        bends = np.diff(law._free_stresses(), 2) / max(start._free_stresses())
        rough: Floats = 0.01 * self.smoothing**0.5 * bends
        return rough


def _has_failed(outcome: Run | None) -> bool:
    return outcome is None or outcome.status == "failed"


def _run_once(
    groups: Sequence[Sequence[Job | None]], most_elements: int | None, same_mesh: bool
) -> list[list[Run | None]]:
    """Run groups of jobs; those with the very same joints and legs, as replicates have, once.

    With ``same_mesh``, each group takes the elements of its first.
    """
    keys = [tuple(job and (id(job.case), job.blocks) for job in group) for group in groups]
    distinct, jobs = dict(zip(keys, groups, strict=True)), []
    for group in distinct.values():
        first = next(filter(None, group), None) if same_mesh else None
        elements = _elements(first.case, most_elements) if first else None
        jobs += [
            job and job._replace(elements=elements, most_elements=most_elements) for job in group
        ]
    runs = iter(run_all(jobs))
    by_key = {key: [next(runs) for _ in key] for key in distinct}
    return [by_key[key] for key in keys]


def _elements(case: Case, most: int | None) -> int | None:
    try:
        return make_mesh(case, case.section, None, most).elements
    except InputError:
        return None


def stencil(space: Space, point: Floats, step: float, central: bool) -> tuple[Floats, Floats]:
    """Return, in rows, the two points between which each coordinate is differenced."""
    if central:
        return space.clip(point + step * np.eye(len(point))), space.clip(
            point - step * np.eye(len(point))
        )
    steps = np.where(point + step > space.upper, -step, step)
    return point + np.diag(steps), np.tile(point, (len(point), 1))
