"""The ASCII export: a line of settings, a line of names, then a line per sample."""

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from portal.eeg import limits
from portal.eeg.header import MICROVOLTS, Channel
from portal.eeg.readers.clock import Clock
from portal.eeg.readers.fields import number, rate_from_interval
from portal.eeg.readers.frames import Frames, count_warning
from portal.eeg.readers.settings import plain
from portal.eeg.readers.source import Block, Source, Timeline
from portal.eeg.readers.text.rows import Rows
from portal.eeg.tables import Layout
from portal.eeg.text import read_head

HEAD_BYTES = 2**18
INTERVAL = "SamplingInterval[ms]"


class NihonKohdenAscii(Source):
    format = "Nihon Kohden ASCII"

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return b"timepoints" in plain(head) and INTERVAL.lower().encode() in plain(head)

    def open(self) -> None:
        lines = enumerate(read_head(self.path, HEAD_BYTES).split("\n"))
        filled = ((at, line.strip()) for at, line in lines if line.strip())
        self._settings = next((line for _, line in filled if INTERVAL.lower() in line.lower()), "")
        self._rate = rate_from_interval(self._setting(INTERVAL), 1e3)
        limits.check_rate(self.path, self._rate)
        width = self._setting("Channels")
        limits.CHANNELS.check(self.path, width)
        at, names = next(filled, (0, ""))
        self.channels = [
            Channel(name, self._rate, MICROVOLTS, "") for name in self._names(names, width)
        ]
        comma = "," in next(filled, (0, ""))[1]
        self._layout = Layout(" ", comma, len(self.channels), at + 1)

    def timeline(self) -> Timeline:
        stated = int(self._setting("TimePoints"))
        if self._frames.count != stated:
            self.warnings.append(count_warning(self._frames.count, stated))
        return Timeline(Clock(self._frames.count / self._rate))  # It has a time, but no date.

    def blocks(self) -> Iterator[Block]:
        return self._frames.scaled(1 / self._setting("Bins/uV", "1"))

    @cached_property
    def _frames(self) -> Frames:
        width = self._layout.width
        rows = Rows(self.path, self._layout, self.warnings)
        return Frames.spooled(rows.read(range(width)), width, self.resources)

    def _setting(self, key: str, default: str = "") -> float:
        pattern = re.escape(key).replace("uV", ".V") + r"\s*=\s*(\S*)"
        match = re.search(pattern, self._settings, re.IGNORECASE)
        text = match[1] if match else default
        value = number(text)
        if value is None or value <= 0:
            raise self.refuse(f"{key} must be a number above 0, not {text[:40]!r}")
        return value

    def _names(self, line: str, width: float) -> list[str]:
        """A name may hold a space, as in "EEG Fp1-AV", "Fp1 -AV" or "DC 01"."""
        readings = (
            line.split(),
            re.split(r"\t\s*|\s{2,}", line),
            re.findall(r"(?:(?:EEG|POL) )?\S+(?: *[-(] *\S+| \d+\b)?", line),
        )
        for names in readings:
            if len(names) == width:
                return names
        raise self.refuse(f"it states {width:g} channels, but names {len(readings[0])}")
