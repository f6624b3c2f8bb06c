"""How well each tested length is predicted from the others, beside two simple equations."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from scipy import optimize

from bondsim.calibration.checks.check import FitCheck
from bondsim.calibration.prediction.posterior import Posterior
from bondsim.cycles.arrays import Floats
from bondsim.model.messages import listing
from bondsim.simulation.bond_strength import bonded_length

COLUMNS = (
    "length",
    "tests",
    "measured_load",
    "predicted_load",
    "band_lower",
    "band_upper",
    "error",
    "girod_error",
    "mean_stress_error",
)
# Lengths within this share of each other are one nominal length.
SAME_LENGTH = 0.02
_MOST_LENGTHS = 7


def left_out_table(posterior: Posterior) -> pd.DataFrame:
    """Return a row for each length at which a test failed, if there are at least two.

    Where one length has several joints, the loads are geometric means over its tests.
    """
    failed = [test for test in posterior.tests if not test.censored]
    lengths = _nominal_lengths([batch.length for batch in posterior.batches])
    tested = sorted({lengths[test.batch] for test in failed})
    places = np.linspace(0, len(tested) - 1, min(len(tested), _MOST_LENGTHS)).round().astype(int)
    # Rows of bonded area, perimeter times the rod's EA, and failure load.
    simple = np.array(
        [
            (own.perimeter * bonded_length(case), own.perimeter * own.rod_stiffness, test.load)
            for test in failed
            for case in [posterior.fitted_joints[test.batch]]
            for own in [case.section]
        ]
    )
    rows = []
    for length in [tested[place] for place in places] if len(tested) > 1 else []:
        batches = [batch for batch, own in enumerate(lengths) if own == length]
        model, found = posterior.capacity_model(batches), {}
        for batch in batches:
            simulated = posterior.log_capacities(model.draws, batch)
            prediction = model.predict(posterior.fitted_joints[batch], simulated)
            found[batch] = prediction.value, *prediction.band
        out = np.array([test.batch in found for test in failed])
        predicted, lower, upper = _mean([found[own.batch] for own in failed if own.batch in found])
        measured = _mean(simple[out, 2])
        girod = _mean(fitted_girod(simple[~out], simple[out])) if len(tested) > 2 else math.nan
        by_stress = _mean(np.mean(simple[~out, 2] / simple[~out, 0]) * simple[out, 0])
        errors = [load / measured - 1 for load in (predicted, girod, by_stress)]
        rows.append((length, int(out.sum()), measured, predicted, lower, upper, *errors))
    return pd.DataFrame(rows, columns=list(COLUMNS))


def left_out_check(table: pd.DataFrame) -> list[FitCheck]:
    """Check that each left-out mean lies in the band that the other lengths give."""
    if table.empty:
        return []
    ours, girod, by_stress = table[["error", "girod_error", "mean_stress_error"]].abs().mean()
    message = f"A length left out of the fit is predicted within {ours:.0%} on average, beside "
    message += "" if math.isnan(girod) else f"{girod:.0%} by the fitted GIROD equation and "
    message += f"{by_stress:.0%} by the mean bond stress."
    missed = table[~table["measured_load"].between(table["band_lower"], table["band_upper"])]
    if len(missed):
        message += (
            f" The tests at {listing((f'{own:g}' for own in missed['length']), 'and')} mm fall "
            "outside the band that the others give. See whether they failed in another way, and do "
            "not predict beyond the lengths tested."
        )
    return [FitCheck("left-out lengths", missed.empty, message)]


def fitted_girod(tests: Floats, joints: Floats) -> Floats:
    """Predict some joints by P = Q tanh(tau p L / Q), with Q = sqrt(2 G p EA) (Gustafsson's GIROD).

    tau and G are fitted to the tests by relative least squares. A row holds p L, p EA and, for a
    test, its failure load.
    """

    def capacities(logs: Floats, rows: Floats) -> Floats:
        limit = np.sqrt(2 * np.exp(logs[1]) * rows[:, 1])
        loads: Floats = limit * np.tanh(np.exp(logs[0]) * rows[:, 0] / limit)
        return loads

    areas, stiffnesses, loads = tests.T
    least = np.log([(loads / areas).max(), (loads**2 / (2 * stiffnesses)).max()])
    fits = [
        optimize.least_squares(
            lambda logs: capacities(logs, tests) / loads - 1,
            least + start,
            bounds=(least - 15, least + 15),
        )
        for start in ((0.2, 0.0), (0.0, 2.0), (1.0, 0.0))
    ]
    return capacities(min(fits, key=lambda fit: fit.cost).x, joints)


def _nominal_lengths(lengths: list[float]) -> list[float]:
    nominal, first = {}, 0.0
    for length in sorted(lengths):
        first = first if length <= (1 + SAME_LENGTH) * first else length
        nominal[length] = first
    return [nominal[length] for length in lengths]


def _mean(values: object) -> Floats:
    mean: Floats = np.exp(np.log(np.asarray(values)).mean(axis=0))
    return mean
