"""Simulating one case, or many on every core."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence

from bondsim.errors import BondsimWarning, InputError
from bondsim.model import Case
from bondsim.simulation.memory import check_memory
from bondsim.simulation.result import Result, simulated
from bondsim.simulation.runner import Job, run, run_all
from bondsim.simulation.threads import cores, in_batches

_MOST_WARNINGS = 10


def simulate(case: Case) -> Result:
    """Take a joint through its load history.

    Parameters
    ----------
    case
        From `load_case`, or built in Python.

    Returns
    -------
    Result
        A load above the capacity is a result too, with the status "pulled-out".

    Raises
    ------
    InputError
        If the case's settings do not go together, or its history would not fit in memory.
    SolverError
        If a step does not converge. Its ``result`` holds the steps before that one.
    KeyboardInterrupt
        After Ctrl-C. Its ``result`` holds the steps so far, with the status "interrupted".

    Warns
    -----
    BondsimWarning
        For each entry of ``Result.warnings``.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("m16-ductile"))
    >>> result = bondsim.simulate(case)
    >>> result.status, round(result.peak_load)  # 157 mm2 at 500 MPa
    ('ruptured', 78500)
    """
    if not isinstance(case, Case):
        raise InputError(f"simulate takes a Case, not {type(case).__name__}: use load_case(path).")
    try:
        return simulated(Job(case, keep="profiles"))
    except InputError as error:
        raise InputError(f"{case.source}: {error}" if case.source else str(error)) from None


def simulate_quietly(case: Case) -> Result:
    """Simulate without giving warnings. A failure is a result with the status "failed"."""
    check_memory(case)
    return Result(case, run(Job(case, keep="curve")))


def simulate_many(cases: Iterable[Case], workers: int | None = None) -> list[Result]:
    """Simulate many cases, on all cores.

    Parameters
    ----------
    cases
        Any cases; they need have nothing in common.
    workers
        The number of threads, by default one for each core. It does not affect the numbers.

    Returns
    -------
    list of Result
        In the order of the cases. Each has its status, peak, work and warnings at once. Its
        history, cycles and profiles are simulated again when first used, so the list stays small.
        A case in which the solver fails has the status "failed" and a warning.

    Raises
    ------
    InputError
        If a case's settings do not go together. It names the case, counted from 0.

    Examples
    --------
    >>> import bondsim
    >>> case = bondsim.load_case(bondsim.datasets.example_path("m16-ductile"))
    >>> cases = [case.replace({"joint.length": length}) for length in (120, 500)]
    >>> [result.failure for result in bondsim.simulate_many(cases)]
    ['pull-out', 'rupture']
    """
    if isinstance(cases, Case) or not isinstance(cases, Iterable):
        raise InputError("simulate_many takes a list of cases. For one case, use simulate.")
    results = []
    messages: dict[str, int] = {}
    for index, result in enumerate(attempt_many(list(cases), workers)):
        if isinstance(result, InputError):
            raise InputError(f"Case {index}: {result}")
        results.append(result)
        for message in result.warnings:
            messages.setdefault(message, index)
    for message, index in list(messages.items())[:_MOST_WARNINGS]:
        warnings.warn(f"Case {index}: {message}", BondsimWarning, stacklevel=2)
    if len(messages) > _MOST_WARNINGS:
        more = (
            f"There are {len(messages) - _MOST_WARNINGS} more warnings: see each Result.warnings."
        )
        warnings.warn(more, BondsimWarning, stacklevel=2)
    return results


def attempt_many(cases: Sequence[Case], workers: int | None = None) -> list[Result | InputError]:
    """Simulate each case, and return its result or why it cannot be run."""
    workers = cores() if workers is None else workers
    if isinstance(workers, bool) or not isinstance(workers, int) or workers < 1:
        raise InputError(f"workers is {workers!r}, but must be a whole number from 1.")
    return in_batches(_attempt, cases, workers)


def _attempt(cases: Sequence[Case]) -> list[Result | InputError]:
    """Make the results of one batch, so that its runs can be dropped before the next."""
    jobs = [Job(case, keep="summary") if isinstance(case, Case) else None for case in cases]
    return [
        Result(case, done) if done else _refusal(case)
        for case, done in zip(cases, run_all(jobs, 1), strict=True)
    ]


def _refusal(case: object) -> InputError:
    """Return why a case has no run."""
    if isinstance(case, Case):
        try:
            run(Job(case))
        except InputError as error:
            return error
    return InputError(f"it is a {type(case).__name__}, not a Case.")
