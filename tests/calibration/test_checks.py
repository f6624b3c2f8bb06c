"""A fit's checks catch bad fits, and stay quiet on good ones."""

import numpy as np
import pandas as pd
import pytest
import synthetic

from bondsim import Specimen, read_record
from bondsim.calibration.checks.run import check_fit
from bondsim.calibration.checks.strength import failure_table
from bondsim.calibration.measurements.prepared import observe, prepare_tests
from bondsim.calibration.measurements.rig import Rig
from bondsim.simulation.runner import run

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

CASE = synthetic.joint()
LOAD, SLIP, _ = synthetic.curve(100)


def failed_checks(specimens, case=CASE, rig=None):
    """Return the message of each check that fails if ``case`` is taken as the fitted joint."""
    tests, rig, tables = prepare_tests(case, specimens), rig or Rig(), []
    for test in tests:
        for observation in observe(test.case, test.specimen, raw=True):
            outcome = run(observation.job(test.case, rig))
            for series, fitted in zip(
                observation.series, observation.read(outcome, rig), strict=True
            ):
                names = {"quantity": series.quantity, "x_name": series.x_name}
                values = {"x": series.x, "measured": series.measured, "fitted": fitted}
                tables.append(pd.DataFrame({"specimen": test.name} | names | values))
    comparison = pd.concat(tables).eval("residual = fitted - measured")
    cases = {test.name: test.case for test in tests}
    checks = check_fit(tests, cases, dict.fromkeys(cases, rig), comparison)
    assert checks
    return {check.name: check.message for check in checks if not check.passed}


def stronger(factor):
    return CASE.replace({"law.peak_stress": 9 * factor, "law.residual_stress": 3 * factor})


@pytest.mark.parametrize(("share", "correlation"), [(0, 0), (0.01, 0), (0.02, 0), (0.01, 0.9)])
def test_the_true_joint_passes(share, correlation):
    for seed in range(5):
        specimens = synthetic.specimens(np.random.default_rng(seed), share, correlation)
        assert failed_checks(specimens) == {}


def test_a_noisy_free_end_of_a_long_bond_passes():
    load, _, free = synthetic.curve(130, reach=0.9, rows=800, law=(9.0, 0.1, 1.0, 0.3))
    end, rng = load.argmax(), np.random.default_rng(0)
    table = {"load (N)": load[:end], "free (mm)": free[:end] + 5e-4 * rng.normal(size=end)}
    specimen = Specimen(read_record(table, "load", free_slip="free"), censored=False)
    law = dict(zip(synthetic.TRUTH, (9.0, 0.1, 1.0, 0.3), strict=True))
    assert failed_checks([specimen], synthetic.joint(law).replace({"joint.length": 130})) == {}


def test_a_smooth_record_may_be_missed_by_a_fraction_of_a_per_cent():
    assert failed_checks([Specimen(synthetic.record(1.005 * LOAD, SLIP))]) == {}


def test_a_misfit_is_given_in_units_of_the_noise():
    load, slip, _ = synthetic.curve(100, rows=2000)
    noisy = 0.9 * load + 200 * np.random.default_rng(0).normal(size=2000)
    failed = failed_checks([Specimen(synthetic.record(noisy, slip), name="A")])
    ratio = float(failed["misfit against noise"].split(" times")[0].split()[-1])
    assert ratio == pytest.approx(np.sqrt(np.mean((0.1 * load) ** 2)) / 200, rel=0.1)
    assert "A failed at 36." in failed["failure loads"]
    assert f"fitted at {load.max() / 1000:.1f} kN" in failed["failure loads"]
    assert "survives its test" not in failed


def test_a_drop_that_comes_a_little_late_is_no_misfit():
    law = {"peak_stress": 9, "peak_slip": 0.1, "residual_stress": 1, "residual_slip": 0.3}
    case = synthetic.joint(law).replace({"joint.length": 200})
    slip = np.linspace(0, 1.2, 300)
    [observation] = observe(case, Specimen(synthetic.record(slip, slip)), raw=True)
    [load] = observation.read(run(observation.job(case, Rig())))
    drop = np.diff(load).argmin()
    load[drop : drop + 4] = load[drop]
    assert failed_checks([Specimen(synthetic.record(load, slip))], case) == {}


def test_an_offset_is_named_unless_the_rig_has_it():
    specimens = [Specimen(synthetic.record(LOAD, SLIP + 0.15))]
    assert "starts at a slip of 0.15 mm" in failed_checks(specimens)["starts at zero"]
    assert failed_checks(specimens, rig=Rig(slack=0.15)) == {}


def test_slack_is_named():
    record = synthetic.record(np.r_[np.zeros(20), LOAD], np.r_[np.arange(20) / 100, SLIP + 0.2])
    assert "from a slip of 0.2 mm" in failed_checks([Specimen(record)])["starts at zero"]


def test_a_joint_weaker_than_a_load_that_was_carried():
    failed = failed_checks([Specimen(peak_load=1.2 * LOAD.max(), censored=True)])
    assert list(failed) == ["survives its test"]
    assert failed_checks([Specimen(peak_load=0.5 * LOAD.max(), censored=True)]) == {}


def test_a_joint_that_the_tests_cycles_wear_out():
    share = np.tile(np.r_[np.linspace(0, 1, 10), np.linspace(1, 0, 10)], 40)
    record = synthetic.record(np.r_[0.9 * LOAD.max() * share, LOAD], np.r_[0.5 * share, SLIP])
    assert "survives its test" not in failed_checks([Specimen(record)])
    rule = {"kind": "cumulative-sliding", "endurance": 5, "exponent": 1}
    failed = failed_checks([Specimen(record)], CASE.replace({"hysteresis": rule}))
    assert "survived a cycle" in failed["survives its test"]


def test_scatter_about_a_shared_law_is_allowed_but_bias_is_not():
    loads = LOAD.max() * np.exp([-0.15, -0.05, 0, 0.05, 0.15])
    specimens = [Specimen(peak_load=load) for load in loads]
    assert failed_checks(specimens) == {}
    assert "above the measured" in failed_checks(specimens, stronger(1.06))["failure loads"]


def test_a_guessed_lower_bound_is_named_until_the_user_settles_it():
    record = synthetic.record(LOAD[:30], SLIP[:30])
    message = failed_checks([Specimen(record, name="A")])["ends of records"]
    assert "lower bound on the capacity: A." in message
    assert failed_checks([Specimen(record, censored=True)]) == {}


def test_the_failure_table():
    specimens = [Specimen(peak_load=3e4, name="A"), Specimen(peak_load=2e4, censored=True)]
    tests = prepare_tests(CASE, specimens)
    table = failure_table(tests, {test.name: CASE for test in tests})
    assert list(table["measured_load"]) == [3e4, 2e4]
    assert list(table["censored"]) == [False, True]
    assert list(table["fitted_load"]) == pytest.approx([LOAD.max()] * 2, rel=2e-3)
