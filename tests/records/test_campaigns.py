"""Tables of specimens, folders, results by group, and corrections for the rig."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from typer.testing import CliRunner

import bondsim
from bondsim import BondsimWarning, InputError, Specimen, read_record, reduce_campaign
from bondsim.calibration.fit_file import read_fit_file
from bondsim.cli import app
from bondsim.studies.tables import read_columns

CASE = """
[joint]
length = 160
[rod]
diameter = 16
modulus = 210000
[host]
area = 14400
modulus = 11500
[law]
kind = "bilinear"
"""
LAW = "peak_stress = 8\npeak_slip = 0.3\nresidual_slip = 1.5\n"
SLIP = np.linspace(0, 1, 101)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text, encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding)
    return name


def curve(peak):
    """Straight to the peak at 0.5 mm, then down to half of it."""
    return np.interp(SLIP, [0, 0.5, 1], [0, peak, peak / 2])


def record_file(name, peak, preamble=""):
    rows = "".join(f"{p:.4f},{s + 2:.4f}\n" for p, s in zip(curve(peak), SLIP, strict=True))
    return write(name, f"{preamble}Load (kN),Slip (mm)\n{rows}")


def only_group(table, **options):
    (group,) = reduce_campaign(table, **options).summary()["groups"]
    return group


@pytest.mark.parametrize(("count", "factor"), [(3, 3.15), (5, 2.46), (10, 2.10), (20, 1.93)])
def test_the_factors_of_en_14358(count, factor):
    logs = 11 + 0.2 * stats.zscore(np.arange(count), ddof=1)
    found = only_group({"peak_load": np.exp(logs)})["characteristic"]
    assert (11 - np.log(found)) / 0.2 == pytest.approx(factor, abs=0.005)


def test_two_tests_have_no_characteristic_value():
    group = only_group({"peak_load": [7e4, 8e4]})
    assert (group["mean"], group["characteristic"]) == (75e3, None)
    assert group["cov"] == pytest.approx(1e4 / 2**0.5 / 75e3)


@pytest.mark.parametrize(
    "text",
    [
        "peak_load,joint.length\n71030,160\n75550,160.0\n70430,16 cm\n",
        "Peak load (kN);joint.length [m]\n71,030;0,160\n75,550;0,160\n70,430;0,160\n;\n",
        "PEAK_LOAD (KN),JOINT.LENGTH (MM)\n\uff17\uff11\uff0e03,160\n75.55,160\n70.43,160\n",
        "sep=;\npeak_load;joint.length;\n71.030,0;160;\n75,55 kN;160;\n70 430;160;\n",
        "Series A, 2024\n\npeak_load\tjoint.length\nkN\tmm\n71.03\t160\n75.55\t160\n70.43\t160\n",
        ',peak_load_kN,joint.length,note\n0,71.03,160,"a,\nb"\n1,75.55,160,\n2,70.43,160,\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_write_them(text, encoding):
    group = only_group(write("t.csv", text, encoding))
    assert (group["group"], group["count"]) == ("joint.length = 160", 3)
    assert group["mean"] == pytest.approx(217010 / 3)
    assert group["characteristic"] == pytest.approx(61.8e3, abs=50)


def test_a_workbook_with_names_flags_and_labels():
    columns = {
        "name": ["001", 2, "c", "d"],
        "peak_load": ["72 kN", 7e4, 8e4, 9e4],
        "censored": ["WAHR", True, 0, None],
        "Operator": ["Ann", None, "Bo", "Bo"],
    }
    pd.DataFrame(columns).to_excel("t.xlsx", index=False, startrow=2, startcol=1)
    tests = Specimen.from_table("t.xlsx")
    assert [test.name for test in tests] == ["001", "2", "c", "d"]
    assert [test.censored for test in tests] == [True, True, False, None]
    assert (tests[0].peak_load, tests[0].labels) == (72e3, {"Operator": "Ann"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("peak_load\n7e4\nabc\n", r't.csv: row 3, column "peak_load" is "abc"'),
        ("peak_load,censored\n7e4,maybe\n", r'row 2, column "censored".*true or false'),
        ("peak_load (mm)\n70\n", "not a unit of force"),
        ("peak_load,joint.lenght\n7e4,1\n", 'Did you mean "joint.length"'),
        ("Fmax,joint.length\n7e4,1\n", "meant as peak_load"),
        ("peak_load,name\n71,5,a\n", "row 2 has 3 values"),
        ('peak_load,name\n7e4,"a\n8e4,b\n9e4,c\n', "not closed"),
        ("peak_load;name\n71.030;a\n", "between thousands"),
        ("file,name\nnone.csv,a\n", r'row 2, column "file".*no such file'),
        ("peak_load,name\n,a\n", "neither a file nor a peak_load"),
        pytest.param("peak_load\n" + "7e4\n" * 10_001, "limit of 10,000", id="long"),
    ],
)
def test_a_bad_table_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        reduce_campaign(write("t.csv", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("peak_load\n72\n", "If the loads are in kN"),
        ("peak_load,Length\n7e4,160\n", "meant as joint.length"),
        ("name,peak_load\na,7e4\nMean,7e4\n", "row 3 was left out"),
    ],
)
def test_a_doubtful_table_warns(text, message):
    with pytest.warns(BondsimWarning, match=message):
        assert only_group(write("t.csv", text))["count"] == 1


def test_an_empty_cell_is_the_cases_value():
    table = {"peak_load": [7e4, 8e4], "joint.length": [160, None]}
    assert only_group(table, case=write("c.toml", CASE + LAW))["count"] == 2


def test_group_names():
    same = [Specimen(peak_load=1e4, set={"joint.length": v}) for v in (160, 160.0, "16 cm")]
    assert {test.group_name for test in same} == {"joint.length = 160"}
    assert Specimen(peak_load=1e4).group_name == "all"
    assert Specimen(peak_load=1e4, group="dry").group_name == "dry"
    with pytest.raises(InputError, match="needs the peak_load"):
        Specimen(slips=[0.1], slip_at_peak=0.5)


def test_lower_bounds_enter_by_their_likelihood():
    failed, bounds = np.log([60e3, 66e3, 71e3, 64e3, 74e3]), np.log([75e3, 75e3])

    def misfit(x):
        return -stats.norm.logpdf(failed, *x).sum() - stats.norm.logsf(bounds, *x).sum()

    centre, spread = optimize.minimize(misfit, [11.1, 0.1], method="Nelder-Mead").x
    above = stats.lognorm(spread, scale=np.exp(centre)).expect(lb=75e3, ub=3e5, conditional=True)
    group = only_group({"peak_load": np.exp([*failed, *bounds]), "censored": [0] * 5 + [1] * 2})
    assert (group["count"], group["censored"]) == (7, 2)
    assert group["mean"] == pytest.approx((335e3 + 2 * above) / 7, rel=1e-3)
    expected = np.exp(centre - 2.463 * spread * (5 / 4) ** 0.5)
    assert group["characteristic"] == pytest.approx(expected, rel=1e-3)


def test_lower_bounds_alone_give_no_mean():
    with pytest.warns(BondsimWarning, match="failed in only 0 of 3"):
        group = only_group({"peak_load": [7e4] * 3, "censored": ["yes"] * 3})
    assert group["mean"] is group["characteristic"] is None


def test_a_folder_in_natural_order_without_what_is_no_record():
    for number in (10, 2, 1):
        record_file(f"t [a]/L{number}.csv", number, preamble="File,x\nPeak load,3 kN\n")
    for name in ("notes.txt", "photo.jpg", "~$L1.xlsx"):
        write(f"t [a]/{name}", "Tested on 3 May.\nAll went well.\n")
    write("t [a]/specimens.csv", "file,joint.length\nL1.csv,160\nL2.csv,160\n")
    with pytest.warns(BondsimWarning, match="passed over") as caught:
        tests = Specimen.from_table("t [a]", {"zero": "slip"})
    assert len(caught) == 2
    assert [test.record.peak_load for test in tests] == [1e3, 2e3, 1e4]
    assert bondsim.reduce_records("t [a]/L?.csv", zero="slip").loc["mean", "peak_load"] == 1500
    with pytest.raises(InputError, match="no records"):
        reduce_campaign("t [a]/*.dat")


def campaign():
    for name, peak in (("a", 70), ("b", 80), ("c", 90)):
        record_file(f"data/{name}.csv", peak)
    return write("t.csv", "file,joint.length\ndata\\a.csv,160\ndata/b.csv,160\ndata/c.csv,240\n")


@pytest.mark.usefixtures("png_only")
def test_the_command_reduces_a_table_and_writes_its_report():
    words = ["reduce", "--table", campaign(), "--zero", "slip"]
    summary = json.loads(CliRunner().invoke(app, [*words, "--json", "--out", "out"]).stdout)
    first = summary["groups"][0]
    assert (first["count"], first["mean"], first["slip_at_peak"]) == (2, 75e3, 0.5)
    assert first["serviceability_stiffness"] == pytest.approx(150e3)
    assert summary["sha256"]["t.csv"] == hashlib.sha256(Path("t.csv").read_bytes()).hexdigest()
    assert pd.read_csv("out/groups.csv")["mean"].tolist() == [75e3, 90e3]
    assert "75" in CliRunner().invoke(app, words).stdout.split()
    folder = CliRunner().invoke(app, ["reduce", "data", "--zero", "slip", "--json"])
    assert json.loads(folder.stdout)["groups"][0]["mean"] == 80e3


@pytest.mark.parametrize(
    "tests", ['table = "t.csv"', 'table = "data"', '[[fit.specimens]]\nfile = "data/*.csv"']
)
def test_a_fit_file_names_its_tests(tests):
    campaign()
    text = f'{CASE}fracture_energy = 9\n[fit]\nread = {{zero = "slip"}}\n{tests}\n'
    given = read_fit_file(Path(write("fit.toml", text)))
    assert [test.record.slip_at_peak for test in given.specimens] == [0.5] * 3
    assert given.case.law.fracture_energy == 9
    assert {"fit.toml", "1: a.csv", "3: c.csv"} <= given.hashes.keys()


def test_a_free_end_alone():
    data = {"Load (kN)": curve(70), "Free end slip (mm)": SLIP}
    with pytest.warns(BondsimWarning, match="Only the free end"):
        record = read_record(data)
    assert not record.loaded_end_measured
    assert record.slip.tolist() == record.free_slip.tolist() == SLIP.tolist()
    data["Crosshead (mm)"] = 3 * SLIP
    assert read_record(data, slip=False, zero="slip").slip_at_peak == 0.5
    with pytest.raises(InputError, match="only the free end"):
        read_record(data, slip=False, machine_stiffness=1e5)


@pytest.mark.parametrize("slack", [0.3, "auto"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_machine_and_the_slack_are_taken_off(slack, sign):
    load, true = np.r_[np.zeros(10), curve(70)], np.r_[np.zeros(10), SLIP]
    travel = true + load / 60 + np.minimum(0.03 * np.arange(111), 0.3)
    data = {"Load (kN)": sign * load, "Slip (mm)": sign * travel}
    record = read_record(data, machine_stiffness="60 kN/mm", slack=slack)
    assert record.slip == pytest.approx(sign * true, abs=1e-9)
    with pytest.raises(InputError, match="kN/mm"):
        read_record(data, machine_stiffness=60)


def test_a_curve_without_a_toe_has_no_slack():
    data = {"Load (kN)": 70 * np.sqrt(SLIP), "Slip (mm)": SLIP}
    record = read_record(data, slack="auto", crop_at_peak=True)
    assert (record.slip_at_peak, record.cropped_at_peak) == (1, False)
    assert read_record(data | {"Load (kN)": curve(70)}, crop_at_peak=True).cropped_at_peak


@pytest.mark.parametrize(
    "text",
    [
        "joint.length;law.peak_stress\n1.250;9,24\n",
        "sep=,\njoint.length,law.peak_stress\n1250,9.24\n",
        "joint.length (m),law.peak_stress,\n1.25,9.24,\n",
    ],
)
def test_a_studys_table_is_read_in_the_same_way(text):
    case = bondsim.load_case(write("c.toml", CASE + LAW))
    expected = {"joint.length": [1250], "law.peak_stress": [9.24]}
    assert read_columns(write("t.csv", text), case, "study.table") == expected
    with pytest.raises(InputError, match=r't\.csv.*"Length"'):
        read_columns(write("t.csv", "joint.length,Length\n1,a\n"), case, "study.table")
