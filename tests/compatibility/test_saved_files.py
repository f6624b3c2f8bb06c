"""The kinds of file that came after the first release open whole. Never edit them."""

import json
import math
import runpy
import tomllib
import zipfile
from pathlib import Path

import pytest

import bondsim
from bondsim.design import pullout

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")
FILES = Path(__file__).parent / "files_0.2.0"
PERIMETER = 10 * math.pi


def holds(found, saved):
    """Whether every saved key is there with its value. A later version may add others."""
    if isinstance(saved, dict):
        return all(key in found and holds(found[key], saved[key]) for key in saved)
    return found == saved


@pytest.mark.parametrize(
    ("name", "capacity"),
    [
        ("steel", 400 * 157),  # An M16 of grade 4.6 breaks.
        ("zones", 8 * PERIMETER * 2.5),  # Of 4 mm, one has no bond and one has half.
        ("preset", 2.5 * math.sqrt(49) * PERIMETER * 2),  # Model Code 2010, in good bond.
    ],
)
def test_cases(name, capacity):
    path = FILES / f"{name}.toml"
    case = bondsim.load_case(path)
    assert holds(case.to_dict(), tomllib.loads(path.read_text("utf-8")))
    assert bondsim.simulate(case).peak_load == pytest.approx(capacity, rel=0.005)


def test_a_group_of_rods():
    group = pullout.compare_capacities(FILES / "group.toml").group
    # The example of Köberl (2018), as in docs/design.md.
    assert group.resistance == pytest.approx(83219, rel=1e-3)
    assert group.governing == "timber"


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_tables_of_specimens(suffix):
    table = FILES / f"specimens.{suffix}"
    recorded, listed, broken = tests = bondsim.Specimen.from_table(table)
    assert [(own.name, own.group) for own in tests] == [("A1", "A"), ("A2", "A"), ("B1", "B")]
    assert len(recorded.record.load) == len(bondsim.read_record(FILES / "../format1/test.csv").load)
    assert (listed.peak_load, listed.slip_at_peak, listed.weight) == (41500, 0.9, 0.5)
    assert [bool(own.censored) for own in tests] == [False, False, True]
    assert dict(broken.set) == {"joint.length": 200, "rod.grade": "4.6"}
    assert bondsim.reduce_campaign(table).tests["Remarks"].tolist()[2] == "rod broke"


@pytest.mark.parametrize(
    ("file", "length"), [(FILES / "fit.json", 11), (FILES / "../saved_fit_5d4e3ab/fit.json", 2.5)]
)
def test_fits(file, length):
    fit, saved = bondsim.load_fit(file), json.loads(file.read_text("utf-8"))
    assert len(fit.tests) == len(saved["capacity"]["tests"])
    assert (fit.status, list(fit.warnings)) == (saved["status"], saved["warnings"])
    assert {name: fit.case.get(name) for name in saved["values"]} == pytest.approx(saved["values"])
    # Both were fitted to short bonds of 10 MPa.
    capacity = fit.predict_capacity({"joint.length": length})
    assert capacity.value == pytest.approx(10 * PERIMETER * length, rel=0.02)
    assert capacity.characteristic < capacity.value


@pytest.mark.usefixtures("png_only")
def test_the_download_of_the_app_repeats_its_fit(tmp_path):
    with zipfile.ZipFile(FILES / "download.zip") as download:
        download.extractall(tmp_path)
    numbers = runpy.run_path(str(tmp_path / "repeat.py"))["numbers"]
    # Its three records were drawn from a law with this peak.
    assert numbers["parameters"]["law.peak_stress"] == pytest.approx(10, rel=0.01)
    assert numbers["parameters"]["law.peak_slip"] == pytest.approx(0.5, rel=0.02)
    assert numbers["capacity"]["value"] == pytest.approx(10 * PERIMETER * 11, rel=0.02)
