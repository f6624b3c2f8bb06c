"""Compile both builds of the kernel side by side, so that each of pytest's workers finds them.

It needs only numba, so it can run while the rest is being installed.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from bondsim.kernel import entry


def compile_build(name: str) -> None:
    while not getattr(entry, name).is_ready(entry.EXAMPLE, 1.0):
        pass


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(compile_build, ["FULL", "PLAIN"]))
