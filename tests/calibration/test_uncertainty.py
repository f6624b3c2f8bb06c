"""Intervals, identifiability and bands."""

import math

import numpy as np
import pytest
from synthetic import HOST, PERIMETER, ROD, TRUTH, curve, joint, record, specimens

import bondsim
from bondsim.calibration.uncertainty.chain import run_chain
from bondsim.model import FunctionLaw

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")


def width(fit, name="law.peak_stress"):
    low, high = fit.parameters[name].interval
    return high - low


@pytest.mark.parametrize("correlation", [0.0, 0.95])
def test_intervals_hold_the_truth(correlation):
    """A short form of benchmarks/fit_trials.py: of 60 intervals, 95 % is 57."""
    held = 0
    for seed in range(15):
        tests = specimens(np.random.default_rng(seed), correlation=correlation)
        found = bondsim.fit(joint(), tests, restarts=0).parameters
        intervals = {key: found[f"law.{key}"].interval for key in TRUTH}
        held += sum(low <= TRUTH[key] <= high for key, (low, high) in intervals.items())
    assert held >= 51


def test_replicate_failure_loads_give_students_interval():
    stresses = np.array([8.8, 9.1, 9.0, 9.3, 8.9])
    tests = [bondsim.Specimen(peak_load=stress * PERIMETER * 2) for stress in stresses]
    fit = bondsim.fit(joint().replace({"joint.length": 2}), tests, ["law.peak_stress"])
    assert width(fit) == pytest.approx(2 * 2.776 * stresses.std(ddof=1) / math.sqrt(5), rel=0.05)


def test_the_last_digits_of_the_tests_do_not_change_the_draws():
    """Four slips and two values leave two degrees of freedom, but for rounding either way."""
    loading = {"protocol": "toumpanaki", "reference": 30e3}
    case = joint().replace({"loading": loading, "seating": {"displacement": 0.2, "load": 1e3}})
    drawn = []
    for change in np.arange(6) * 1e-10:
        test = bondsim.Specimen(slips=[0.35 + change, 0.53, 0.69, 0.89])
        fit = bondsim.fit(case, test, ["seating.displacement", "law.peak_slip"], restarts=0)
        drawn.append(fit.samples(20)["law.peak_slip"])
    assert np.ptp(drawn, axis=0).max() < 1e-4


def test_specimens_that_differ_widen_the_interval_to_their_scatter():
    rng, stresses = np.random.default_rng(0), np.array([8.2, 9.6, 9.0, 8.7, 9.5])
    tests = []
    for stress in stresses:
        load, slip, _ = curve(100, law=(stress, 0.4, 3.0, 1.4))
        tests.append(record(load + rng.normal(0, 100, len(load)), slip))
    fit = bondsim.fit(joint(), tests, ["law.peak_stress"], restarts=0)
    assert width(fit) == pytest.approx(2 * 2.776 * stresses.std(ddof=1) / math.sqrt(5), rel=0.15)


@pytest.mark.parametrize(("seed", "share"), [(0, 0.0), (1, 0.01), (2, 0.01), (3, 0.03)])
def test_a_test_stopped_before_the_peak_does_not_identify_softening(seed, share):
    fit = bondsim.fit(joint(), specimens(np.random.default_rng(seed), share, reach=0.3))
    derived = dict(fit.derived)
    stiffness = derived.pop("stiffness")
    assert stiffness.identified
    assert 21.5 < stiffness.interval[0] < 22.51
    assert 22.49 < stiffness.interval[1] < 23.5
    assert "do fix the law's stiffness" in fit.parameters["law.peak_slip"].note
    for found in (*fit.parameters.values(), *derived.values()):
        assert (found.identified, found.interval) == (False, None)
    assert "softening branch" in fit.parameters["law.residual_slip"].note
    band = fit.law_band([0.1, 3.0])
    assert (band["upper"] - band["lower"]).tolist()[1] > 1.0
    assert fit.case.law.properties.stiffness == pytest.approx(22.5, rel=0.02)


def test_its_stiffness_is_still_identified():
    tests = specimens(np.random.default_rng(1), reach=0.3)
    found = bondsim.fit(joint(), tests, ["law.stiffness", "law.residual_stress"]).parameters
    low, high = found["law.stiffness"].interval
    assert 22 < low < 22.5 < high < 23
    assert not found["law.residual_stress"].identified


def test_a_value_on_its_bound_is_reported():
    tests, bounds = specimens(np.random.default_rng(0)), {"law.peak_stress": [1, "8 MPa"]}
    found = bondsim.fit(joint(), tests, bounds=bounds, restarts=0).parameters["law.peak_stress"]
    assert (found.value, found.on_bound) == (pytest.approx(8), True)
    assert "upper limit" in found.note


@pytest.mark.parametrize("method", ["profile", "emcee"])
def test_all_intervals_agree_for_a_line_through_the_origin(method):
    rng, slip = np.random.default_rng(0), np.linspace(0, 0.3, 60)
    slope = PERIMETER * 1.0  # the load for a unit of stiffness and of slip, on 1 mm
    load = 22.5 * slope * slip + rng.normal(0, 3, 60)
    case = joint({"kind": "linear", "stiffness": 20}).replace({"joint.length": 1})
    fit = bondsim.fit(case, record(load, slip), intervals=method, restarts=0)
    residuals = load - slip * (load @ slip) / (slip @ slip)
    textbook = 2 * 2.0 * math.sqrt(residuals @ residuals / 59 / (slip @ slip)) / slope
    linear = width(bondsim.fit(case, record(load, slip), restarts=0), "law.stiffness")
    assert width(fit, "law.stiffness") == pytest.approx(linear, rel=0.15)
    # One short curve cannot rule out a slow drift, which the textbook assumes away.
    assert textbook < linear < 2.5 * textbook


def test_bands_hold_the_truth_at_another_length():
    load, held = curve(130)[0], []
    history = {"joint.length": 130, "loading": {"control": "slip", "targets": [2.2], "steps": 199}}
    for seed in range(8):
        fit = bondsim.fit(joint(), specimens(np.random.default_rng(seed), share=0.02), restarts=0)
        band = fit.predict(history)
        held.append(((band["lower"] <= load) & (load <= band["upper"])).mean())
    assert np.mean(held) > 0.85
    assert (band["upper"] - band["lower"]).median() < 0.02 * load.max()
    assert fit.predict({"joint.length": 130})["load"].max() == pytest.approx(load.max(), rel=0.01)
    overloaded = fit.predict({"loading": {"control": "load", "targets": [60e3], "steps": 3}})
    assert np.isinf(overloaded["slip"]).tolist() == [False, False, False, True]
    law = fit.law_band([0.2, 2.0])
    assert (law["lower"] < [4.5, 3]).all()
    assert (law["upper"] > [4.5, 3]).all()
    assert fit.samples(50).equals(fit.samples(50))
    assert not fit.samples(50).equals(fit.samples(50, seed=1))


def test_a_fit_that_stops_where_the_law_fails_has_no_interval():
    def tent(slip, top, rise):
        return np.interp(slip, [0, rise, 1.4], [0, top, 3.0]) * (np.nan if top > 8 else 1)

    case = joint().replace({"law": FunctionLaw(tent, 3, {"top": 6, "rise": 0.3})})
    fit = bondsim.fit(case, specimens(np.random.default_rng(0)), restarts=0)
    for found in (*fit.parameters.values(), *fit.derived.values()):
        assert (found.identified, found.interval) == (False, None)
    assert "The law fails beyond 8 " in fit.parameters["law.parameters.top"].note


def test_two_loads_do_not_identify_two_parameters():
    tests = [
        bondsim.Specimen(peak_load=curve(length)[0].max(), set={"joint.length": length})
        for length in (50, 160)
    ]
    fit = bondsim.fit(joint(), tests, ["law.peak_stress", "law.residual_slip"])
    for found in (*fit.parameters.values(), *fit.derived.values()):
        assert (found.identified, found.interval) == (False, None)


@pytest.mark.parametrize(
    ("name", "bounds", "note"),
    [
        ("law.peak_stress", [9, 9.000001], "no room"),
        ("law.peak_stress", [8.98, 9.02], "between its bounds"),
        ("adhesive.modulus", [999, 1010], "Nothing that was measured"),
    ],
)
def test_a_value_that_cannot_move_is_not_identified(name, bounds, note):
    tests = specimens(np.random.default_rng(0), share=0.1)
    case = joint().replace({"adhesive.modulus": 1000})
    found = bondsim.fit(case, tests, [name], bounds={name: bounds}, restarts=0).parameters[name]
    assert (found.identified, found.interval) == (False, None)
    assert note in found.note


def test_long_bonds_fix_the_fracture_energy_but_not_the_corners():
    energy, rng = 6.3, np.random.default_rng(0)
    load = math.sqrt(2 * energy * PERIMETER / (1 / ROD + 1 / HOST))
    tests = [
        bondsim.Specimen(peak_load=load * rng.normal(1, 0.02), set={"joint.length": length})
        for length in (450, 500) * 3
    ]
    case = joint(TRUTH | {"residual_stress": 0.0, "residual_slip": 1.0})
    names = ["law.peak_stress", "law.peak_slip", "law.residual_slip"]
    fit = bondsim.fit(case, tests, names, restarts=0)
    assert not any(found.identified for found in fit.parameters.values())
    low, high = fit.derived["fracture_energy"].interval
    assert 0.9 * energy < low < energy < high < 1.1 * energy
    assert not fit.derived["stiffness"].identified
    assert "do fix the law's fracture energy" in fit.parameters["law.residual_slip"].note


def test_derived_values_that_were_not_examined_say_so():
    fit = bondsim.fit(joint(), specimens(np.random.default_rng(0)), intervals="none", restarts=0)
    assert {found.identified for found in fit.derived.values()} == {None}


def test_a_chain_grows_to_its_autocorrelation_time_or_warns():
    def normal(points):
        return -0.5 * (points**2).sum(axis=1)

    start = np.random.default_rng(0).normal(size=(16, 2))
    chain, warnings = run_chain(normal, start, 2**40, steps=100)
    assert (len(chain) > 16 * 100, warnings) == (True, [])
    assert chain.std(axis=0) == pytest.approx([1, 1], rel=0.1)
    assert "autocorrelation" in run_chain(normal, start, 0, steps=5)[1][0]


def test_a_global_search_takes_a_large_seed():
    test = bondsim.Specimen(peak_load=9 * PERIMETER * 2)
    case = joint(TRUTH | {"peak_stress": 5}).replace({"joint.length": 2})
    fit = bondsim.fit(case, test, ["law.peak_stress"], method="global", seed=2**32)
    assert fit.case.law.peak_stress == pytest.approx(9, rel=1e-3)
