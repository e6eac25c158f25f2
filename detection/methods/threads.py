"""Work spread over all cores, for kernels that release the GIL.

Numba's own parallel layer is avoided: its default backend aborts the process when two threads
enter it at once, as they do in a web server, and its OpenMP one does not survive a worker's fork.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_kept: ContextVar[ThreadPoolExecutor | None] = ContextVar("kept", default=None)


def cores() -> int:
    """How many this process may use, which in a container can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`function` of each item, in order.

    No thread outlives the call, or the `same_threads` around it, so a later fork is safe.
    """
    with same_threads() as pool:
        return list(pool.map(function, items))


@contextmanager
def same_threads() -> Iterator[ThreadPoolExecutor]:
    """Let every `thread_map` of this thread use one pool.

    A new thread may get a heap of its own from the C library, which keeps it afterwards. New
    threads for each chunk would thus make memory creep up with the length of a recording.
    """
    if kept := _kept.get():
        yield kept
        return
    # Where threads inherit their context, a nested map would otherwise wait for its own pool.
    with ThreadPoolExecutor(cores(), initializer=_kept.set, initargs=(None,)) as pool:
        token = _kept.set(pool)
        try:
            yield pool
        finally:
            _kept.reset(token)


@cache
def blas() -> ThreadpoolController:
    """Our matrices are small, so the threads of BLAS would only fight with ours."""
    # SciPy brings a BLAS of its own, which the kernels call. Only a loaded one can be found.
    import_module("scipy.linalg")
    return ThreadpoolController().select(user_api="blas")


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """On all cores, with BLAS held to one thread in each."""
    with blas().limit(limits=1):
        return thread_map(work, items)
