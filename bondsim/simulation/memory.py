"""Refusing a history that would not fit in memory, before it starts."""

from __future__ import annotations

import contextlib
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from bondsim.errors import InputError
from bondsim.model import Case
from bondsim.simulation.arrays import POINTS_PER_LEG
from bondsim.simulation.plan import column_names

_BYTES_PER_NUMBER = 8
# Work smaller than this starts without a look at the memory, which would slow a short history.
_SMALL = 50e6
# The limit of a container, under each version of Linux's control groups.
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_memory(case: Case, copies: float = 2, bytes_per_target: float = 100) -> None:
    """Raise InputError if a case's history needs more memory than is free.

    Parameters
    ----------
    copies
        How often the rows are held at once: by default, the kernel's and `Result.history`.
    bytes_per_target
        What each target takes besides its rows.
    """
    # Blocks with cycle jumping keep few of their cycles.
    blocks = [block for block in case.loading.blocks() if not case.solver._jumps(block.repeats)]
    targets = steps = 0
    for block in blocks:
        targets += len(block.targets) * block.repeats
        steps += len(block.targets) * block.repeats * block.steps
    row = len(column_names(case)) * _BYTES_PER_NUMBER
    needed = (copies * steps + POINTS_PER_LEG * targets) * row + targets * bytes_per_target
    if needed < _SMALL or needed <= (free := free_memory()):
        return
    advice = "Lower loading.steps"
    if any(block.repeats > 1 for block in blocks):
        advice += " or the number of cycles, or set solver.cycle_jumping = true"
    raise InputError(
        f"The history has {steps:,} steps, which need about {needed / 1e9:.1f} GB of memory, "
        f"but {max(free, 0) / 1e9:.1f} GB is free. {advice}."
    )


def free_memory() -> float:
    """Return the bytes that this process may still take, or infinity if the system does not say."""
    return min(_limits(), default=math.inf)


def _limits() -> Iterator[float]:
    system, process = _sizes("/proc/meminfo"), _sizes("/proc/self/status")
    if "MemAvailable" in system:
        yield system["MemAvailable"] + system.get("SwapFree", 0)
    for path in _GROUP_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            yield int(Path(path).read_bytes()) - process.get("VmRSS", 0)
    if sys.platform != "win32":
        import resource

        if not system:
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - process.get(used, 0)


def _sizes(path: str) -> dict[str, int]:
    """Read one of Linux's lists of sizes, in bytes. Other systems give none."""
    try:
        text = Path(path).read_text("ascii", errors="replace")
    except OSError:
        return {}
    return {name: 1024 * int(size) for name, size in re.findall(r"(\w+):\s+(\d+) kB", text)}
