"""Listen on a port of this computer, and open the browser."""

from __future__ import annotations

import contextlib
import errno
import socket
import threading
import warnings
import webbrowser

import uvicorn

from bondsim import datasets, load_case
from bondsim.app.guard import Guard
from bondsim.app.layout import make_app
from bondsim.errors import BondsimWarning, InputError
from bondsim.simulation.runner import prepare

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8765


def serve(port: int | None, open_browser: bool) -> None:
    """Serve the page until Ctrl-C. Without a port, take the usual one, or else any free one."""
    with listening(port) as listener:
        # A plain joint's solver is then ready by the time that the user has chosen the files.
        prepare(load_case(datasets.example_path("g50")))
        port = listener.getsockname()[1]
        address = f"http://{_LOOPBACK}:{port}"
        config = uvicorn.Config(
            Guard(make_app(), port),
            log_level="warning",
            proxy_headers=False,
            # Reading a very large file can keep the server from answering a ping in time.
            ws_ping_timeout=None,
            timeout_graceful_shutdown=3,
        )
        # Each result carries its own warnings, and the page shows those.
        warnings.simplefilter("ignore", BondsimWarning)
        print(f"bondsim is at {address}\nKeep this window open. Ctrl-C ends it.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def listening(port: int | None) -> socket.socket:
    """Return a socket that only this computer can reach."""
    try:
        return socket.create_server((_LOOPBACK, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listening(0)
        busy = error.errno == errno.EADDRINUSE
        reason = "is in use by another program" if busy else "cannot be opened"
        raise InputError(
            f"Port {port} {reason}. Give another with --port, or leave it out for a free one."
        ) from None
