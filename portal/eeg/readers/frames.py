"""Plain binary samples, as most formats keep them beside or behind their header."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from portal.eeg.errors import BadInput
from portal.eeg.readers.source import BLOCK_VALUES
from portal.eeg.signals import Floats


@dataclass(frozen=True)
class Frames:
    """`count` samples of `width` channels from byte `offset` on: interleaved, or `by_channel`."""

    path: Path
    dtype: np.dtype[Any]
    width: int
    count: int
    offset: int = 0
    by_channel: bool = False

    @classmethod
    def filling(
        cls,
        path: Path,
        dtype: str,
        width: int,
        warnings: list[str],
        *,
        stated: int = 0,
        margins: tuple[int, int] = (0, 0),
        by_channel: bool = False,
    ) -> Self:
        """As many as lie between the file's `margins`, checked against any `stated` count."""
        size = max(path.stat().st_size - sum(margins), 0)
        count, spare = divmod(size, np.dtype(dtype).itemsize * width)
        if by_channel and (count < stated or (spare and not stated)):
            raise BadInput(f"{path.name}: the file is cut short, so its channels cannot be parted")
        if by_channel:
            count = stated or count
        elif stated and count != stated:
            warnings.append(count_warning(count, stated))
        elif spare:
            warnings.append("The file is cut short inside its last sample, which is left out.")
        return cls(path, np.dtype(dtype), width, count, margins[0], by_channel)

    @classmethod
    def spooled(cls, rows: Iterable[Floats], width: int, resources: ExitStack) -> Self:
        """Arrays of shape (samples, width), kept on disk so that text is parsed only once."""
        path, count = scratch_file(resources), 0
        with path.open("wb") as file:
            for values in rows:
                file.write(values.tobytes())
                count += len(values)
        return cls(path, np.dtype(np.float64), width, count)

    def read(self, first: int = 0, last: int | None = None) -> Iterator[NDArray[Any]]:
        """Arrays of shape (channels, samples)."""
        last = self.count if last is None else last
        step = BLOCK_VALUES // self.width
        for low in range(first, last, step):
            size = min(step, last - low)
            if self.by_channel:
                yield np.array([self._at(i * self.count + low, size) for i in range(self.width)])
            else:
                yield self._at(low * self.width, size * self.width).reshape(size, self.width).T

    def scaled(self, gains: ArrayLike) -> Iterator[list[Floats]]:
        """Blocks, with one gain for all channels or one for each."""
        for values in self.read():
            with np.errstate(over="ignore", invalid="ignore"):
                scaled = values * np.reshape(np.asarray(gains, np.float64), (-1, 1))
            yield list(scaled)

    def _at(self, index: int, size: int) -> NDArray[Any]:
        offset = self.offset + index * self.dtype.itemsize
        return np.fromfile(self.path, self.dtype, size, offset=offset)


def count_warning(held: int, stated: int) -> str:
    if held < stated:
        return f"The file is cut short: it holds {held:,} of {stated:,} samples."
    return f"The file holds {held:,} samples, not the stated {stated:,}. All are read."


def scratch_file(resources: ExitStack, name: str = "samples") -> Path:
    """A path of our own, removed when `resources` close."""
    return Path(resources.enter_context(TemporaryDirectory(prefix="sharpwave-"))) / name
