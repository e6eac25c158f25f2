"""Numba's decorators as we use them: cached on disk, free of the GIL, and keeping their types."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy"}


def exact_kernel(function: F) -> F:
    """Keeps the order of its arithmetic."""
    return cast(F, njit(**_OPTIONS, fastmath={"contract"})(function))


def kernel(function: F) -> F:
    """May reorder its arithmetic, and must not meet NaN."""
    return cast(F, njit(**_OPTIONS, fastmath=True)(function))
