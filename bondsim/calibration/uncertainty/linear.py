"""A fit linearised about its best point: gradients, interval limits and random draws."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bondsim.calibration.least_squares.covariance import (
    Covariance,
    LinearisedFit,
    VarianceComponent,
)
from bondsim.calibration.least_squares.problem import Problem, stencil
from bondsim.calibration.parameters.space import Space, Values
from bondsim.calibration.uncertainty.invalid_values import invalid_neighbours
from bondsim.cycles.arrays import Floats
from bondsim.model import Case

# The step of a central difference, in coordinates.
STEP = 2e-3


class LinearUncertainty:
    """What the slopes at a fit's best point say of its parameters.

    Attributes
    ----------
    values, cost, outcomes
        The best values, their sum of squares, and their simulations.
    spread
        The covariance of the coordinates.
    gradients
        The derivatives of each parameter, in rows, by the coordinates.
    invalid_nearby
        A note for each parameter that the fit left beside values that cannot be simulated.
    """

    def __init__(self, problem: Problem, space: Space, linearised: LinearisedFit) -> None:
        self.problem, self.space, self.point = problem, space, linearised.point
        self.values = space.values(self.point)
        residuals = problem.residuals([self.values])[0]
        self.cost = float(residuals @ residuals)
        self.outcomes = [outcome for outcome in problem.outcomes if outcome]
        self.spread: Covariance = linearised.spread
        self.invalid_nearby: dict[str, str] = {}
        if linearised.beside_failure:
            self.invalid_nearby = invalid_neighbours(problem, space, self.point, STEP)
        if self.invalid_nearby:
            # The fit was stopped short of its minimum, so its slopes say nothing of the spread.
            within = [VarianceComponent(part.covariance, 0.0) for part in self.spread.within]
            self.spread = replace(self.spread, within=within)
        self.gradients = self.gradient(
            lambda values: np.array([values[label] for label in space.labels])
        )

    def gradient(self, function: Callable[[Values], Floats], step: float = STEP) -> Floats:
        """Return the derivatives of some quantities, in rows, by the coordinates."""
        ahead, behind = stencil(self.space, self.point, step, central=True)
        changes = [
            function(self.space.values(first)) - function(self.space.values(second))
            for first, second in zip(ahead, behind, strict=True)
        ]
        slopes: Floats = np.array(changes).T / np.diag(ahead - behind)
        return slopes

    def case_at(self, values: Values) -> Case:
        """Return the first specimen's case with some values."""
        test = self.problem.tests[0]
        return self.problem.case_at(test.case, test.number, values)

    def towards(self, index: int, value: float) -> Floats:
        """Return the move by which the linearised fit would bring a parameter to a value."""
        gradient, change = self.gradients[index], value - self.values[self.space.labels[index]]
        direction = self.spread.inverse @ gradient
        move: Floats = direction * change / max(gradient @ direction, 1e-300)
        return move / max(1.0, float(np.abs(move).max()))

    def limit(self, index: int) -> float:
        """Return the rise in the sum of squares that marks the end of a parameter's interval."""
        gradient = self.gradients[index]
        curvature = float(gradient @ self.spread.inverse @ gradient)
        return self.spread.half_width(gradient) ** 2 / curvature if curvature > 0 else math.inf

    def draw(self, count: int, random: np.random.Generator, new_specimen: bool = False) -> Floats:
        """Return points from the linearised fit's t distribution: the mean's, or a specimen's."""
        covariance, between = self.spread.covariance(), self.spread.between
        if new_specimen and between:
            covariance = covariance + (between.freedom + 1) * between.covariance
        variances, axes = np.linalg.eigh(covariance)
        # Beyond a factor of about two a linearised fit says nothing; alternatives stand for that.
        moves = random.normal(size=(count, len(self.point))) * np.sqrt(np.clip(variances, 0, 0.25))
        freedom = self.spread.freedom()
        moves *= np.sqrt(freedom / random.chisquare(freedom, (count, 1)))
        return self.space.clip(self.point + np.clip(moves, -2, 2) @ axes.T)
