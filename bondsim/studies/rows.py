"""Simulating one chunk of a study. This is what a Dask worker runs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from bondsim import __version__
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.memory import check_memory
from bondsim.studies.plan import changes_in
from bondsim.studies.tables import NamedLists

if TYPE_CHECKING:
    from bondsim.simulation.result import Result

MEASURES = ("peak_load", "slip_at_peak", "work")
OUTCOMES = ("status", *MEASURES, "reached_capacity", "reason", "warnings")
# Only in a study whose rods may yield.
YIELD_MEASURES = ("yield_load", "yielded_length", "ductility")
PER_CYCLE = ("cycle", "peak_load", "peak_slip", "residual_slip", "dissipated_energy", "damping")

_NO_EQUILIBRIUM = "The solver found no equilibrium. The warnings say where, and what to try."
_PAST_PEAK = 0.999


def run_chunk(
    case: Case,
    values: NamedLists,
    cycles: bool,
    ready: list[Case | InputError] | None,
    workers: int | None,
    yields: bool = False,
) -> NamedLists:
    """Return the varied values and the outcomes of some variants of a case, as plain columns.

    Variants may come `ready` made, since a cluster's workers have no fit and no user's function.
    """
    from bondsim.simulation.api import attempt_many

    variants = ready or variants_of(case, values)
    variants = [_if_it_fits(one, cycles) if isinstance(one, Case) else one for one in variants]
    results = iter(attempt_many([one for one in variants if isinstance(one, Case)], workers))
    rows = [_row(next(results) if isinstance(one, Case) else one, cycles) for one in variants]
    columns = {name: [row.get(name) for row in rows] for name in outcome_names(cycles, yields)}
    return values | columns | {"version": [__version__] * len(rows)}


def outcome_names(cycles: bool, yields: bool) -> list[str]:
    """The columns that simulating adds to the varied values."""
    return [*OUTCOMES, *(("failure", *YIELD_MEASURES) if yields else ()), *["cycles"] * cycles]


def variants_of(case: Case, values: NamedLists) -> list[Case | InputError]:
    """The case of each row of values, or why it is invalid."""
    return [_variant(case, changes) for changes in changes_in(values)]


def _variant(case: Case, changes: dict[str, Any]) -> Case | InputError:
    try:
        return case.replace(changes)
    except InputError as error:
        return error


def _if_it_fits(case: Case, cycles: bool) -> Case | InputError:
    """Refuse a case whose row needs its whole history, if that would not fit in memory."""
    if cycles or case.loading.control == "slip":
        try:
            check_memory(case)
        except InputError as error:
            return error
    return case


def _row(result: Result | InputError, cycles: bool) -> dict[str, Any]:
    row: dict[str, Any] = {"reached_capacity": False, "reason": "", "warnings": ""}
    if isinstance(result, InputError):
        return row | {"status": "invalid", "reason": str(result)}
    row |= {"status": result.status, "warnings": " ".join(result.warnings)}
    if result.status == "failed":
        return row | {"reason": _NO_EQUILIBRIUM}
    row |= {name: _finite(getattr(result, name)) for name in MEASURES}
    row["reached_capacity"] = _reached_capacity(result)
    row["failure"] = result.failure
    if found := result.yielding:
        values = found.load, found.length, found.ductility
        row |= dict(zip(YIELD_MEASURES, map(_finite, values), strict=True))
    if cycles:
        table = result.cycles
        row["cycles"] = {name: list(map(_finite, table[name].tolist())) for name in PER_CYCLE}
    return row


def _reached_capacity(result: Result) -> bool:
    """Whether the joint failed, or was taken to a slip at which it carried less again."""
    failed = result.status in ("pulled-out", "ruptured")
    if failed or result.case.loading.control == "load":
        return failed
    sign = math.copysign(1, result.peak_load)
    slip, load = (sign * result._solved[name].to_numpy() for name in ("slip", "load"))
    furthest = slip.argmax()
    return bool(
        _PAST_PEAK * slip[furthest] > sign * result.slip_at_peak
        and load[furthest] < _PAST_PEAK * abs(result.peak_load)
    )


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None
