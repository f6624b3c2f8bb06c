"""What is believed of each parameter before the tests: given by the user, or weak."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bondsim.calibration.measurements.prepared import PreparedTest
from bondsim.calibration.parameters.space import Parameter, Values
from bondsim.calibration.parameters.steel import YIELD_STRESS
from bondsim.calibration.parameters.unknowns import Unknowns, of_the_case
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.model.messages import listing, not_a_choice, show
from bondsim.model.quantities import Quantity
from bondsim.simulation.bond_strength import bonded_length, debonding_energy

# A weak prior's deviation, in the logarithm, for a stress. One in 20 is off by a factor of 9.
_WEAK = 1.1
# Steel of a known grade yields within this deviation of its nominal stress.
_OF_YIELD = 0.25
# How a law's number of each unit grows with the law's stresses and with its slips.
_POWERS = {"MPa": (1, 0), "mm": (0, 1), "N/mm": (1, 1), "MPa/mm": (1, -1)}
_OF_GROWTH = {"hysteresis.exponent": _WEAK, "hysteresis.magnitude": 0.5}
# The prior of the scatter of capacity between specimens is lognormal.
SCATTER_MEDIAN, SCATTER_DEVIATION = 0.05, 0.7
_KEYS = ("distribution", "mean", "std", "cov")


class Prior(NamedTuple):
    """A normal distribution of a value, or of its logarithm. ``centre`` is the median."""

    lognormal: bool
    centre: float
    deviation: float
    given: bool = False

    def score(self, value: float) -> float:
        """Return how many deviations a value lies above the centre."""
        if self.lognormal:
            return math.log(max(value / self.centre, 1e-12)) / self.deviation
        return (value - self.centre) / self.deviation

    def value(self, score: float) -> float:
        """Return the value that has some score."""
        move = float(score) * self.deviation
        return self.centre * math.exp(min(move, 50.0)) if self.lognormal else self.centre + move


class Priors(dict[str, Prior]):
    """Priors by label. In their scores, the parameters are standard normal before the tests."""

    def scores(self, values: Mapping[str, float]) -> Floats:
        """Return the score of each value."""
        return np.array([prior.score(values[label]) for label, prior in self.items()])

    def at(self, scores: Floats) -> Values:
        """Return the values that have some scores."""
        pairs = zip(self.items(), scores.tolist(), strict=True)
        return {label: prior.value(score) for (label, prior), score in pairs}


@dataclass(frozen=True)
class Penalty:
    """Further residuals that pull values to their priors: ``weights`` times the scores."""

    priors: Priors
    weights: Floats

    def __call__(self, values: Mapping[str, float]) -> Floats:
        rows: Floats = self.weights @ self.priors.scores(values)
        return rows


def prior_table(priors: Priors, parameters: Sequence[Parameter]) -> pd.DataFrame:
    """Return a row for each prior, and one for that of the scatter in capacity."""
    scatter = Prior(True, SCATTER_MEDIAN, SCATTER_DEVIATION)
    named = [(own.label, priors[own.label], own.unit, own.low, own.high) for own in parameters]
    rows = [
        (
            label,
            "lognormal" if prior.lognormal else "normal",
            prior.centre,
            max(prior.value(-1.96), low),
            min(prior.value(1.96), high),
            unit,
            "given" if prior.given else "weak",
        )
        for label, prior, unit, low, high in (*named, ("scatter of capacity", scatter, "", 0, 1))
    ]
    columns = ["name", "distribution", "centre", "lower", "upper", "unit", "source"]
    return pd.DataFrame(rows, columns=columns)


def read_prior(name: str, keys: Any, kind: str, start: float) -> Prior:
    """Read one entry of fit.priors. As in a study, its keys describe the value itself."""
    where = f"fit.priors for {name}"
    if not isinstance(keys, Mapping):
        raise InputError(f"{where} is {show(keys)}, but must be like {{ mean = 8, cov = 0.2 }}.")
    if unknown := [key for key in keys if key not in _KEYS]:
        raise InputError(f"{where} has {unknown[0]}, but takes {listing(_KEYS, 'and')}.")
    if ("std" in keys) == ("cov" in keys):
        raise InputError(f"{where} needs either std or cov.")

    def number(key: str, quantity: Quantity, default: float = 0.0) -> float:
        try:
            return quantity.read(keys.get(key, default))
        except ValueError as error:
            raise InputError(f"{where}: {key} {error}") from None

    mean = number("mean", Quantity(kind, lower=-math.inf), start)
    shape = keys.get("distribution", "lognormal" if mean > 0 and "." in name else "normal")
    if shape not in ("normal", "lognormal"):
        raise InputError(f"{where}: distribution {not_a_choice(shape, ('normal', 'lognormal'))}")
    if "cov" in keys and not mean:
        raise InputError(f"{where} has a mean of 0, so give std in place of cov.")
    if "std" in keys:
        std = number("std", Quantity(kind))
    else:
        std = abs(mean) * number("cov", Quantity("ratio"))
    if shape == "normal":
        return Prior(False, mean, std, given=True)
    if mean <= 0:
        raise InputError(f"{where} is lognormal, so its mean must be above 0.")
    spread = 1 + (std / mean) ** 2
    return Prior(True, mean / math.sqrt(spread), math.sqrt(math.log(spread)), given=True)


def all_priors(
    case: Case,
    tests: Sequence[PreparedTest],
    unknowns: Unknowns,
    values: Values,
    given: Mapping[str, Prior],
) -> Priors:
    """Return the given priors, and a weak one for every other parameter.

    ``values`` are roughly fitted. They centre the priors of numbers that have no natural size.
    """
    stress, slip = _law_factors(case, tests)
    means, priors = unknowns.by_name(None, values), Priors()
    for parameter in unknowns.parameters:
        name, unit = parameter.name, parameter.unit
        if parameter.label in given:
            prior = given[parameter.label]
        elif "." not in name:
            prior = Prior(False, means[name], _WEAK / _effect(parameter, tests, unknowns, values))
        elif name.startswith("law.") and unit in _POWERS:
            of_stress, of_slip = _POWERS[unit]
            factor = stress**of_stress * slip**of_slip
            # The fracture energy goes with the square of the load, and so is twice as uncertain.
            prior = _weak(parameter, case.get(name) * factor, factor, 2 if of_slip else 1)
        elif name == YIELD_STRESS:
            prior = Prior(True, min(max(parameter.start, parameter.low), parameter.high), _OF_YIELD)
        elif of_the_case(name) and parameter.size and parameter.low < 0:
            prior = Prior(False, means[name], _WEAK * max(abs(means[name]), parameter.size))
        else:
            prior = _weak(parameter, case.get(name) if of_the_case(name) else parameter.start)
        priors[parameter.label] = prior
    return Priors(priors | growth_priors(unknowns, case) | dict(given))


def growth_priors(unknowns: Unknowns, case: Case) -> Priors:
    """Return weak priors of ratcheting, about its starting values.

    A few cycles show the product of its exponent and magnitude far better than either.
    """
    return Priors(
        {
            own.label: Prior(True, own.start, _OF_GROWTH[own.name])
            for own in unknowns.parameters
            if case.hysteresis._grows_as_power and own.name in _OF_GROWTH and own.start
        }
    )


def _weak(parameter: Parameter, centre: float, factor: float = 1.0, width: float = 1.0) -> Prior:
    centre = min(max(centre, parameter.low), parameter.high)
    if parameter.size is None:
        return Prior(True, centre, width * _WEAK)
    return Prior(False, centre, parameter.size * factor)


def _law_factors(case: Case, tests: Sequence[PreparedTest]) -> tuple[float, float]:
    """Return factors on the starting law's stresses and slips that centre the weak priors.

    People test lengths up to about where the capacity levels off. So the central law is one under
    which the longest bond tested, of length L, carries Q tanh(1): Q is the load at which an endless
    bond debonds, and also the peak stress times the bonded area. The start sets only its shape.
    """
    tested = [(test.case, test.failure.load) for test in tests if test.failure]
    if not tested or not case.law.bounded:
        return 1.0, 1.0
    longest = max(bonded_length(own) for own, _ in tested)
    logs = []
    for own, load in tested:
        if (length := bonded_length(own)) > 0.98 * longest:
            share = math.tanh(1.0)
            stress = load / share / (own.section.perimeter * length)
            logs.append(np.log([stress, debonding_energy(own, load) / share**2]))
    stress, energy = np.exp(np.mean(logs, axis=0)).tolist()
    law = case.law.properties
    return stress / law.peak_stress, energy / law.fracture_energy * law.peak_stress / stress


def _effect(
    coefficient: Parameter, tests: Sequence[PreparedTest], unknowns: Unknowns, values: Values
) -> float:
    """Return the largest relative change in any tied number, for a unit change of a coefficient."""
    assert coefficient.size is not None
    step, effects = 1e-4 * coefficient.size, []
    for test in {test.case: test for test in tests}.values():
        numbers = unknowns.by_name(test.number, values)
        before = unknowns.expressions(test.case, numbers)
        numbers[coefficient.name] += step
        after = unknowns.expressions(test.case, numbers)
        effects += [abs(after[name] / before[name] - 1) / step for name in before if before[name]]
    return max((effect for effect in effects if effect > 0), default=1 / coefficient.size)
