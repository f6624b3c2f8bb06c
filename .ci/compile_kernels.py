"""Compile both builds of the kernel side by side, so that each of pytest's workers finds them."""

from concurrent.futures import ProcessPoolExecutor

import bondsim
from bondsim import datasets


def simulate(example: str) -> None:
    bondsim.simulate(bondsim.load_case(datasets.example_path(example)))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(simulate, ["m16-ductile", "g50"]))
