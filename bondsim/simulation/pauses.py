"""What happens each time the kernel hands control back to Python."""

from __future__ import annotations

import threading
from contextvars import ContextVar

from bondsim.simulation.progress import show_progress

# Ctrl-C reaches only the main thread, which passes it on to its workers by setting this event.
stop_request: ContextVar[threading.Event | None] = ContextVar("stop_request", default=None)
# The longest that a wait goes on without a pause.
SECONDS_BETWEEN_PAUSES = 0.1


def pause(done: float | None = None) -> None:
    """Let Ctrl-C through. ``done`` is the share of one history that is solved, if that is known."""
    if (stop := stop_request.get()) and stop.is_set():
        raise KeyboardInterrupt
    show_progress(done)
