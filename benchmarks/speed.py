"""The speed of batches, threads, a near-rigid law and start-up, each as a ratio in one run."""

from __future__ import annotations

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from opensees_model import slips_at_targets

import bondsim
from bondsim.simulation.runner import Job, run_all

FILE = Path(__file__).with_name("benchmark.toml")
Work = Callable[[], object]


def best(*works: Work, repeats: int = 7) -> list[float]:
    """Return the least time of each piece of work, run in turn so that they share any noise."""
    seconds = np.empty((repeats, len(works)))
    for row in seconds:
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            row[index] = time.perf_counter() - start
    return seconds.min(axis=0).tolist()


def peak_memory(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def bare_runner(histories: int) -> None:
    run_all([Job(bondsim.load_case(FILE), keep="summary")] * histories, workers=1)


def batches(case: bondsim.Case, variants: list[bondsim.Case]) -> None:
    results = bondsim.simulate_many(variants)
    for index in (0, len(variants) // 2, -1):
        theirs = np.max(slips_at_targets(variants[index].to_dict()))
        if abs(results[index].slip_at_peak / theirs - 1) > 1e-3:
            sys.exit(f"variant {index}: {results[index].slip_at_peak} against OpenSees' {theirs}")
    # Two processes share nothing, so they show what the machine's second core gives at the time.
    with ProcessPoolExecutor(2) as pool:
        theirs, one, two, alone, apart = best(
            partial(slips_at_targets, case.to_dict()),
            partial(bondsim.simulate_many, variants, 1),
            partial(bondsim.simulate_many, variants, 2),
            lambda: list(map(bare_runner, [1000, 1000])),
            lambda: list(pool.map(bare_runner, [1000, 1000])),
        )
    each = two / len(variants)
    print(f"simulate_many: {each * 1e6:.0f} us a history, {theirs / each:.0f} times OpenSeesPy")
    print(f"two threads against one: {one / two:.2f}; two bare processes: {alone / apart:.2f}")


def runner_alone(cases: list[bondsim.Case]) -> None:
    """Time the runner, which makes no results."""
    work = partial(run_all, [Job(case, keep="summary") for case in cases], workers=1)
    counts, [seconds] = np.array([run.state["counts"] for run in work()]), best(work)
    print(
        f"the runner: {seconds / len(cases) * 1e6:.0f} us a history, {counts['steps'].mean():.0f} "
        f"steps, {counts['marches'].sum() / counts['steps'].sum():.1f} marches a step"
    )


def rigid_unloading(case: bondsim.Case) -> None:
    """Time a law with an upright start that is cycled on a long bond, and check it."""
    rigid = bondsim.load_case(FILE.with_name("rigid-unloading.toml"))
    theirs, ours = best(
        partial(slips_at_targets, case.to_dict()), partial(bondsim.simulate, rigid), repeats=3
    )
    result = bondsim.simulate(rigid)
    finer = {"solver.element_length": 0.5 * rigid.joint.length / result.elements}
    loads = bondsim.simulate(rigid.replace(finer | {"hysteresis.unloading_stiffness": 3e5})).targets
    error = (result.targets["load"] - loads["load"]).abs().max() / loads["load"].abs().max()
    print(f"rigid unloading: {ours / theirs:.1f} OpenSeesPy runs, loads within {error:.2%}")


def scaling(case: bondsim.Case, variants: list[bondsim.Case]) -> None:
    def run(changes: dict[str, object]) -> Work:
        return partial(bondsim.simulate, case.replace(changes | {"solver.closed_form": "none"}))

    pairs = {
        "elements": (run({"solver.element_length": 0.1}), run({"solver.element_length": 0.01})),
        "steps": (run({"loading.steps": 400}), run({"loading.steps": 4000})),
        "cases": (
            partial(bondsim.simulate_many, variants),
            partial(bondsim.simulate_many, 10 * variants),
        ),
    }
    for name, (small, large) in pairs.items():
        times = best(small, large, repeats=4)
        memory = peak_memory(large) / peak_memory(small)
        print(f"ten times the {name}: time {times[1] / times[0]:.1f}, memory {memory:.1f}")


def start_up() -> None:
    def python(*arguments: str) -> Work:
        return partial(
            subprocess.run, [sys.executable, *arguments], check=True, capture_output=True
        )

    ours, theirs = best(
        python("-m", "bondsim", "run", str(FILE), "--json"), python("-c", "import numba")
    )
    print(f"bondsim run --json: {ours:.2f} s, {ours / theirs:.2f} times import numba")


def main() -> None:
    case = bondsim.load_case(FILE)
    bondsim.simulate(case)
    variants = [case.replace({"law.peak_stress": value}) for value in np.linspace(10.3, 11, 2000)]
    batches(case, variants)
    runner_alone(variants[::8])
    rigid_unloading(case)
    scaling(case, variants)
    start_up()


if __name__ == "__main__":
    main()
