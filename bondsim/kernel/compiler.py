"""How kernels are compiled, and loaded from the cache."""

from __future__ import annotations

import atexit
import contextlib
import gc
import hashlib
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba

from bondsim.kernel.cache import CacheFiles, cache_name
from bondsim.kernel.cache_folder import enable_caching

Function = TypeVar("Function", bound=Callable[..., Any])
Compiled = Callable[..., int]

# The share of the time to compile that goes before the last stage, which is LLVM's.
_BY_FUNCTION = 0.7
_CHOOSE_FOLDER = "set NUMBA_CACHE_DIR to a writable folder, to compile only once."


def _if_known(**options: bool) -> dict[str, Any]:
    """Return those of numba's undocumented options that it still has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
# Without numba's runtime (_nrt) an allocation does not compile, and no reference is counted.
_OPTIONS |= _if_known(_nrt=False, no_cfunc_wrapper=True)
with contextlib.suppress(ImportError, AttributeError, TypeError):
    from bondsim.kernel.pipeline import Pipeline

    _OPTIONS["pipeline_class"] = Pipeline
_INNER = _OPTIONS | _if_known(no_cpython_wrapper=True)


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that only other kernels call."""
    dispatcher = numba.njit(**_INNER, **options)(function)
    # numba would compile it anew for each constant that it is given.
    if resolve := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda given, named: resolve(
            tuple(map(numba.types.unliteral, given)), named
        )
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile a function into each of its callers, for use in the loop over the elements."""
    return kernel(function, **_if_known(forceinline=True))


def source_digest(folder: Path = Path(__file__).parent) -> str:
    """Hash every source file in or below a folder, by default the kernel's."""
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


class EntryPoint:
    """A kernel that Python calls, loaded from the disk cache or compiled at its first call.

    All that it calls must be defined in or below its own folder, since only that is watched for
    changes. It is loaded in another thread, as LLVM ignores Ctrl-C for seconds at a time.

    Parameters
    ----------
    name
        What the user is told is being compiled.
    functions
        About how many it calls, by which progress is measured.

    Attributes
    ----------
    compiled
        The share that is done while it is being compiled, and otherwise None.
    """

    def __init__(self, function: Compiled, name: str = "the solver", functions: int = 1) -> None:
        self._function, self._name, self._functions = function, name, functions
        # Read now: by the first call, an upgrade may have replaced the files that were imported.
        self._sources = source_digest(Path(function.__code__.co_filename).parent)
        self._lock = threading.Lock()
        self._loading: Future[Compiled] | None = None
        self._call: Compiled | None = function if numba.config.DISABLE_JIT else None
        self._ending = False
        self.compiled: float | None = None

    def __call__(self, *arrays: Any) -> int:
        # Calling the compiled code directly skips numba's type dispatch, which is slow for record
        # arrays. So every call must pass contiguous arrays of the same types as the first.
        while self._call is None:
            self.is_ready(arrays, 0.1)
        return self._call(*arrays)

    def is_ready(self, arrays: tuple[Any, ...], seconds: float) -> bool:
        """Start to load or compile for arrays like these, and wait so long for that to end."""
        if self._call is not None:
            return True
        with self._lock:
            if (loading := self._loading) is None:
                loading = Future()
                arguments = tuple(numba.typeof(array) for array in arrays), loading
                thread = threading.Thread(target=self._deliver, args=arguments, daemon=True)
                thread.start()
                self._loading = loading
                atexit.register(self._end, thread)
        if wait([loading], seconds).done:
            if loading.exception() is not None:
                self._loading = None
            self._call = loading.result()
        return self._call is not None

    def _end(self, thread: threading.Thread) -> None:
        """Wait at exit for the thread to give up, since Python would crash while it is in LLVM."""
        self._ending = True
        thread.join()

    def _deliver(self, signature: tuple[Any, ...], loading: Future[Compiled]) -> None:
        try:
            loading.set_result(self._load_or_compile(signature))
        except BaseException as error:
            loading.set_exception(error)

    def _load_or_compile(self, signature: tuple[Any, ...]) -> Compiled:
        name = cache_name(self._function.__name__, self._sources, self._name, signature, _INNER)
        function = _renamed(self._function, name)
        try:
            dispatcher = numba.njit(**_OPTIONS)(function)
            # From a read-only install, numba turns to the user's cache folder by itself.
            enable_caching(dispatcher)
            files = CacheFiles(Path(dispatcher.stats.cache_path), name)
            if files.are_whole() and (code := self._load(dispatcher, files, signature)):
                return code
            files.remove()
        except (RuntimeError, OSError):
            _tell(f"compiling {self._name}. No cache folder is writable: {_CHOOSE_FOLDER}")
            with self._compiling():
                return self._compile(numba.njit(**_OPTIONS)(function), signature)
        _tell(f"compiling {self._name}, which happens once.")
        files.remove_outdated(self._sources)
        try:
            with self._compiling():
                code = self._compile(dispatcher, signature)
            files.record_checksum()
        except OSError as error:
            _tell(f"the compiled solver could not be saved ({error}): {_CHOOSE_FOLDER}")
            # numba keeps what it has compiled, so this takes no time.
            code = self._compile(dispatcher, signature)
        return code

    @contextlib.contextmanager
    def _compiling(self) -> Iterator[None]:
        """Measure the progress, and stop Python's search for garbage, which would add a quarter."""
        collects, self.compiled = gc.isenabled(), 0.0
        gc.disable()
        try:
            with _on_each_function(self._advance):
                yield
        finally:
            self.compiled = None
            if collects:
                gc.enable()

    def _advance(self) -> None:
        if self._ending:
            raise SystemExit
        self.compiled = min((self.compiled or 0.0) + _BY_FUNCTION / self._functions, _BY_FUNCTION)

    def _load(
        self, dispatcher: Any, files: CacheFiles, signature: tuple[Any, ...]
    ) -> Compiled | None:
        """Return the cached code, or None if it cannot be loaded."""
        # numba's public way first imports all that it might need to compile, which takes longer
        # than the rest of a command. The private way does not start the runtime either.
        if "_nrt" in _OPTIONS:
            with contextlib.suppress(Exception):
                self._owner = dispatcher._cache._load_overload(signature, dispatcher.targetctx)
                return None if self._owner is None else cast(Compiled, self._owner.entry_point)
        with contextlib.suppress(Exception):
            code = self._compile(dispatcher, signature)
            # numba writes the files anew if it finds the source file's date changed.
            files.record_checksum()
            return code
        return None

    def _compile(self, dispatcher: Any, signature: tuple[Any, ...]) -> Compiled:
        # The machine code lives only as long as its owner.
        self._owner = dispatcher
        code = dispatcher.compile(signature)
        return cast(Compiled, code if callable(code) else dispatcher)


def _on_each_function(advance: Callable[[], None]) -> contextlib.AbstractContextManager[Any]:
    """Call ``advance`` whenever this thread has compiled a function."""
    thread = threading.get_ident()
    try:
        from numba.core import event
    except ImportError:
        return contextlib.nullcontext()

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            pass

        def on_end(self, _: Any) -> None:
            if threading.get_ident() == thread:
                advance()

    listening: contextlib.AbstractContextManager[Any]
    listening = event.install_listener("numba:compile", Listener())
    return listening


def _renamed(function: Compiled, name: str) -> Compiled:
    """Return a copy of a function under another name, after which numba names its files."""
    copy = FunctionType(function.__code__, function.__globals__, name, None, function.__closure__)
    copy.__qualname__ = name
    return copy


def _tell(message: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError, ValueError):
            print(f"bondsim: {message}", file=sys.stderr, flush=True)
