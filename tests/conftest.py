"""Settings for every test."""

import gc
import os
import signal
from functools import cache

import pytest


def pytest_configure():
    # Tests of the progress line, here and in subprocesses, must not depend on the user's setting.
    os.environ.pop("BONDSIM_PROGRESS", None)
    # A shell starts a background job with Ctrl-C ignored, and some tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(100_000)


def pytest_collection_finish():
    # The modules and tests live to the end, so each search for garbage can pass them over.
    gc.freeze()


@pytest.fixture
def png_only(monkeypatch):
    """Draw each figure of a report once and coarsely, and leave its SVG and PDF empty.

    tests/report/ checks those, and the manual's samples save their reports in full.
    """
    from bondsim.report.common import pictures

    save = pictures._saved
    monkeypatch.setattr(
        pictures, "_saved", lambda figure, kind, _: save(figure, kind, 50) if kind == "png" else b""
    )


@pytest.fixture(scope="session")
def predicted_once():
    """Let the tests that run the whole validation share its fits, which take no input."""
    from bondsim.validation import capacities, cyclic_slips

    with pytest.MonkeyPatch.context() as patch:
        for module in (capacities, cyclic_slips):
            patch.setattr(module, "predictions", cache(module.predictions))
        yield
