"""The peak slip and load in each cycle of a history, with bands, and the life."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bondsim.calibration.prediction import growth_error
from bondsim.calibration.prediction.growth_error import Allowance, widened
from bondsim.calibration.prediction.tested_cycles import TestedCycles, most_repeats
from bondsim.cycles.arrays import ColumnArrays, Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.api import simulate_quietly
from bondsim.simulation.jumping import Jumping
from bondsim.simulation.result import Result
from bondsim.simulation.runner import Job, run
from bondsim.simulation.threads import cores, in_threads

COLUMNS = (
    *("cycle", "peak_slip", "lower_slip", "upper_slip"),
    *("peak_load", "lower_load", "upper_load", "failed_share"),
)
DRAWS = 200
# The extremes of this many draws hold 95 % of further ones.
FEWEST_DRAWS = 39
# By default, the draws together compute about this many cycles.
_CYCLES_IN_ALL = 20_000
# Drawn joints need only their peaks, so they jump far. Their slips and lives stay within 1 %.
_JUMPING = Jumping(above=30, response=0.1, point=0.008, loss=math.inf)


@dataclass(frozen=True, eq=False)
class CyclePrediction:
    """What `Fit.predict_cycles` returns, in N and mm.

    Attributes
    ----------
    cycles
        A row for each cycle computed, until the median joint fails: ``cycle``; ``peak_slip``,
        ``lower_slip`` and ``upper_slip``; the same of the load; and the ``failed_share`` of new
        joints. The limits hold 95 % of new tests. Where too many have failed, one is infinite.
    life, life_band
        The cycles that the median joint completes, and a pair that holds 95 % of new tests. Each
        is infinite if it lies beyond the end of the history.
    failed_share
        Of new joints, by the end of the history.
    tested_cycles
        The most repeats of a load in any test. The band widens beyond them.
    draws
        The number of drawn joints behind the bands. Without any, their results are NaN.
    warnings
        What needs the user's attention.

    Examples
    --------
    The slip in mm in cycle 50, from ten made-up cycles:

    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("girod-pur"))
    >>> case = case.replace({"joint.length": 40, "hysteresis.kind": "ratcheting"})
    >>> test = bondsim.Specimen(
    ...     upper_load="8 kN", cycles=[1, 2, 5, 10], peak_slips=[0.037, 0.041, 0.047, 0.052]
    ... )
    >>> fit = bondsim.fit(case, test, vary=["law.stiffness", "hysteresis.exponent"], restarts=0)
    >>> loading = {"protocol": "constant-amplitude", "control": "load", "maximum": "8 kN"}
    >>> loading |= {"cycles": 50, "steps": 1}
    >>> found = fit.predict_cycles({"loading": loading}, count=10)
    >>> found.tested_cycles, round(float(found.cycles["peak_slip"].iloc[-1]), 2)
    (10, 0.07)
    """

    cycles: pd.DataFrame = field(repr=False)
    life: float
    life_band: tuple[float, float]
    failed_share: float
    tested_cycles: int
    draws: int
    warnings: tuple[str, ...] = field(repr=False)


class Drawn(NamedTuple):
    """A drawn joint's life, and its peaks in the cycles that were computed."""

    life: float
    cycles: ColumnArrays

    def peaks(self, name: str, numbers: Floats) -> Floats:
        """Return one of its peaks in some cycles; NaN in those that it did not complete."""
        if not len(self.cycles["cycle"]):
            return np.full(len(numbers), np.nan)
        # Each joint jumps over other cycles, and slip is smooth in the logarithm of their number.
        own = np.log(self.cycles["cycle"])
        values = np.interp(np.log(numbers), own, self.cycles[f"peak_{name}"])
        return np.where(numbers <= self.life, values, np.nan)


def cycles_only(case: Case) -> Case:
    """Return a case without the pull-out that may follow its cycles."""
    blocks = case.loading.blocks()
    if blocks[0].control == "path":
        raise InputError(
            "The case's loading has no cycles. Give one among the changes, such as "
            '{"loading": {"protocol": "constant-amplitude", "maximum": 10e3, "cycles": 1000}}.'
        )
    return case.replace({"loading.to_failure": False}) if blocks[-1].control == "path" else case


def simulate_cycles(case: Case) -> Result:
    """Simulate a joint's cycles. If the solver fails, the result's status says so."""
    return simulate_quietly(cycles_only(case))


def simulate_with_draws(
    joint: Case, cases: Sequence[Case], every: bool
) -> tuple[Result, list[Drawn | None]]:
    """Simulate a joint's cycles, and those of ``every`` drawn case or of as many as pay.

    There is None for a drawn case that could not be solved.
    """
    drawn = cache(lambda place: _simulate_drawn(cases[place]))
    # The joint itself takes longest, so the draws that are needed in any case go beside it.
    places = _evenly(len(cases), len(cases) if every else FEWEST_DRAWS)
    median: Any = in_threads(
        lambda place: simulate_cycles(joint) if place < 0 else drawn(place), [-1, *places], cores()
    )[0]
    if not every:
        count = max(_CYCLES_IN_ALL // max(len(median.cycles), 1), FEWEST_DRAWS)
        places = _evenly(len(cases), count)
    return median, in_threads(drawn, places, cores())


def allowance_for(median: Result, tested: float, fitted: bool) -> Allowance:
    """Return the allowance for growth in each cycle of a result."""
    names = ["cycle", "peak_load", "peak_slip", "level"]
    cycles, loads, slips, levels = median.cycles[names].to_numpy(float).T
    if not len(cycles):
        return Allowance(cycles, cycles, cycles)
    same_level = 1.0 * (np.diff(levels, prepend=0.0) == 0)
    return growth_error.allowance(cycles, loads, slips, same_level, tested, fitted)


def predict_cycles(
    median: Result,
    outcomes: Sequence[Drawn | None],
    growth: Allowance,
    deviation: float,
    tests: Sequence[TestedCycles],
) -> CyclePrediction:
    """Return a result's cycles with the bands of some drawn joints.

    The bands are widened by the allowance for growth, and by a ``deviation`` of the logarithm.
    """
    numbers, slips, loads = median.cycles[["cycle", "peak_slip", "peak_load"]].to_numpy(float).T
    drawn = [joint for joint in outcomes if joint]
    table = pd.DataFrame(np.nan, range(len(numbers)), list(COLUMNS))
    table["cycle"], table["peak_slip"], table["peak_load"] = numbers.astype(int), slips, loads
    tested = most_repeats(tests)
    life_band, share = (math.nan, math.nan), math.nan
    if drawn:
        less, more = (np.hypot(side, growth_error.SCORE * deviation) for side in growth[1:])
        by_slip = _slip_is_imposed(median.case, slips)
        # A joint that has failed counts as slipping without end and carrying nothing.
        for name, centre, lost, inward, outward in (
            ("slip", slips, np.inf, less * ~by_slip, more * ~by_slip),
            ("load", loads, 0.0, more * by_slip, less * by_slip),
        ):
            way = np.where(centre < 0, -1.0, 1.0)
            values = np.array([own.peaks(name, numbers) for own in drawn])
            near, far = _limits(np.where(np.isnan(values), lost, way * values))
            limits = (
                way * widened(way * centre, near, inward, -1),
                way * widened(way * centre, far, outward, 1),
            )
            table[f"lower_{name}"], table[f"upper_{name}"] = np.sort(limits, axis=0)
        lives = np.array([own.life for own in drawn])
        table["failed_share"] = (lives[:, None] < numbers).mean(axis=0)
        low, high = map(float, _limits(lives))
        lasted = max([tested, *(test.life for test in tests)])
        shortest, longest = growth_error.life_limits(low, high, lasted)
        life_band = float(np.floor(shortest)), float(np.ceil(longest))
        share = float(np.isfinite(lives).mean())
    notes = (*median.warnings, *_notes(median, table, share, len(outcomes), len(drawn)))
    return CyclePrediction(table, _life(median), life_band, share, int(tested), len(drawn), notes)


def _evenly(length: int, count: int) -> list[int]:
    return [index * length // min(count, length) for index in range(min(count, length))]


def _life(result: Result) -> float:
    if result.status == "completed":
        return math.inf
    if result.status == "failed":
        return math.nan
    return float(result.life or 0)


def _simulate_drawn(case: Case) -> Drawn | None:
    case = cycles_only(case)
    blocks = tuple(block._replace(steps=1) for block in case.loading.blocks())
    jumping = None if case.solver.cycle_jumping is False else _JUMPING
    try:
        result = Result(case, run(Job(case, blocks, "curve", jumping)))
    except InputError:
        return None
    return None if result.status == "failed" else Drawn(_life(result), result._curve._peaks)


def _slip_is_imposed(case: Case, slips: Floats) -> np.ndarray:
    """Tell which peak slips are targets of the loading, so that the load is what gets a band."""
    blocks = [block for block in case.loading.blocks() if block.control == "slip"]
    targets = np.unique([target for block in blocks for target in block.targets])
    if not len(targets):
        return np.zeros(len(slips), dtype=bool)
    nearest = targets[np.searchsorted((targets[1:] + targets[:-1]) / 2, slips)]
    return np.asarray(np.isclose(slips, nearest, rtol=1e-5))


def _limits(values: Floats) -> tuple[Floats, Floats]:
    """Return the draws between which 95 % of further ones fall."""
    ordered, rank = np.sort(values, axis=0), max(round(0.025 * (len(values) + 1)), 1)
    return ordered[rank - 1], ordered[-rank]


def _notes(median: Result, table: pd.DataFrame, share: float, tried: int, kept: int) -> list[str]:
    notes = []
    if median.status != "completed":
        endings = {"failed": "could not be solved", "ruptured": "fails by rupture of its rod"}
        ending = endings.get(median.status, "fails")
        notes.append(
            f"The median joint {ending} before the end of its loading, so later cycles are "
            "missing. Lower the loading, or run the case with bondsim run to see where."
        )
    if not tried:
        notes.append("No joints were drawn, so there is no band. It needs a fit with intervals.")
    if kept < tried:
        notes.append(
            f"{tried - kept} of {tried} drawn joints could not be solved and are left out, "
            "so the band of the cycles may be too narrow."
        )
    limits = table[["lower_slip", "upper_slip"]].to_numpy()
    if len(endless := table["cycle"].to_numpy()[np.isinf(limits).any(axis=1)]):
        notes.append(
            f"{share:.0%} of new joints fail before the loading ends, so from cycle "
            f"{endless[0]:,} the band of the slip has no upper limit. Lower the loading, or "
            "lengthen the joint."
        )
    return notes
