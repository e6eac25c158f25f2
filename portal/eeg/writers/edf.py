"""A clip or a whole recording as EDF+, streamed.

The file is always continuous (EDF+C). MNE and many viewers close up the gaps of EDF+D, which moves
every later label to the wrong second. So a gap is filled with a flat line and annotated.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.header import MICROVOLTS, Event, Header
from portal.eeg.kinds import Mark
from portal.eeg.privacy import Privacy
from portal.eeg.signals import Signals
from portal.eeg.spans import Span
from portal.eeg.writers.edfheader import header_bytes
from portal.eeg.writers.edfnotes import GAP, MISSING, Notes, mark_event, on_channel
from portal.eeg.writers.edfscales import record_duration
from portal.eeg.writers.edftraces import Trace, edf_labels

MAX_FILLED_S = 7 * 86400
_BLOCK_BYTES = 4 << 20
_COARSE_UV = 1.0

Timed = TypeVar("Timed", Mark, Event)


class EdfExport:
    """Iterate over it for the bytes, or `write` it. Making one reads the samples once.

    `span` is the clip in seconds, by default all. Rejected marks are left out.

    Attributes:
        size: In bytes.
        start: Of the first sample, as the file shows it.
        duration_s: With the padding of the last record.
        events: The annotations, in seconds from the first sample.
        warnings: What the file could not hold exactly.
    """

    def __init__(
        self, signals: Signals, marks: Iterable[Mark], privacy: Privacy, span: Span | None = None
    ) -> None:
        header = signals.header
        span = _clip(header, span)
        length = span[1] - span[0]
        rates = [channel.rate_hz for channel in header.channels]
        record_s = record_duration(rates, length)
        labels = edf_labels(header.channels)
        self.traces = [Trace(signals, i, label, span, record_s) for i, label in enumerate(labels)]
        self._records = math.ceil((length - 0.5 / max(rates)) / float(record_s))
        self.duration_s = self._records * float(record_s)
        self.start = privacy.shift(header.start, span[0])

        kept = _within((mark for mark in marks if not mark.rejected), span)
        self.events = [mark_event(mark, privacy) for mark in kept]
        self.events += _within(header.events, span) if privacy.free_text else []
        self.events += self._unrecorded(header, span)
        self._notes = Notes(self.events, self._records, record_s, self.start)

        columns = [*(trace.header for trace in self.traces), self._notes.header]
        self._header = header_bytes(columns, self._records, record_s, self.start, privacy)
        self._record_bytes = 2 * sum(column.samples for column in columns)
        self.size = len(self._header) + self._records * self._record_bytes
        self.warnings = tuple(warning for trace in self.traces for warning in _losses(trace))

    def _unrecorded(self, header: Header, span: Span) -> list[Event]:
        """Annotations for every sample that is made up."""
        recorded = [(a - span[0], b - span[0]) for a, b in spans.intersect(header.recorded, [span])]
        shortest = 0.5 / max(trace.rate_hz for trace in self.traces)
        gaps = spans.subtract([(0.0, self.duration_s)], recorded)
        events = [Event(a, b - a, GAP) for a, b in gaps if b - a > shortest]
        for trace in self.traces:
            holes = spans.intersect(trace.holes, recorded)
            text = on_channel(MISSING, trace.header.label)
            events += [Event(a, b - a, text) for a, b in holes if (b - a) * trace.rate_hz > 0.99]
        return events

    def __iter__(self) -> Iterator[bytes]:
        yield self._header
        stride = max(_BLOCK_BYTES // self._record_bytes, 1)
        for first in range(0, self._records, stride):
            last = min(first + stride, self._records)
            notes = b"".join(map(self._notes.record, range(first, last)))
            columns = [trace.records(first, last) for trace in self.traces]
            columns.append(np.frombuffer(notes, "<i2").reshape(last - first, -1))
            yield np.concatenate(columns, axis=1, dtype="<i2").tobytes()

    def write(self, path: Path) -> None:
        with path.open("wb") as file:
            file.writelines(self)


def _clip(header: Header, span: Span | None) -> Span:
    """The part of `span` inside the recording, on samples of the fastest channel."""
    if not header.channels or not header.segments:
        raise BadInput("the recording has no signals to export")
    start, stop = span or (0.0, header.duration_s)
    rate = max(channel.rate_hz for channel in header.channels)
    first = last = 0
    if math.isfinite(start) and math.isfinite(stop):
        first, last = (round(min(max(t, 0), header.duration_s) * rate) for t in (start, stop))
    if last <= first:
        raise BadInput(
            f"a clip must hold some of the recording's 0 to {header.duration_s:g} s, "
            f"not {start:g} to {stop:g} s"
        )
    clip = (first / rate, last / rate)
    if (filled := spans.total(spans.subtract([clip], header.recorded))) > MAX_FILLED_S:
        raise BadInput(
            f"the recording's gaps last {filled / 86400:.1f} days, over the limit of "
            f"{MAX_FILLED_S // 86400} that an export fills: export its parts as clips"
        )
    return clip


def _within(items: Iterable[Timed], span: Span) -> list[Timed]:
    """Cut to the span, and timed from its start."""
    start, stop = span
    cut = []
    for item in items:
        end = item.onset + item.duration
        if item.onset < stop and (end > start or item.onset >= start):
            onset = max(item.onset, start)
            cut.append(replace(item, onset=onset - start, duration=min(end, stop) - onset))
    return cut


def _losses(trace: Trace) -> Iterator[str]:
    channel, label = trace.channel, trace.header.label
    if label != channel.name:
        yield f"The channel {channel.name!r} is named {label!r}."
    if channel.unit == MICROVOLTS and channel.type == "eeg" and trace.step > _COARSE_UV:
        yield f"{label} spans so wide a range that 16 bits give steps of {trace.step:.2g} µV."
    if not math.isclose(trace.rate_hz, channel.rate_hz, rel_tol=1e-6):
        yield f"{label} is written at {trace.rate_hz:g} Hz, not {channel.rate_hz:g} Hz."
