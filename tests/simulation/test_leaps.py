"""A step must not leap to an equilibrium that no test would reach."""

import pytest
from random_cases import random_case

import bondsim
from bondsim.simulation.messages import energy_warnings
from bondsim.simulation.runner import Job, run


@pytest.mark.parametrize("seed", [103468, 105278, 111598])
def test_a_rod_that_is_pulled_out_is_never_pushed_and_conserves_energy(seed):
    result = bondsim.simulate(random_case(seed))
    assert result.history["load"].min() >= 0
    assert abs(result.energy.imbalance) < 5e-3 * result.energy.bond_work


@pytest.mark.parametrize(("dissipated", "warned"), [(60.0, False), (70.0, True)])
def test_energy_that_does_not_balance_is_warned_of(dissipated, warned):
    solved = run(Job(bondsim.load_case(bondsim.datasets.example_path("g100-reversed"))))
    names = "bond_work", "stored_energy", "dissipated_energy", "released_energy"
    for name, value in zip(names, (100.0, 40.0, dissipated, 0.0), strict=True):
        solved.last[name] = value
    solved.state["summary"]["largest_work"] = 100.0
    said = list(energy_warnings(solved))
    assert ["10%" in text for text in said] == ([True] if warned else [])
