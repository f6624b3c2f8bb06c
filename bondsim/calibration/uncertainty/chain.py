"""Sampling with emcee, for as long as its autocorrelation time asks.

References
----------
emcee: Foreman-Mackey, Hogg, Lang and Goodman (2013), Publ. Astron. Soc. Pacific 125, 306-312.
Its differential-evolution move: ter Braak (2006), Statistics and Computing 16, 239-249.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from bondsim.calibration.least_squares.search import legacy_random
from bondsim.calibration.uncertainty.linear import LinearUncertainty
from bondsim.cycles.arrays import Floats
from bondsim.extras import optional

# emcee's manual trusts an autocorrelation time that comes from a chain this many times as long.
_TIMES = 50
# A chain grows to at most this many times its first length.
_MOST_GROWTH = 8


def sample_fit(fit: LinearUncertainty, seed: int, steps: int = 400) -> tuple[Floats, list[str]]:
    """Return points and warnings. The likelihood is tempered to the widest linear interval."""
    space, count = fit.space, len(fit.point)
    limits = [fit.limit(index) for index in range(count)]
    variance = max((limit for limit in limits if math.isfinite(limit)), default=1.0) / 1.96**2

    def log_probability(points: Floats) -> Floats:
        inside = (space.clip(points) == points).all(axis=1)
        result = np.full(len(points), -np.inf)
        if inside.any():
            errors = fit.problem.residuals([space.values(point) for point in points[inside]])
            result[inside] = -0.5 * (errors**2).sum(axis=1) / variance
        return result

    random = np.random.default_rng(seed)
    walkers = max(4 * count, 16)
    start = space.clip(fit.draw(walkers, random), 1e-4) + random.uniform(
        -5e-5, 5e-5, (walkers, count)
    )
    return run_chain(log_probability, start, seed, steps)


def run_chain(
    log_probability: Callable[[Floats], Floats], start: Floats, seed: int, steps: int
) -> tuple[Floats, list[str]]:
    """Return the points after the burn-in, and a warning if the chain is still too short."""
    emcee = optional("emcee", "emcee", 'intervals = "emcee"')
    # Differential evolution forgets its past several times sooner than the default move.
    moves = [(emcee.moves.DEMove(), 0.8), (emcee.moves.StretchMove(), 0.2)]
    sampler = emcee.EnsembleSampler(*start.shape, log_probability, moves=moves, vectorize=True)
    sampler.random_state = legacy_random(seed).get_state()
    sampler.run_mcmc(start, steps, skip_initial_state_check=True)
    most = _MOST_GROWTH * steps
    while True:
        done = sampler.iteration
        with np.errstate(all="ignore"):  # a walker that never moved has no time
            times = sampler.get_autocorr_time(discard=done // 5, tol=0)
        time = float(np.nan_to_num(times, nan=done).max())
        if done >= min(_TIMES * time, most):
            break
        more = min(int(1.1 * _TIMES * time), most) - done
        sampler.run_mcmc(None, more, skip_initial_state_check=True)
    chain: Floats = sampler.get_chain(discard=done // 5, flat=True)
    if done >= _TIMES * time:
        return chain, []
    return chain, [
        f"emcee's chain of {done} steps is only {done / time:.0f} autocorrelation times long, "
        f"where {_TIMES} are needed, so its intervals may be too narrow. Fix the parameters that "
        'are not identified, or use intervals = "profile".'
    ]
