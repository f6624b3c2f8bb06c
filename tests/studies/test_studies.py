"""Studies of a very short bond, whose capacity is its peak stress times its area."""

import json
import math
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from bondsim import Case, InputError, Specimen, fit, load_case
from bondsim.report.saving.folder import staged
from bondsim.simulation import api
from bondsim.studies import statistics, study
from bondsim.studies.uniforms import uniforms

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")

SHORT = Case(
    joint={"length": 2},
    rod={"diameter": 10, "modulus": 200000},
    host={"area": 10000, "modulus": 12000},
    law={
        "kind": "bilinear",
        "peak_stress": 10,
        "peak_slip": 0.5,
        "residual_stress": 2,
        "residual_slip": 1.5,
    },
)
PERIMETER = 10 * math.pi
STRESS = "law.peak_stress"
SCATTER = {STRESS: {"distribution": "lognormal", "mean": "0.01 GPa", "cov": 0.1}}
ABOUT_THE_CASE = {STRESS: {"distribution": "normal", "cov": "10 %"}}


def test_grid_with_units_and_an_invalid_case():
    rows = study(SHORT, {"joint.length": [1, "0.2 cm"], STRESS: [8, -1]}).rows
    assert rows["joint.length"].tolist() == [1, 1, 2, 2]
    assert rows["peak_load"][::2].tolist() == pytest.approx([8 * PERIMETER, 16 * PERIMETER], 1e-3)
    assert rows["status"][1] == "invalid"
    assert STRESS in rows["reason"][1]


def test_table_with_decimal_commas_and_an_empty_cell(tmp_path):
    (tmp_path / "t.csv").write_text("joint.length;law.peak_stress\n1,5;8\n1;\n")
    loads = study(SHORT, table=tmp_path / "t.csv").rows["peak_load"]
    assert loads.tolist() == pytest.approx([12 * PERIMETER, 10 * PERIMETER], 1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"grid": {"joint.lenght": [1]}}, 'Did you mean "length"'),
        ({"grid": {"joint.length": 1}}, "must be a list"),
        ({"grid": {"joint.length": range(10**5), STRESS: range(10**5)}}, "10 million"),
        ({"sample": SCATTER, "count": 10**7 + 1}, "10 million"),
        ({"sample": SCATTER, "grid": {STRESS: [1]}}, "twice"),
        ({"sample": {STRESS: {"distribution": "normal"}}}, "either std"),
        ({"sample": SCATTER, "method": "sobol", "count": 100}, "power of two"),
        ({"sample": SCATTER, "workers": 0}, "workers"),
        ({"sample": {STRESS: {"distribution": "lognormal", "cov": 15}}}, '"15 %"'),
        ({"sample": ABOUT_THE_CASE, "grid": {"law.preset": ["toumpanaki-b"]}}, "mean is missing"),
        ({"sample": ABOUT_THE_CASE, "grid": {"law": [SHORT.law]}}, "mean is missing"),
        ({"table": {STRESS: [8], "": [1]}}, "without a heading"),
        ({}, "nothing to vary"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        study(SHORT, **options)


def test_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib", None)
    with pytest.raises(InputError, match=r"pip install .bondsim\[sobol\]"):
        study(SHORT, sample=SCATTER, method="sobol")


@pytest.mark.parametrize("method", ["latin-hypercube", "monte-carlo", "sobol"])
def test_draws_do_not_depend_on_chunks(method):
    index = np.arange(1000)
    whole = uniforms(method, 1, "ab", 1000, index)
    parts = [uniforms(method, 1, "ab", 1000, part) for part in np.array_split(index, 7)]
    assert np.array_equal(whole, np.concatenate(parts))
    assert abs(np.corrcoef(whole.T)[0, 1]) < 0.1
    if method == "latin-hypercube":
        assert np.array_equal(np.sort((whole[:, 0] * 1000).astype(int)), index)


def test_characteristic_capacity_of_a_lognormal_stress():
    row = study(SHORT, sample=SCATTER, count=400).characteristic.iloc[0]
    variance = math.log(1.01)
    exact = 20 * PERIMETER * math.exp(-variance / 2 - 1.64485 * math.sqrt(variance))
    assert row["characteristic"] == pytest.approx(exact, 5e-3)
    assert row["lower"] < exact < row["upper"]


def test_interval_covers_and_a_small_sample_has_none():
    samples = np.random.default_rng(0).random((500, 100))
    found = [statistics.characteristic(one, one > -1) for one in samples]
    assert np.mean([one["lower"] < 0.05 < one["upper"] for one in found]) > 0.95
    assert "too small" in statistics.characteristic(np.ones(71), np.ones(71, bool))["note"]


def test_cycles_below_failure_give_slips_and_no_capacity():
    case = SHORT.replace({"loading": {"control": "load", "targets": [200, 0, 300, 0]}})
    draws = pd.DataFrame({STRESS: [8.0, 10.0]})
    found = study(case, sample=draws, cycles=True)
    exact = [0.5 * load / (2 * PERIMETER * peak) for peak in (8, 10) for load in (200, 300)]
    assert found.cycles["peak_slip"].tolist() == pytest.approx(exact, 2e-3)
    assert "does not reach failure" in found.warnings[-1]


def test_sobol_indices_of_a_product():
    sample = {
        STRESS: {"distribution": "uniform", "lower": 8, "upper": 12},
        "joint.length": {"distribution": "uniform", "lower": 1.8, "upper": 2.2},
    }
    table = study(SHORT, sample=sample, method="sobol", count=128).sensitivity()
    assert table["first"].tolist() == pytest.approx([0.8, 0.2], abs=0.04)
    assert table["total"].tolist() == pytest.approx([0.8, 0.2], abs=0.04)


def test_killed_study_resumes_and_refuses_other_inputs(tmp_path):
    file, folder = SHORT.save(tmp_path / "short.toml"), tmp_path / "chunks"
    script = (
        "import sys; from bondsim.studies import study\n"
        "def hold(done, total):\n"
        "    if done >= 64: print(done, flush=True); sys.stdin.read()\n"
        f"study(sys.argv[1], sample={SCATTER}, count=200, checkpoint=sys.argv[2], progress=hold)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, file, folder], **pipes) as child:
        assert int(child.stdout.readline()) == 64
        child.kill()
    (folder / "000000.json").write_text("{")
    seen, options = [], {"sample": SCATTER, "count": 200}
    found = study(file, **options, checkpoint=folder, progress=lambda done, _: seen.append(done))
    assert (seen[0], seen[-1]) == (32, 200)
    assert found.rows.equals(study(SHORT, **options, workers=1).rows)
    with pytest.raises(InputError, match="sample changed"):
        study(file, **options, seed=1, checkpoint=folder)


def test_cluster_that_loses_a_worker(tmp_path):
    dask = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        dask.Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill(done, total):
            if done and victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        found = study(
            SHORT, sample=SCATTER, count=400, scheduler=cluster.scheduler_address, progress=kill
        )
        assert len(study(SHORT, {STRESS: [8]}, scheduler=client).rows) == 1
    assert not victims
    assert found.rows.equals(study(SHORT, sample=SCATTER, count=400).rows)


def test_whole_tables_are_saved_as_text(tmp_path):
    study(SHORT, {"law": [SHORT.law], "joint.length": [1, 2]}).save(tmp_path)
    assert "bilinear" in pd.read_csv(tmp_path / "rows.csv")["law"][0]


def test_repeating_a_short_table_gives_no_characteristic_capacity():
    found = study(SHORT, sample=pd.DataFrame({STRESS: [8, 9, 10, 11, 12]}), count=100)
    [row] = found.characteristic.to_dict("records")
    assert row["mean"] == pytest.approx(20 * PERIMETER, 1e-3)
    assert np.isnan([row["characteristic"], row["lower"], row["upper"]]).all()
    assert "repeat the 5 rows" in found.warnings[0]


def test_a_protocols_loads_take_units():
    loading = {"protocol": "constant-amplitude", "control": "load", "maximum": 50, "cycles": 1}
    case, name = SHORT.replace({"loading": loading}), "loading.maximum"
    assert study(case, {name: ["0.1 kN", 200]}).rows[name].tolist() == [100, 200]
    sample = {name: {"distribution": "uniform", "lower": "0.1 kN", "upper": "0.2 kN"}}
    assert study(case, sample=sample, count=4).rows["peak_load"].between(100, 200).all()


def test_a_solver_failure_is_a_row_without_numbers(monkeypatch):
    attempt = api.attempt_many

    def fail_the_second(cases, workers):
        first, _, *others = attempt(cases, workers)
        return [first, SimpleNamespace(status="failed", warnings=(), peak_load=1.0), *others]

    monkeypatch.setattr(api, "attempt_many", fail_the_second)
    found = study(SHORT, sample=pd.DataFrame({STRESS: [8, 9, 12]}), cycles=True)
    row = found.summary()["rows"][1]
    assert (row["status"], row["reached_capacity"], row["cycles"]) == ("failed", False, [])
    assert row["peak_load"] is row["slip_at_peak"] is row["work"] is None
    assert "1 of 3 cases failed. The first is case 1" in found.warnings[0]
    assert found.characteristic["mean"][0] == pytest.approx(20 * PERIMETER, 1e-3)


def test_a_fits_samples_directly_and_as_pandas_saves_them(tmp_path):
    tests = [Specimen(peak_load=2 * PERIMETER * stress) for stress in (8.6, 8.9, 9.1, 9.4)]
    draws = fit(SHORT, tests, [STRESS], restarts=0).samples(24)
    assert draws[STRESS].mean() == pytest.approx(9, abs=0.3)
    assert draws[STRESS].std() > 0.05
    draws.to_csv(tmp_path / "draws.csv")
    for sample in (draws, tmp_path / "draws.csv"):
        rows = study(SHORT, sample=sample).rows
        assert rows[STRESS].tolist() == draws[STRESS].tolist()
        assert rows["peak_load"].tolist() == pytest.approx(2 * PERIMETER * draws[STRESS], 1e-3)


@pytest.mark.parametrize(
    ("method", "released"),
    [
        ("latin-hypercube", [0.191882035977, 0.301630259305, 0.161753178201]),
        ("monte-carlo", [0.359774399364, 0.593051212546, 0.782011073131]),
    ],
)
def test_a_seed_keeps_the_draws_of_the_first_release(method, released):
    found = uniforms(method, 1, [STRESS], 10**7, np.array([0, 1, 10**7 - 1]))
    assert found.ravel() == pytest.approx(released, abs=1e-12)


@pytest.mark.parametrize("key", ["table", "sample", "file", "case"])
@pytest.mark.usefixtures("png_only")
def test_saving_spares_the_files_that_a_study_was_read_from(tmp_path, monkeypatch, key):
    """Each input here is an unedited output of an earlier study, which saving would replace."""
    monkeypatch.chdir(tmp_path)
    source = Path("out/case-as-run.toml" if key in ("file", "case") else "out/rows.csv")
    with staged(Path("out")) as stage:
        (stage / "case-as-run.toml").write_text(SHORT.to_toml() + "# mine\n")
        (stage / "rows.csv").write_text(f"{STRESS}\n8\n9\n")
    given = source.read_bytes()
    if key in ("table", "sample"):
        found = study(SHORT, **{key: source})
    else:
        found = study(source if key == "file" else load_case(source), {STRESS: [8]})
    monkeypatch.chdir("out")
    found.save(".")
    assert given in [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]


def test_a_checkpoint_records_a_choice_of_values_as_earlier_ones_did(tmp_path):
    sample = {STRESS: {"distribution": "choice", "values": [8, 9]}}
    study(SHORT, sample=sample, count=4, checkpoint=tmp_path)
    stored = json.loads((tmp_path / "inputs.json").read_text())["sample"]
    assert stored == "6678930cc0aa1008f513e9aad6dd46469b13a6e1627f729d6716a502ea026500"
