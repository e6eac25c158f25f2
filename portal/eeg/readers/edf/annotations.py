"""The time-stamped annotation lists of EDF+, read as leniently as real files need."""

import re
from pathlib import Path

from portal.eeg import limits
from portal.eeg.header import Event
from portal.eeg.readers.fields import decode_all, number

_LIST = re.compile(rb"[^\0]+")
_TIME = re.compile(rb"\s*([+-]?[\d.,]{1,30}(?:[eE][+-]?\d{1,2})?)\s*(?:\x15([^\x15]*))?")


class Annotations:
    """Collects the events of one record after another. What cannot be read is counted."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._found: list[tuple[float, float, bytes]] = []
        self._text_bytes = 0
        self._unreadable = 0

    def take(self, data: bytes) -> float | None:
        """Read one annotation signal of one record. Returns its time stamp, where it has one."""
        stamp = None
        for place, match in enumerate(_LIST.finditer(data.rstrip(b"\0"))):
            first, *texts = match[0].split(b"\x14", 2 * limits.EVENTS.most)
            time = _time(first)
            if time is None or not texts:
                self._unreadable += bool(match[0].strip())
                continue
            if place == 0 and not texts[0]:
                stamp = time[0]
            self._take_texts(time, texts)
        return stamp

    def events(self, first_stamp: float, warnings: list[str]) -> list[Event]:
        texts = decode_all([text for _, _, text in self._found], warnings)
        if self._unreadable:
            warnings.append(f"Annotations that cannot be read are left out: {self._unreadable:,}.")
        return [
            Event(round(onset - first_stamp, 9), duration, text)
            for (onset, duration, _), text in zip(self._found, texts, strict=True)
        ]

    def _take_texts(self, time: tuple[float, float], texts: list[bytes]) -> None:
        for place, text in enumerate(texts):
            # Nihon Kohden runs one list into the next. A last "+2" has nothing to time: it is text.
            runs_on = place and text[:1] in (b"+", b"-") and any(texts[place + 1 : place + 2])
            if runs_on and (next_time := _time(text)):
                time = next_time
            elif text.strip():
                self._found.append((*time, text.strip()))
                self._text_bytes += len(text)
                limits.EVENTS.check(self._path, len(self._found))
                limits.HEADER_BYTES.check(self._path, self._text_bytes)


def _time(field: bytes) -> tuple[float, float] | None:
    match = _TIME.fullmatch(field)
    onset = number(match[1]) if match else None
    if match is None or onset is None:
        return None
    return onset, max(number(match[2] or b"0") or 0.0, 0.0)
