"""The fits that a comparison of laws or of rules is made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from bondsim.calibration.parameters.selection import covers
from bondsim.calibration.settings import FitSettings
from bondsim.calibration.specimen import Specimen
from bondsim.errors import InputError
from bondsim.model import Case, Hysteresis, Law


def candidates(
    case: Case, specimens: Sequence[Specimen], settings: FitSettings
) -> list[tuple[Case, FitSettings]]:
    """Return the starting case and the settings of each fit; just one if nothing is compared."""
    by_law = [_for_law(settings, kind) for kind in settings.laws] or [settings]
    if not settings.rules:
        return [(case, own) for own in by_law]
    if not any(
        (own.record and len(own.record.turns) > 2) or own.damping or own.upper_load
        for own in specimens
    ):
        raise InputError(
            "fit.rules needs a test that unloads: on a first loading all rules are the same."
        )
    starts = [_with_rule(case, kind) for kind in dict.fromkeys(settings.rules)]
    return [(start, _for_rule(own)) for start in starts for own in by_law]


def _for_law(settings: FitSettings, kind: str) -> FitSettings:
    changes: dict[str, Any] = {"law": kind, "laws": (), "vary": _with_all_of("law", settings)}
    if not getattr(Law._kinds.get(kind), "_free_form", False):
        changes["smoothing"] = 0.0
    return FitSettings(**(dict(settings) | changes))


def _for_rule(settings: FitSettings) -> FitSettings:
    changes: dict[str, Any] = {"vary": _with_all_of("hysteresis", settings)}
    return FitSettings(**(dict(settings) | changes))


def _with_all_of(table: str, settings: FitSettings) -> list[str] | None:
    if settings.vary is None:
        return None
    return [table, *(name for name in settings.vary if not covers(table, name))]


def _with_rule(case: Case, kind: str) -> Case:
    """Return the case with a rule at its defaults, unless it is the case's own."""
    if kind == case.hysteresis.kind:
        return case
    try:
        rule = Hysteresis._member(kind)
        assert issubclass(rule, Hysteresis)
        return case.replace({"hysteresis": {"kind": kind, **rule._start_of_fit(case.law)}})
    except InputError as error:
        raise InputError(f"fit.rules: {error}") from None
