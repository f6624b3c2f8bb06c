"""Spreading work over the cores. The kernel releases the GIL, so threads will do."""

from __future__ import annotations

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextvars import copy_context
from queue import Empty, SimpleQueue
from typing import TypeVar

from bondsim.simulation.pauses import SECONDS_BETWEEN_PAUSES, pause, stop_request
from bondsim.simulation.progress import Progress

Share = TypeVar("Share")
Done = TypeVar("Done")

# Enough items to spread the cost of a call, and few enough to share the work between threads.
_BATCH = 64
# A worker that takes longer than this to stop is waiting for the compiler, and stops after that.
_SECONDS_TO_STOP = 0.5


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(
    function: Callable[[Share], Done], parts: Sequence[Share], workers: int
) -> list[Done]:
    """Return the function of each part, in order.

    After Ctrl-C, or an error in one part, the other parts stop at their next pause.
    """
    results: dict[int, Done] = {}
    with Progress("Simulating") as progress:

        def solve(index: int) -> None:
            pause()
            results[index] = function(parts[index])
            progress.done = f"{100 * len(results) // len(parts)} %"

        if workers == 1 or len(parts) < 2:
            for index in range(len(parts)):
                solve(index)
        else:
            _share_out(solve, len(parts), min(workers, len(parts)))
    return [results[index] for index in range(len(parts))]


def in_batches(
    function: Callable[[Sequence[Share]], list[Done]], items: Sequence[Share], workers: int
) -> list[Done]:
    """Return what a function makes of each item, in order, giving it a batch of them at a time."""
    count = min(max(2 * workers if workers > 1 else 1, len(items) // _BATCH), len(items))
    # Each batch takes every so many, since neighbours tend to be as slow as each other.
    done = in_threads(lambda first: function(items[first::count]), range(count), workers)
    return [done[index % count][index // count] for index in range(len(items))]


def _share_out(solve: Callable[[int], None], count: int, workers: int) -> None:
    waiting, stop = deque(range(count)), threading.Event()
    endings: SimpleQueue[BaseException | None] = SimpleQueue()

    def work() -> None:
        stop_request.set(stop)
        try:
            while (index := _take(waiting)) is not None:
                solve(index)
        except BaseException as error:
            endings.put(error)
        else:
            endings.put(None)

    # Python would wait at exit for the threads of a ThreadPoolExecutor, even after Ctrl-C.
    threads = [
        threading.Thread(target=copy_context().run, args=[work], daemon=True)
        for _ in range(workers)
    ]
    try:
        for thread in threads:
            thread.start()
        for _ in threads:
            if error := _next_ending(endings):
                raise error
    except BaseException:
        stop.set()
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(max(deadline - time.monotonic(), 0))
        raise


def _take(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def _next_ending(endings: SimpleQueue[BaseException | None]) -> BaseException | None:
    """Wait for a worker to end, and return its error if it had one."""
    while True:
        try:
            return endings.get(timeout=SECONDS_BETWEEN_PAUSES)
        except Empty:
            pass
        pause()
