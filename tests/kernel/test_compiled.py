"""How the kernel is compiled, and that threads can share it."""

import json
import os
import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from random_cases import random_case
from small_cases import LAW, STEEL, bar

import bondsim
from bondsim.kernel import compiler, data, pipeline, pointers, rules

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")
compiled = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def test_an_entry_point_releases_the_gil(monkeypatch):
    class CapturedError(Exception):
        pass

    def capture(**options):
        raise CapturedError(options)

    monkeypatch.setattr(numba, "njit", capture)
    with pytest.raises(CapturedError) as caught:
        compiler.EntryPoint(lambda: 0)()
    assert caught.value.args[0]["nogil"]


@pytest.mark.skipif("_nrt" not in compiler._OPTIONS, reason="this numba always has its runtime")
def test_an_allocation_does_not_compile():
    @compiler.kernel
    def allocate(count):
        return np.empty(count).size

    with pytest.raises(numba.TypingError, match="empty"):
        allocate.compile((numba.int64,))
    assert numba.njit(allocate.py_func)(3) == 3


@pytest.mark.parametrize("part", [{"settings": ("hardening",)}, {"memory": ("wear",)}])
def test_a_rule_cannot_take_a_name_that_the_joint_has(monkeypatch, part):
    monkeypatch.setattr(rules, "RULES", (*rules.RULES, rules.RULES[0]._replace(**part)))
    with pytest.raises(ValueError, match=r"hardening|wear"):
        runpy.run_path(data.__file__)


def test_two_threads_give_the_same_results():
    def solve(case):
        return bondsim.simulate(case).history.to_numpy()

    cases = [random_case(seed) for seed in range(20)] * 2
    alone = [solve(case) for case in cases]
    with ThreadPoolExecutor(2) as pool:
        for expected, found in zip(alone, pool.map(solve, cases), strict=True):
            np.testing.assert_array_equal(found, expected)


# The law's peak stress acts all over so short a joint. Then come the kernels' names and counts.
SCRIPT = """
import json, sys
{before}
import bondsim
from small_cases import LAW, PERIMETER, STEEL, bar
stresses = [bondsim.simulate(bar(2, LAW, own)).peak_load / (2 * PERIMETER) for own in {cases}]
counts = {{
    f"{{name}}.{{key}}": len(value.signatures)
    for name, module in list(sys.modules.items()) if module and name.startswith("bondsim.kernel")
    for key, value in vars(module).items()
    if getattr(value, "__module__", None) == name and getattr(value, "signatures", None)
}}
print(json.dumps([stresses, counts]))
"""


def in_new_process(cases, before="", cache=None):
    """Return the number of times that each kernel was compiled."""
    settings = {"PYTHONPATH": os.pathsep.join(sys.path)}
    settings |= {"NUMBA_CACHE_DIR": cache} if cache else {}
    script = SCRIPT.format(before=before, cases=cases)
    done = subprocess.run(
        [sys.executable, "-P", "-c", script],
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    stresses, counts = json.loads(done.stdout)
    assert stresses == pytest.approx([10] * len(stresses), rel=1e-3)
    return counts


@compiled
def test_a_new_process_compiles_neither_build_again():
    for changes in ({}, STEEL):
        bondsim.simulate(bar(2, LAW, changes))
    assert in_new_process("[{}, STEEL]") == {}


@compiled
def test_the_shorter_way_works_with_this_numba():
    assert compiler._OPTIONS["pipeline_class"] is pipeline.Pipeline
    assert pipeline.works()
    assert pointers._WORKS


@compiled
def test_a_constant_argument_makes_no_second_copy():
    inner = compiler.kernel(lambda flag: 2 if flag else 3)
    assert numba.njit(**compiler._OPTIONS)(lambda: inner(True) * inner(False))() == 6
    assert len(inner.signatures) == 1


@compiled
@pytest.mark.slow
def test_the_plain_build_has_each_function_once_and_none_for_steel_or_fatigue(tmp_path):
    counts = in_new_process("[{}]", cache=str(tmp_path))
    assert counts["bondsim.kernel.shooting.march"] == 1
    assert set(counts.values()) == {1}
    left_out = {"rod", "fatigue", "ratchet", "eligehausen", "weaken", "_search"}
    assert [name for name in counts if left_out & set(name.split("."))] == []


@compiled
@pytest.mark.slow
@pytest.mark.parametrize(
    "before",
    [
        # Neither can be imported, as after a change in numba.
        "sys.modules['bondsim.kernel.pipeline'] = None\n"
        "from numba import extending; del extending.lower_getattr_generic",
        # The shorter way can be imported, but does not work.
        "from bondsim.kernel import pipeline; pipeline._Inner.add_ir_module = None",
    ],
    ids=["missing", "broken"],
)
def test_the_kernel_compiles_without_numbas_private_names(before, tmp_path):
    assert "bondsim.kernel.shooting.march" in in_new_process("[{}]", before, str(tmp_path))
