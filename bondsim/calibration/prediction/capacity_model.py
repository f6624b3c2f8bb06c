"""The capacity of new specimens, averaged over all the laws that the tests allow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from bondsim.calibration.parameters.space import Values
from bondsim.calibration.prediction import model_error
from bondsim.calibration.prediction.model_error import BATCH, SCATTERS, CapacityErrors, CapacityTest
from bondsim.calibration.uncertainty.estimate import Estimate
from bondsim.cycles.arrays import Floats
from bondsim.errors import SolverError
from bondsim.model import Case
from bondsim.simulation.bond_strength import until_bond_fails, yield_load
from bondsim.simulation.runner import PULL, Job, run_all

# Enough for a capacity within a few tenths of a per cent, which is far inside any band.
_MOST_ELEMENTS = 120
# EN 14358 takes the 5 % fractile with this confidence, and with at least this scatter.
_FRACTILE, _CONFIDENCE, _LEAST_SCATTER = 0.05, 0.75, 0.05
# One joint's scatter may differ by this share from the scatter of all the tests together.
_SCATTER_DIFFERS = 0.2


@dataclass(frozen=True)
class CapacityPrediction:
    """The capacity of new specimens of one joint, in N. Quote ``value`` and ``band``.

    Attributes
    ----------
    value
        The median capacity of new specimens.
    interval
        The 95 % interval of that median. More tests would narrow it.
    band
        The range that holds 95 % of new tests.
    characteristic
        The 5 % fractile of new tests, taken with at least 75 % confidence, as EN 14358 asks.
    warnings
        What limits this prediction.
    failure
        Of the median specimen: "pull-out", "pull-out after yield" or "rupture". None of the loads
        above exceeds what a rod that yields can carry.
    rod_failure_share
        The share of new tests in which such a rod fails before the bond.

    Examples
    --------
    The median and the band in kN, from three made-up tests of the same joint:

    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("girod-pur"))
    >>> tests = [bondsim.Specimen(peak_load=load) for load in (58e3, 60e3, 62e3)]
    >>> fit = bondsim.fit(case, tests, vary=["law.peak_stress"])
    >>> capacity = fit.predict_capacity()
    >>> round(capacity.value / 1000), [round(load / 1000) for load in capacity.band]
    (60, [52, 70])
    """

    value: float
    interval: tuple[float, float]
    band: tuple[float, float]
    characteristic: float
    warnings: tuple[str, ...] = ()
    failure: str = "pull-out"
    rod_failure_share: float = 0.0


class Batch(NamedTuple):
    """Tests that were made alike. ``joint`` is from `model_error.describe`."""

    group: str
    length: float
    joint: Sequence[float]


def for_capacity(case: Case) -> dict[str, Any]:
    """Return the changes that leave a case fit for finding its capacity.

    The law must act over the whole length, since a perfect bond beyond a transition cannot fail.
    """
    return {"solver": {"slip_correction": case.solver.slip_correction}, "output": {}, "loading": {}}


def pull_out(cases: Sequence[Case | None]) -> Floats:
    """Return rows of the bond's log capacity, and the slips at both ends there; NaN if unsolved."""
    rows = np.full((len(cases), 3), np.nan)
    jobs = [
        Job(until_bond_fails(case), PULL, "peak", most_elements=_MOST_ELEMENTS) if case else None
        for case in cases
    ]
    for row, run in zip(rows, run_all(jobs), strict=True):
        if run and run.status != "failed" and (peak := run.extremes).highest_load > 0:
            row[:] = math.log(peak.highest_load), peak.slip_at_highest, peak.free_slip_at_highest
    return rows


@dataclass(frozen=True)
class CapacityModel:
    """Weighted draws of a fit's values, and what the tests show of each draw's errors.

    ``simulated`` holds the log capacity for each draw and batch. ``effective_draws`` is the number
    of independent draws that the sampling was worth.
    """

    tests: Sequence[CapacityTest]
    batches: Sequence[Batch]
    draws: Sequence[Values]
    weights: Floats
    simulated: Floats
    effective_draws: float

    @cached_property
    def _errors(self) -> CapacityErrors:
        return CapacityErrors(
            self.tests, np.array([batch.joint for batch in self.batches]), self.simulated
        )

    def predict(
        self, joint: Case, simulated: Floats, relative: float = 1.0, most: float = math.inf
    ) -> CapacityPrediction:
        """Return the prediction for a joint, given its bond's log capacity under each draw.

        ``relative`` is its scatter over that of the joints tested. No load exceeds ``most``, the
        capacity of the rod, which is taken as exact and so cuts off every quantile alike.
        """
        weights, means, of_median = self._mixture(joint, simulated)
        scatters = relative * SCATTERS
        between = scatters**2 + BATCH**2

        def quantile(chance: float, variance: Floats, shift: Floats | float = 0.0) -> float:
            centres, deviations = means + shift, np.sqrt(variance)
            reach = 5 * deviations.max()
            of_bond = math.exp(
                optimize.brentq(
                    lambda at: (weights * special.ndtr((at - centres) / deviations)).sum() - chance,
                    centres.min() - reach,
                    centres.max() + reach,
                    xtol=1e-7,
                )
            )
            return min(of_bond, most)

        to_fractile = special.ndtri(_FRACTILE) * np.hypot(
            np.maximum(scatters, _LEAST_SCATTER), BATCH
        )
        about_fractile = of_median + (_SCATTER_DIFFERS * to_fractile) ** 2
        median = quantile(0.5, of_median + between)
        stronger = special.ndtr((means - math.log(most)) / np.sqrt(of_median + between))
        return CapacityPrediction(
            median,
            (quantile(0.025, of_median), quantile(0.975, of_median)),
            (quantile(0.025, of_median + between), quantile(0.975, of_median + between)),
            min(
                quantile(_FRACTILE, of_median + between),
                quantile(1 - _CONFIDENCE, about_fractile, to_fractile),
            ),
            failure=_failure(joint, median, most),
            rod_failure_share=float((weights * stronger).sum()),
        )

    def new_specimens(
        self, joint: Case, chances: Floats, relative: float
    ) -> Iterator[tuple[int, float]]:
        """For each row of three uniform numbers, yield a draw and a factor on its capacity."""
        means, of_median = self._errors.model_error(model_error.describe(joint))
        of_draws, of_scatters = np.cumsum(self.weights), np.cumsum(self._errors.chances, axis=1)
        for first, second, third in chances.tolist():
            draw = int(np.searchsorted(of_draws[:-1], first))
            scatter = int(np.searchsorted(of_scatters[draw, :-1], second))
            deviation = math.sqrt(
                of_median[scatter] + (relative * SCATTERS[scatter]) ** 2 + BATCH**2
            )
            yield draw, math.exp(means[draw, scatter] + deviation * special.ndtri(third))

    def scatter(self) -> Estimate:
        """Return the coefficient of variation of capacity between specimens."""
        chances = self.weights @ self._errors.chances
        logs = np.interp([0.5, 0.025, 0.975], np.cumsum(chances) - 0.5 * chances, np.log(SCATTERS))
        value, low, high = np.exp(logs).tolist()
        failed = [test.batch for test in self.tests if not test.censored]
        if len(failed) < len(set(failed)) + 2:
            note = "There are too few replicates to show it, so it is mostly the prior's."
            return Estimate(value, "", (low, high), False, note=note)
        return Estimate(value, "", (low, high), True)

    def _mixture(self, joint: Case, simulated: Floats) -> tuple[Floats, Floats, Floats]:
        """Return weights and mean log capacities by draw and scatter, and the means' variance."""
        found = np.isfinite(simulated)
        if self.weights[found].sum() < 0.9:
            raise SolverError(
                "This joint could not be simulated with many of the laws that fit the tests. "
                "Check that the changes suit the fitted law."
            )
        errors, variance = self._errors.model_error(model_error.describe(joint))
        weights = (self.weights[:, None] * self._errors.chances)[found]
        return weights / weights.sum(), (simulated[:, None] + errors)[found], variance


def _failure(joint: Case, load: float, most: float) -> str:
    """Return how a joint fails at a load, if its rod carries ``most``."""
    if load < most:
        return "pull-out after yield" if load > yield_load(joint) else "pull-out"
    return "rupture"
