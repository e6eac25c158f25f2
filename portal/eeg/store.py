"""The signal store: a folder with `header.json` and one flat float32 file per channel.

Any window costs the same however long the recording is. The files suit `numpy.memmap`.
"""

import json
import os
import shutil
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portal.eeg.errors import BadInput
from portal.eeg.header import Header
from portal.eeg.signals import Signals

FORMAT_VERSION = 1
SAMPLE = np.dtype("<f4")


class _ChannelFile:
    """Reads slices rather than mapping the file: mapped pages would count as our memory."""

    def __init__(self, folder: Path, index: int) -> None:
        self.path = folder / f"{index}.f32"

    def __getitem__(self, part: slice) -> NDArray[np.float32]:
        values = np.empty(part.stop - part.start, SAMPLE)
        # Three system calls. Each lets go of the GIL, which a busy web server is slow to give back.
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            done, space = 0, values.view(np.uint8).data
            while done < len(space) and (
                count := os.preadv(descriptor, [space[done:]], part.start * SAMPLE.itemsize + done)
            ):
                done += count
        finally:
            os.close(descriptor)
        return values[: done // SAMPLE.itemsize]


def _signals(folder: Path, header: Header) -> Signals:
    return Signals(header, [_ChannelFile(folder, index) for index in range(len(header.channels))])


def open_store(folder: Path) -> Signals:
    stored = json.loads((folder / "header.json").read_text("utf-8"))
    if stored["version"] > FORMAT_VERSION:
        raise BadInput(f"{folder}: written by a newer Sharpwave (format {stored['version']})")
    return _signals(folder, Header.from_json(stored["header"]))


def is_whole(folder: Path) -> bool:
    """Reads all of it. A store without checksums is judged by the sizes of its files."""
    try:
        header = open_store(folder).header
        stored = json.loads((folder / "header.json").read_text("utf-8"))
        paths = [_ChannelFile(folder, index).path for index in range(len(header.channels))]
        if "crc32" in stored:
            return bool(stored["crc32"] == [_crc_of(stored["header"]), *map(_crc_of_file, paths)])
        stored_s = sum(segment.duration for segment in header.segments)
        return all(
            abs(path.stat().st_size / SAMPLE.itemsize - stored_s * channel.rate_hz)
            <= len(header.segments)
            for path, channel in zip(paths, header.channels, strict=True)
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _crc_of(header: Any) -> int:
    return zlib.crc32(json.dumps(header).encode())


def _crc_of_file(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return crc


class StoreWriter:
    """Takes blocks of samples, then the header, which may depend on what the samples show."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._crcs: dict[int, int] = defaultdict(int)

    def append(self, block: Sequence[NDArray[Any]]) -> None:
        """Add the next values of every channel. NaN stands for a missing sample."""
        for index, values in enumerate(block):
            data = np.ascontiguousarray(values, SAMPLE).data
            with _ChannelFile(self._folder, index).path.open("ab") as file:
                file.write(data)
            self._crcs[index] = zlib.crc32(data, self._crcs[index])

    def preview(self, header: Header) -> Signals:
        """What has been appended, as it would read under `header`."""
        return _signals(self._folder, header)

    def finish(self, header: Header) -> None:
        described = header.to_json()
        crcs = [_crc_of(described), *(self._crcs[index] for index in range(len(header.channels)))]
        stored = {"version": FORMAT_VERSION, "header": described, "crc32": crcs}
        (self._folder / "header.json").write_text(json.dumps(stored), "utf-8")


@contextmanager
def write_store(folder: Path) -> Iterator[StoreWriter]:
    """Build a store beside `folder` and move it there whole, or leave nothing behind."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(prefix=f".{folder.name}-", dir=folder.parent))
    try:
        yield StoreWriter(draft)
        shutil.rmtree(folder, ignore_errors=True)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
