"""Finding where, next to the best values of a fit, the joint can no longer be simulated."""

from __future__ import annotations

import numpy as np

from bondsim.calibration.least_squares.problem import Problem
from bondsim.calibration.parameters.space import Space
from bondsim.cycles.arrays import Floats
from bondsim.errors import InputError


def invalid_neighbours(
    problem: Problem, space: Space, point: Floats, step: float
) -> dict[str, str]:
    """Return a note for each parameter whose neighbouring values cannot be simulated."""
    notes = {}
    for index, forward in enumerate(step * np.eye(len(point))):
        for move in (forward, -forward):
            if note := invalid_within(problem, space, point, index, move):
                notes[space.labels[index]] = note
    return notes


def invalid_within(problem: Problem, space: Space, point: Floats, index: int, move: Floats) -> str:
    """Say where the simulations start to fail, if they do so within a move from the best."""
    label = space.labels[index]

    def fails(share: float) -> bool:
        problem.residuals([space.values(space.clip(point + share * move))])
        return bool(problem.failed())

    # One failure with none beyond it is the solver's own, and no limit of the valid values.
    if not all(fails(far) for far in (1, 1.5)):
        return ""
    good, bad = 0.0, 1.0
    for _ in range(8):
        middle = (good + bad) / 2
        failed = fails(middle)
        good, bad = (good, middle) if failed else (middle, bad)
    last, first = (space.values(space.clip(point + at * move)) for at in (good, bad))
    edge = f"{last[label]:.4g} {space.parameters[index].unit}".strip()
    side = "beyond" if first[label] > last[label] else "below"
    try:
        for test in problem.tests:
            problem.case_at(test.case, test.number, first)
        what, cause = "The simulation", ""
    except InputError as error:
        what = "The law" if "law" in str(error) else "The case"
        cause = f" ({str(error).rstrip('.')})"
    return (
        f"{what} fails {side} {edge}{cause}. The true value may lie there, so there is no "
        "interval. Correct what fails, or exclude such values in fit.bounds if they are "
        "impossible."
    )
