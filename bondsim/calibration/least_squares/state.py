"""What a fit has found so far. Its result is built from this."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from bondsim.calibration.least_squares.covariance import LinearisedFit, linearise
from bondsim.calibration.least_squares.problem import Problem
from bondsim.calibration.parameters.priors import Priors, all_priors
from bondsim.calibration.parameters.selection import given_priors
from bondsim.calibration.parameters.space import Space, Values
from bondsim.calibration.settings import FitSettings
from bondsim.cycles.arrays import Floats
from bondsim.model import Case


@dataclass
class FitState:
    """A fit in progress.

    Attributes
    ----------
    base
        The case at its starting values.
    fixed
        For each specimen, the numbers that limit the parameters and do not vary.
    scattered
        The names in which specimens may differ.
    values, pooled
        The best values, and the best if all specimens had to share one law.
    linearised
        The fit of one law to all specimens, about its best point; None until it is needed.
    population, uncertainty, chain
        Each specimen's own law, how well the values are known, and emcee's draws; or None.
    """

    base: Case
    settings: FitSettings
    problem: Problem
    space: Space
    fixed: list[dict[str, Any]]
    scattered: list[str]
    values: Values
    pooled: Values
    priors: Priors = field(default_factory=Priors)
    linearised: LinearisedFit | None = None
    population: Any = None
    uncertainty: Any = None
    chain: Floats | None = None

    @property
    def only_failures(self) -> bool:
        """Whether every test is known only by its failure."""
        specimens = [test.specimen for test in self.problem.tests]
        return not any(
            own.record or own.slips or own.damping or own.upper_load for own in specimens
        )

    def linearised_at(self, best: Floats) -> LinearisedFit:
        """Return the slopes and the spread at the fit's best point, working them out once."""
        self.linearised = self.linearised or linearise(self.problem, self.space, best)
        return self.linearised

    def find_priors(self) -> None:
        """Work out the priors, some of which follow the size of the values so far."""
        unknowns = self.problem.unknowns
        given = given_priors(self.base, unknowns, self.settings)
        self.priors = all_priors(self.base, self.problem.tests, unknowns, self.values, given)
