"""Let numba choose its cache folder without hanging on Windows.

numba tries each folder with tempfile. On Windows, tempfile takes "access denied" for a name that
is in use, and tries two billion more (numba issue 8755, CPython issue 66305).
"""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import Any


def enable_caching(dispatcher: Any) -> None:
    """Do as ``cache=True`` does, with the same folders, but try each folder only once."""
    with contextlib.suppress(ImportError, AttributeError):  # numba may change these private names.
        from numba.core.caching import FunctionCache

        storage: Any = FunctionCache._impl_class
        locators = [_subclass(own, ensure_cache_path=_try_once) for own in storage._locator_classes]
        cache = _subclass(FunctionCache, _impl_class=_subclass(storage, _locator_classes=locators))
        dispatcher._cache = cache(dispatcher.py_func)
    if dispatcher.stats.cache_path is None:
        dispatcher.enable_caching()


def _subclass(base: type, **changes: object) -> Any:
    """Change a copy of a class, so that other users of numba are not affected."""
    return type(base.__name__, (base,), changes)


def _try_once(locator: Any) -> None:
    """Make the locator's folder, and raise OSError if it cannot be written."""
    folder = Path(locator.get_cache_path())
    folder.mkdir(parents=True, exist_ok=True)
    trial = folder / f"{os.urandom(8).hex()}.tmp"
    trial.touch(exist_ok=False)
    trial.unlink()
