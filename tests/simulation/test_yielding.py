"""A rod that yields, against closed forms and independent.py. `-s` prints the differences."""

import independent
import numpy as np
import pytest
from random_cases import ALL_RULES, random_case
from scipy.integrate import quad
from small_cases import (
    AREA,
    HARDENING,
    MODULUS,
    PERIMETER,
    SETUPS,
    STEEL,
    TIMBER,
    YIELD_STRESS,
    bar,
    block,
    imbalance,
    plateau,
)

import bondsim

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

SOFTENING = {
    "kind": "bilinear",
    "peak_stress": 10,
    "peak_slip": 0.2,
    "residual_stress": 2,
    "residual_slip": 2,
}
YIELD_LOAD = YIELD_STRESS * AREA
# Plastic strain for each MPa beyond the yield stress.
FLOW = 1 / HARDENING - 1 / MODULUS
# The slips of a long bar under SOFTENING, from the first integral of the bond equation.
SLIP_AT_STRESS = {400: 0.26082, 500: 0.35536, 540: 0.58252, 570: 1.08343}
CYCLES = [0.8, -0.8, 1.3, -0.3, 1.6]


def loads(*stresses):
    return [stress * AREA for stress in stresses]


def long_bar(changes=None, **loading):
    return bondsim.simulate(bar(1200, SOFTENING, STEEL | (changes or {}), **loading))


def on_friction(changes=None, **loading):
    """Simulate a bar held by 8 MPa of friction: its stress falls by 2 MPa in each mm."""
    return bondsim.simulate(bar(400, plateau(8), STEEL | (changes or {}), **loading))


def in_timber(setup="pull-pull", changes=None):
    changes = STEEL | TIMBER | {"joint.setup": setup} | (changes or {})
    return bar(350, SOFTENING | {"residual_slip": 6}, changes, slip=CYCLES)


def check(found, expected, tolerance=2e-3):
    error = np.abs(np.asarray(found) / expected - 1).max()
    print(f"\nlargest difference: {error:.3%}")
    assert error <= tolerance


def test_slips_of_a_long_bar_with_a_softening_bond():
    result = long_bar(load=loads(*SLIP_AT_STRESS))
    check(result.targets["slip"], list(SLIP_AT_STRESS.values()))
    assert (result.status, result.failure) == ("completed", None)
    assert result.yielding.load == pytest.approx(YIELD_LOAD, rel=1e-12)
    assert result.yielding.slip == pytest.approx(SLIP_AT_STRESS[500], rel=2e-3)
    assert result.yielding.ductility == pytest.approx(1.08343 / 0.35536, rel=2e-3)


def test_stresses_of_the_same_bar_under_slip_control():
    check(long_bar(slip=list(SLIP_AT_STRESS.values())).targets["load"], loads(*SLIP_AT_STRESS))


def test_a_pushed_bar_yields_as_a_pulled_one_and_does_not_break():
    result = long_bar({"rod.strength": 550}, load=loads(-540, -570))
    assert result.status == "completed"
    check(result.targets["slip"], [-0.58252, -1.08343])


def test_slips_on_friction_that_halves_where_the_bar_has_yielded():
    result = on_friction({"rod.yielded_bond": 0.5}, load=loads(400, 500, 550, 600))
    check(result.targets["slip"], [0.2, 0.3125, 1.0625, 3.0625])
    assert result.targets["yielded_length"].tolist() == pytest.approx([0, 0, 50, 100], abs=0.2)


@pytest.mark.parametrize("hardening", [400, 2000, 20_000])
@pytest.mark.parametrize(
    ("law", "formula"),
    [
        (
            {"kind": "exponential", "peak_stress": 12, "peak_slip": 0.3}
            | {"residual_stress": 5, "decay_slip": 1.5},
            lambda s: min(40 * s, 5 + 7 * np.exp((0.3 - s) / 1.5)),
        ),
        (
            {"kind": "cmr", "peak_stress": 9, "reference_slip": 0.4, "beta": 0.6},
            lambda s: 9 * (1 - np.exp(-s / 0.4)) ** 0.6,
        ),
    ],
    ids=["exponential", "cmr"],
)
def test_first_integral_holds_for_other_laws(law, formula, hardening):
    stresses = np.array([450, 505, 530, 570])
    changes = STEEL | {"rod.hardening_modulus": hardening}
    targets = bondsim.simulate(bar(320, law, changes, load=loads(*stresses))).targets
    elastic = np.minimum(stresses, YIELD_STRESS)
    rest = stresses - elastic
    in_rod = elastic**2 / (2 * MODULUS) + rest * (YIELD_STRESS / MODULUS + rest / (2 * hardening))
    ends = zip(targets["free_slip"], targets["slip"], strict=True)
    check([PERIMETER / AREA * quad(formula, *pair, epsrel=1e-6)[0] for pair in ends], in_rod)


def test_yielded_length_plastic_strain_and_plastic_work():
    # At 600 MPa the plastic strain falls along a straight line, to zero at 50 mm.
    # Under the plastic rule the bond itself stores next to nothing.
    result = on_friction({"hysteresis": bondsim.Plastic()}, load=loads(600))
    found, table = result.yielding, result.profiles[0].table
    assert found.length == pytest.approx(50, rel=2e-3)
    assert found.plastic_strain == pytest.approx(100 * FLOW, rel=2e-3)
    lost, hardening = YIELD_LOAD * 100 * FLOW * 50 / 2, AREA * 100**2 * FLOW / 2 * 50 / 3
    assert found.plastic_work == pytest.approx(lost + hardening, rel=2e-3)
    stress = np.maximum(600 - 2 * table["x"].to_numpy(), 0)
    plastic = np.maximum(stress - YIELD_STRESS, 0) * FLOW
    np.testing.assert_allclose(table["plastic_strain"], plastic, atol=2e-3 * plastic[0])
    np.testing.assert_allclose(
        table["rod_strain"], stress / MODULUS + plastic, atol=2e-3 * plastic[0]
    )
    elastic = AREA * 600**2 / (2 * MODULUS) * 300 / 3
    assert result.energy.stored_energy == pytest.approx(elastic + hardening, rel=2e-3)


def test_a_strain_gauge_reads_the_plastic_strain_too():
    result = on_friction({"output.strains": [20, 100]}, load=loads(600))
    gauges = result.targets[["strain_20", "strain_100"]].iloc[0]
    check(gauges, [560 / MODULUS + 60 * FLOW, 400 / MODULUS])


def test_unloading_leaves_the_plastic_stretch():
    # Friction turns round over 150 mm, so the bar springs back by half its elastic slip.
    result = on_friction({"hysteresis": bondsim.Plastic()}, load=loads(600, 0))
    elastic, plastic = 600**2 / (4 * MODULUS), 100 * FLOW * 50 / 2
    check(result.targets["slip"], [elastic + plastic, elastic / 2 + plastic])
    assert result.yielding.length == pytest.approx(50, rel=2e-3)


def test_the_free_length_yields_and_hardens_kinematically():
    # After 570 MPa the bar is elastic over 1,000 MPa, so it yields again at -430 MPa.
    stresses = np.array([400, 570, -420, -470, -570, 0, 500])
    plastic = FLOW * np.array([0, 70, 70, 30, -70, -70, 0])
    without, with_free = (
        bondsim.simulate(
            bar(400, plateau(9, 0.2), STEEL | {"joint.free_length": free}, load=loads(*stresses))
        ).targets["slip"]
        for free in (0, 120)
    )
    expected = 120 * (stresses / MODULUS + plastic)
    assert (with_free - without).tolist() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("free_length", [0, 50])
@pytest.mark.parametrize("loading", [{"load": loads(300, 700, 0)}, {"slip": [0.1, 9, 0]}, {}])
def test_the_rod_breaks_at_its_strength(loading, free_length):
    result = long_bar({"rod.strength": 570, "joint.free_length": free_length}, **loading)
    assert (result.status, result.failure) == ("ruptured", "rupture")
    last = result.history.iloc[-1]
    assert [result.peak_load, last["load"]] == pytest.approx(loads(570, 570), rel=1e-6)
    stretch = free_length * (570 / MODULUS + 70 * FLOW)
    check([result.slip_at_peak, last["slip"]], SLIP_AT_STRESS[570] + stretch)
    assert result.summary()["failure"] == "rupture"


def test_life_counts_to_rupture():
    loading = {"control": "load", "targets": loads(300, 0, 400, 0, 520, 0, 600, 0)}
    result = long_bar({"rod.strength": 570, "loading": loading})
    assert (result.status, result.life) == ("ruptured", 3)


@pytest.mark.parametrize(("length", "failure"), [(200, "pull-out"), (280, "pull-out after yield")])
def test_a_bond_weaker_than_the_rod_pulls_out(length, failure):
    case = bar(length, plateau(8, 0.2), STEEL | {"rod.strength": 600}, load=loads(700))
    result = bondsim.simulate(case)
    assert (result.status, result.failure) == ("pulled-out", failure)
    assert result.peak_load == pytest.approx(8 * PERIMETER * length, rel=1e-4)
    assert (result.yielding.slip is None) == (failure == "pull-out")


@pytest.mark.parametrize(("free_length", "stretched"), [(0, 16), (100, 100)])
def test_without_hardening_the_rod_stretches_at_the_yield_load(free_length, stretched):
    changes = {"rod.hardening_modulus": 0, "joint.free_length": free_length}
    result = long_bar(changes, slip=[1, 3])
    assert result.status == "completed"
    at_yield = SLIP_AT_STRESS[500] + free_length * YIELD_STRESS / MODULUS
    assert result.yielding.slip == pytest.approx(at_yield, rel=2e-3)
    strains = (np.array([1, 3]) - at_yield) / stretched
    assert result.yielding.plastic_strain == pytest.approx(strains[-1], rel=2e-3)
    # As docs/theory.md says, such a rod keeps a millionth of its modulus.
    expected = YIELD_LOAD + 1e-6 * MODULUS * AREA * strains
    assert result.targets["load"].tolist() == pytest.approx(expected, rel=1e-6)
    assert imbalance(result) < 1e-3


@pytest.mark.parametrize("loading", [{"load": loads(520)}, {}])
def test_without_hardening_no_load_above_yield_is_carried(loading):
    result = long_bar({"rod.hardening_modulus": 0}, **loading)
    assert result.status == "ruptured"
    assert result.peak_load == pytest.approx(YIELD_LOAD, rel=1e-6)


def test_a_rod_that_never_yields_is_an_elastic_rod():
    strong = bondsim.simulate(in_timber(changes={"rod.yield_stress": 1500}))
    law = SOFTENING | {"residual_slip": 6}
    elastic = bondsim.simulate(bar(350, law, TIMBER, slip=CYCLES))
    check(strong.targets["load"], elastic.targets["load"].to_numpy(), 1e-3)
    assert (strong.yielding.slip, strong.yielding.plastic_work) == (None, 0)
    assert elastic.yielding is None


@pytest.mark.parametrize("setup", SETUPS)
def test_cycles_with_a_softening_bond_against_finite_elements(setup):
    host = TIMBER["host.area"] * TIMBER["host.modulus"]
    bars = independent.Bars(350, PERIMETER, MODULUS * AREA, host, setup)
    spring = independent.secant_spring(lambda s: np.interp(s, [0, 0.2, 6], [0, 10, 2]))
    states = independent.chain(bars, spring, CYCLES, 70, 40, YIELD_LOAD, HARDENING / MODULUS)
    targets = bondsim.simulate(in_timber(setup)).targets
    check(targets["load"], [state.load for state in states])


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("yielded_bond", [1, 0.7])
@pytest.mark.parametrize("rule", ["secant", "damage-friction"])
def test_energy_balances_through_cycles(setup, rule, yielded_bond):
    changes = {"hysteresis.kind": rule, "rod.yielded_bond": yielded_bond}
    result = bondsim.simulate(in_timber(setup, changes))
    history = result.history
    assert imbalance(result) < 1e-3
    assert 0 < result.yielding.plastic_work < result.energy.bond_work
    assert np.diff(history["dissipated_energy"]).min() >= -1e-9 * history["bond_work"].max()


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("yielded_bond", [1, 0.7])
def test_shooting_agrees_with_the_sweep(setup, yielded_bond):
    case = in_timber(setup, {"rod.yielded_bond": yielded_bond})
    shot, swept = (
        bondsim.simulate(case.replace({"solver.method": method}))
        for method in ("shooting", "sweep")
    )
    assert shot.solver["sweeps"] == swept.solver["marches"] == 0
    for column in ("load", "plastic_work"):
        check(shot.targets[column], swept.targets[column].to_numpy(), 1e-3)


def test_results_do_not_depend_on_the_steps():
    case = in_timber(changes={"rod.yielded_bond": 0.7, "hysteresis.kind": "damage-friction"})
    coarse, fine = (bondsim.simulate(case.replace({"loading.steps": n})) for n in (1, 100))
    check(coarse.targets["load"], fine.targets["load"].to_numpy(), 1e-3)


def test_simulate_many_agrees_with_simulate():
    cases = [
        in_timber(),
        bar(350, SOFTENING, TIMBER, slip=CYCLES),
        in_timber("pull-compression", {"rod.strength": 560}),
        in_timber(changes={"rod.yielded_bond": 0.6, "joint.free_length": 20}),
        in_timber(changes={"joint.shortening": True}),
        in_timber(changes={"zones": [{"start": 0, "end": 33.3, "factor": 0}]}),
    ]
    for case, many in zip(cases, bondsim.simulate_many(cases, workers=2), strict=True):
        one = bondsim.simulate(case)
        for name in ("status", "failure", "peak_load", "work", "yielding"):
            assert getattr(many, name) == getattr(one, name), name


@pytest.mark.parametrize("changes", [{}, {"rod.yielded_bond": 0.7, "joint.free_length": 20}])
def test_extending_agrees_with_one_history(changes):
    case = in_timber(changes=changes)
    whole = bondsim.simulate(case)
    start = bondsim.simulate(case.replace({"loading.targets": CYCLES[:2]}))
    for _ in range(2):  # Extending must leave the first result as it was.
        extended = start.extend({"control": "slip", "targets": CYCLES[2:]})
        np.testing.assert_allclose(extended.history, whole.history, rtol=1e-9, atol=1e-9)
        assert extended.yielding == pytest.approx(whole.yielding, rel=1e-9)


def test_jumping_cycles_keeps_the_plastic_work():
    case = in_timber(changes={"loading": block(200, *loads(530, -530))})
    every, jumped = (
        bondsim.simulate(case.replace({"solver.cycle_jumping": jump})) for jump in (False, True)
    )
    assert len(jumped.cycles) < 100
    assert jumped.yielding.plastic_work == pytest.approx(every.yielding.plastic_work, rel=0.02)
    assert imbalance(jumped) < 5e-3


@pytest.mark.parametrize("seed", range(30))
def test_random_joints_converge_and_conserve_energy(seed):
    case = random_case(seed, rules=ALL_RULES, longest=6.0, steel=True)
    result = bondsim.simulate(case)
    assert imbalance(result) <= 5e-3
    if case.rod.strength:
        breaking = case.rod.strength * np.pi * case.rod.diameter**2 / 4
        assert result.history["rod_force"].max() <= breaking * (1 + 1e-6)


@pytest.mark.parametrize("seed", [39, 58, 226, 519, 624, 929, 1072, 2329, 13127, 15005])
def test_energy_balances_in_hard_cases(seed):
    """A bond that weakens in a step, no hardening beside a contact, and slips that underflow."""
    result = bondsim.simulate(random_case(seed, rules=ALL_RULES, limits=seed % 2 == 1, steel=True))
    assert np.isfinite(result.history.to_numpy()).all()
    assert imbalance(result) <= 1e-3


def test_a_sudden_drop_within_the_yielded_length_keeps_its_energy():
    law = {"kind": "linear-friction", "peak_stress": 12, "peak_slip": 0.6, "residual_stress": 0}
    result = long_bar({"law": law, "joint.length": 1000})
    # The first integral, with all the law's energy spent, is a quadratic in the stress past yield.
    left = 0.5 * 12 * 0.6 * PERIMETER / AREA - YIELD_STRESS**2 / (2 * MODULUS)
    beyond = max(np.roots([0.5 / HARDENING, YIELD_STRESS / MODULUS, -left]))
    assert result.peak_load == pytest.approx((YIELD_STRESS + beyond) * AREA, rel=2e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"joint.shortening": True},
        {"rod.yielded_bond": 0.5},
        {"zones": [{"start": 0, "end": 20, "factor": 0}]},
    ],
)
def test_the_host_shear_correction_is_refused_where_the_face_loses_its_bond(changes):
    shear = {"solver.slip_correction": "host-shear", "host.shear_modulus": 700}
    with pytest.raises(bondsim.InputError, match="bond stress at the face"):
        bondsim.simulate(in_timber(changes=changes | shear))


def test_a_batch_refuses_an_endless_pull_that_shares_its_loading_with_one_that_ends():
    endless = bar(100, {"kind": "linear", "stiffness": 50})
    breaking = endless.replace({"rod.yield_stress": 500, "rod.strength": 600})
    with pytest.raises(bondsim.InputError, match="Case 1: A linear law never pulls out"):
        bondsim.simulate_many([breaking, endless, breaking, breaking], workers=1)
