"""BrainVision: a `.vhdr` header, `.vmrk` markers and the samples.

Read here, because MNE closes up pauses, drops markers beyond the samples, ignores the byte order,
reads no vectorized text, and opens whatever path a header names.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from portal.eeg import limits
from portal.eeg.header import MICROVOLTS, Channel
from portal.eeg.readers.clock import UNTIMED_JOINS, Clock
from portal.eeg.readers.fields import compact_moment, later, number, rate_from_interval
from portal.eeg.readers.folder import Folder
from portal.eeg.readers.frames import Frames, count_warning
from portal.eeg.readers.settings import Settings, plain
from portal.eeg.readers.source import Block, Source, Timeline
from portal.eeg.readers.text.lines import spool_lines
from portal.eeg.readers.text.rows import Rows
from portal.eeg.tables import Layout
from portal.eeg.text import read_head

COMMON, BINARY, ASCII = "commoninfos", "binaryinfos", "asciiinfos"
DTYPES = {
    "INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4", "IEEE_FLOAT_64": "f8",
}  # fmt: skip
PAUSE_SLACK_S = 0.02


@dataclass(frozen=True)
class _Marker:
    """`at` and `length` are seconds of stored samples."""

    kind: str
    text: str
    at: float
    length: float
    date: datetime | None

    @property
    def starts_segment(self) -> bool:
        return self.kind.lower() == "new segment"


class BrainVision(Source):
    format = "BrainVision"

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        text = plain(head)
        titled = re.match(rb"brain ?vision.{0,40}header file", text)
        return bool(titled or (b"[common infos]" in text and b"numberofchannels" in text))

    @classmethod
    def side_files(cls, path: Path, folder: Folder) -> list[Path]:
        return [file for file in _files(Settings(path), folder) if file]

    def open(self) -> None:
        self._header = header = Settings(self.path)
        self._data, self._markers = _files(header, self.folder)
        header.choice(COMMON, "DataType", "TIMEDOMAIN")
        self._rate = rate_from_interval(header.number(COMMON, "SamplingInterval"), 1e6)
        limits.check_rate(self.path, self._rate)
        count = header.count(COMMON, "NumberOfChannels")
        limits.CHANNELS.check(self.path, count)
        entries = {key.lower(): value for key, value in header.pairs("channelinfos")}
        described = [self._channel(entries.get(f"ch{i}", "")) for i in range(1, count + 1)]
        self.channels = [channel for channel, _ in described]
        self._gains = [gain for _, gain in described]
        self.warnings += header.warnings
        if absent := sum(f"ch{i}" not in entries for i in range(1, count + 1)):
            self.warnings.append(f"The header gives no name or scale for {absent} of its channels.")

    def timeline(self) -> Timeline:
        markers = self._read_markers()
        segments = [marker for marker in markers if marker.starts_segment]
        dated = [(marker.at, marker.date) for marker in segments if marker.date]
        start = later(dated[0][1], -dated[0][0]) if dated else None
        stamps = [(at, (date - start).total_seconds()) for at, date in dated if start]
        clock = Clock(self._frames.count / self._rate, stamps, max(PAUSE_SLACK_S, 1 / self._rate))
        self.warnings += clock.warnings
        if any(0 < marker.at < clock.stored_s and not marker.date for marker in segments):
            self.warnings.append(UNTIMED_JOINS)
        events = [
            clock.event(marker.at, marker.length, marker.text or marker.kind)
            for marker in markers
            if marker.text or marker.at > 0 or not marker.starts_segment
        ]
        return Timeline(clock, start, events)

    def blocks(self) -> Iterator[Block]:
        gains = [*self._gains, 0.0][: self._frames.width]
        return (block[: len(self.channels)] for block in self._frames.scaled(gains))

    def _channel(self, entry: str) -> tuple[Channel, float]:
        name, _, resolution, unit, *_ = [*_fields(entry), "", "", ""]
        gain = number(resolution or "1")
        if gain is None:
            raise self.refuse(f"the resolution of {name} must be a number, not {resolution[:40]!r}")
        return Channel(name, self._rate, unit or MICROVOLTS, ""), gain

    @cached_property
    def _frames(self) -> Frames:
        header = self._header
        order = header.choice(COMMON, "DataOrientation", "MULTIPLEXED", "VECTORIZED")
        stated = header.count(COMMON, "DataPoints", 0)
        if header.choice(COMMON, "DataFormat", "BINARY", "ASCII") == "ASCII":
            frames = self._text_frames(order == "VECTORIZED")
            if stated and frames.count != stated:
                self.warnings.append(count_warning(frames.count, stated))
            return frames
        for key in ("ChannelOffset", "SegmentHeaderSize"):
            if header.count(BINARY, key, 0):
                raise header.refuse(BINARY, key, "0")
        big_endian = header.choice(BINARY, "UseBigEndianOrder", "NO", "YES") == "YES"
        dtype = DTYPES[header.choice(BINARY, "BinaryFormat", *DTYPES)]
        return Frames.filling(
            self._data,
            (">" if big_endian and dtype[0] != "f" else "<") + dtype,  # It is for integers alone.
            len(self.channels) + (self.path.suffix.lower() == ".ahdr"),  # An uncounted channel.
            self.warnings,
            stated=stated,
            margins=(header.count(BINARY, "DataOffset", 0), header.count(BINARY, "TrailerSize", 0)),
            by_channel=order == "VECTORIZED",
        )

    def _text_frames(self, by_channel: bool) -> Frames:
        lines, columns = (self._header.count(ASCII, key, 0) for key in ("SkipLines", "SkipColumns"))
        limits.CHANNELS.check(self.path, columns)
        width = len(self.channels)
        if by_channel:
            return spool_lines(self._data, width, (lines, columns), self.resources)
        symbol, sample = self._header.text(ASCII, "DecimalSymbol"), read_head(self._data)[-200:]
        comma = symbol == "," or (not symbol and "." not in sample and " " in sample.strip())
        delimiter = "," if not comma and "," in sample else " "
        rows = Rows(self._data, Layout(delimiter, comma, columns + width, lines), self.warnings)
        return Frames.spooled(rows.read(range(columns, columns + width)), width, self.resources)

    def _read_markers(self) -> list[_Marker]:
        if self._markers is None:
            if self._header.text(COMMON, "MarkerFile"):
                self.warnings.append(
                    f"The marker file {self.path.stem}.vmrk is missing, so the events, the start"
                    " time and any pauses are unknown."
                )
            return []
        file = Settings(self._markers)
        self.warnings += file.warnings
        lines = file.lines("markerinfos")
        limits.EVENTS.check(self._markers, len(lines))
        entries = file.pairs("markerinfos")
        markers = [marker for _, entry in entries if (marker := self._marker(entry))]
        if not file.lines("") and not lines:
            self.warnings.append(f"{self._markers.name} is empty, so there are no events.")
        if unread := len(lines) - len(markers):
            self.warnings.append(f"Markers that cannot be read are left out: {unread:,}.")
        return sorted(markers, key=lambda marker: marker.at)

    def _marker(self, entry: str) -> _Marker | None:
        kind, text, place, size, _, date, *_ = [*_fields(entry), *[""] * 5]
        position, points = number(place), number(size) or 0.0
        if position is None:
            return None
        length = points / self._rate if points > 1 else 0.0
        return _Marker(kind, text, (position - 1) / self._rate, length, compact_moment(date))


def _files(header: Settings, folder: Folder) -> tuple[Path, Path | None]:
    path = header.path
    data = folder.require(path, header.text(COMMON, "DataFile"), ".eeg", ".dat", ".seg")
    return data, folder.find(path, header.text(COMMON, "MarkerFile"), ".vmrk", ".amrk")


def _fields(entry: str) -> list[str]:
    return [field.strip().replace("\\1", ",") for field in entry.split(",", 7)]
