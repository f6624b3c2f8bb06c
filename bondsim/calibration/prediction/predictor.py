"""Predictions for new specimens, from a fit or from a saved one."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bondsim.calibration.parameters.priors import SCATTER_MEDIAN
from bondsim.calibration.parameters.space import Values
from bondsim.calibration.parameters.unknowns import ChangedJoint
from bondsim.calibration.prediction import (
    bands,
    capacities,
    cycle_bands,
    extrapolation,
    growth_error,
    model_error,
)
from bondsim.calibration.prediction.capacity_model import (
    CapacityModel,
    CapacityPrediction,
)
from bondsim.calibration.prediction.cycle_bands import CyclePrediction
from bondsim.calibration.prediction.findings import Changes, Findings
from bondsim.calibration.prediction.new_specimens import new_specimens
from bondsim.calibration.prediction.tested_cycles import TestedCycles, most_repeats
from bondsim.errors import BondsimWarning, InputError
from bondsim.model import Case
from bondsim.simulation.result import Result


class Predictor:
    """The predictions that `Fit` and `SavedFit` share."""

    case: Case

    @property
    def _findings(self) -> Findings:
        raise NotImplementedError

    @property
    def _capacity(self) -> CapacityModel:
        raise NotImplementedError

    @property
    def _tested(self) -> Sequence[TestedCycles]:
        """What each test measured; nothing if that is not known."""
        return ()

    def _drawn_values(self, count: int, new_specimen: bool) -> list[Values]:
        """Return draws of the values from the fit's own intervals; none if it has none."""
        raise NotImplementedError

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups of specimens."""
        return tuple(self._findings.own_labels)

    @property
    def tests(self) -> pd.DataFrame:
        """A row for each test that shows a failure load in N, or if ``censored`` a lower bound."""
        model = self._capacity if self.case.law.bounded else None
        rows = [
            (test.specimen, *model.batches[test.batch][:2], test.load, test.censored)
            for test in (model.tests if model else ())
            if model
        ]
        return pd.DataFrame(rows, columns=["specimen", "group", "length", "peak_load", "censored"])

    def predict_capacity(
        self, changes: Changes = None, *, group: str | None = None
    ) -> CapacityPrediction:
        """Predict the capacity of new specimens.

        The band covers uncertainty of the law, scatter between specimens and error of the model. It
        widens as the joint departs from those tested. If the rod can yield, no value exceeds the
        load at which it breaks.

        Parameters
        ----------
        changes
            To the fitted case, by dotted name, such as ``{"joint.length": 250}``. In N, mm and MPa,
            or as text with a unit. Default: none.
        group
            Whose values to use, if some were fitted by group. Default: a specimen of any group.

        Returns
        -------
        CapacityPrediction
            ``value``, ``interval``, ``band`` and ``characteristic``, in N, and the ``failure``.

        Warns
        -----
        BondsimWarning
            If the joint lies outside the tests, or they cannot support the prediction.
        """
        joint, found = self._predict_capacity(changes, group)
        model, findings = self._capacity, self._findings
        notes = list(extrapolation.limits(model, joint, found))
        if extrapolation.beyond_longest(model, joint):
            notes += filter(None, [capacities.levelling_warning(findings, model, changes, group)])
        notes += capacities.fit_warnings(findings, group)
        for message in notes:
            warnings.warn(message, BondsimWarning, stacklevel=2)
        return replace(found, warnings=tuple(notes))

    def capacity_curve(
        self, lengths: Any = None, changes: Changes = None, *, group: str | None = None
    ) -> pd.DataFrame:
        """Return `predict_capacity`'s values, in N, with a row for each bonded length.

        Parameters
        ----------
        lengths
            In mm. Default: 14 lengths from half the shortest tested to 1.5 times the longest.
            Zones stay where they are, so every length must hold them.
        changes
            Any others, by dotted name, as for `predict_capacity`. Default: none.
        group
            Whose values to use, if some were fitted by group. Default: a specimen of any group.
        """
        if lengths is None:
            joint = self._findings.best_joint(changes, group)
            lengths = capacities.curve_lengths(self._capacity, joint)
        rows = []
        for length in np.ravel(lengths).tolist():
            joint, found = self._predict_capacity(
                {**(changes or {}), "joint.length": length}, group
            )
            values = found.value, *found.interval, *found.band, found.characteristic
            rows.append((joint.joint.length, *values))
        limits = [f"{name}_{side}" for name in ("interval", "band") for side in ("lower", "upper")]
        return pd.DataFrame(rows, columns=["length", "value", *limits, "characteristic"])

    def predict(
        self, changes: Changes = None, count: int = 200, *, group: str | None = None
    ) -> pd.DataFrame:
        """Predict the curve of another joint or history, with a 95 % band.

        Parameters
        ----------
        changes
            To the fitted case, by dotted name, such as ``{"joint.length": 250}``. In N, mm and MPa,
            or as text with a unit. Default: none.
        count
            Of specimens to draw. If those tested differed, so do these. Default 200.
        group
            Whose values to use, if some were fitted by group. Default: a specimen of any group.

        Returns
        -------
        DataFrame
            The controlled quantity, the response, and its ``lower`` and ``upper`` limits. A slip
            is infinite where the joint has failed. The band widens beyond the cycles tested.
            If cycles are jumped, the rows are the peaks that `predict_cycles` gives at its
            defaults, each with its ``cycle``.
        """
        joint = self._findings.best_joint(changes, group)
        blocks = joint.loading.blocks()
        if any(joint.solver._jumps(block.repeats) for block in blocks):
            drawn = None if count == cycle_bands.DRAWS else count
            found = self._predict_cycles(changes, drawn, group)
            table, notes = bands.at_peaks(found.cycles, blocks[0].control), list(found.warnings)
        else:
            table = bands.predict(self._cases(changes, count, new_specimen=True, group=group))
            notes = self._interval_warning()
            if sum(len(block.targets) * block.repeats for block in blocks) > 3:
                growth, limits = self._growth(cycle_bands.simulate_cycles(joint), changes)
                if growth.more.any():
                    table, notes = bands.with_growth(table, growth), notes + limits
        for message in notes:
            warnings.warn(message, BondsimWarning, stacklevel=2)
        return table

    def predict_cycles(
        self, changes: Changes = None, count: int | None = None, *, group: str | None = None
    ) -> CyclePrediction:
        """Predict the peak slip in each cycle of a history, and the life, with 95 % bands.

        The bands cover uncertainty of the parameters, scatter between specimens, and an allowance
        for the form of the growth, which widens them beyond the cycles tested.

        Parameters
        ----------
        changes
            To the fitted case, by dotted name, such as ``{"loading.cycles": 2000}``.
            Default: none, so the case's own loading must have cycles.
        count
            Of specimens to draw. By default 200, and down to 39 for a long history.
        group
            Whose values to use, if some were fitted by group. Default: a specimen of any group.

        Returns
        -------
        CyclePrediction
            The table ``cycles``, and ``life``, ``life_band`` and ``failed_share``.

        Warns
        -----
        BondsimWarning
            If the history or the joint goes beyond the tests, or the rule cannot grow.
        """
        found = self._predict_cycles(changes, count, group)
        for message in found.warnings:
            warnings.warn(message, BondsimWarning, stacklevel=2)
        return found

    def plot_cycles(
        self,
        changes: Changes = None,
        ax: Any = None,
        *,
        count: int | None = None,
        group: str | None = None,
    ) -> Any:
        """Draw measured and predicted slip against cycle, with the band, and return the axes.

        Parameters
        ----------
        changes, count, group
            As for `predict_cycles`.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.
        """
        found = self.predict_cycles(changes, count, group=group)
        from bondsim.report.prediction.slip_growth_plots import plot_slip_growth

        return plot_slip_growth(found, self._tested, ax=ax)

    def plot_prediction(self, changes: Changes = None, ax: Any = None) -> Any:
        """Draw the curve and the band that `predict` gives, and return the matplotlib axes.

        Parameters
        ----------
        changes
            To the fitted case, by dotted name, such as ``{"joint.length": 250}``. In N, mm and MPa,
            or as text with a unit. Default: none.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.
        """
        from bondsim.report.fit.plots import plot_prediction

        return plot_prediction(self.predict(changes), ax=ax)

    def plot_capacity(
        self, changes: Changes = None, ax: Any = None, *, group: str | None = None
    ) -> Any:
        """Draw capacity against length, with the tests and both bands, and return the axes.

        Parameters
        ----------
        changes, group
            As for `capacity_curve`.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.
        """
        from bondsim.report.prediction.plots import plot_capacity

        return plot_capacity(self, changes, ax=ax, group=group)

    def _joint(self, changes: Changes) -> ChangedJoint:
        return self._findings.joint(changes)

    def _of_group(self, values: Values, group: str | None, turn: int | None = None) -> Values:
        return self._findings.of_group(values, group, turn)

    def _predict_capacity(
        self, changes: Changes, group: str | None
    ) -> tuple[Case, CapacityPrediction]:
        joint = capacities.joint_to_pull_out(self._findings, changes, group)
        return capacities.predict_capacity(self._findings, self._capacity, joint, group)

    def _interval_warning(self) -> list[str]:
        """Return a warning if the draws leave out some parameters' uncertainty."""
        findings = self._findings
        if not findings.without_interval or findings.follows_capacity:
            return []
        return [
            "The band may be too narrow: it leaves out the uncertainty of "
            f"{', '.join(findings.without_interval)}, for which the fit has no interval."
        ]

    def _growth(self, median: Result, changes: Changes) -> tuple[growth_error.Allowance, list[str]]:
        """Return the allowance for growth in a result's cycles, and how they pass the tests."""
        joint, unknowns = median.case, self._findings.unknowns
        varied = {own.name for own in unknowns.parameters} | set(unknowns.expressions.texts)
        growing = {f"hysteresis.{key}" for key in ("exponent", "magnitude", "endurance")}
        fitted = (
            most_repeats(self._tested) > 1
            and bool(varied & growing)
            and joint.hysteresis._can_grow
            and joint.hysteresis.kind == self.case.hysteresis.kind
            and not any(key == "hysteresis" or key in growing for key in changes or ())
        )
        growth = cycle_bands.allowance_for(median, most_repeats(self._tested), fitted)
        limits = extrapolation.cycle_limits(
            self._tested, joint, median.peak_load, growth.repeats.max(initial=1.0), fitted
        )
        return growth, list(limits)

    def _predict_cycles(
        self, changes: Changes, count: int | None, group: str | None
    ) -> CyclePrediction:
        if count is not None and (
            isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 0
        ):
            raise InputError(f"count is {count!r}, but must be a whole number of specimens.")
        joint, *drawn = self._cases(changes, count or cycle_bands.DRAWS, True, group)
        drawn = [] if count == 0 else drawn
        median, outcomes = cycle_bands.simulate_with_draws(joint, drawn, count is not None)
        growth, limits = self._growth(median, changes)
        deviation = math.hypot(
            model_error.departure(joint, [test.joint for test in self._tested]),
            0.0 if self._findings.scatter else SCATTER_MEDIAN,
        )
        found = cycle_bands.predict_cycles(median, outcomes, growth, deviation, self._tested)
        if found.failed_share > 0 and not self._findings.follows_capacity:
            limits.append(
                "The band of the fatigue life is too narrow. Life is very sensitive to the "
                "scatter in strength between specimens, which this fit does not know. To include "
                "it, fit several tests to failure."
            )
        return replace(found, warnings=(*limits, *self._interval_warning(), *found.warnings))

    def _cases(
        self, changes: Changes, count: int, new_specimen: bool, group: str | None = None
    ) -> list[Case]:
        """Return the calibrated case with some changes, and then drawn ones if there are any."""
        findings, joint = self._findings, self._joint(changes)
        central = joint.at(self._of_group(findings.values, group))
        if new_specimen and findings.follows_capacity and central.law.bounded:
            new = new_specimens(findings, self._capacity, joint, range(count), findings.seed, group)
            return [central, *new]
        draws = enumerate(self._drawn_values(count, new_specimen))
        drawn = (joint.if_valid(self._of_group(values, group, turn)) for turn, values in draws)
        cases = [case for case in drawn if case]
        if new_specimen and (scatter := findings.scatter):
            moves = np.random.default_rng(findings.seed).multivariate_normal(
                np.zeros(len(scatter.names)), scatter.covariance, len(cases)
            )
            cases = [scatter.applied(case, move) for case, move in zip(cases, moves, strict=True)]
        return [central, *cases]

    def _new_specimens(
        self, case: Case, draws: Sequence[int], seed: int, group: str | None = None
    ) -> list[Case]:
        """Return a joint with the law of each of some numbered new specimens."""
        fitted = self._findings.base.law
        joint = ChangedJoint(self._findings.unknowns, case.replace({"law": fitted}), {})
        return list(new_specimens(self._findings, self._capacity, joint, draws, seed, group))
