"""The ways in which a fit saves simulations give what the simulations would."""

import dataclasses
import math

import numpy as np
import pytest
from synthetic import TRUTH, joint, specimens

import bondsim
from bondsim.calibration.least_squares import problem
from bondsim.calibration.least_squares.set_up import set_up
from bondsim.calibration.prediction import interpolation
from bondsim.calibration.prediction.interpolation import Interpolator
from bondsim.calibration.settings import FitSettings

POINTS = np.random.default_rng(0).normal(size=(200, 2))


def interpolated(truth, points=POINTS):
    """Return the interpolated values, and the number of true ones that they took."""
    asked = []

    def simulate(some):
        asked.extend(some)
        return truth[some]

    return Interpolator()(points, simulate), len(asked)


def test_a_capacity_by_volkersen_is_interpolated_from_a_few_draws():
    stress, energy = 0.3 * POINTS.T
    slenderness = 1.5 * np.exp(stress - energy / 2)
    truth = stress + np.log(np.tanh(slenderness) / slenderness)
    found, count = interpolated(truth)
    assert count < 50
    assert np.sqrt(np.mean((found - truth) ** 2)) < 0.002


def test_capacities_that_jump_about_are_all_simulated():
    truth = np.random.default_rng(1).normal(0, 0.05, len(POINTS))
    assert interpolated(truth)[0].tolist() == truth.tolist()


def test_laws_that_cannot_be_simulated_get_no_capacity():
    truth = np.where(POINTS[:, 0] > 1.5, np.nan, POINTS[:, 1])
    np.testing.assert_array_equal(interpolated(truth)[0], truth)


@pytest.mark.parametrize("points", [POINTS * [1, 0], POINTS * 0, POINTS.round(), POINTS[:3]])
def test_draws_may_coincide_or_be_few(points):
    truth = points @ [0.3, 0.1]
    assert interpolated(truth, points)[0] == pytest.approx(truth, abs=1e-6)


@pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")
def test_a_prediction_is_that_of_simulating_every_draw(monkeypatch):
    loads = {50: 22e3, 100: 44e3, 160: 55e3}
    tests = [bondsim.Specimen(peak_load=loads[at], set={"joint.length": at}) for at in loads]

    fit = bondsim.fit(joint(), tests, ["law.peak_stress", "law.fracture_energy"])
    quick = fit.predict_capacity({"joint.length": 300})
    model = fit._capacity
    simulated = fit._posterior.simulate(model.draws, range(len(loads)))[:, :, 0]
    assert np.sqrt(model.weights @ (model.simulated - simulated) ** 2).max() < 0.005
    # The same draws, since others would differ by the noise of sampling.
    fit._capacity = dataclasses.replace(model, simulated=simulated)
    monkeypatch.setattr(interpolation, "TOLERANCE", 0.0)
    full = fit.predict_capacity({"joint.length": 300})
    assert [quick.value, *quick.band] == pytest.approx([full.value, *full.band], rel=0.002)


def test_replicates_are_simulated_once_unless_they_have_values_of_their_own(monkeypatch):
    counts, run_all = [], problem.run_all

    def counted(jobs):
        counts.append(len(jobs))
        return run_all(jobs)

    monkeypatch.setattr(problem, "run_all", counted)
    tests = [bondsim.Specimen(peak_load=1e3, set={"joint.length": 2})] * 3
    for settings, stresses in (({}, [9.0]), ({"each": "law.peak_stress"}, [8.0, 9.0, 10.0])):
        own = set_up(joint(), tests, FitSettings(vary="law.peak_stress", **settings), None)[0]
        errors = own.problem.residuals([dict(zip(own.space.labels, stresses, strict=True))])[0]
        # So short a bond is evenly stressed.
        capacities = np.resize(stresses, 3) * math.pi * 16 * 2
        assert errors == pytest.approx(np.log(capacities / 1e3), abs=1e-3)
        assert counts[-1] == len(stresses)


def test_slopes_do_not_depend_on_what_was_simulated_before():
    tests = specimens(np.random.default_rng(0))
    fresh, used = (set_up(joint(), tests, FitSettings(), None)[0] for _ in range(2))
    point = used.space.point({f"law.{key}": value for key, value in TRUTH.items()})
    used.problem.residuals([used.space.values(point)])
    np.testing.assert_allclose(
        used.problem.jacobian(used.space, point),
        fresh.problem.jacobian(fresh.space, point),
        atol=1e-8,
    )


def test_a_changed_case_has_its_own_section():
    case = joint()
    assert case.section.rod_area == pytest.approx(math.pi * 25)
    assert case.replace({"rod.diameter": 12}).section.rod_area == pytest.approx(math.pi * 36)
    with pytest.raises(bondsim.InputError, match="hole_diameter"):
        case.replace({"rod.diameter": 20})
