"""What both kinds of MATLAB file are read into."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

FIELDS = frozenset({
    "EEG", "data", "srate", "nbchan", "pnts", "trials", "chanlocs", "labels", "type", "event",
    "latency", "duration", "etc", "T0",
})  # fmt: skip
"""The only variables and fields that are read. Those about the patient are not among them."""
MAX_DEPTH = 4
MAX_SMALL = 4096

Struct = dict[str, Any]
"""Values are text, a list of numbers, a list of structs, or None. "data" may be a Matrix."""


@dataclass(frozen=True)
class Matrix:
    """Samples left on disk. `read` gives them as arrays of shape (channels, samples)."""

    width: int
    count: int
    read: Callable[[], Iterator[NDArray[Any]]]
