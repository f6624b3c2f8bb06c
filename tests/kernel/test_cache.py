"""The disk cache, on a tiny kernel that compiles in a moment."""

import errno
import os
import runpy
import signal
import subprocess
import sys
import threading

import numba
import numpy as np
import pytest
from numba.core import caching, compiler_lock, cpu, dispatcher
from windows import deny_writing

from bondsim.kernel import cache, compiler

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

ENTRY = """
import pathlib
from bondsim.kernel.compiler import EntryPoint

exec(pathlib.Path(__file__).with_name("inner.py").read_text())

def run(numbers):
    return scale(numbers[0])

entry = EntryPoint(run)
"""
INNER = """
from bondsim.kernel.compiler import inlined

@inlined
def scale(number):
    return {} * number
"""
SEVEN = np.array([7])


class Tiny:
    """A kernel in two files, which multiplies by a factor that stands in the second."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        folder.mkdir()
        (folder / "tiny.py").write_text(ENTRY)
        self.set_factor(2)

    def set_factor(self, factor):
        (self.folder / "inner.py").write_text(INNER.format(factor))

    def load(self):
        self.names = {"__name__": __name__, "__file__": str(self.folder / "tiny.py")}
        exec(compile(ENTRY, self.names["__file__"], "exec"), self.names)
        return self.names["entry"]

    def run(self):
        """Start afresh, and return the answer for 7 and whether it had to be compiled."""
        answer = self.load()(SEVEN)
        self.said = self._capsys.readouterr().err
        return answer, "compiling the solver" in self.said

    def files(self, pattern="*.nb*"):
        return sorted(self.folder.parent.rglob(pattern))

    def start(self):
        script = "import numpy, tiny\nprint(tiny.entry(numpy.array([7])))"
        return subprocess.Popen(
            [sys.executable, "-c", script],
            env={name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
            | {"PYTHONPATH": os.pathsep.join([str(self.folder), *sys.path])},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )


@pytest.fixture
def tiny(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    return Tiny(tmp_path / "kernel", capsys)


def test_code_is_reused_until_a_function_that_it_calls_changes(tiny):
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]
    old = tiny.files()
    tiny.set_factor(3)
    assert [tiny.run(), tiny.run()] == [(21, True), (21, False)]
    assert len(tiny.files()) == len(old) == 3
    assert not set(old) & set(tiny.files())


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "*.nbsum"])
def test_a_damaged_file_is_replaced(tiny, pattern):
    tiny.run()
    (file,) = tiny.files(pattern)
    for damage in (lambda _: b"", lambda content: content[:-9], flip_a_bit):
        file.write_bytes(damage(file.read_bytes()))
        assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]
    file.unlink()
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]


def test_a_write_that_fails_after_an_upgrade_leaves_no_old_code(tiny, monkeypatch):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    tiny.run()
    tiny.set_factor(3)
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full_disk)
        patch.setattr(cache.CacheFiles, "remove_outdated", lambda *_: None)
        assert tiny.run() == (21, True)
        assert "could not be saved" in tiny.said
    assert [tiny.run(), tiny.run()] == [(21, True), (21, False)]


def test_code_imported_before_an_upgrade_is_not_kept_as_the_new(tiny):
    old = tiny.load()
    tiny.set_factor(3)
    assert old(SEVEN) == 14
    assert tiny.run()[0] == 21


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (numba, "__version__", "0.1.0"),
        (sys, "version", sys.version + " rebuilt"),
        (cache, "_processor", lambda: ["another"]),
    ],
    ids=["numba", "python", "processor"],
)
def test_each_environment_keeps_its_own_code(tiny, monkeypatch, owner, name, value):
    tiny.run()
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, value)
        assert tiny.run() == (14, True)
    assert tiny.run() == (14, False)


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache folder cannot be moved")
def test_a_read_only_install_uses_the_users_folder_or_none(tiny, tmp_path, monkeypatch):
    # Root ignores permission bits, but nobody can write into a plain file.
    (tiny.folder / "__pycache__").touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    (tmp_path / "home").touch()
    assert tiny.run() == (14, True)
    assert "NUMBA_CACHE_DIR" in tiny.said
    (tmp_path / "home").unlink()
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache folder cannot be moved")
def test_an_install_that_windows_protects_does_not_hang(tiny, tmp_path, monkeypatch):
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    (tiny.folder / "__pycache__").mkdir()
    deny_writing(monkeypatch, tiny.folder / "__pycache__")
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]
    assert [tmp_path / "home" in file.parents for file in tiny.files()] == [True] * 3


def test_without_the_private_way_to_choose_a_folder(tiny, monkeypatch):
    monkeypatch.delattr(caching, "FunctionCache")
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]


def test_whole_files_that_do_not_load_are_replaced(tiny):
    tiny.run()
    (code,), (checksum,) = tiny.files("*.nbc"), tiny.files("*.nbsum")
    code.write_bytes(b"")
    cache.CacheFiles(code.parent, checksum.stem).record_checksum()
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]


def test_without_the_private_way_to_load(tiny, monkeypatch):
    tiny.run()
    load = caching.Cache._load_overload
    monkeypatch.delattr(caching.Cache, "_load_overload")
    monkeypatch.setattr(caching.Cache, "load_overload", load)
    assert tiny.run() == (14, False)


def test_without_the_private_name_of_the_cache(tiny, monkeypatch):
    def name():
        """Give numba's own code another name for it than ours."""
        ours = sys._getframe(2).f_globals["__name__"].startswith("bondsim")
        return "_old_cache" if ours else "_cache"

    def read(owner):
        if name() not in vars(owner):
            raise AttributeError(name())
        return vars(owner)[name()]

    def write(owner, value):
        vars(owner)[name()] = value

    monkeypatch.setattr(dispatcher.Dispatcher, "_cache", property(read, write), raising=False)
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]


def test_a_rule_in_a_folder_below_is_watched_too(tiny):
    tiny.run()
    (tiny.folder / "rules").mkdir()
    (tiny.folder / "rules" / "new.py").write_text("RULE = 1")
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]


def test_the_share_compiled_is_known_only_while_it_goes_on(tiny, monkeypatch):
    entry, shares = tiny.load(), []
    advance = entry._advance
    monkeypatch.setattr(entry, "_advance", lambda: advance() or shares.append(entry.compiled))
    assert (entry(SEVEN), entry.compiled) == (14, None)
    assert 0 < shares[0] <= shares[-1] < 1


def test_without_the_compiled_function_itself(tiny, monkeypatch):
    compile_it = dispatcher.Dispatcher.compile
    monkeypatch.setattr(dispatcher.Dispatcher, "compile", lambda *given: compile_it(*given) and 0)
    assert tiny.run() == (14, True)


@pytest.mark.parametrize(
    "option", ["_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline"]
)
def test_without_an_undocumented_option(tiny, monkeypatch, option):
    known = {name: None for name in dir(cpu.CPUTargetOptions) if name[:2] != "__"}
    del known[option]
    with monkeypatch.context() as patch:
        patch.setattr(cpu, "CPUTargetOptions", type("Options", (), known))
        fresh = runpy.run_path(compiler.__file__)
        assert option not in fresh["_INNER"] | fresh["_if_known"](forceinline=True)
    monkeypatch.setattr(compiler, "_OPTIONS", fresh["_OPTIONS"])
    monkeypatch.setattr(compiler, "_INNER", fresh["_INNER"])
    monkeypatch.setattr(compiler, "_if_known", lambda **_: {})
    assert [tiny.run(), tiny.run()] == [(14, True), (14, False)]


def test_two_processes_at_once_and_then_a_third(tiny):
    for process in [tiny.start(), tiny.start()]:
        assert process.communicate()[0] == "14\n"
    answer, said = tiny.start().communicate()
    assert (answer, "compiling the solver" in said) == ("14\n", False)
    assert len(tiny.files()) == 3


def test_an_exit_waits_until_the_compiler_has_given_up(tiny, monkeypatch):
    at_exit, entry = [], tiny.load()
    monkeypatch.setattr(compiler.atexit, "register", lambda *call: at_exit.append(call))
    with compiler_lock.global_compiler_lock:
        assert not entry.is_ready((SEVEN,), 0.0)
        entry._ending = True
    [(end, thread)] = at_exit
    end(thread)
    assert isinstance(entry._loading.exception(0), SystemExit)
    assert tiny.run() == (14, True)


def test_ctrl_c_ends_the_wait_for_the_compiler_and_the_next_call_resumes(tiny, monkeypatch):
    compile_it, go_on, calls = compiler.EntryPoint._compile, threading.Event(), []

    def slow(*given):
        calls.append(given)
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        assert go_on.wait(20)
        return compile_it(*given)

    monkeypatch.setattr(compiler.EntryPoint, "_compile", slow)
    entry = tiny.load()
    with pytest.raises(KeyboardInterrupt):
        entry(SEVEN)
    go_on.set()
    assert (entry(SEVEN), len(calls)) == (14, 1)
