"""Studies that draw from a fit."""

import subprocess
import sys

import numpy as np
import pytest

import bondsim
from bondsim.errors import BondsimWarning, InputError
from bondsim.studies.specimens import NewSpecimens

# So short a joint has a uniform stress.
CASE = bondsim.Case(
    joint={"length": 10, "setup": "pull-compression"},
    rod={"diameter": 20, "modulus": 200000},
    host={"area": 40000, "modulus": 30000},
    law={
        "kind": "bilinear",
        "peak_stress": 7,
        "peak_slip": 0.5,
        "residual_stress": 2,
        "residual_slip": 2,
    },
)
LENGTHS = {"joint.length": [6, 12]}


@pytest.fixture(scope="module")
def fit():
    tests = [
        bondsim.Specimen(
            peak_load=200 * np.pi * length * np.exp(deviation), set={"joint.length": length}
        )
        for length in (5, 10, 15)
        for deviation in (-0.12, -0.04, 0.04, 0.12)
    ]
    return bondsim.fit(CASE, tests, ["law.peak_stress"], restarts=0)


def test_the_fractile_of_new_specimens_is_the_predicted_one(fit):
    found = bondsim.study(CASE, LENGTHS, fit=fit, count=600)
    for row in found.characteristic.to_dict("records"):
        predicted = fit.predict_capacity({"joint.length": row["joint.length"]})
        assert row["characteristic"] == pytest.approx(predicted.characteristic, rel=0.04)
        assert row["mean"] == pytest.approx(200 * np.pi * row["joint.length"], rel=0.04)
    assert found.warnings == ()


def test_each_design_meets_the_same_specimens(fit):
    rows = bondsim.study(CASE, {"rod.diameter": [20, 30]}, fit=fit, count=80).rows
    loads = rows.pivot(index="specimen", columns="rod.diameter", values="peak_load")
    # Only the error of the model, which grows away from the tests, tells the two apart.
    assert (loads[30] / loads[20]).median() == pytest.approx(1.5, rel=0.02)
    assert loads[30].corr(loads[20]) > 0.9
    assert loads[20].nunique() == 80


def test_a_study_file_draws_from_a_folder_and_resumes(fit, tmp_path):
    (tmp_path / "fitted").mkdir()
    (tmp_path / "fitted/fit.json").write_text(fit.to_json())
    file = tmp_path / "study.toml"
    file.write_text(CASE.to_toml() + '[study]\nfit = "fitted"\ncount = 80\n')
    rows = bondsim.study(file, checkpoint=tmp_path / "chunks").rows
    assert rows.equals(bondsim.study(CASE, fit=fit, count=80).rows)
    (tmp_path / "chunks/000001.json").unlink()
    assert rows.equals(bondsim.study(file, checkpoint=tmp_path / "chunks").rows)
    other = bondsim.fit(
        CASE, [bondsim.Specimen(peak_load=n * 1e3) for n in (5, 6, 7)], ["law.peak_stress"]
    )
    with pytest.raises(InputError, match="the fit changed"):
        bondsim.study(file, fit=other, checkpoint=tmp_path / "chunks")


def test_a_fit_whose_specimens_differ_in_their_last_digits_resumes(fit, tmp_path, monkeypatch):
    rows = bondsim.study(CASE, fit=fit, count=80, checkpoint=tmp_path).rows
    draw = NewSpecimens._draw

    def on_another_computer(*given):
        return [
            case.replace({"law.peak_stress": case.law.peak_stress * (1 + 1e-9)})
            for case in draw(*given)
        ]

    monkeypatch.setattr(NewSpecimens, "_draw", on_another_computer)
    assert rows.equals(bondsim.study(CASE, fit=fit, count=80, checkpoint=tmp_path).rows)
    # A change that no peak of these rows would show.
    rule = {"hysteresis.kind": "ratcheting"}
    monkeypatch.setattr(NewSpecimens, "_draw", lambda *on: [one.replace(rule) for one in draw(*on)])
    with pytest.raises(InputError, match="the fit changed"):
        bondsim.study(CASE, fit=fit, count=80, checkpoint=tmp_path)


def test_a_cluster_gives_the_same_rows(fit, tmp_path):
    dask = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **local) as cluster,
        dask.Client(cluster) as client,
    ):
        rows = bondsim.study(CASE, fit=fit, count=80, scheduler=client).rows
    assert rows.equals(bondsim.study(CASE, fit=fit, count=80).rows)


def test_lengths_outside_the_tests_are_flagged_and_invalid_ones_are_rows(fit):
    with pytest.warns(BondsimWarning) as caught:
        found = bondsim.study(CASE, {"joint.length": [-1, 40]}, fit=fit, count=2)
    assert (found.rows["status"] == "invalid").tolist() == [True, True, False, False]
    assert any("outside those tested (5 to 15 mm)" in str(one.message) for one in caught)


def test_bad_input_is_named(fit):
    with pytest.raises(InputError, match=r"law\.peak_stress is varied by the study"):
        bondsim.study(CASE, {"law.peak_stress": [8, 9]}, fit=fit)
    with pytest.raises(InputError, match="must be a Fit or its output folder"):
        bondsim.study(CASE, fit=3)
    with pytest.raises(InputError, match=r"study\.group needs study\.fit"):
        bondsim.study(CASE, LENGTHS, group="oak")


def test_the_fractile_of_a_fits_samples_is_no_characteristic_value(fit, tmp_path):
    assert "Characteristic capacity" in bondsim.study(CASE, fit=fit, count=80)._repr_html_()
    samples = fit.samples(80)
    samples.to_csv(tmp_path / "samples.csv")
    for sample, words in (
        (samples, "value: fit.samples"),
        (tmp_path / "samples.csv", "value unless"),
    ):
        with pytest.warns(BondsimWarning, match=f"is not a characteristic {words}"):
            found = bondsim.study(CASE, sample=sample)
        assert "Characteristic capacity" not in found._repr_html_()


def test_a_plain_study_does_not_load_calibration():
    code = "import sys, bondsim.studies; sys.exit('bondsim.calibration' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
