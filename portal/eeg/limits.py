"""The most that a recording may hold. Each lies well above a week of clinical monitoring."""

from dataclasses import dataclass
from pathlib import Path

from portal.eeg.errors import BadInput


@dataclass(frozen=True)
class Limit:
    most: int
    what: str

    def check(self, path: Path, value: float) -> None:
        if not value <= self.most:
            raise BadInput(
                f"{path.name}: {value:,.0f} {self.what}, where the limit is {self.most:,}"
            )


FILE_BYTES = Limit(10**12, "bytes")
HEADER_BYTES = Limit(32 * 10**6, "bytes of header or event text")
CHANNELS = Limit(2048, "channels")
RATE_HZ = Limit(100_000, "samples a second")
DURATION_S = Limit(100 * 86_400, "seconds from start to end")
EVENTS = Limit(500_000, "events")
SEGMENTS = Limit(100_000, "separately recorded stretches")
RECORDS = Limit(20 * 10**6, "EDF+ records")
HEADER_LINES = Limit(10**6, "lines in a header or marker file")
BLOCKS = Limit(10_000, "Nihon Kohden blocks")
ZIP_FILES = Limit(20_000, "files in one zip")
ZIP_LIST_BYTES = Limit(8 * 10**6, "bytes in the zip's list of files")

MIN_RATE_HZ = 1e-4
MAX_EXPANSION = 100
FREE_EXPANSION_BYTES = 256 * 10**6  # Flat signals pack far better than 100 to 1.


def check_rate(path: Path, rate_hz: float) -> None:
    if not rate_hz >= MIN_RATE_HZ:
        raise BadInput(
            f"{path.name}: the sampling rate must be at least {MIN_RATE_HZ:g} Hz, not {rate_hz:g}"
        )
    RATE_HZ.check(path, rate_hz)


def expansion(packed_bytes: int) -> Limit:
    """What compressed data of this size may unpack to."""
    most = min(max(MAX_EXPANSION * packed_bytes, FREE_EXPANSION_BYTES), FILE_BYTES.most)
    return Limit(most, "bytes when unpacked")
