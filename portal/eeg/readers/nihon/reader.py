"""The native `.EEG` file."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from itertools import accumulate
from pathlib import Path

import numpy as np

from portal.eeg import limits
from portal.eeg.header import MICROVOLTS, Channel, Event
from portal.eeg.readers.clock import UNTIMED_JOINS, Clock
from portal.eeg.readers.fields import compact_moment
from portal.eeg.readers.folder import Folder
from portal.eeg.readers.frames import Frames
from portal.eeg.readers.nihon.blocks import (
    Addressed,
    Waveform,
    is_waveform,
    read_waveforms,
    waveform_addresses,
)
from portal.eeg.readers.nihon.log import read_log, with_comments
from portal.eeg.readers.settings import Settings
from portal.eeg.readers.source import Block, Source, Timeline

SIGNATURE = re.compile(rb"(EEG-\d{4}|QI-403A|DAE-2100)[ -~]{0,4}V\d\d\.\d\d")
SIDE_FILES = (".21E", ".LOG", ".PNT", ".CMT")
START_AT = 0x40
ZERO = 0x8000
MICROVOLTS_PER_STEP = 3200 / ZERO
MILLIVOLTS_PER_STEP = 12002.9 / ZERO
DC_CODES = frozenset((*range(42, 74), 76, 77))
# The inputs of the junction box by code, for where the .21E file does not name them.
_SCALP = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz E PG1 PG2 A1 A2 T1 T2"
INPUTS = dict(enumerate(_SCALP.split())) | {25 + n: f"X{n}" for n in range(1, 12)}
INPUTS |= {41 + n: f"DC{n:02}" for n in range(1, 33)} | {74: "BN1", 75: "BN2", 76: "$A1", 77: "$A2"}
INPUTS |= {88 + n: f"X{n}" for n in range(12, 166)}


class NihonKohden(Source):
    format = "Nihon Kohden"

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        if not SIGNATURE.match(head):
            return False
        with path.open("rb") as opened:
            file = Addressed(opened)
            found = any(is_waveform(file, address) for address in waveform_addresses(file))
        return found or path.suffix.upper() == ".EEG"  # If damaged, it is refused with the cause.

    @classmethod
    def side_files(cls, path: Path, folder: Folder) -> list[Path]:
        return [file for suffix in SIDE_FILES if (file := folder.find(path, "", suffix))]

    def open(self) -> None:
        with self.path.open("rb") as opened:
            file = Addressed(opened)
            self._blocks = read_waveforms(self.path, file, self.warnings)
            self._created = compact_moment(file.read(START_AT, 14).decode("latin-1"))
        self._rate, *others = sorted({block.rate_hz for block in self._blocks})
        if others:
            raise self.refuse(
                f"its blocks have different rates ({self._rate} and {others[-1]} Hz);"
                " export each as a file of its own"
            )
        limits.check_rate(self.path, self._rate)
        # The electrodes may change from block to block. Each is missing where a block lacks it.
        self._inputs = list(dict.fromkeys(key for b in self._blocks for key in _inputs(b)))
        limits.CHANNELS.check(self.path, len(self._inputs))
        filled_bytes = 2 * len(self._inputs) * sum(block.frames for block in self._blocks)
        limits.expansion(file.size).check(self.path, filled_bytes)
        names = self._names()
        self.channels = [
            *(self._channel(code, names.get(code, f"NA{code}")) for code, _ in self._inputs),
            Channel("Marks", self._rate, "", "trigger"),
        ]

    def timeline(self) -> Timeline:
        *stored, total = accumulate((b.frames / self._rate for b in self._blocks), initial=0.0)
        first = self._blocks[0].start
        stamps = [
            (at, (block.start - first).total_seconds())
            for at, block in zip(stored, self._blocks, strict=True)
            if first and block.start
        ]
        clock = Clock(total, stamps, 0.5 / self._rate)
        self.warnings += clock.warnings
        if len(stamps) < len(self._blocks) > 1:
            self.warnings.append(UNTIMED_JOINS)
        start = first or self._created
        return Timeline(clock, start, self._events(start, clock))

    def blocks(self) -> Iterator[Block]:
        for block in self._blocks:
            rows = {key: row for row, key in enumerate(_inputs(block))}
            frames = Frames(self.path, np.dtype("<u2"), len(rows) + 1, block.frames, block.offset)
            for values in frames.read():
                absent = np.full(values.shape[1], np.nan)
                signals = [
                    (values[rows[key]] - float(ZERO)) * _step(key[0]) if key in rows else absent
                    for key in self._inputs
                ]
                yield [*signals, values[-1]]

    def _channel(self, code: int, name: str) -> Channel:
        if code in DC_CODES:
            return Channel(name, self._rate, "mV", "other")
        return Channel(name, self._rate, MICROVOLTS, "")

    def _side_file(self, suffix: str, loss: str) -> Path | None:
        found = self.folder.find(self.path, "", suffix)
        if not found:
            self.warnings.append(f"{self.path.stem}{suffix} is missing, so {loss}.")
        return found

    def _names(self) -> dict[int, str]:
        path = self._side_file(".21E", "the channels have the machine's default names")
        if path is None:
            return INPUTS
        file = Settings(path)
        self.warnings += file.warnings
        pairs = [*file.pairs("reference"), *file.pairs("electrode")]
        return INPUTS | {int(k): name for k, name in pairs if name and re.fullmatch(r"\d{1,5}", k)}

    def _events(self, start: datetime | None, clock: Clock) -> list[Event]:
        log = self._side_file(".LOG", "there are no events")
        events = read_log(log, start, clock, self.warnings) if log else []
        comments = self.folder.find(self.path, "", ".CMT")
        if comments and start:
            return with_comments(events, comments, start, self.warnings)
        return events


def _inputs(block: Waveform) -> list[tuple[int, int]]:
    """Each electrode code with its count so far, since a block may hold one twice."""
    seen = Counter[int]()
    keys = []
    for code in block.codes:
        keys.append((code, seen[code]))
        seen[code] += 1
    return keys


def _step(code: int) -> float:
    return MILLIVOLTS_PER_STEP if code in DC_CODES else MICROVOLTS_PER_STEP
