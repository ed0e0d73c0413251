"""Work in a process of its own, so that its peak memory can be read."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def _measured(work: Callable[[], Any]) -> tuple[Any, float, float]:
    import flowborder.auction.optimal  # noqa: F401 (imports are not timed)

    start = time.perf_counter()
    result = work()
    taken = time.perf_counter() - start
    if sys.platform == "linux":  # ru_maxrss would include the parent's peak
        return (
            result,
            taken,
            int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**20,
        )
    return result, taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**30


def isolated(work: Callable[[], Any]) -> tuple[Any, float, float]:
    """The result, the seconds and the peak gigabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work).result()
