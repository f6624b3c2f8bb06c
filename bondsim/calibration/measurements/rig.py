"""What the testing rig adds to a measured slip. It is fitted with the joint, but is not of it."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from bondsim.calibration.measurements.features import start_of
from bondsim.calibration.specimen import Specimen
from bondsim.cycles.arrays import Floats
from bondsim.model import Case

# A fit starts with the machine giving this share of the measured slip.
_MACHINE_SHARE = 0.3


class Rig(NamedTuple):
    """A spring in N/mm in series with the specimen, and a slack in mm at the start."""

    machine_stiffness: float = math.inf
    slack: float = 0.0


NO_RIG = Rig()


class _SpecimenAndCase(Protocol):
    @property
    def specimen(self) -> Specimen: ...

    @property
    def case(self) -> Case: ...


def in_machine(case: Case, rig: Rig) -> Case:
    """Return the joint with the machine's spring in it, as more free rod and a softer face."""
    if math.isinf(rig.machine_stiffness) or _spring_is_separate(case):
        return case
    compliance = 1 / rig.machine_stiffness
    changes = {
        "joint.free_length": case.joint.free_length + compliance * case.section.rod_stiffness
    }
    if case.contact:
        changes["contact.stiffness"] = 1 / (1 / case.contact.stiffness + compliance)
    return case.replace(changes)


def added_slip(case: Case, rig: Rig, loads: Floats) -> Floats:
    """Return what the rig adds to the slip of the `in_machine` joint at some loads."""
    compliance = 1 / rig.machine_stiffness if _spring_is_separate(case) else 0.0
    return rig.slack + compliance * loads


def _spring_is_separate(case: Case) -> bool:
    """Tell whether more free rod cannot stand for the machine's spring.

    That rod might yield; or it shares a push with the face, and so lacks the whole load.
    """
    shared = case.contact is not None and case.contact.scenario != "bearing"
    return shared or case.rod.yield_stress is not None


def rig_start(test: _SpecimenAndCase) -> Rig:
    """Return values from which to start fitting the rig of one test of a fit."""
    specimen, case = test.specimen, test.case
    stiffness, slack = case.section.rod_stiffness / case.joint.length, 0.0
    record = specimen.record
    if record is not None and record.loaded_end_measured and (start := start_of(record)):
        stiffness, slack = start.stiffness, start.slack
    elif specimen.loads and specimen.slips:
        stiffness = float(np.abs(specimen.loads).max() / np.abs(specimen.slips).max())
    elif specimen.peak_load and specimen.slip_at_peak:
        stiffness = specimen.peak_load / specimen.slip_at_peak
    return Rig(stiffness / _MACHINE_SHARE, slack)
