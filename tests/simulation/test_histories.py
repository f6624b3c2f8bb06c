"""Capacities, jumps, and histories that are awkward to follow."""

import independent
import numpy as np
import pytest

import bondsim
from bondsim.kernel import data
from bondsim.simulation.arrays import Joints

PERIMETER = 16 * np.pi
BRITTLE = {"kind": "bilinear", "peak_stress": 10, "peak_slip": 0.1, "residual_slip": 0.3}


def long_bond_load(joint, area):
    """The first integral of the bond equation, where the free end has not moved."""
    return np.sqrt(2 * joint.perimeter * area / joint.compliance)


@pytest.mark.parametrize("alpha", [0.2, 0.4, 0.7, 1.0])
def test_long_bond_with_a_power_law(specimen, bars, alpha):
    law = {"kind": "bpe", "peak_stress": 10, "peak_slip": 1, "alpha": alpha, "residual_slip": 3}
    slips = np.array([0.1, 0.4, 0.9])
    loads = bondsim.simulate(specimen(800, law=law, slip=slips.tolist())).targets["load"]
    area = 10 * slips ** (1 + alpha) / (1 + alpha)
    assert loads.tolist() == pytest.approx(long_bond_load(bars(), area), rel=1e-3)


@pytest.mark.parametrize("length", [30, 100, 300])
def test_linear_friction_capacity(specimen, bars, length):
    # Friction acts up to a front. The elastic rest is best where sech^2 = residual / peak.
    omega = np.sqrt(10.56 / 0.4 * PERIMETER * bars().compliance)
    elastic = min(length, np.arccosh(np.sqrt(10.56 / 3)) / omega)
    capacity = PERIMETER * (3 * (length - elastic) + 10.56 * np.tanh(omega * elastic) / omega)
    result = bondsim.simulate(specimen(length, law={"preset": "toumpanaki-c"}))
    assert result.peak_load == pytest.approx(capacity, rel=1e-3)


def test_rigid_plastic_limit(specimen, bars):
    law = {"kind": "multilinear", "slips": [1e-4], "stresses": [5]}
    result = bondsim.simulate(specimen(law=law, load=[20000, 50000]))
    first = result.targets.iloc[0]
    assert first.slip == pytest.approx(20000**2 * bars().compliance / (2 * PERIMETER * 5), rel=1e-3)
    assert result.peak_load == pytest.approx(5 * PERIMETER * 140, rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_load_above_capacity_pulls_out(specimen, bars, sign):
    result = bondsim.simulate(specimen(500, law=BRITTLE, load=[sign * 1e4, sign * 1e5, 0]))
    assert result.status == "pulled-out"
    assert result.peak_load == pytest.approx(sign * long_bond_load(bars(), 1.5), rel=1e-3)
    assert result.targets["load"].tolist() == pytest.approx([sign * 1e4])
    assert result.history["load"].iloc[-1] == pytest.approx(result.peak_load, rel=1e-3)
    assert result.profiles[-1].label == "capacity"


def test_load_control_jumps_over_a_dip(specimen, bars):
    slips, stresses = [0, 0.2, 0.6, 2, 3], [0, 6, 2, 9, 1]
    exact = independent.from_free_end(bars(20), lambda s: np.interp(s, slips, stresses), 1.7)
    law = {"kind": "multilinear", "slips": slips, "stresses": stresses}
    result = bondsim.simulate(specimen(20, law=law, load=[exact.load]))
    assert result.status == "completed"
    assert result.targets["slip"].iloc[0] == pytest.approx(exact.slip[0], rel=1e-3)
    assert not result.history["slip"].between(0.3, 1.3).any()
    # The jump releases the area between the level load and the dip that it passes over.
    states = [
        independent.from_free_end(bars(20), lambda s: np.interp(s, slips, stresses), free, 2)
        for free in np.r_[np.linspace(0.18, 0.21, 31), np.linspace(0.22, 1.7, 75)]
    ]
    slip, load = np.array([(state.slip[0], state.load) for state in states]).T
    area = np.trapezoid(np.maximum.accumulate(load) - load, slip)
    assert result.energy.released_energy == pytest.approx(area, rel=3e-3)


def test_slip_control_jumps_at_a_snap_back(specimen):
    result = bondsim.simulate(specimen(500, law=BRITTLE, slip=[5]))
    assert result.status == "completed"
    assert result.history["slip"].tolist() == pytest.approx(np.linspace(0, 5, 21), abs=1e-6)
    assert result.targets["load"].iloc[0] == pytest.approx(0, abs=1e-3)
    assert result.energy.dissipated_energy == pytest.approx(1.5 * PERIMETER * 500, rel=1e-3)
    assert result.energy.released_energy > 0.1 * result.energy.dissipated_energy


def test_unloading_just_before_a_snap_back_follows_the_secant(specimen, bars):
    furthest = max(
        independent.from_free_end(
            bars(500), lambda s: np.interp(s, [0, 0.1, 0.3], [0, 10, 0]), free
        ).slip[0]
        for free in np.geomspace(0.005, 0.1, 25)
    )
    slip = 0.998 * furthest
    result = bondsim.simulate(specimen(500, law=BRITTLE, slip=[slip, slip / 2, 0]))
    top, half, rest = result.targets["load"]
    assert top > 0.8 * long_bond_load(bars(), 1.5)
    assert (half, rest) == pytest.approx((top / 2, 0), abs=1e-6 * top)
    assert result.energy.released_energy == pytest.approx(0, abs=1e-3 * result.energy.bond_work)


def load_changes(specimen, preset, element_length):
    """Return the changes of load over equal, small changes of the law's peak stress."""
    solver = {"element_length": element_length}
    case = specimen(250, law={"preset": preset}, slip=[0.9], solver=solver)
    cases = [case.replace({"law.peak_stress": stress}) for stress in np.linspace(10, 10.4, 81)]
    return np.diff([bondsim.simulate(case).targets["load"].iloc[0] for case in cases])


@pytest.mark.parametrize("preset", ["toumpanaki-a", "toumpanaki-c"])
@pytest.mark.parametrize("element_length", [None, 0.5])
@pytest.mark.filterwarnings("ignore:solver.element_length gives")
def test_load_has_no_staircase_in_a_parameter(specimen, preset, element_length):
    changes = load_changes(specimen, preset, element_length)
    assert changes.min() > 0.5 * changes.max() > 0


def known_fault(*values, reason):
    return pytest.param(*values, marks=pytest.mark.xfail(reason=reason, strict=True))


@pytest.mark.parametrize(
    ("preset", "element_length"),
    [
        ("toumpanaki-a", 0.5),
        ("toumpanaki-c", None),
        ("toumpanaki-a", None),
        known_fault("toumpanaki-c", 0.5, reason="11 % at times, with a drop on a coarse mesh"),
    ],
)
@pytest.mark.filterwarnings("ignore:solver.element_length gives")
def test_slope_in_a_parameter_is_steady(specimen, preset, element_length):
    changes = load_changes(specimen, preset, element_length)
    assert changes == pytest.approx(np.median(changes), rel=0.05)


@pytest.mark.parametrize("rule", ["secant", "plastic"])
@pytest.mark.parametrize("setup", ["pull-pull", "pull-compression", "pull-distributed"])
def test_negative_targets_mirror_positive_ones(specimen, rule, setup):
    pulled, pushed = (
        bondsim.simulate(specimen(140, setup, slip=slips, hysteresis={"kind": rule})).history
        for slips in ([0.9, -0.3, 1.4], [-0.9, 0.3, -1.4])
    )
    for name, sign in {"load": -1, "free_slip": -1, "work": 1, "debonded_length": 1}.items():
        assert pushed[name].tolist() == pytest.approx((sign * pulled[name]).tolist(), abs=1e-6)


@pytest.mark.parametrize(("control", "top"), [("load", 45000), ("slip", 0.9)])
def test_repeated_and_zero_targets_change_nothing(specimen, control, top):
    plain = bondsim.simulate(specimen(**{control: [top, 0]})).targets
    repeated = bondsim.simulate(specimen(**{control: [0, top, top, 0, 0]}))
    assert len(repeated.history) == 1 + 5 * 20
    for name in ("load", "slip", "work"):
        peak, end = plain[name]
        assert repeated.targets[name].tolist() == pytest.approx([0, peak, peak, end, end], abs=1e-6)
    assert len(repeated.cycles) == 1


def test_profiles_of_a_long_history_are_thinned(specimen):
    result = bondsim.simulate(specimen(load=[10000, 2000] * 300))
    assert len(result.targets) == 600
    assert 100 <= len(result.profiles) <= 200
    assert (result.profiles[0].label, result.profiles[-1].label) == ("target 1", "target 600")
    pairs = np.reshape([profile.load for profile in result.profiles], (-1, 2))
    np.testing.assert_allclose(np.sort(pairs), [[2000, 10000]] * len(pairs))


@pytest.mark.parametrize(
    ("change", "text"),
    [({"rod.strength": 200}, r"254\.6 MPa, above"), ({"solver.element_length": 35}, "35 mm")],
)
def test_warnings(specimen, change, text):
    case = specimen(load=[20000])
    assert bondsim.simulate(case).warnings == ()
    with pytest.warns(bondsim.BondsimWarning, match=text) as caught:
        result = bondsim.simulate(case.replace(change))
    assert result.summary()["warnings"] == [str(warning.message) for warning in caught]


def test_a_solver_error_keeps_its_steps(specimen, monkeypatch):
    run = Joints.run

    def fail_in_second_leg(joints, *arguments):
        joints.jobs["leg_end"] = 1
        found = run(joints, *arguments)
        joints.jobs["status"] = data.FAILED
        return found

    monkeypatch.setattr(Joints, "run", fail_in_second_leg)
    with pytest.raises(bondsim.SolverError, match="leg 2, beyond a load of 10000 N") as caught:
        bondsim.simulate(specimen(load=[10000, 20000]))
    result = caught.value.result
    assert result.status == "failed"
    assert result.history["load"].tolist() == pytest.approx(np.linspace(0, 10000, 21))
    assert len(result.targets) == len(result.profiles) == 1
