"""Starting values from the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from bondsim.calibration.specimen import Specimen
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case, Law
from bondsim.model.laws import Sizes
from bondsim.model.messages import not_a_choice
from bondsim.records import Record
from bondsim.simulation.bond_strength import bonded_length, debonding_energy


class _Peak(NamedTuple):
    """A test's highest load, and the slip at each end under it; 0 for what is not known."""

    load: float
    slip: float
    free_slip: float


def guess_law(kind: str, cases: Sequence[Case], specimens: Sequence[Specimen], knots: int) -> Any:
    """Return the keys of a law of about the size that the tests show.

    A kind that is not registered must be the cases' own, and comes as a `Law`.
    """
    sizes = _sizes(cases, specimens, knots)
    if kind in Law._kinds:
        return {"kind": kind} | cast(type[Law], Law._kinds[kind]).start(sizes)
    for case in cases:
        if case.law.kind == kind:
            return case.law._restarted(sizes)
    raise InputError(f"The law to fit {not_a_choice(kind, Law._kinds)}")


def law_names(law: Law) -> list[str]:
    """Return the dotted names of a law's own parameters."""
    return [f"law.{key}" for key in law._fitted_keys()]


def _sizes(cases: Sequence[Case], specimens: Sequence[Specimen], knots: int) -> Sizes:
    """Return the rough size of the law behind some tests."""
    stresses, slips, energies = [], [], []
    for case, specimen in zip(cases, specimens, strict=True):
        section, length = case.section, bonded_length(case)
        compliance = 1 / section.rod_stiffness + 1 / section.host_stiffness
        load, slip, free_slip = _peak(case, specimen)
        if free_slip and not slip:
            # The two ends differ by the stretch of the bonded length, under half the load.
            slip = free_slip + load * compliance * length / 2
        # A short bond shows the mean stress, and a long one the area under the law.
        energies.append(debonding_energy(case, load))
        stresses.append(max(load / (section.perimeter * length), energies[-1] / (slip or np.inf)))
        slips += [slip] if slip else []
    stress = 1.1 * max(stresses, default=0.0) or 5.0
    slip = 0.6 * min(slips) if slips else 0.5 * max(energies, default=0.0) / stress or 0.3

    shares, early, reach = [], [0.5 * slip], 0.0
    for record in (specimen.record for specimen in specimens if specimen.record is not None):
        loads, moves = np.abs(record.load), np.abs(_measured_slip(record))
        if loads.max() > 0 and moves.max() > 0:
            shares.append(loads[moves.argmax()] / loads.max())
            early.append(max(moves[np.argmax(loads >= 0.25 * loads.max())], 1e-3 * moves.max()))
            reach = max(reach, float(moves.max()))
    friction = stress * float(np.clip(min(shares, default=0.2), 0.1, 0.6))
    return Sizes(stress, slip, friction, float(min(early)), reach or 4 * slip, knots)


def _peak(case: Case, specimen: Specimen) -> _Peak:
    record = specimen.record
    if record is not None:
        row = int(np.abs(record.load).argmax())
        load, slip = abs(float(record.load[row])), abs(float(_measured_slip(record)[row]))
        return _Peak(load, slip, 0.0) if record.loaded_end_measured else _Peak(load, 0.0, slip)
    if specimen.upper_load and not specimen.peak_load:
        return _Peak(1.5 * specimen.upper_load, 1.5 * max(specimen.peak_slips, default=0.0), 0.0)
    if specimen.slips and not specimen.peak_load:
        targets = specimen.loads or [top for own in case.loading.blocks() for top in own.targets]
        return _Peak(1.5 * max(map(abs, targets)), 1.5 * max(map(abs, specimen.slips)), 0.0)
    return _Peak(
        specimen.peak_load or 0.0, specimen.slip_at_peak or 0.0, specimen.free_slip_at_peak or 0.0
    )


def _measured_slip(record: Record) -> Floats:
    """Return the loaded end's slip, or the free end's if only that was measured."""
    if record.loaded_end_measured or record.free_slip is None:
        return record.slip
    return record.free_slip
