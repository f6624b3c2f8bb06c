"""The specimens of a fit, each with its own case and what is to be compared."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bondsim.calibration.measurements.curves import MeasuredCurve
from bondsim.calibration.measurements.cycle_changes import CycleChanges
from bondsim.calibration.measurements.failure_load import FailureLoad
from bondsim.calibration.measurements.failures import Failure, failures_of
from bondsim.calibration.measurements.free_end import FreeEndCurve
from bondsim.calibration.measurements.lives import FatigueLife
from bondsim.calibration.measurements.load_levels import LoadLevels
from bondsim.calibration.measurements.observations import Observation
from bondsim.calibration.measurements.repeats import repeats_of
from bondsim.calibration.specimen import Specimen
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.bond_strength import rod_capacity

# The weight of a failure load after repeated loads, beside the four series of the cycles.
_FINAL_PULL_OUT_WEIGHT = 4.0
# A test that comes this close to the capacity of its rod is taken to have failed there.
_NEAR_ROD_CAPACITY = 0.99
# The shares of its peak load between which a record's end is taken for friction.
_FRICTION = (0.05, 0.7)


class PreparedTest(NamedTuple):
    """One specimen of a fit, made ready to be compared with simulations.

    Attributes
    ----------
    number, name, group
        Its place among the specimens, from 0, and the names of itself and of its group.
    specimen, case
        The test as the user gave it, and its joint at the starting values.
    observations
        What was measured, each with the simulation that reproduces it.
    failure
        Its failure load or a lower bound on that; None if the test shows neither.
    taken_as_rod_failure
        Whether bondsim, and not the user, decided that the rod failed before the bond.
    """

    number: int
    name: str
    specimen: Specimen
    case: Case
    observations: list[Observation]
    group: str
    failure: Failure | None
    taken_as_rod_failure: bool = False

    def with_failure_load(self, known_weight: float | None = None) -> PreparedTest:
        """Return the test with its record's failure load as one more thing to compare.

        A lower bound is not added, since the curve already asks the joint to carry that load.
        """
        if (
            self.failure is None
            or self.failure.censored
            or not self.case.law.bounded
            or any(isinstance(observation, FailureLoad) for observation in self.observations)
        ):
            return self
        added = FailureLoad(self.case, self.failure.load, known_weight=known_weight)
        return self._replace(observations=[*self.observations, added])


def prepare_tests(
    case: Case, specimens: Sequence[Specimen], any_rule: bool = False
) -> list[PreparedTest]:
    """Give each specimen a name, its own case and its observations; see `observe`."""
    cases: dict[str, Case] = {}
    for number, specimen in enumerate(specimens):
        record = specimen.record
        name = (
            specimen.name
            or (record and record.specimen)
            or (Path(record.source).stem if record and Path(record.source).suffix else "")
        )
        while not name or name in cases:
            name = f"{name or 'specimen'} {number + 1}"
        gauges = {"output.strains": list(record.strains)} if record and record.strains else {}
        with _naming(name):
            cases[name] = case.replace(specimen.set | gauges)
    groups = [specimen.group_name for specimen in specimens]
    failures = failures_of(list(cases.values()), specimens, groups)
    tests = []
    for number, (name, own) in enumerate(cases.items()):
        specimen, failure = specimens[number], failures[number]
        guessed = False
        if failure and not failure.censored and specimen.censored is None:
            guessed = reached_rod_capacity(own, failure.load) and not _ends_in_friction(specimen)
        if failure and guessed:
            specimen = specimen.model_copy(update={"censored": True})
            failure = failure._replace(censored=True)
        with _naming(name):
            failed = bool(failure and not failure.censored)
            observations = observe(own, specimen, failed=failed, any_rule=any_rule)
        test = PreparedTest(
            number, name, specimen, own, observations, groups[number], failure, guessed
        )
        # Among so many cycles, a last pull to failure would count for too little.
        if _fails_after_cycles(test):
            test = test.with_failure_load(_FINAL_PULL_OUT_WEIGHT)
        tests.append(test)
    return tests


def reached_rod_capacity(case: Case, load: float) -> bool:
    """Tell whether a test's load is as much as its rod can carry."""
    return load >= _NEAR_ROD_CAPACITY * rod_capacity(case)


def _ends_in_friction(specimen: Specimen) -> bool:
    """Tell whether a record ends in friction: above a broken rod's load, below a necking one's."""
    if (record := specimen.record) is None:
        return False
    furthest = (np.sign(record.peak_load) * record.slip).argmax()
    return bool(_FRICTION[0] < record.load[furthest] / record.peak_load < _FRICTION[1])


def _fails_after_cycles(test: PreparedTest) -> bool:
    """Tell whether a record's repeated loads are compared, and it then went clearly higher."""
    record = test.specimen.record
    if record is None or not any(isinstance(own, CycleChanges) for own in test.observations):
        return False
    repeats = repeats_of(record)
    return bool(
        repeats
        and repeats.control == "load"
        and abs(record.peak_load) > 1.05 * abs(repeats.targets).max()
    )


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Put a specimen's name before any complaint about its input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def observe(
    case: Case, specimen: Specimen, raw: bool = False, failed: bool = False, any_rule: bool = False
) -> list[Observation]:
    """Return a specimen's observations; with ``raw``, a record's rows are not averaged.

    ``failed`` says that its bond failed, which a record that ends at its peak does not show.
    ``any_rule`` compares the changes from cycle to cycle even if the rule gives none.
    """
    observations: list[Observation] = []
    if (record := specimen.record) is not None:
        censored = bool(specimen.censored)
        changing = any_rule or case.hysteresis._changes_between_cycles
        repeats = repeats_of(record) if changing else None
        if record.loaded_end_measured or specimen.control == "load":
            observations.append(
                MeasuredCurve(case, record, specimen.control, raw, censored, failed, repeats)
            )
        else:
            observations.append(FreeEndCurve(case, record, raw, censored))
        if repeats:
            observations.append(CycleChanges.of_record(case, repeats))
    if specimen.cycles:
        observations.append(CycleChanges.of_table(case, specimen))
    if specimen.life:
        observations.append(FatigueLife(case, specimen))
    if specimen.slips or specimen.damping:
        observations.append(LoadLevels(case, specimen))
    if specimen.peak_load is not None:
        slips = specimen.slip_at_peak, specimen.free_slip_at_peak
        observations.append(FailureLoad(case, specimen.peak_load, bool(specimen.censored), *slips))
    return observations
