"""The waveform blocks of an `.EEG` file, found through its tables of addresses."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.fields import compact_moment

TABLE_COUNT_AT = 0x91
TABLE_AT = 0x92
ENTRY_BYTES = 20
EXTENDED_AT = 0x3EE
CHANNEL_BYTES = 10
WAVEFORM = b"\x01TIME"


@dataclass(frozen=True)
class Waveform:
    """An unbroken stretch. A frame has 16 bits per electrode code, then 16 bits of marks."""

    address: int
    start: datetime | None
    rate_hz: int
    codes: tuple[int, ...]
    offset: int
    frames: int


class Addressed:
    """A file read by address. What lies beyond its end reads as nothing, or as zero."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.size = file.seek(0, 2)

    def read(self, address: int, size: int) -> bytes:
        self._file.seek(min(address, self.size))
        return self._file.read(size)

    def whole(self, address: int, size: int) -> int:
        return int.from_bytes(self.read(address, size), "little")

    def table(self, count_at: int, first_at: int) -> list[int]:
        count = self.whole(count_at, 1)
        return [self.whole(first_at + index * ENTRY_BYTES, 4) for index in range(count)]


def waveform_addresses(file: Addressed) -> list[int]:
    """Side files have the same first table, but theirs leads to no waveform."""
    controls = dict.fromkeys(file.table(TABLE_COUNT_AT, TABLE_AT))
    return [address for at in controls if at for address in file.table(at + 17, at + 18) if address]


def is_waveform(file: Addressed, address: int) -> bool:
    return file.read(address, len(WAVEFORM)) == WAVEFORM


def read_waveforms(path: Path, file: Addressed, warnings: list[str]) -> list[Waveform]:
    """In the order of the file, each with as many frames as it really holds."""
    addresses = waveform_addresses(file)
    extended = file.read(0, 8) == b"EEG-1200" and file.whole(EXTENDED_AT, 4)
    if extended:
        addresses = _extended_addresses(file, extended)
    addresses = sorted(set(addresses))
    limits.BLOCKS.check(path, len(addresses))
    found = [address for address in addresses if is_waveform(file, address)]
    stated = [_extended(path, file, at) if extended else _classic(file, at) for at in found]
    held = [
        _cut_at(block, end) for block, end in zip(stated, [*found[1:], file.size], strict=False)
    ]
    if not any(block.frames and block.codes for block in held):
        raise BadInput(f"{path.name}: no samples can be found; the file is cut short or damaged")
    cut = any(block.frames < whole.frames for block, whole in zip(held, stated, strict=True))
    if cut or len(found) < len(addresses):
        warnings.append("The file is cut short or damaged: some of its samples are not there.")
    return [block for block in held if block.frames and block.codes]


def _extended_addresses(file: Addressed, table: int) -> list[int]:
    """The EEG-1200 keeps its samples behind a second set of tables, with 64-bit addresses."""
    addresses = []
    for control in dict.fromkeys(file.table(table + 17, table + 18)):
        count = file.whole(control + 17, 1)
        # The layout is not published, so take the entry size that leads to waveforms.
        readings = [
            [_long_address(file, control + 20 + index * size) for index in range(count)]
            for size in (24, ENTRY_BYTES)
        ]
        addresses += max(readings, key=lambda found: sum(is_waveform(file, at) for at in found))
    return addresses


def _long_address(file: Addressed, at: int) -> int:
    return next((a for n in (8, 4) if is_waveform(file, a := file.whole(at, n))), file.size)


def _classic(file: Addressed, address: int) -> Waveform:
    start = short_moment(file.read(address + 0x14, 6).hex())  # Binary-coded decimal.
    rate = file.whole(address + 0x1A, 2) & 0x3FFF
    count, first = file.whole(address + 0x26, 1), address + 0x27
    codes = tuple(file.read(first, count * CHANNEL_BYTES)[::CHANNEL_BYTES])
    frames = file.whole(address + 0x1C, 4) * rate // 10
    return Waveform(address, start, rate, codes, first + count * CHANNEL_BYTES, frames)


def _extended(path: Path, file: Addressed, address: int) -> Waveform:
    start = compact_moment(file.read(address + 0x14, 20).decode("latin-1"))
    stub = _classic(file, next(iter(waveform_addresses(file)), file.size))
    rate = file.whole(address + 0x28, 4) or stub.rate_hz
    count, first = file.whole(address + 0x44, 2), address + 0x48
    limits.CHANNELS.check(path, count)
    table = file.read(first, count * CHANNEL_BYTES)
    codes = tuple(
        int.from_bytes(table[at : at + 2], "little") for at in range(0, len(table), CHANNEL_BYTES)
    )
    frames = file.whole(address + 0x2C, 4) * rate // 10
    offset = first + count * CHANNEL_BYTES
    return Waveform(address, start or stub.start, rate, codes, offset, frames)


def _cut_at(block: Waveform, end: int) -> Waveform:
    """A block whose length was never filled in runs up to the next one."""
    room = max(end - block.offset, 0) // (2 * len(block.codes) + 2)
    return replace(block, frames=min(block.frames or room, room))


def short_moment(digits: str) -> datetime | None:
    """From YYMMDDhhmmss."""
    return compact_moment(("19" if digits >= "85" else "20") + digits)
