"""The records of an EDF or BDF file."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portal.eeg import limits
from portal.eeg.header import Channel
from portal.eeg.readers.clock import Clock
from portal.eeg.readers.edf.annotations import Annotations
from portal.eeg.readers.edf.layout import DATE_AND_TIME, DATE_AT, Signal, read_layout
from portal.eeg.readers.fields import later
from portal.eeg.readers.source import BLOCK_VALUES, Block, Source, Timeline
from portal.eeg.signals import Floats

TRIGGER_BITS = 0xFFFF  # Above these, BioSemi's Status channel reports on the amplifier.
STAMP_SLACK_S = 0.001
MAX_ROUNDING_S = 0.05
_NUMBERS = re.compile(rb"0(?: +[-+]?\d[\d.eE+-]*){6}")


class Edf(Source):
    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        if head.startswith(b"\xffBIOSEMI"):
            return True
        # A column of numbers can start with a padded 0 too, but its first line soon ends.
        versioned = re.match(rb"0[ \0]{7}[^\r\n]*$", head[:DATE_AT]) and not _NUMBERS.match(head)
        dated = DATE_AND_TIME.match(head, DATE_AT) and head[184:192].strip(b" \0").isdigit()
        return bool(versioned or dated)

    def open(self) -> None:
        self._file = self.resources.enter_context(self.path.open("rb"))
        self._layout = layout = read_layout(self.path, self._file, self.warnings)
        self.format = layout.format
        ordinary = [signal for signal in layout.signals if not signal.is_annotations]
        self._signals = [signal for signal in ordinary if signal.samples]
        self.rate_is_stated = layout.record_s > 0 or not self._signals
        self._record_s = layout.record_s if layout.record_s > 0 else 1.0
        self.channels = [
            Channel(s.label, s.samples / self._record_s, "" if self._is_status(s) else s.unit, "")
            for s in self._signals
        ]
        if empty := [signal.label for signal in ordinary if not signal.samples]:
            self.warnings.append(f"Left out, as they have no samples: {', '.join(empty)}.")
        if unscaled := [s.label for s in self._signals if not (s.scale or self._is_status(s))]:
            self.warnings.append(
                f"Unusable, as their physical or digital range is empty: {', '.join(unscaled)}."
            )

    def timeline(self) -> Timeline:
        layout = self._layout
        if self._signals and self.rate_is_stated:
            limits.DURATION_S.check(self.path, layout.records * self._record_s)
        annotations = Annotations(self.path)
        first, clock = self._clock(self._read_annotations(annotations))
        events = annotations.events(first, self.warnings)
        return Timeline(clock, later(layout.start, first), events)

    def blocks(self) -> Iterator[Block]:
        layout = self._layout
        if not self._signals:
            return
        step = BLOCK_VALUES * layout.sample_bytes // layout.record_bytes
        for first in range(0, layout.records, step or 1):
            if not step:
                yield from self._long_record(first)
                continue
            count = min(step, layout.records - first)
            data = self._read(first, 0, count * layout.record_bytes)
            records = np.frombuffer(data, np.uint8).reshape(count, -1)
            yield [
                self._physical(s, records[:, s.first_byte :][:, : s.samples * layout.sample_bytes])
                for s in self._signals
            ]

    def _long_record(self, record: int) -> Iterator[Block]:
        """Some writers put a whole recording into one record. Take a share of each signal."""
        width = self._layout.sample_bytes
        parts = self._layout.record_bytes // (BLOCK_VALUES * width) + 1
        for part in range(parts):
            block = []
            for signal in self._signals:
                low, high = (signal.samples * edge // parts for edge in (part, part + 1))
                data = self._read(record, signal.first_byte + low * width, (high - low) * width)
                block.append(self._physical(signal, np.frombuffer(data, np.uint8)))
            yield block

    def _read(self, record: int, first_byte: int, size: int) -> bytes:
        self._file.seek(self._layout.header_bytes + record * self._layout.record_bytes + first_byte)
        return self._file.read(size)

    def _is_status(self, signal: Signal) -> bool:
        return self._layout.sample_bytes == 3 and signal.label.lower() == "status"

    def _physical(self, signal: Signal, data: NDArray[np.uint8]) -> NDArray[Any]:
        digital: NDArray[Any]
        if self._layout.sample_bytes == 2:
            digital = np.ascontiguousarray(data).reshape(-1).view("<i2")
        else:
            padded = np.zeros((data.size // 3, 4), np.uint8)
            padded[:, 1:] = data.reshape(-1, 3)
            digital = padded.reshape(-1).view("<i4") >> 8
        if self._is_status(signal):
            return np.asarray(digital & TRIGGER_BITS)
        gain, offset = signal.scale or (np.nan, np.nan)
        return np.asarray(digital * gain + offset)

    def _read_annotations(self, annotations: Annotations) -> Floats:
        """Returns each record's time stamp, NaN where it has none."""
        layout = self._layout
        signals = [s for s in layout.signals if s.is_annotations and s.samples]
        if not signals:
            return np.empty(0)
        limits.RECORDS.check(self.path, layout.records)
        limits.HEADER_BYTES.check(self.path, max(s.samples for s in signals) * layout.sample_bytes)
        stamps = np.full(layout.records, np.nan)
        for record in range(layout.records):
            for signal in signals:
                data = self._read(record, signal.first_byte, signal.samples * layout.sample_bytes)
                stamp = annotations.take(data)
                if signal is signals[0] and stamp is not None:
                    stamps[record] = stamp
        return stamps

    def _clock(self, stamps: Floats) -> tuple[float, Clock]:
        """The first record's time stamp, and the clock from there."""
        if not self._signals:
            return float(np.nan_to_num(stamps[:1]).sum()), Clock(0.0)
        stored_s = self._layout.records * self._record_s
        known = np.flatnonzero(np.abs(stamps) < limits.DURATION_S.most)
        discontinuous = self.format.endswith("+D")
        if discontinuous and len(known) < self._layout.records:
            self.warnings.append("Some records have no time stamp, so a gap may be missed.")
        if not len(known) or not self.rate_is_stated:
            return 0.0, Clock(stored_s)
        stored = known * self._record_s
        slack = max(STAMP_SLACK_S, 0.5 / max(channel.rate_hz for channel in self.channels))
        delays = _without_outliers(stamps[known] - stored)
        steps, as_written = np.diff(delays), np.diff(stamps[known] - stored)
        # Small steps backwards show how coarsely the stamps were rounded.
        slack = max(slack, -2 * as_written[as_written > -MAX_ROUNDING_S].min(initial=0.0))
        jumps = np.flatnonzero(np.abs(steps) > slack) + 1
        if not discontinuous and ((steps < -slack).any() or len(jumps) > max(len(steps) / 2, 2)):
            return float(delays[0]), Clock(stored_s)  # The stamps are nonsense: trust the "+C".
        limits.SEGMENTS.check(self.path, len(jumps))
        clocked = stored[jumps] + delays[jumps] - delays[0]
        clock = Clock(stored_s, zip(stored[jumps].tolist(), clocked.tolist(), strict=True), slack)
        self.warnings += clock.warnings
        if not discontinuous and len(clock.segments) > 1:
            self.warnings.append("The file is marked as continuous, but its time stamps show gaps.")
        return float(delays[0]), clock


def _without_outliers(delays: Floats) -> Floats:
    """Delays can only grow. A running median of three keeps such steps and drops a lone slip."""
    if len(delays) < 3:
        return delays
    middle = np.median([delays[:-2], delays[1:-1], delays[2:]], axis=0)
    return np.concatenate([delays[:1], middle, delays[-1:]])
