"""EDF+ annotations: how a mark is spelt in one, and how they fill the data records."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from portal.eeg.header import Event
from portal.eeg.kinds import Mark
from portal.eeg.privacy import Privacy
from portal.eeg.tables.cells import format_number
from portal.eeg.writers.edfheader import ANNOTATIONS, SignalHeader, header_bytes

CHANNEL_SIGN = "@@"
"""MNE's way to tie an annotation to a channel: "spike@@F7"."""
COMMENT_SIGN = " // "
GAP = "BAD_ACQ_SKIP"
"""MNE's word for time in which nothing was recorded."""
MISSING = "BAD_missing"
# Every record has room for the longest annotation, so one essay would swell the whole file.
_MAX_TEXT = 500
_TIMEKEEPING_BYTES = 24


def mark_event(mark: Mark, privacy: Privacy) -> Event:
    comment = re.sub("@+", "@", mark.comment[:_MAX_TEXT]) if privacy.free_text else ""
    text = mark.kind + (COMMENT_SIGN + comment if comment else "")
    return Event(mark.onset, mark.duration, on_channel(text, mark.channel))


def on_channel(text: str, channel: str) -> str:
    sign = " " * text.endswith("@") + CHANNEL_SIGN  # Or the channel's name would begin with it.
    return text + sign + re.sub("@+", "@", channel) if channel else text


class Notes:
    """The annotation signal. Events fill the records from the first, in order of onset."""

    def __init__(
        self, events: Iterable[Event], records: int, record_s: str, start: datetime | None
    ) -> None:
        self._record_s = Decimal(record_s)
        # The header holds whole seconds, and annotations count from there.
        self._offset = Decimal(start.microsecond if start else 0) / 1_000_000
        ordered = sorted(events, key=lambda event: event.onset)
        lists = [self._list(event) for event in ordered]
        room = max(map(len, lists), default=0) + sum(map(len, lists)) // records + 1
        self._filled = _pack(lists, room)
        self.header = SignalHeader(ANNOTATIONS, (_TIMEKEEPING_BYTES + room + 1) // 2)

    def record(self, index: int) -> bytes:
        onset = f"+{self._offset + index * self._record_s:f}\x14\x14\0".encode()
        events = self._filled[index] if index < len(self._filled) else b""
        return (onset + events).ljust(2 * self.header.samples, b"\0")

    def _list(self, event: Event) -> bytes:
        onset = self._offset + Decimal(format_number(event.onset))
        duration = f"\x15{format_number(event.duration)}" if event.duration > 0 else ""
        text = re.sub(r"[\x00-\x1f]+", " ", event.text[: 2 * _MAX_TEXT])
        return f"{onset:+f}{duration}\x14{text}\x14\0".encode(errors="replace")


def _pack(lists: Sequence[bytes], room: int) -> list[bytes]:
    records = [bytearray()]
    for item in lists:
        if len(records[-1]) + len(item) > room:
            records.append(bytearray())
        records[-1] += item
    return [bytes(record) for record in records]


def annotations_file(events: Iterable[Event], start: datetime | None, privacy: Privacy) -> bytes:
    """An EDF+ file without signals. `start` is as the file shows it."""
    notes = Notes(events, 1, "0", start)
    return header_bytes([notes.header], 1, "0", start, privacy) + notes.record(0)
