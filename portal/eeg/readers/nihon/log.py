"""The events in a `.LOG` file, with the longer comments of a `.CMT` file."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import zip_longest
from pathlib import Path

from portal.eeg import limits
from portal.eeg.header import Event
from portal.eeg.readers.clock import Clock
from portal.eeg.readers.fields import DAY_S, compact_moment, decode_all
from portal.eeg.readers.nihon.blocks import (
    ENTRY_BYTES,
    TABLE_AT,
    TABLE_COUNT_AT,
    Addressed,
    short_moment,
)

LOG_BYTES = 45
SUB_LOGS = 22  # Block n + 22 holds the rest of block n's texts, and the fractions of a second.
COMMENTS_AT = 0x429
COMMENT_BYTES = 560
PLACEHOLDER = "P_COMMENT"


def read_log(path: Path, start: datetime | None, clock: Clock, warnings: list[str]) -> list[Event]:
    with path.open("rb") as file:
        entries = list(_entries(Addressed(file)))
    texts = decode_all([_text(entry[:20] + more[:20]) for entry, more in entries], warnings)
    onsets = [_onset(entry, more, start, clock) for entry, more in entries]
    if unread := onsets.count(None):
        warnings.append(f"Events that cannot be read are left out: {unread:,}.")
    return [Event(at, 0.0, text) for at, text in zip(onsets, texts, strict=True) if at is not None]


def with_comments(
    events: list[Event], path: Path, start: datetime, warnings: list[str]
) -> list[Event]:
    """Put each comment in the place of the placeholder that the log has at its second."""
    limits.HEADER_BYTES.check(path, path.stat().st_size)
    data = path.read_bytes()
    records = [data[at : at + COMMENT_BYTES] for at in range(COMMENTS_AT, len(data), COMMENT_BYTES)]
    texts = decode_all([record[44:428].split(b"\0")[0] for record in records], warnings)
    times = [compact_moment(record[:20].decode("latin-1")) for record in records]
    comments = [
        Event((time - start).total_seconds(), 0.0, text.strip())
        for time, text in zip(times, texts, strict=True)
        if time and text.strip()
    ]
    seconds = {int(comment.onset) for comment in comments}
    return [e for e in events if e.text != PLACEHOLDER or int(e.onset) not in seconds] + comments


def _entries(file: Addressed) -> Iterator[tuple[bytes, bytes]]:
    blocks = file.whole(TABLE_COUNT_AT, 1)
    for index in range(blocks):
        entries = _block(file, index)
        more = _block(file, index + SUB_LOGS) if blocks <= SUB_LOGS else []
        yield from zip_longest(entries, more if len(more) == len(entries) else [], fillvalue=b"")


def _block(file: Addressed, index: int) -> list[bytes]:
    address = file.whole(TABLE_AT + index * ENTRY_BYTES, 4)
    count = file.whole(address + 0x12, 1) if address else 0
    return [file.read(address + 0x14 + place * LOG_BYTES, LOG_BYTES) for place in range(count)]


def _text(field: bytes) -> bytes:
    return field.replace(b"\0", b"").strip()


def _onset(entry: bytes, more: bytes, start: datetime | None, clock: Clock) -> float | None:
    """By the entry's wall clock if it has one, and else by its count of recorded time."""
    fraction = int(more[24:30]) / 1e6 if more[24:30].isdigit() else 0.0
    time = short_moment(entry[27:39].decode("latin-1"))
    if time and start:
        onset = (time - start).total_seconds()
        # Further off, one of the two dates has been changed to hide it.
        if -DAY_S / 2 < onset < clock.at(clock.stored_s) + DAY_S / 2:
            return round(onset + fraction, 6)
    if elapsed := re.fullmatch(rb"(\d\d)(\d\d)(\d\d)", entry[20:26]):
        hours, minutes, seconds = map(int, elapsed.groups())
        return clock.at(hours * 3600 + minutes * 60 + seconds + fraction)
    return None
