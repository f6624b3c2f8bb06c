"""The rows that are asked for never change an answer."""

import numpy as np
import pytest
from random_cases import ALL_RULES, random_case

import bondsim
from bondsim.cycles import Curve

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

# Counts of the solver's work, its error, and tables with a row for each of its points.
NO_MEASURES = {"solver", "imbalance", "envelope", "lines"}


def measures(part, name=()):
    """Yield every number of a summary, with the keys that lead to it."""
    if isinstance(part, dict | list):
        for key, value in part.items() if isinstance(part, dict) else enumerate(part):
            if key not in NO_MEASURES:
                yield from measures(value, (*name, key))
    elif not isinstance(part, str):
        yield name, part


@pytest.mark.parametrize("steps", [1, 5, 20, 3000])
def test_the_standard_values_of_a_rod_that_yields(reference, steps):
    result = bondsim.simulate(reference("few-rows").replace({"loading.steps": steps}))
    point = result.yield_points["en-12512"]
    found = result.slip_modulus["value"], point["slip"], point["ductility"]
    assert found == pytest.approx((211.6e3, 0.473, 12.9), rel=4e-3)
    assert len(result.history) <= steps + 1


@pytest.mark.parametrize("seed", range(60, 74))
@pytest.mark.parametrize("steel", [False, True])
def test_every_measure_agrees_between_5_and_3000_steps(seed, steel):
    case = random_case(seed, rules=ALL_RULES, longest=6.0, steel=steel)
    few, many = (bondsim.simulate(case.replace({"loading.steps": steps})) for steps in (5, 3000))
    ours, theirs = dict(measures(few.summary())), dict(measures(many.summary()))
    assert ours.keys() == theirs.keys()
    # What is next to nothing, such as the slip left by an elastic cycle, is judged by its kind.
    largest = many.history.abs().max()
    floors = {"slip": largest["slip"], "load": largest["load"], "work": largest["bond_work"]}
    floors |= {"energy": floors["work"], "damping": 1.0, "strain": 0.1, "length": case.joint.length}
    for name, value in theirs.items():
        floor = next((size for word, size in floors.items() if str(name[-1]).endswith(word)), 1e-3)
        expected = None if value is None else pytest.approx(value, rel=0.01, abs=2e-4 * floor)
        assert ours[name] == expected, name


def test_a_pull_ends_as_its_last_point_comes_onto_the_friction(specimen):
    law = {"peak_stress": 10, "peak_slip": 0.2, "residual_stress": 3, "residual_slip": 1.0}
    for steps in (1, 50):
        case = specimen(law={"kind": "bilinear"} | law, loading={"control": "path", "steps": steps})
        assert bondsim.simulate(case).history["free_slip"].iloc[-1] == pytest.approx(1, rel=1e-3)


def test_the_envelope_of_straight_lines_needs_only_their_corners():
    # A reloading that crosses the earlier load and slip between two rows.
    slip, load = [0, 1, 2, 1.2, 3.0, 4], [0, 10, 12, 0, 18.0, 19]
    fine = [np.interp(np.linspace(0, 5, 5001), range(6), own) for own in (load, slip)]
    few, many = Curve(load, slip, [0, 2, 3, 5]), Curve(*fine, [0, 2000, 3000, 5000])
    assert few.yield_points["eeep"]["load"] == pytest.approx(many.yield_points["eeep"]["load"])


@pytest.mark.parametrize("last", [-10, -10.1])
def test_a_side_that_only_slides_has_no_stiffness(last):
    curve = Curve([0, 10, 10, -10, last], [0, 1, 5, 3, -5], [0, 2, 4])
    assert curve.slip_modulus["tension"]["value"] == pytest.approx(10)
    assert curve.slip_modulus["compression"]["value"] is None
    assert curve.yield_points["eeep"]["compression"]["ductility"] is None


@pytest.mark.parametrize("shortening", [True, False])
def test_closed_elastic_loops_change_neither_work_nor_loss(reference, shortening):
    case = reference("shortening-energy").replace({"joint.shortening": shortening})
    result = bondsim.simulate(case)
    assert not result.warnings
    valleys = result.targets.iloc[3::2]
    assert np.ptp(valleys["slip"]) < 1e-6 * valleys["slip"].max()
    for name in ("work", "dissipated_energy"):
        assert np.ptp(valleys[name]) < 1e-3 * valleys["work"].iloc[0]
    assert np.diff(result.history["dissipated_energy"]).min() > -1e-9 * result.work
