"""A stream's folder, which one process appends to while any other reads. No Django.

    samples   float32, one sample of every channel after another, without the gaps
    joins     int64 pairs, one for each gap: samples stored before it, index of the sample after it
    trend     float64 triples: time, ApEn, score

Nothing is buffered and nothing is rewritten, so a killed writer loses at most its unfinished write.
"""

import fcntl
import os
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detection.live.protocol import Frames
from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.brainvision import PAUSE_SLACK_S
from portal.eeg.store import SAMPLE

FORMAT_VERSION = 1
_JOIN, _POINT = np.dtype(("<i8", 2)), np.dtype(("<f8", 3))


@dataclass(frozen=True)
class Stretch:
    """`count` samples without a gap from index `first`, after `stored` earlier ones in the file."""

    first: int
    stored: int
    count: int

    @property
    def stop(self) -> int:
        return self.first + self.count


class Spool:
    def __init__(self, folder: Path, width: int, samples: Path | None = None) -> None:
        """`samples` is where that file has gone, once it is a recording's original."""
        self.folder, self.width = folder, width
        self.samples = samples or folder / "samples"
        self.frame = np.dtype((SAMPLE, (width,)))

    def stretches(self) -> list[Stretch]:
        # Counted first: a join is written before its samples, so none of these lacks its join.
        total = _count(self.samples, self.frame)
        joins = _rows(self.folder / "joins", _JOIN).tolist()
        starts = [(0, 0), *(join for join in joins if join[0] < total)]
        stops = [*(stored for stored, _ in starts[1:]), total]
        pairs = zip(starts, stops, strict=True)
        return [Stretch(first, at, stop - at) for (at, first), stop in pairs if stop > at]

    def length(self) -> int:
        """The index of the next sample."""
        stretches = self.stretches()
        return stretches[-1].stop if stretches else 0

    def heard(self) -> float | None:
        """When samples last came, as a Unix time."""
        with suppress(FileNotFoundError):
            if (status := self.samples.stat()).st_size:
                return status.st_mtime
        return None

    def pieces(self, first: int, stop: int) -> list[tuple[int, Frames]]:
        """What was recorded between two indices, each piece with its own first index."""
        found = []
        for part in self.stretches():
            low, high = max(first, part.first), min(stop, part.stop)
            if low < high:
                at = part.stored + low - part.first
                found.append((low, _rows(self.samples, self.frame, at, high - low)))
        return found

    def read(self, first: int, stop: int) -> Frames:
        """The samples between two indices, with NaN where there are none."""
        frames = np.full((max(stop - first, 0), self.width), np.nan, SAMPLE)
        for at, piece in self.pieces(first, stop):
            frames[at - first : at - first + len(piece)] = piece
        return frames

    def trend(self, known: int, most: int) -> tuple[int, NDArray[np.float64]]:
        """How many points there are, and the last `most` of those after the first `known`."""
        total = _count(self.folder / "trend", _POINT)
        first = max(known, total - most)
        return total, _rows(self.folder / "trend", _POINT, first, max(total - first, 0))

    def lock(self, patience_s: float) -> FileIO:
        """Be the only writer until the result is closed, or this process dies."""
        self.folder.mkdir(parents=True, exist_ok=True)
        file = FileIO(self.folder / "lock", "a")
        deadline = time.monotonic() + patience_s
        while True:
            with suppress(BlockingIOError):
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return file
            if time.monotonic() > deadline:
                file.close()
                raise TimeoutError(0, "another connection is still writing this stream")
            time.sleep(0.05)


class SpoolWriter:
    """For the holder of the spool's lock. `length` is the index of the next sample."""

    def __init__(self, spool: Spool, rate_hz: float) -> None:
        self._spool, self._rate_hz = spool, rate_hz
        stretches = spool.stretches()
        self.length = stretches[-1].stop if stretches else 0
        self._stored = sum(part.count for part in stretches)
        self._gaps = max(len(stretches) - 1, 0)
        points, last = spool.trend(0, 1)
        self._trend_s = last[0, 0] if points else -np.inf
        with ExitStack() as files:
            self._samples, self._joins, self._trend = (
                files.enter_context(_open_at(path, size))
                for path, size in (
                    (spool.samples, self._stored * spool.frame.itemsize),
                    (spool.folder / "joins", self._gaps * _JOIN.itemsize),
                    (spool.folder / "trend", points * _POINT.itemsize),
                )
            )
            self._files = files.pop_all()

    def check(self, first: int, count: int) -> None:
        """Refuse now what the recording's import would refuse when it is too late."""
        limits.DURATION_S.check(Path("the stream"), (first + count) / self._rate_hz)
        if first > self.length and self._gaps + 2 >= limits.SEGMENTS.most:
            raise BadInput(f"the stream has {self._gaps:,} gaps, which is the limit")

    def append(self, first: int, frames: Frames) -> None:
        """`first` is at least `length`."""
        if first and not self._stored:
            self._write(self._missing(1))  # A recording starts at its first sample.
        lost = first - self.length
        # The original's format cannot tell a pause this short from rounding.
        if lost <= max(PAUSE_SLACK_S * self._rate_hz, 1) + 0.5:
            frames = np.vstack([self._missing(lost), frames]) if lost else frames
        else:
            _write_all(self._joins, np.array([self._stored, first], _JOIN.base))
            self._gaps += 1
            self.length = first
        self._write(frames)

    def note(self, points: Sequence[tuple[float, float, float]]) -> None:
        """Extend the trend. A block that is sent again after a crash gives its points twice."""
        if new := [point for point in points if point[0] > self._trend_s]:
            _write_all(self._trend, np.array(new, _POINT.base))
            self._trend_s = new[-1][0]

    def close(self) -> None:
        self._files.close()

    def _missing(self, count: int) -> Frames:
        return np.full((count, self._spool.width), np.nan, SAMPLE)

    def _write(self, frames: Frames) -> None:
        _write_all(self._samples, frames)
        self._stored += len(frames)
        self.length += len(frames)


def flush(spool: Spool) -> None:
    """Make what is written survive a power cut too. Slow, so never on a block's way."""
    for path in (spool.folder / "joins", spool.samples):
        with suppress(FileNotFoundError), path.open("rb") as file:
            os.fsync(file.fileno())


def _count(path: Path, row: np.dtype[Any]) -> int:
    try:
        return path.stat().st_size // row.itemsize
    except FileNotFoundError:
        return 0


def _rows(path: Path, row: np.dtype[Any], first: int = 0, count: int = -1) -> NDArray[Any]:
    data = b""
    with suppress(FileNotFoundError), path.open("rb") as file:
        file.seek(first * row.itemsize)
        data = file.read(max(count * row.itemsize, -1))
    return np.frombuffer(data, row, len(data) // row.itemsize)


def _open_at(path: Path, size: int) -> FileIO:
    """For appending, without whatever an interrupted write left beyond `size`."""
    file = FileIO(path, "a")
    if file.tell() > size:
        file.truncate(size)
    return file


def _write_all(file: FileIO, values: NDArray[Any]) -> None:
    data = values.tobytes()
    while data:
        data = data[file.write(data) :]
