"""The page's state, without a browser."""

import ast
import io
import runpy
import zipfile
from pathlib import Path

import pytest

import bondsim
from bondsim.app.state import downloads, results, uploads
from bondsim.app.state.forms import FormError
from bondsim.app.state.jobs import BackgroundJob
from bondsim.app.state.joint import examples
from bondsim.app.state.project import script_of
from bondsim.app.state.workspace import Workspace
from bondsim.calibration.fit_file import read_fit_file
from bondsim.model import Law, read_toml

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")
HERE = Path(__file__).parent
RECORD = "Load (kN),Slip (mm)\n0,0\n10,1\n{},2\n15,3\n"
G100 = bondsim.datasets.example_path("g100").read_text("utf-8")


@pytest.fixture
def work():
    work = Workspace()
    yield work
    work.close()
    assert not work.root.exists()


@pytest.fixture
def upload(work, tmp_path):
    def upload(name, text):
        (tmp_path / "upload").write_text(text, "utf-8")
        return work.upload([(name, tmp_path / "upload")])

    return upload


def as_fitted(work, folder):
    """What a fit reads from the downloaded files."""
    project = work.project()
    zipfile.ZipFile(io.BytesIO(downloads.zipped(project.texts | project.files))).extractall(folder)
    return read_fit_file(folder / "case.toml")


@pytest.mark.parametrize("name", examples())
def test_an_example_passes_through_the_form_unchanged(work, name):
    path = bondsim.datasets.example_path(name)
    work.joint.load(read_toml(path))
    assert work.case() == bondsim.load_case(path).replace({"output": None, "axisymmetric": None})


def test_a_new_law_gets_its_form_by_itself(work, monkeypatch):
    class Glue(bondsim.Linear):
        """A new glue."""

    monkeypatch.setitem(Law._kinds, "glue", Glue)
    work.joint.enter("law.kind", "glue")
    law = next(own for own in work.joint.sections() if own.name == "law")
    _, kind, stiffness = law.fields
    assert "glue" in kind.choices
    assert law.about.startswith("A new glue.")
    assert (stiffness.name, stiffness.unit) == ("law.stiffness", "MPa/mm")
    assert "MPa/mm" in stiffness.help


@pytest.mark.parametrize(
    ("name", "text"),
    [("joint.length", "1,5"), ("joint.length", "nan"), ("law.residual_slip", "0.001")],
)
def test_bad_input_is_placed_at_its_field_and_kept(work, name, text):
    work.joint.enter("law.preset", "toumpanaki-a")
    work.joint.enter(name, text)
    with pytest.raises(FormError) as caught:
        work.case()
    assert list(caught.value.problems) == [name]
    assert work.joint.texts[name] == text


def test_names_cannot_leave_the_folder_or_displace_each_other(work, upload):
    for peak, name in enumerate(["../../a.csv", "C:\\x\\A.csv", "a.csv", "..", "nul.csv"], 20):
        assert upload(name, RECORD.format(peak)) == []
    assert "here already" in upload("a.csv", RECORD.format(20))[0]
    assert {own.file.parent for own in work.tests.values()} == {work.root / "tests"}
    assert [own.record.peak_load for own in work.tests.values()] == [20e3, 21e3, 22e3, 23e3, 24e3]


def test_the_files_together_have_a_limit(work, upload, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_TOTAL_BYTES", 60)
    upload("a.csv", RECORD.format(20))
    assert "All files together" in upload("b.csv", RECORD.format(21))[0]
    assert len(work.tests) == 1


def test_an_uploaded_table_or_case_reads_nothing_from_disk(work, upload, tmp_path):
    (private := tmp_path / "private.csv").write_text(RECORD.format(99))
    assert "not uploaded" in upload("table.csv", f"file,joint.length\n{private},100\n")[0]
    assert "not uploaded" in upload("a.toml", f"{G100}\n[[fit.specimens]]\nfile = '{private}'")[0]
    assert "not taken" in upload("b.toml", f"{G100}\n[fit.read]\ncase = '{private}'")[0]
    replay = G100.replace("[loading]", f"[loading]\nrecord = '{private}'")
    assert "reads only what is uploaded" in upload("c.toml", replay)[0]
    assert work.tests == {}


@pytest.mark.parametrize("group", ["dry", "=1+1", "-20 °C", "1.50", 'a "b", c', "NA", "True"])
def test_groups_and_names_reach_the_fit_as_text(work, upload, tmp_path, group):
    upload("=cmd 'ü' [1].csv", RECORD.format(20))
    work.tests[1].length, work.tests[1].group = "10 cm", group
    [specimen] = as_fitted(work, tmp_path).specimens
    assert (specimen.group, specimen.set) == (group, {"joint.length": 100})
    assert '"=' not in work.project().texts["specimens.csv"]


def test_each_test_keeps_its_own_reading(work, upload, tmp_path):
    upload("a.csv", RECORD.format(20))
    upload("b.csv", "Load,Slip (mm)\n0,0\n10,1\n30,2\n15,3\n")
    upload("c.csv", "Specimen,Slip (mm),Load (kN)\nA,0,0\nA,1,40\nA,2,9\nB,0,0\nB,1,50\nB,2,9\n")
    assert work.tests[2].option_at_fault() == "load_unit"
    work.choose(2, "load_unit", "kN", for_alike=True)
    work.tests[1].length = "100"
    work.tests[4].length = "200"
    work.fill_down()
    peaks = [own.record.peak_load for own in as_fitted(work, tmp_path).specimens]
    assert peaks == [20e3, 30e3, 40e3, 50e3]

    for table in ("specimens.csv", "case.toml"):
        later = Workspace()
        files = [*sorted((tmp_path / "tests").iterdir()), tmp_path / "case.toml", tmp_path / table]
        assert later.upload((file.name, file) for file in files) == []
        assert later.project().texts == work.project().texts
        later.close()


def test_a_fit_file_fills_in_the_page_and_its_fit_stops(work):
    files = [HERE / "campaign.toml", *sorted((HERE / "campaign").iterdir())]
    assert work.upload((file.name, file) for file in files) == []
    assert [own.length for own in work.tests.values()] == ["160"] * 5 + ["240"] * 5 + ["320"] * 5
    project = work.project()
    job = BackgroundJob(lambda job: results.fit(project, work.root, job))
    while job.running and "evaluations" not in job.stage:
        job.wait(0.01)
    job.stop()
    job.wait()
    assert (job.result, job.error) == (None, "")
    assert not list(work.root.glob("fit-*"))


@pytest.mark.usefixtures("png_only")
def test_the_script_repeats_predicted_cycles(work, upload, tmp_path):
    upload("table.csv", "file,joint.length\nL160-1.csv,160\n")
    work.upload([("L160-1.csv", HERE / "campaign" / "L160-1.csv")])
    work.choose(1, "slip", [4, 5], for_alike=True)
    work.choose(1, "zero", ["slip"], for_alike=True)
    project, job = work.project(), BackgroundJob(lambda _: None)
    work.fitted = results.fit(project, work.root, job)
    loading = {
        "protocol": "constant-amplitude",
        "control": "load",
        "maximum": "20 kN",
        "cycles": "3",
    }
    work.new_joint = {f"loading.{key}": text for key, text in loading.items()}
    work.predicted = results.predict(work.fitted.fit, work.changes(), job)
    assert not work.fit_is_outdated()
    work.remove(1)
    assert work.fit_is_outdated()
    zipfile.ZipFile(io.BytesIO(downloads.project_zip(work, None))).extractall(tmp_path)
    cycles = runpy.run_path(str(tmp_path / "repeat.py"))["numbers"]["cycles"]
    shown = [row["peak_slip"] for row in work.predicted.found.cycles]
    assert len(shown) == 3
    assert [row["peak_slip"] for row in cycles] == pytest.approx(shown, rel=1e-9)


def test_text_in_the_script_stays_a_literal():
    changes = {"rod.thread": "'\"\nimport os {{ 1 }}"}
    script = script_of(fitted=True, changes=changes, capacity=True, cycles=False, spring=None)
    [given] = [n for n in ast.parse(script).body if ast.unparse(n).startswith("changes =")]
    assert ast.literal_eval(given.value) == changes
