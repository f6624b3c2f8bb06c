"""Settings for every test."""

import gc
import os
import signal


def pytest_configure():
    # Tests of the progress line, here and in subprocesses, must not depend on the user's setting.
    os.environ.pop("BONDSIM_PROGRESS", None)
    # A shell starts a background job with Ctrl-C ignored, and some tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(100_000)


def pytest_collection_finish():
    # The modules and tests live to the end, so each search for garbage can pass them over.
    gc.freeze()
