"""What has been released keeps working. Never edit the saved files in the folders beside this."""

import json
import math
import tomllib

import pytest
from compatibility.surface import FILES, PINNED, answer, keys, surface

import bondsim
from bondsim.design import beams
from bondsim.export.opensees_process import OpenSeesError, check_installed

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

# Only OpenSeesPy can fit a material to the loops.
FITTED_LOOPS = "json export/hysteresis/"


def has_opensees():
    try:
        check_installed()
    except OpenSeesError:
        return False
    return True


def test_the_public_surface_is_the_pinned_one(predicted_once):
    pinned, found = set(PINNED.read_text(encoding="utf-8").splitlines()), surface()
    if not has_opensees():
        pinned = {line for line in pinned if not line.startswith(FITTED_LOOPS)}
    assert sorted(pinned - found) == [], "these were released, and must stay"
    assert sorted(found - pinned) == [], "pin these with tests/compatibility/surface.py"


@pytest.mark.parametrize("name", ["case", "case-as-run", "calibrated"])
def test_saved_cases_open_whole(name):
    path = FILES / f"{name}.toml"
    case, saved = bondsim.load_case(path), tomllib.loads(path.read_text(encoding="utf-8"))
    saved.pop("provenance", None)
    assert set(keys(saved, "")) <= set(keys(case.to_dict(), ""))
    if name != "case":  # which is written with units
        assert all(case.to_dict()[table] == saved[table] for table in ("rod", "host", "law"))


def test_a_saved_result_is_repeated_by_its_case():
    saved = json.loads((FILES / "summary.json").read_text(encoding="utf-8"))
    again = bondsim.simulate(bondsim.load_case(FILES / "case-as-run.toml")).summary()
    assert set(keys(saved, "")) <= set(keys(again, ""))
    slips = [[target["slip"] for target in summary["targets"]] for summary in (saved, again)]
    assert slips[1] == pytest.approx(slips[0], abs=1e-3 * max(slips[0]))


def test_a_fit_file_finds_the_law_that_made_its_synthetic_record():
    found = answer("fit")["parameters"]
    assert found["law.peak_stress"]["value"] == pytest.approx(9, rel=0.01)
    assert found["law.residual_slip"]["value"] == pytest.approx(1.4, rel=0.01)


def test_a_saved_fit_opens_and_predicts():
    # A bond this short carries its peak stress all along: 9 MPa made the synthetic record.
    saved = bondsim.load_fit(FILES.with_name("saved_fit_format1"))
    capacity = bondsim.simulate(
        saved.case.replace({"joint.length": 5, "loading": {"control": "path"}})
    )
    assert capacity.peak_load == pytest.approx(9 * math.pi * 16 * 5, rel=0.01)
    low, high = saved.predict_capacity({"joint.length": 100}).band
    assert low < bondsim.read_record(FILES / "test.csv").load.max() < high


def test_a_study_file_runs():
    rows = bondsim.study(FILES / "study.toml").rows
    expected = rows["law.peak_stress"] * math.pi * 16 * rows["joint.length"]
    assert rows["peak_load"].tolist() == pytest.approx(expected.tolist(), rel=0.002)
    assert len(rows) == 8


def test_beam_files_open():
    assert beams.splice(FILES / "splice.toml").moment_capacity == pytest.approx(18.05e6, rel=1e-3)
    assert beams.NsmCase.load(FILES / "nsm.toml") == beams.NsmCase.load(
        bondsim.datasets.example_path("nsm-beam")
    )
