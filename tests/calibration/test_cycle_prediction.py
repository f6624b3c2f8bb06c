"""Predicted cycles, for a joint so short that its slip is the bond's own: stress / stiffness."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import bondsim
from bondsim.calibration.prediction import cycle_bands, growth_error
from bondsim.calibration.prediction.tested_cycles import count_repeats
from bondsim.report.prediction.slip_growth_plots import fitted_growth_figure

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

CASE = bondsim.Case.from_dict(
    {
        "joint": {"length": 10, "setup": "pull-compression"},
        "rod": {"diameter": 20, "modulus": 200e3},
        "host": {"area": 40e3, "modulus": 30e3},
        "law": {"kind": "bilinear", "peak_stress": 10, "peak_slip": 1, "residual_slip": 3},
        "hysteresis": {"kind": "ratcheting"},
        "solver": {"element_length": 5},
    }
)
CAPACITY = 10 * np.pi * 20 * 10
LOAD, EXPONENT = 0.1 * CAPACITY, 0.15


def repeating(cycles, load=LOAD, control="load"):
    loading = {"protocol": "constant-amplitude", "control": control, "maximum": load, "steps": 1}
    return {"loading": loading | {"cycles": cycles}}


def advice(found):
    """The warnings, but for that on the mesh, which is coarse for speed."""
    return [text for text in found.warnings if "element_length" not in text]


@pytest.fixture(scope="module")
def fit():
    cycles = np.arange(1, 26)
    slips = 0.1 * cycles**EXPONENT * np.random.default_rng(0).normal(1, 0.005, 25)
    test = bondsim.Specimen(upper_load=LOAD, cycles=cycles.tolist(), peak_slips=slips.tolist())
    return bondsim.fit(CASE, test, ["law.peak_slip", "hysteresis.exponent"], restarts=0)


def test_the_band_holds_the_formula_and_widens_beyond_the_test(fit):
    with pytest.warns(bondsim.BondsimWarning, match="2,000 times, and the tests at most 25"):
        found = fit.predict_cycles(repeating(2000), 10)
    table = found.cycles.set_index("cycle")
    true = 0.1 * table.index.to_numpy() ** EXPONENT
    assert table["peak_slip"].to_numpy() == pytest.approx(true, rel=0.03)
    assert ((table["lower_slip"] < true) & (true < table["upper_slip"])).all()
    width = table["upper_slip"] / table["lower_slip"]
    assert width[25] == pytest.approx(math.exp(2 * 1.96 * 0.05), rel=0.01)
    assert 1.03 * width[25] < width[200] < width[2000] / 1.03 < 1.6
    assert (found.life, found.failed_share, found.tested_cycles) == (math.inf, 0, 25)


def test_predict_widens_a_curve_and_gives_the_peaks_of_a_jumped_history(fit):
    curve = fit.predict(repeating(100), 10)
    assert list(curve) == ["load", "slip", "lower", "upper"]
    more = np.log(curve["upper"] / curve["slip"]).to_numpy()[1::2]
    assert more[24] < 0.01
    assert more[99] == pytest.approx(1.96 * math.log(4) * math.hypot(0.125 * 0.15, 0.01), rel=0.1)
    last = fit.predict(repeating(20_000), 4).iloc[-1]
    assert last["cycle"] == 20_000
    assert last["lower"] < 0.1 * 20_000**EXPONENT < last["upper"]


def test_under_slip_control_the_load_has_the_band(fit):
    last = fit.predict_cycles(repeating(50, 0.1, "slip"), 10).cycles.iloc[-1]
    assert (last["lower_slip"], last["upper_slip"]) == pytest.approx((0.1, 0.1))
    assert last["lower_load"] < 0.92 * last["peak_load"] < last["upper_load"] / 1.1


def test_joints_that_pull_out_give_a_share_and_a_band_of_life():
    cases = [
        CASE.replace(repeating(100, 0.8 * CAPACITY) | {"hysteresis.exponent": exponent})
        for exponent in (0.2, 0.01, 0.01, 0.3)
    ]
    median, drawn = cycle_bands.simulate_with_draws(cases[0], cases, every=False)
    growth = cycle_bands.allowance_for(median, 1, True)
    found = cycle_bands.predict_cycles(median, drawn, growth, 0.0, ())
    assert found.failed_share == 0.5
    # No joint fails before its slip reaches the law's peak.
    assert (1 / 0.8) ** (1 / 0.2) - 1 < found.life < 100
    assert found.life_band[0] < found.life < found.life_band[1] == math.inf
    assert np.isinf(found.cycles["upper_slip"].iloc[-1])
    assert any("no upper limit" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (repeating(2, 1.5 * LOAD), "50% above any tested"),
        (repeating(30) | {"hysteresis": {"kind": "secant"}}, "cannot keep growing"),
        (repeating(30) | {"hysteresis.exponent": 0.1}, "assumption"),
        (repeating(2) | {"joint.length": 20}, "No test was made on this joint"),
    ],
)
def test_going_beyond_the_test_is_said(fit, changes, words):
    [warning] = advice(fit.predict_cycles(changes, 2))
    assert words in warning


def test_a_pull_out_after_the_cycles_is_no_failure(fit):
    found = fit.predict_cycles(repeating(5) | {"loading.to_failure": True}, 2)
    assert (len(found.cycles), found.life, advice(found)) == (5, math.inf, [])


def test_bad_input_is_named(fit):
    with pytest.raises(bondsim.InputError, match="no cycles"):
        fit.predict_cycles()
    with pytest.raises(bondsim.InputError, match="count"):
        fit.predict_cycles(repeating(2), -1)


def test_only_cycles_as_high_count_as_repeats():
    cycles, loads = np.array([1.0, 100, 101, 110, 120]), np.array([1.0, 1, 2, 2, 1])
    assert count_repeats(cycles, loads).tolist() == [1, 100, 1, 10, 120]


def test_the_allowance_spans_logarithmic_growth_until_the_slip_has_doubled():
    cycles = np.geomspace(25, 25 * 2**5, 20)
    ones = np.ones(20)
    found = growth_error.allowance(cycles, ones, cycles**0.2, ones, 25, True)
    gap = np.log((cycles / 25) ** 0.2 / (1 + 0.2 * np.log(cycles / 25)))
    assert (found.less >= gap - 1e-12).all()
    assert found.less[-1] < 1.2 * gap[-1]


def test_a_draw_along_the_tangent_keeps_the_tested_growth():
    names = "hysteresis.magnitude", "hysteresis.exponent"
    # At (1, 0.5), magnitude (4 ** exponent - 1) is 1, with the slopes 1 and 2 ln 4.
    drawn = dict(zip(names, (1 + 0.25 * 2 * math.log(4), 0.25), strict=True))
    moved = growth_error.with_tested_growth(drawn, dict(zip(names, (1, 0.5), strict=True)), 4)
    assert moved[names[0]] * (4**0.25 - 1) == pytest.approx(1)


def test_plots_show_the_measured_slips_on_a_logarithmic_axis(fit):
    ax = fit.plot_cycles(repeating(40), Figure().add_subplot(), count=3)
    for own, last in ((ax, 40), (fitted_growth_figure(fit).axes[0], 25)):
        assert own.get_xscale() == "log"
        assert [line.get_xdata()[-1] for line in own.lines] == [last, 25]


def test_a_saved_fit_remembers_the_cycles_tested(fit, tmp_path):
    (tmp_path / "fit.json").write_text(fit.to_json())
    found = bondsim.load_fit(tmp_path).predict_cycles(repeating(30), 3)
    assert (found.tested_cycles, advice(found)) == (25, [])
    width = found.cycles["upper_slip"] / found.cycles["lower_slip"]
    assert width.iloc[-1] == pytest.approx(math.exp(2 * 1.96 * 0.05), rel=0.01)
