"""What a fit varies if it is not told: what its tests can show."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from bondsim.calibration.measurements.failures import failures_of
from bondsim.calibration.measurements.repeats import repeats_of
from bondsim.calibration.parameters.law_measures import acts_only_past_peak
from bondsim.calibration.parameters.limits import quantity_of
from bondsim.calibration.parameters.selection import covers, spelt_out
from bondsim.calibration.parameters.starts import law_names
from bondsim.calibration.settings import FitSettings
from bondsim.calibration.specimen import Specimen
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.bond_strength import until_bond_fails
from bondsim.simulation.runner import PULL, Job, run_all

_OF_GROWTH = ("hysteresis.magnitude", "hysteresis.endurance")
# So many equal cycles show whether the growth slows.
_CYCLES_FOR_EXPONENT = 4
# Loads below this share of the capacity do not show the strength.
_NEAR_CAPACITY = 0.9


def with_default_vary(
    case: Case, specimens: Sequence[Specimen], settings: FitSettings
) -> tuple[FitSettings, list[str]]:
    """Return the settings with ``vary`` filled in, and warnings on what is not fitted."""
    records = [own.record for own in specimens if own.record is not None]
    # A reloading, since many a monotonic test ends by unloading.
    reloads = any(len(record.turns) > 3 for record in records)
    tables = any(own.cycles or own.life for own in specimens)
    if settings.vary is not None or not (reloads or tables):
        return settings, []
    lengths = [int(own.places.max()) for own in map(repeats_of, records) if own]
    longest = max([*lengths, *(len(own.cycles) for own in specimens)])
    law, tied, notes = ["law"], dict[str, str](), []
    slips = bool(records) or any(own.cycles or own.slips for own in specimens)
    if not slips and not any(own.peak_load for own in specimens):
        law = []
        notes.append(
            "Fatigue lives alone do not determine the bond law, so it is not fitted. To fit it "
            'anyway, add "law" to fit.vary.'
        )
    elif _strength_is_not_shown(case, specimens, settings):
        law, tied = _rise_of_law(case)
        if law != ["law"]:
            notes.append(
                "No test failed, so the strength and the softening of the law are not fitted: "
                "they keep the values in the case. They decide when growing slip ends in "
                "pull-out. To fit them, add a test to failure."
            )

    not_shown: list[str] = []
    if not longest and not tables:
        not_shown += _OF_GROWTH
    if (
        longest < _CYCLES_FOR_EXPONENT
        and len({own.upper_load for own in specimens if own.life}) < 2
    ):
        not_shown.append("hysteresis.exponent")
    if not reloads:
        not_shown += [f"hysteresis.{key}" for key in ("unloading_stiffness", "pinching")]
    if not reloads or law != ["law"] or not case.law.bounded:
        not_shown.append("hysteresis.friction_stress")
    names = spelt_out("hysteresis", case, settings)
    if case.seating and reloads:
        names += spelt_out("seating", case, settings)
    names = [name for name in names if name not in not_shown and not _is_set(name, specimens)]
    if not (law or names):
        raise InputError(
            f'Fatigue lives cannot be fitted with the rule "{case.hysteresis.kind}". Use '
            '"ratcheting" or "cumulative-sliding", or name what to fit in fit.vary.'
        )
    changes: dict[str, Any] = {"vary": [*law, *names], "expressions": settings.expressions | tied}
    return FitSettings(**(dict(settings) | changes)), notes


def _is_set(name: str, specimens: Sequence[Specimen]) -> bool:
    """Tell whether every specimen sets a number, or any has another table in its place."""
    table = name.partition(".")[0]
    return all(name in own.set for own in specimens) or any(
        own.set.keys() & {table, f"{table}.kind"} for own in specimens
    )


def _strength_is_not_shown(
    case: Case, specimens: Sequence[Specimen], settings: FitSettings
) -> bool:
    """Tell whether ratcheting is fitted to tests that stay clear of the case's capacity.

    A free strength would then sink to the tests' load, to shape their loops, and the joint would
    be predicted to pull out soon after the last cycle.
    """
    named = (*settings.each, *settings.by_group, *settings.bounds, *settings.priors)
    if (
        not (case.hysteresis._grows_as_power and case.law.bounded)
        or settings.law
        or any(covers("law", name) for name in (*named, *settings.expressions))
        or any(covers("law", name) for own in specimens for name in own.set)
        or any(own.life and not own.censored for own in specimens)
    ):
        return False
    try:
        cases = [case.replace(own.set) for own in specimens]
    except InputError:
        return False  # which is reported with the specimen's name
    failures = failures_of(cases, specimens, [own.group_name for own in specimens])
    pulled = run_all([Job(until_bond_fails(own), PULL, "peak") for own in cases])
    return all(
        failure is None
        or (failure.censored and run and failure.load < _NEAR_CAPACITY * run.extremes.highest_load)
        for failure, run in zip(failures, pulled, strict=True)
    )


def _rise_of_law(case: Case) -> tuple[list[str], dict[str, str]]:
    """Return the names that set the law's stiffness, and expressions that keep its later shape."""
    units = {name: quantity_of(case, name).unit for name in law_names(case.law)}
    rising = [
        name
        for name, unit in units.items()
        if unit not in ("MPa", "N/mm") and _acts_before_peak(case, name)
    ]
    slips = [name for name in rising if units[name] == "mm"]
    if not slips:
        return rising or ["law"], {}
    last = slips[int(np.argmax([case.get(name) for name in slips]))]
    return rising, {
        name: f"{case.get(name) / case.get(last):.10g} * {last}"
        for name, unit in units.items()
        if unit == "mm" and name not in rising
    }


def _acts_before_peak(case: Case, name: str) -> bool:
    stated = case.replace({own: case.get(own) for own in law_names(case.law)})
    for factor in (0.999, 1.001):
        try:
            nudged = stated.replace({name: factor * case.get(name)})
        except InputError:
            continue
        return nudged.law != stated.law and not acts_only_past_peak(case.law, nudged.law)
    return False
