"""Settings for every test."""

import gc
import os


def pytest_configure():
    # Tests of the progress line, here and in subprocesses, must not depend on the user's setting.
    os.environ.pop("BONDSIM_PROGRESS", None)
    gc.set_threshold(100_000)


def pytest_collection_finish():
    # The modules and tests live to the end, so each search for garbage can pass them over.
    gc.freeze()
