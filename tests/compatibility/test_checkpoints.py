"""Checkpoints that each release wrote, stopped after their first chunk of 32 cases.

The folder 5d4e3ab is from the second release, which also called itself 0.1.0. Never edit them.
"""

import json
import math
import shutil
from contextlib import nullcontext
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import bondsim
from bondsim import InputError
from bondsim.cli import app
from bondsim.studies import plan, rows
from bondsim.studies.specimens import NewSpecimens

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

FOLDER = Path(__file__).parent / "checkpoints"
SAVED = sorted(f"{file.parts[-3]}/{file.parts[-2]}" for file in FOLDER.glob("*/*/inputs.json"))
SAVED.remove("0.1.0/misread")
RELEASES = ["0.1.0", "5d4e3ab", "0.2.0"]
NOW = bondsim.__version__


def copied(name, folder):
    """The study's file, and a copy of its checkpoint."""
    return FOLDER / "studies" / f"{Path(name).name}.toml", shutil.copytree(FOLDER / name, folder)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def version_of(name):
    return "0.1.0" if name.startswith("5d4e3ab") else name.partition("/")[0]


def stop_after_a_chunk():
    seen = []

    def progress(done, total):
        seen.append(done)
        if len(seen) > 1:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("name", SAVED)
def test_a_checkpoint_resumes_with_its_rows_and_its_draws(name, tmp_path):
    file, folder = copied(name, tmp_path / "chunks")
    before, version = contents(folder), version_of(name)
    found, fresh = bondsim.study(file, checkpoint=folder), bondsim.study(file)
    assert found.rows["version"].tolist() == [version] * 32 + [NOW] * (len(found) - 32)
    assert any(f"32 by bondsim {version}" in text for text in found.warnings) == (version != NOW)
    assert before.items() < contents(folder).items()
    saved, summary = json.loads(before["000000.json"])["columns"], found.summary()["rows"]
    for column in saved.keys() - {"cycles", *found.names}:
        assert [row[column] for row in summary[:32]] == saved[column]
    if "cycles" in saved:
        assert set(found.cycles["case"]) == set(fresh.cycles["case"]) == set(range(len(found)))
    for columns, tolerance in ((list(found.names), 1e-12), (["peak_load"], 1e-4)):
        pd.testing.assert_frame_equal(found.rows[columns], fresh.rows[columns], rtol=tolerance)


@pytest.mark.parametrize("release", RELEASES)
def test_three_versions_in_one_checkpoint(release, tmp_path, monkeypatch):
    file, folder = copied(f"{release}/grid", tmp_path / "chunks")
    with monkeypatch.context() as patch:
        patch.setattr(rows, "__version__", "0.1.5")
        with pytest.raises(KeyboardInterrupt) as caught:
            bondsim.study(file, checkpoint=folder, progress=stop_after_a_chunk())
    assert any("32 by bondsim 0.1.5" in text for text in caught.value.result.warnings)
    for _ in ("resumed", "opened when complete"):
        with pytest.warns(bondsim.BondsimWarning, match="32 by bondsim 0.1.5"):
            found = bondsim.study(file, checkpoint=folder).rows
        assert found["version"].tolist() == [version_of(release)] * 32 + ["0.1.5"] * 32 + [NOW] * 6
    expected = 10 * math.pi * found["joint.length"] * found["law.peak_stress"]
    assert found["peak_load"].tolist() == pytest.approx(expected.tolist(), rel=2e-3)


@pytest.mark.parametrize("release", RELEASES)
def test_other_inputs_are_refused_and_nothing_is_lost(release, tmp_path):
    file, folder = copied(f"{release}/grid", tmp_path / "chunks")
    before, case = contents(folder), bondsim.load_case(file)
    grid = bondsim.model.read_toml(file)["study"]["grid"]
    others = [
        ("case", case.replace({"solver.method": "sweep"}), {}),
        ("case", case.replace({"joint.shortening": True}), {}),
        ("case", case.replace({"rod.diameter": 10.000001}), {}),
        # Its first chunk is the stored one.
        ("grid or table", case, {"grid": grid | {"joint.length": [*grid["joint.length"], 5]}}),
        ("sample", case, {"seed": 1}),
        ("choice of cycles", case, {"cycles": True}),
    ]
    for what, other, options in others:
        with pytest.raises(InputError, match=f"the {what} changed"):
            bondsim.study(other, **{"grid": grid} | options, checkpoint=folder)
    assert contents(folder) == before


def test_rows_of_a_table_that_was_misread_are_not_taken_for_todays(tmp_path):
    # The first release took the 1.250 of this table for 1.25 mm, and not for 1250 mm.
    file, folder = copied("0.1.0/misread", tmp_path / "chunks")
    with pytest.raises(InputError, match=r"table changed.* read your files otherwise"):
        bondsim.study(file, checkpoint=folder)


def test_draws_that_come_out_otherwise_are_not_mixed_in(tmp_path, monkeypatch):
    file, folder = copied("0.1.0/sobol", tmp_path / "chunks")
    uniforms = plan.uniforms
    monkeypatch.setattr(plan, "uniforms", lambda *arguments: 1 - uniforms(*arguments))
    with pytest.raises(InputError, match="values drawn changed"):
        bondsim.study(file, checkpoint=folder)


@pytest.mark.parametrize(("change", "resumes"), [(1e-10, True), (1e-3, False)])
def test_a_fit_known_by_its_digest_is_judged_by_its_rows(change, resumes, tmp_path, monkeypatch):
    file, folder = copied("5d4e3ab/fit", tmp_path / "chunks")
    draw = NewSpecimens._draw

    def changed(*given):
        name = "law.peak_stress"
        return [case.replace({name: case.get(name) * (1 + change)}) for case in draw(*given)]

    monkeypatch.setattr(NewSpecimens, "_draw", changed)
    with nullcontext() if resumes else pytest.raises(InputError, match="the fit changed"):
        assert bondsim.study(file, checkpoint=folder).rows["version"][0] == "0.1.0"


def test_a_case_saved_without_todays_default_keys_is_the_same_case(tmp_path):
    file, folder = copied("0.2.0/grid", tmp_path / "chunks")
    (folder / "000000.json").unlink()
    stored = json.loads((folder / "inputs.json").read_text())
    del stored["case"]["solver"]
    (folder / "inputs.json").write_text(json.dumps(stored))
    assert len(bondsim.study(file, checkpoint=folder)) == 70
    (folder / "inputs.json").write_text(json.dumps(stored | {"format": 99}))
    with pytest.raises(InputError, match="Upgrade bondsim"):
        bondsim.study(file, checkpoint=folder)


def test_the_command_resumes_and_saves_each_rows_version(tmp_path):
    file, _ = copied("0.1.0/sample", tmp_path / "chunks")
    run = CliRunner().invoke(app, ["study", str(file), "--out", str(tmp_path)])
    assert run.exit_code == 0
    assert "32 by bondsim 0.1.0" in run.stderr
    assert "32 by bondsim 0.1.0" in (tmp_path / "report.html").read_text("utf-8")
    assert pd.read_csv(tmp_path / "rows.csv")["version"].tolist() == ["0.1.0"] * 32 + [NOW] * 4


def test_the_citation_names_this_version():
    citation = (Path(__file__).parents[2] / "CITATION.cff").read_text("utf-8")
    assert f"\nversion: {NOW}\n" in citation
    assert NOW != "0.1.0"
