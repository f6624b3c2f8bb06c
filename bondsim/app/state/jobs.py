"""Slow work in a thread of its own, so that the page keeps answering."""

from __future__ import annotations

import threading
import time
import traceback
from collections.abc import Callable
from typing import Generic, TypeVar

from bondsim.errors import BondsimError
from bondsim.simulation.pauses import pause, stop_request
from bondsim.simulation.progress import compiling

_Found = TypeVar("_Found")


class BackgroundJob(Generic[_Found]):
    """Starts at once. It ends with a `result`, an `error`, or neither if it was stopped.

    Attributes
    ----------
    stage
        How far it has come, in words.
    """

    def __init__(self, work: Callable[[BackgroundJob[_Found]], _Found]) -> None:
        self.result: _Found | None = None
        self.error = ""
        self.stage = "Starting"
        self._started, self._stop = time.monotonic(), threading.Event()
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        """Whether its thread is still at work."""
        return self._thread.is_alive()

    @property
    def progress(self) -> str:
        """Its stage and the time so far."""
        stage = "Stopping" if self._stop.is_set() else compiling() or self.stage
        return f"{stage} ({time.monotonic() - self._started:.0f} s)"

    def report(self, stage: str) -> None:
        """Called by the work. It does not return once the job has been asked to stop."""
        self.stage = stage
        pause()

    def stop(self) -> None:
        """Ask it to stop, which the solver does at its next pause."""
        self._stop.set()

    def wait(self, seconds: float | None = None) -> None:
        """Wait until it ends."""
        self._thread.join(seconds)

    def _run(self, work: Callable[[BackgroundJob[_Found]], _Found]) -> None:
        stop_request.set(self._stop)
        try:
            found = work(self)
            pause()
            self.result = found
        except KeyboardInterrupt:
            pass
        except Exception as error:
            self.error = explained(error)


def explained(error: Exception) -> str:
    """An error's message for the page. One that bondsim did not foresee is also printed in full."""
    if isinstance(error, BondsimError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use fewer steps, cycles or tests."
    traceback.print_exception(error)
    return f"This is a bug in bondsim ({error!r}). Please report the details from its terminal."
