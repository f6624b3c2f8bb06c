"""What a fit compares: failures and lower bounds, brittle drops, the free end, and the rig."""

import math

import numpy as np
import pytest
import synthetic
from scipy import stats

import bondsim
from bondsim import Specimen
from bondsim.calibration.measurements.prepared import observe, prepare_tests
from bondsim.calibration.measurements.rig import Rig, rig_start
from bondsim.simulation.runner import run

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

CASE = synthetic.joint()
LOAD, SLIP, FREE = synthetic.curve(100, rows=600)
PEAK = int(LOAD.argmax())
RIG = Rig(2e5, 0.1)


def simulated(observation, case=CASE, rig=None):
    rig = rig or Rig()
    return observation.read(run(observation.job(case, rig)), rig)


def worst_error(specimen, case=CASE, rig=None):
    [observation] = observe(case, specimen)
    pairs = zip(observation.series, simulated(observation, case, rig), strict=True)
    return max(np.abs(series.errors(values)).max() for series, values in pairs)


def failures(*curves, **keys):
    specimens = [Specimen(synthetic.record(*curve), **keys) for curve in curves]
    return [test.failure for test in prepare_tests(CASE, specimens)]


def through(*corners, rows=60):
    """Return load and slip along straight lines from the origin through (load, slip) corners."""
    points = np.array([(0, 0), *corners], float)
    places = np.linspace(0, len(corners), rows * len(corners) + 1)
    return [np.interp(places, np.arange(len(points)), column) for column in points.T]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("corners", "censored"),
    [
        ([(3e4, 1), (1e4, 2)], False),
        ([(3e4, 1), (1e4, 2), (0, 1.7)], False),
        ([(3e4, 1), (3e4, 2)], False),
        ([(3e4, 1)], True),
        ([(3e4, 1), (0, 0.2)], True),
        ([(3e4, 1), (0, 0.2), (3e4, 1.2), (0, 0.4), (3e4, 1.4), (0, 0.6)], True),
        ([(3e4, 1), (0, 0.2), (2.7e4, 1), (0, 0.2), (2.5e4, 1.001), (0, 0.2)], True),
        ([(3e4, 1), (0, 0.2), (2.7e4, 1), (2e4, 2)], False),
    ],
)
def test_a_record_is_a_failure_or_a_lower_bound(corners, censored, sign):
    curve = sign * np.array(through(*corners))
    [failure] = failures(curve)
    assert failure.censored is censored
    assert failure.load == pytest.approx(3e4)
    assert failures(curve, censored=not censored)[0].censored is not censored


def test_replicates_tell_a_brittle_end_from_a_stopped_test():
    def censored(*ends):
        return [found.censored for found in failures(*(through(end) for end in ends))]

    assert censored((3e4, 1), (3.3e4, 1.2), (2.8e4, 0.9)) == [False] * 3
    assert censored((3e4, 1), (3e4, 1.2), (3e4, 0.9)) == [True] * 3
    assert censored((3e4, 1), (3.3e4, 1), (2.8e4, 1)) == [True] * 3
    assert censored((3e4, 1), (3e4, 1.2), (3e4, 0.9), (2e4, 0.7)) == [True, True, True, False]


def test_a_record_cropped_at_its_peak_failed():
    load, slip = through((3e4, 1), (1e4, 2))
    record = bondsim.read_record({"load (N)": load, "slip (mm)": slip}, crop_at_peak=True)
    assert prepare_tests(CASE, [Specimen(record)])[0].failure[:2] == (3e4, False)


def test_levels_are_lower_bounds():
    [test] = prepare_tests(CASE, [Specimen(loads=[1e4, 2e4], slips=[0.1, 0.2])])
    assert test.failure[:2] == (2e4, True)
    assert test.with_failure_load() is test


def test_noise_does_not_lift_a_flat_peak():
    rng = np.random.default_rng(0)
    load, slip, _ = synthetic.curve(100, rows=2000)
    noisy = [load + 0.01 * load.max() * rng.normal(size=len(load)) for _ in range(20)]
    assert np.mean([own.max() for own in noisy]) > 1.015 * load.max()
    found = [failure.load for failure in failures(*((own, slip) for own in noisy))]
    assert np.mean(found) == pytest.approx(load.max(), rel=0.003)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_records_failure_load_can_be_added_once(sign):
    [test] = prepare_tests(CASE, [Specimen(synthetic.record(sign * LOAD, sign * SLIP))])
    added = test.with_failure_load()
    assert added.with_failure_load() is added
    _, observation = added.observations
    assert abs(observation.series[0].errors(simulated(observation)[0])) < 2e-3


def test_failure_loads_are_compared_in_the_logarithm():
    [observation] = observe(CASE, Specimen(peak_load=100.0))
    errors = observation.series[0].errors(np.array([[50.0], [200.0]]))
    assert errors[:, 0] == pytest.approx([-math.log(2), math.log(2)])


def test_a_lower_bound_has_the_tobit_likelihood():
    [observation] = observe(CASE, Specimen(peak_load=100.0, slip_at_peak=1, censored=True))
    [series] = observation.series
    loads = np.array([[60.0], [100.0], [120.0], [1e4]])
    chances = stats.lognorm.sf(100, 0.1, scale=loads)
    assert series.lower_bound
    assert np.exp(-0.5 * (series.errors(loads) / 0.1) ** 2) == pytest.approx(chances)


def test_slips_at_the_peak_hold_the_rig_at_the_loaded_end_only():
    slip = SLIP[PEAK] + LOAD[PEAK] / 2e5 + 0.1
    specimen = Specimen(peak_load=LOAD[PEAK], slip_at_peak=slip, free_slip_at_peak=FREE[PEAK])
    assert worst_error(specimen, rig=RIG) < 0.02
    assert math.isfinite(worst_error(Specimen(peak_load=3e4, free_slip_at_peak=0)))


def test_a_censored_record_is_used_up_to_its_peak():
    load = np.where(SLIP < 0.5, LOAD, 0.0)
    assert worst_error(Specimen(synthetic.record(load, SLIP), censored=True)) < 2e-3


@pytest.mark.parametrize("slack", [0.1, -0.05])
@pytest.mark.parametrize(("control", "end"), [("slip", None), ("load", PEAK // 2)])
def test_a_curve_is_simulated_in_its_rig(control, end, slack):
    record = synthetic.record(LOAD[:end], (SLIP + LOAD / 2e5 + slack)[:end])
    specimen = Specimen(record, control=control)
    assert worst_error(specimen, rig=Rig(2e5, slack)) < 0.01
    start = rig_start(prepare_tests(CASE, [specimen])[0])
    assert start.slack == pytest.approx(slack, abs=1e-3)
    assert LOAD[10] / (record.slip[10] - slack) < start.machine_stiffness < math.inf


@pytest.mark.parametrize("scenario", [None, "full", "bearing"])
def test_the_machine_is_in_series_with_rod_and_face(scenario):
    case = CASE.replace({"contact": scenario and {"scenario": scenario, "stiffness": 1.5e5}})
    rod = LOAD[10] / SLIP[10]
    pushed = {None: rod, "full": rod + 1.5e5, "bearing": 1.5e5}[scenario]
    loads = np.array([5e3, -5e3])
    slips = loads / [rod, pushed] + loads / 2e5 + 0.1
    assert worst_error(Specimen(loads=list(loads), slips=list(slips)), case, RIG) < 3e-3
    load, slip = through((0, 0), (loads[1], slips[1] - 0.1))
    record = synthetic.record(load, slip - 0.01)
    assert worst_error(Specimen(record), case, Rig(2e5, -0.01)) < 3e-3


def free_end_record(load, free):
    table = {"load (N)": load, "free (mm)": free}
    return bondsim.read_record(table, "load", free_slip="free")


@pytest.mark.parametrize(("length", "sign"), [(100, 1), (100, -1), (160, 1)])
def test_a_record_of_the_free_end_alone(length, sign):
    load, _, free = synthetic.curve(length, rows=600)
    specimen = Specimen(free_end_record(sign * load, sign * free))
    assert worst_error(specimen, CASE.replace({"joint.length": length}), RIG) < 0.01


def test_the_free_end_alone_under_a_linear_law():
    case = synthetic.joint({"kind": "linear", "stiffness": 22.5})
    assert worst_error(Specimen(free_end_record(LOAD[:60], FREE[:60])), case) < 2e-3


def test_a_law_is_fitted_to_the_free_end_alone():
    rng = np.random.default_rng(1)
    record = free_end_record(LOAD + 200 * rng.normal(size=600), FREE + 1e-3 * rng.normal(size=600))
    fit = bondsim.fit(synthetic.wrong_start(rng), [Specimen(record)])
    for name, value in synthetic.TRUTH.items():
        assert fit.case.get(f"law.{name}") == pytest.approx(value, rel=0.03)


def test_cycles_of_the_free_end_alone_need_load_control():
    rows = np.r_[0:60, 60:0:-1, 0:80]
    record = free_end_record(LOAD[rows], FREE[rows])
    with pytest.raises(bondsim.InputError, match='control = "load"'):
        observe(CASE, Specimen(record))
    assert worst_error(Specimen(record, control="load")) < 0.01


def brittle():
    """Return a long joint and its record, which jumps from the peak to friction."""
    law = (9.0, 0.1, 1.0, 0.3)
    load, slip, _ = synthetic.curve(130, reach=0.9, rows=1500, law=law)
    end = int(load[slip < 0.85].argmax()) + 1
    tail = np.linspace(2, 2.5, 300)
    friction = np.full(300, synthetic.PERIMETER * 130)
    case = synthetic.joint(dict(zip(synthetic.TRUTH, law, strict=True)))
    record = synthetic.record(np.r_[load[:end], friction], np.r_[slip[:end], tail])
    return case.replace({"joint.length": 130}), record


def test_no_stretch_averages_across_a_drop():
    case, record = brittle()
    [observation] = observe(case, Specimen(record))
    x = observation.series[0].x
    assert not ((x > record.slip_at_peak) & (x < 2)).any()
    assert worst_error(Specimen(record), case) < 0.01


@pytest.mark.parametrize("end", [None, -300])
def test_the_error_does_not_jump_when_a_trial_joint_fails_early(end):
    case, record = brittle()
    record = synthetic.record(record.load[:end], record.slip[:end])
    [observation] = prepare_tests(case, [Specimen(record, censored=False)])[0].observations
    stresses = np.linspace(6, 9, 61)
    loads = [simulated(observation, case.replace({"law.peak_stress": own}))[0] for own in stresses]
    assert np.abs(np.diff(observation.series[0].errors(np.array(loads)), axis=0)).max() < 0.02
