"""Work spread over all cores, for kernels that release the GIL.

Numba's own parallel layer is avoided: its default backend aborts the process when two threads
enter it at once, as they do in a web server, and its OpenMP one does not survive a worker's fork.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def cores() -> int:
    """How many this process may use, which in a container can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`function` of each item, in order. No thread outlives the call, so a later fork is safe."""
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(function, items))
