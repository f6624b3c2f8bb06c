"""A line on standard error that shows how far long work has come."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import time
from contextvars import ContextVar

from bondsim.kernel import entry

_QUIET_SECONDS = 3.0
_SECONDS_BETWEEN_UPDATES = 0.25
# A log file cannot overwrite a line, so it gets fewer.
_SECONDS_BETWEEN_LINES = 10.0

_shown: ContextVar[Progress | None] = ContextVar("progress", default=None)


class Progress:
    """Shows the work of a ``with`` block, once it has lasted a few seconds.

    Only the outermost block is shown, so a study's simulations say nothing of their own.

    Parameters
    ----------
    label
        What is being done. With None only compiling is shown, for this block or any within it.
    history
        Whether the work is one history, whose share done comes from the kernel's pauses.
    timer
        Whether to update from a thread, for work that may go on for long without a pause.

    Attributes
    ----------
    done
        How far the work has come, in words.
    """

    def __init__(self, label: str | None, *, history: bool = False, timer: bool = False) -> None:
        self.done = ""
        self._label, self._history, self._timer = label, history, timer
        self._start = self._due = 0.0
        self._width, self._compiles, self._over = 0, False, False
        self._lock = threading.Lock()
        self._ended: threading.Event | None = None

    def __enter__(self) -> Progress:
        self._token = _shown.set(_shown.get() or self)
        if self._timer and self._label and _shown.get() is self:
            self._ended = threading.Event()
            threading.Thread(target=self._keep_showing, args=[self._ended], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        _shown.reset(self._token)
        if self._ended:
            self._ended.set()
        with self._lock:
            self._over = True
            self._clear()

    def _keep_showing(self, ended: threading.Event) -> None:
        self._show(None)
        while not ended.wait(_SECONDS_BETWEEN_UPDATES):
            self._show(None)

    def _show(self, share: float | None) -> None:
        with self._lock:
            now, compiled = time.monotonic(), compiling()
            if not self._start or self._compiles != bool(compiled):
                # Counted anew after compiling, so that a short history then says nothing.
                self._start, self._due, self._compiles = now, now + _QUIET_SECONDS, bool(compiled)
                self._clear()
            if self._history and share is not None:
                self.done = f"{int(100 * share)} %"
            work = self._label and f"{self._label}: {self.done}{self.done and ', '}"
            work = f"{compiled}, " if compiled else work
            if (
                now < self._due
                or not work
                or self._over
                or os.environ.get("BONDSIM_PROGRESS") == "0"
            ):
                return
            line = f"{work}{now - self._start:.0f} s"
            if _on_terminal():
                self._due, self._width = now + _SECONDS_BETWEEN_UPDATES, max(self._width, len(line))
                _write(f"\r{line:{self._width}}")
            else:
                self._due = now + _SECONDS_BETWEEN_LINES
                _write(f"{line}\n")

    def _clear(self) -> None:
        if self._width:
            _write(f"\r{'':{self._width}}\r")
        self._width = 0


def compiling() -> str:
    """Say how far the solver has been compiled, while that goes on."""
    for build in (entry.PLAIN, entry.FULL):
        if (share := build.compiled) is not None:
            return f"Compiling the solver: {int(100 * share)} %"
    return ""


def show_progress(share: float | None = None) -> None:
    """Update the line, if it is due. ``share`` is how much of one history is solved."""
    if progress := _shown.get():
        progress._show(share)


def _on_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):
        return False


def _write(text: str) -> None:
    # The work matters more than the line, so a closed or full stream does not stop it.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
