"""The one runner, and a joint that is driven from outside."""

import math

import numba
import numpy as np
import pytest
from small_cases import AREA, LAW, MODULUS, PERIMETER, STEEL, YIELD_STRESS, bar, block, plateau

import bondsim
from bondsim.kernel import entry
from bondsim.kernel.compiler import EntryPoint
from bondsim.kernel.rules import RULES
from bondsim.simulation import jumping
from bondsim.simulation.arrays import build_for
from bondsim.simulation.joint import Joint
from bondsim.simulation.jumping import Jumping
from bondsim.simulation.plan import make_plan
from bondsim.simulation.runner import PULL, Job, run, run_all

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

# The bar is so much stiffer than 2 mm of bond that the load is this area times the law's stress.
SHORT = 2 * PERIMETER


def joint_of(length, law=LAW, changes=None):
    return Joint(make_plan(bar(length, law, changes)))


def test_a_joint_at_rest_has_volkersens_stiffness():
    rate = math.sqrt(20 * PERIMETER / (MODULUS * AREA))
    stiffness = MODULUS * AREA * rate * math.tanh(rate * 200)
    joint = joint_of(200)
    assert joint.try_slip(0.0)[:2] == pytest.approx((0, stiffness), rel=1e-3)
    assert joint.try_slip(-0.1)[:2] == pytest.approx((-0.1 * stiffness, stiffness), rel=1e-3)


def test_a_trial_is_forgotten_and_a_commit_is_remembered():
    joint = joint_of(2)
    assert joint.try_slip(1.5)[:2] == pytest.approx((6 * SHORT, -4 * SHORT), rel=1e-3)
    assert joint.try_slip(0.25)[:2] == pytest.approx((5 * SHORT, 20 * SHORT), rel=1e-3)
    joint.try_slip(1.5)
    joint.commit()
    joint.try_slip(9.0)
    # The secant through 6 MPa at 1.5 mm.
    assert joint.try_slip(0.25)[:2] == pytest.approx((SHORT, 4 * SHORT), rel=1e-3)
    joint.revert()
    assert joint.try_slip(1.5).load == pytest.approx(6 * SHORT, rel=1e-3)


@pytest.mark.parametrize("transition", ["elastic-limit", "compatibility"])
def test_the_stiffness_is_the_slope_of_the_load_where_an_edge_is_searched_for(transition):
    case = bondsim.load_case(bondsim.datasets.example_path("g100"))
    solver = {"closed_form": "fu", "transition": transition}
    joint = Joint(make_plan(case.replace({"solver": solver})))
    joint.try_slip(0.4)
    joint.commit()
    for slip in np.linspace(0.62, 0.72, 11):
        near, far = (joint.try_slip(slip + move).load for move in (-5e-3, 5e-3))
        assert joint.try_slip(slip).stiffness == pytest.approx((far - near) / 1e-2, rel=0.03)


def test_a_copy_goes_on_alone():
    joint = joint_of(2)
    other = joint.copy()
    other.try_slip(9.0)
    other.commit()
    assert joint.try_slip(0.5).load == pytest.approx(10 * SHORT, rel=1e-3)
    assert other.try_slip(0.5).load == pytest.approx(2 * SHORT * 0.5 / 9, rel=1e-3)


@pytest.mark.parametrize("rule", ["secant", "plastic", "eligehausen", "ratcheting"])
def test_slips_from_outside_give_the_simulated_loads_through_a_snap_back(rule):
    slips, changes = [0.8, 0.1, 2.0, -0.5, 9.0], {"hysteresis.kind": rule}
    law = LAW | {"residual_slip": 0.8, "residual_stress": 0.5}
    result = bondsim.simulate(bar(1500, law, changes, slip=slips))
    assert result.energy.released_energy > 0
    joint, loads = joint_of(1500, law, changes), []
    for slip in slips:
        joint.try_slip(-3 * slip)
        loads.append(joint.try_slip(slip).load)
        joint.commit()
    assert loads == pytest.approx(result.targets["load"].tolist(), abs=1e-3 * result.peak_load)


def test_a_rod_that_breaks_in_a_trial_is_whole_again_after_it():
    joint = joint_of(400, plateau(10, 0.1), STEEL | {"rod.strength": 600})
    assert joint.try_slip(50.0) == (0, 0, "ruptured")
    assert 0 < joint.try_slip(0.1).load < YIELD_STRESS * AREA
    joint.try_slip(50.0)
    joint.commit()
    assert joint.try_slip(0.1) == (0, 0, "ruptured")


@pytest.mark.parametrize("keep", ["peak", "summary", "rows", "curve", "profiles"])
def test_what_is_kept_does_not_change_the_peak(keep):
    found = run(Job(bar(2, LAW), PULL, keep))
    assert found.status == "pulled-out"
    assert found.extremes[:2] == pytest.approx((10 * SHORT, 0.5), rel=1e-3)


def test_the_kernel_gets_the_types_that_it_is_compiled_for(monkeypatch):
    """It is called without numba's check of them."""
    given, call = [], EntryPoint.__call__
    monkeypatch.setattr(EntryPoint, "__call__", lambda *own: given.append(own[1:]) or call(*own))
    case = bar(100, LAW, {"output.strains": [10], "zones": [{"start": 0, "end": 9, "factor": 0}]})
    run(Job(case, keep="profiles"))
    run_all([Job(bar(100, LAW))])
    types = {tuple(map(numba.typeof, arrays)) for arrays in given}
    assert types == {tuple(map(numba.typeof, entry.EXAMPLE))}


def test_a_batch_of_unlike_jobs_gives_what_each_does_alone():
    ratchet = {"hysteresis.kind": "ratcheting", "loading": block(500, 20e3)}
    jobs = [
        Job(bar(100, LAW, load=[2e4, 0])),
        Job(bar(300, LAW, STEEL, slip=[2.0]), keep="curve"),
        Job(bar(100, LAW, ratchet), jumping=Jumping()),
        Job(bar(50, LAW, {"output.strains": [10]}), keep="summary"),
    ]
    endless = Job(bar(100, {"kind": "linear", "stiffness": 20}))
    *runs, refused, none = run_all([*jobs, endless, None], workers=2)
    assert refused is none is None
    for job, found in zip(jobs, runs, strict=True):
        assert found.curve.tolist() == run(job).curve.tolist()
    assert runs[0].targets["load"] == pytest.approx([2e4, 0], abs=1e-3)
    assert runs[2].targets["leg"][-1] == 1000 > len(runs[2].targets)


def test_a_rule_that_does_not_weigh_its_cycles_is_never_jumped(monkeypatch):
    monkeypatch.setattr(jumping, "RULES", [own._replace(weighs_cycles=False) for own in RULES])
    case = bar(2, LAW, {"hysteresis.kind": "ratcheting", "loading": block(20_000, SHORT)})
    with pytest.raises(bondsim.InputError, match="cannot jump over cycles"):
        bondsim.simulate(case)
    with pytest.raises(bondsim.InputError, match=r"Case 0: .* cannot jump over cycles"):
        bondsim.simulate_many([case])
    assert bondsim.simulate(case.replace({"hysteresis": {}})).status == "completed"


def test_a_result_of_many_keeps_no_run_until_it_needs_one():
    case = bar(100, LAW, load=[2e4, 0])
    [result], whole = bondsim.simulate_many([case]), bondsim.simulate(case)
    assert result._run is None
    assert (result.energy, result.solver) == (whole.energy, whole.solver)


def test_bolder_jumps_are_fewer_and_still_follow_the_power_law():
    rule = {"kind": "ratcheting", "exponent": 0.1, "magnitude": 1}
    case = bar(2, LAW, {"hysteresis": rule, "loading": block(10_000, 2 * SHORT)})
    fine, bold = (
        run(Job(case, jumping=own)).targets[::2]
        for own in (Jumping(), Jumping(1, 0.1, 0.01, np.inf))
    )
    assert len(bold) < len(fine) / 5
    assert bold["slip"] == pytest.approx(0.1 * ((bold["leg"] + 1) / 2) ** 0.1, rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "build"),
    [
        ({}, entry.PLAIN),
        ({"hysteresis.kind": "damage-friction", "solver.closed_form": "none"}, entry.PLAIN),
        ({"contact": {"scenario": "full", "stiffness": 1e5}}, entry.PLAIN),
        (STEEL, entry.FULL),
        ({"hysteresis.kind": "ratcheting"}, entry.FULL),
        ({"joint.shortening": True}, entry.FULL),
    ],
)
def test_a_plain_joint_does_not_wait_for_steel_and_fatigue(changes, build):
    assert build_for(make_plan(bar(100, LAW, changes))) is build
