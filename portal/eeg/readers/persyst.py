"""Persyst: a `.lay` header and its `.dat` samples.

Read here, because MNE ignores [SampleTimes], and with it the gaps, ignores HeaderLength and the
numbers in [ChannelMap], and fails without a birth date.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from portal.eeg import limits
from portal.eeg.header import MICROVOLTS, Channel, Event
from portal.eeg.readers.clock import Clock
from portal.eeg.readers.fields import DAY_S, calendar_day, later, number, time_of_day
from portal.eeg.readers.folder import Folder
from portal.eeg.readers.frames import Frames
from portal.eeg.readers.settings import Settings, plain
from portal.eeg.readers.source import Block, Source, Timeline

INFO = "fileinfo"
DTYPES = {"0": "<i2", "7": "<i4"}
DRIFT_S = 0.1  # The computer's clock is noted every so often, and wanders from the amplifier's.


class Persyst(Source):
    format = "Persyst"

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        text = plain(head)
        # A long list of comments or a montage may come before [FileInfo].
        by_name = path.suffix.lower() == ".lay" and text.startswith(b"[")
        return by_name or bool(b"[fileinfo]" in text and re.search(rb"\bfile ?(type)? *=", text))

    @classmethod
    def side_files(cls, path: Path, folder: Folder) -> list[Path]:
        return [_data_file(Settings(path), folder)]

    def open(self) -> None:
        self._header = header = Settings(self.path)
        self.warnings += header.warnings
        # Other file types only point at a recording in some other format.
        header.choice(INFO, "FileType", "INTERLEAVED", "32BITINTERLEAVED")
        self._rate = header.number(INFO, "SamplingRate")
        limits.check_rate(self.path, self._rate)
        self._gain = header.number(INFO, "Calibration")
        width = header.count(INFO, "WaveformCount")
        limits.CHANNELS.check(self.path, width)
        names = {number(place): name for name, place in header.pairs("channelmap")}
        self.channels = [
            Channel(names.get(place, ""), self._rate, MICROVOLTS, "" if names else "eeg")
            for place in range(1, width + 1)
        ]
        self._frames = Frames.filling(
            _data_file(header, self.folder),
            DTYPES[header.choice(INFO, "DataType", *DTYPES)],
            width,
            self.warnings,
            margins=(header.count(INFO, "HeaderLength", 0), 0),
        )

    def timeline(self) -> Timeline:
        stamps = self._stamps()
        first = stamps[0][1] - stamps[0][0] if stamps else None
        stamps = [(stored, clock - (first or 0.0)) for stored, clock in stamps]
        clock = Clock(self._frames.count / self._rate, stamps, DRIFT_S)
        self.warnings += clock.warnings
        return Timeline(clock, self._start(first), self._comments(clock))

    def blocks(self) -> Iterator[Block]:
        return self._frames.scaled(self._gain)

    def _stamps(self) -> list[tuple[float, float]]:
        """Seconds into the samples, and seconds since the first midnight."""
        limits.EVENTS.check(self.path, len(self._header.lines("sampletimes")))
        pairs = [(number(key), number(value)) for key, value in self._header.pairs("sampletimes")]
        stamps: list[tuple[float, float]] = []
        for sample, clock in sorted((s, c) for s, c in pairs if s is not None and c is not None):
            stored = sample / self._rate
            early = stamps[-1][1] + stored - stamps[-1][0] - clock if stamps else 0.0
            # Some writers start again from 0 at midnight. An hour back is summer time ending.
            days = max((early - 7200) // DAY_S + 1, 0)
            stamps.append((stored, clock + days * DAY_S))
        return stamps

    def _start(self, first_stamp: float | None) -> datetime | None:
        date = self._header.text("patient", "TestDate")
        day = calendar_day(date, self.warnings)
        seconds = time_of_day(self._header.text("patient", "TestTime"))
        # The stamp has the fraction of a second, but a clip may keep that of its whole recording.
        if first_stamp is not None and (seconds is None or abs(first_stamp - seconds) < 1):
            seconds = first_stamp
        return None if seconds is None else later(day, seconds)

    def _comments(self, clock: Clock) -> list[Event]:
        """Their times count the stored samples, not the clock."""
        lines = self._header.lines("comments")
        limits.EVENTS.check(self.path, len(lines))
        events = []
        for line in lines:
            onset, duration, _, _, text, *_ = [*line.split(",", 4), *[""] * 4]
            if (at := number(onset)) is not None and text:
                events.append(clock.event(at, number(duration) or 0.0, text.strip()))
        if unread := len(lines) - len(events):
            self.warnings.append(f"Comments that cannot be read are left out: {unread:,}.")
        return events


def _data_file(header: Settings, folder: Folder) -> Path:
    return folder.require(header.path, header.text(INFO, "File"), ".dat")
