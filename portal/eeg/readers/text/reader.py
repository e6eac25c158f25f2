"""A table with a column per channel."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from portal.eeg import limits
from portal.eeg.header import Channel
from portal.eeg.readers.clock import Clock
from portal.eeg.readers.fields import DAY_S, later
from portal.eeg.readers.frames import Frames
from portal.eeg.readers.source import BLOCK_VALUES, Block, Source, Timeline
from portal.eeg.readers.text.columns import Column, sniff_table
from portal.eeg.readers.text.rows import Rows
from portal.eeg.readers.text.stamps import (
    EPOCH,
    SINCE_EPOCH_S,
    Stamps,
    parse_stamp,
    read_stamps,
    seconds_per_unit,
)

USUAL_RATE_HZ = 256.0
BONN_SAMPLES, BONN_RATE_HZ = 4097, 173.61
RATE_SLACK = 0.05  # Stamps that are set on arrival stray by a few per cent.
MAX_DROPOUT_S = 3600.0
ZONE_STEP_S = 900
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")


class Text(Source):
    may_be_side_file = True

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        # UTF-16 has a few such bytes, in the names of columns in other alphabets.
        is_binary = len(_BINARY.findall(head)) > len(head) / 20
        return not is_binary and sniff_table(path) is not None

    def open(self) -> None:
        table = sniff_table(self.path)
        if table is None:
            raise self.refuse("not a table of samples")
        self._table = table
        self.format = "OpenBCI" if table.head.is_openbci else "Text"
        self._signals = table.having("signal", "marks")
        limits.CHANNELS.check(self.path, len(self._signals))
        # An unnamed column that rises may merely count the rows, so any named one comes first.
        times = [*table.having("time"), *table.having("clock")]
        self._time = min(times, key=lambda column: not column.name, default=None)
        parsers = {column.index: parse_stamp for column in table.having("clock")}
        noted = [column.index for column in table.having("marks", "notes")]
        coded = {column.index: column.name for column in table.having("notes")}
        self._rows = Rows(self.path, table.head.layout, self.warnings, parsers, noted, coded)
        self._rate = table.head.rate_hz or self._find_rate()
        limits.check_rate(self.path, self._rate)
        self.channels = [self._channel(column) for column in self._signals]
        self.channels_are_named = table.is_named or len(table.having("signal")) == 1

    def timeline(self) -> Timeline:
        clock = self._clock
        self.warnings += [*clock.warnings, *self._doubts_of_rate()]
        events = [clock.event(row / self._rate, 0.0, text) for row, text in self._rows.notes]
        if self._fills_dropouts:
            lost = clock.at(clock.stored_s) - clock.stored_s
            self.warnings.append(f"The time stamps show dropouts: {lost:,.3f} s are missing.")
            clock = Clock(round(clock.at(clock.stored_s) * self._rate) / self._rate)
        return Timeline(clock, self._start(), events)

    def blocks(self) -> Iterator[Block]:
        width, row, done = len(self.channels), 0, 0
        for segment in self._clock.segments:
            lost = round(segment.onset * self._rate) - done if self._fills_dropouts else 0
            for first in range(0, lost, BLOCK_VALUES // width):
                yield [np.full(min(BLOCK_VALUES // width, lost - first), np.nan)] * width
            count = round(segment.duration * self._rate)
            yield from (list(values[:width]) for values in self._frames.read(row, row + count))
            row, done = row + count, done + max(lost, 0) + count

    def _start(self) -> datetime | None:
        """In UTC, unless a second column has the wall clock and so shows the time zone."""
        first = self._first_s
        if first is None:
            return None
        clocks = self._table.having("clock")
        wall = parse_stamp(clocks[0].first, self.warnings) if clocks else None
        zone = 0.0 if wall is None else (wall - first + DAY_S / 2) % DAY_S - DAY_S / 2
        return later(EPOCH, first + round(zone / ZONE_STEP_S) * ZONE_STEP_S)

    def _channel(self, column: Column) -> Channel:
        kind = "trigger" if column.role == "marks" else "" if self._table.is_named else "eeg"
        return Channel(column.name, self._rate, column.unit, kind)

    @cached_property
    def _frames(self) -> Frames:
        """The signals, then the times if there are any."""
        columns = [column.index for column in (*self._signals, self._time) if column]
        return Frames.spooled(self._rows.read(columns), len(columns), self.resources)

    @cached_property
    def _stamps(self) -> Stamps | None:
        if self._time is None:
            return None
        chunks = (values[-1] for values in self._frames.read())
        is_clock = self._time.role == "clock"
        return read_stamps(self.path, "s" if is_clock else self._time.unit, chunks, is_clock)

    @cached_property
    def _scale(self) -> float | None:
        """Seconds per unit of the time column. None where it may merely count the samples."""
        stamps = self._stamps
        if self._time is None or stamps is None:
            return None
        name = "s" if self._time.role == "clock" else self._time.unit
        if stated := seconds_per_unit(name, stamps.first):
            return stated
        step = 1 / stamps.rate(1.0)
        if step < 0.2:
            return 1.0
        if abs(step - 1) < 1e-6 or step > 50:
            return None
        self.warnings.append("The times have no unit. By their steps they are milliseconds.")
        return 1e-3

    def _find_rate(self) -> float:
        if self._stamps and self._scale:
            return self._stamps.rate(self._scale)
        self.rate_is_stated = False
        is_bonn = len(self._signals) == 1 and self._frames.count == BONN_SAMPLES
        return BONN_RATE_HZ if is_bonn else USUAL_RATE_HZ

    def _doubts_of_rate(self) -> list[str]:
        stamps, scale = self._stamps, self._scale
        if not (stamps and scale):
            return []
        stamped, unsure_s = stamps.rate(scale), stamps.jitter * scale * len(stamps.runs)
        if abs(self._rate / stamped - 1) <= RATE_SLACK + unsure_s / self._clock.stored_s:
            return []
        return [
            f"The title says {self._rate:g} Hz, but the times run at {stamped:g} Hz. "
            "If the title is wrong, correct the rate."
        ]

    @cached_property
    def _clock(self) -> Clock:
        stamps, scale = self._stamps, self._scale
        breaks = stamps.breaks if stamps and scale else []
        timed = [(row / self._rate, time * (scale or 0.0)) for row, time in breaks]
        clock = Clock(self._frames.count / self._rate, timed, 0.5 / self._rate)
        limits.DURATION_S.check(self.path, clock.at(clock.stored_s) if self.rate_is_stated else 0)
        return clock

    @property
    def _first_s(self) -> float | None:
        """The first stamp, where stamps are seconds since 1970."""
        first = self._stamps.first * self._scale if self._stamps and self._scale else 0.0
        return first if SINCE_EPOCH_S[0] < first < SINCE_EPOCH_S[1] else None

    @cached_property
    def _fills_dropouts(self) -> bool:
        """A stream that is stamped on arrival loses samples while the recording goes on.

        Those are missing samples, as empty cells are. A long absence is a pause, and so a gap.
        """
        lost = self._clock.at(self._clock.stored_s) - self._clock.stored_s
        is_stream = self._first_s is not None and self._table.having("time")
        small = lost * self._rate * len(self.channels) < 64 * BLOCK_VALUES
        return bool(is_stream) and len(self._clock.segments) > 1 and lost <= MAX_DROPOUT_S and small
