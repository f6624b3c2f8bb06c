"""The waits that a new user meets, each as a ratio to those of release 0.2.0 in the same run.

Both trees are cloned from this repository, so only what is committed is timed. They run on this
interpreter and its packages, but for `make test`, which installs its own.
"""

from __future__ import annotations

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

RELEASE = "42ce346"
REPOSITORY = Path(__file__).parents[1]

# One plain joint, and one with all that a joint can have.
COMPILE = """
import bondsim
for name in ("g50", "m16-ductile"):
    bondsim.simulate(bondsim.load_case(bondsim.datasets.example_path(name)))
"""
SIMULATE = f"""
import timeit, bondsim
case = bondsim.load_case({str(REPOSITORY / "benchmarks" / "benchmark.toml")!r})
bondsim.simulate(case)
print(min(timeit.repeat(lambda: bondsim.simulate(case), number=200, repeat=15)) / 200)
"""
PREDICT = """
import time, bondsim
fit = bondsim.load_fit("fitted")
bondsim.simulate(fit.case)
start = time.perf_counter()
found = fit.predict_cycles({"loading.cycles": 2000})
print(time.perf_counter() - start)
print(found.draws, *found.cycles[["peak_slip", "lower_slip", "upper_slip"]].iloc[-1].round(4))
"""


class Tree:
    """A clone at one commit, with a folder to work in."""

    def __init__(self, folder: Path, commit: str) -> None:
        self.source, self.work = folder / "source", folder / "work"
        self.work.mkdir(parents=True)
        subprocess.run(["git", "clone", "-q", REPOSITORY, self.source], check=True)
        subprocess.run(["git", "checkout", "-q", "--detach", commit], cwd=self.source, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", self.source], check=True)
        self.empty_cache()

    def empty_cache(self) -> None:
        self.cache = tempfile.mkdtemp(dir=self.work)

    def python(self, *arguments: str) -> list[str]:
        settings = {"PYTHONPATH": str(self.source), "NUMBA_CACHE_DIR": self.cache}
        return _run([sys.executable, *arguments], self.work, settings).splitlines()

    def bondsim(self, command: str) -> None:
        self.python("-m", "bondsim", *command.split())


def _run(command: list[str], folder: Path, settings: dict[str, str]) -> str:
    done = subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{command} failed in {folder}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def first_example(tree: Tree) -> float:
    tree.empty_cache()
    if not (tree.work / "g100-reversed.toml").exists():
        tree.bondsim("example g100-reversed")
    return _seconds(lambda: tree.bondsim("run g100-reversed.toml --out results"))


def compiling(tree: Tree) -> float:
    tree.empty_cache()
    return _seconds(lambda: tree.python("-c", COMPILE))


def simulate(tree: Tree) -> float:
    return float(tree.python("-c", SIMULATE)[0])


def predict(tree: Tree) -> float:
    if not (tree.work / "fitted").exists():
        tree.bondsim("example cyclic-test")
        tree.bondsim("fit cyclic-test/fit.toml --out fitted")
    seconds, answer = tree.python("-c", PREDICT)
    print(f"  drawn joints, and the slip in cycle 2,000 with its band: {answer}")
    return float(seconds)


def tests(tree: Tree) -> float:
    command = ["make", "test", f"PYTHON={sys.executable}"]
    return _seconds(lambda: _run(command, tree.source, {}))


# With the number of tries, of which the quickest counts, and the largest ratio that is aimed at.
WORKS = {
    first_example: (2, 1 / 3),
    compiling: (1, 1.0),
    simulate: (3, 1 / 1.5),
    predict: (2, 1 / 5),
    tests: (1, 1 / 2),
}


def main() -> None:
    names = [work.__name__ for work in WORKS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    chosen = parser.parse_args().only
    # A shell starts a background job with Ctrl-C ignored, and the release's tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as folder:
        trees = Tree(Path(folder, "release"), RELEASE), Tree(Path(folder, "now"), "HEAD")
        for work, (tries, target) in WORKS.items():
            if work.__name__ in chosen:
                times = [[work(tree) for tree in trees] for _ in range(tries)]
                then, now = map(min, zip(*times, strict=True))
                print(
                    f"{work.__name__}: {now:.3g} s against {then:.3g} s, a ratio of "
                    f"{now / then:.2f} (target {target:.2f})",
                    flush=True,
                )


if __name__ == "__main__":
    main()
