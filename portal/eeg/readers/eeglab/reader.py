"""The fields of an EEGLAB data set."""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import Any

from portal.eeg import limits
from portal.eeg.electrodes import identify
from portal.eeg.errors import BadInput
from portal.eeg.header import MICROVOLTS, Channel, Event
from portal.eeg.readers.clock import UNTIMED_JOINS, Clock
from portal.eeg.readers.eeglab import mat5
from portal.eeg.readers.eeglab.values import Matrix, Struct
from portal.eeg.readers.fields import later, moment, number
from portal.eeg.readers.folder import Folder
from portal.eeg.readers.frames import Frames
from portal.eeg.readers.source import Block, Source, Timeline

QUICK_BYTES = 8 * 2**20
BOUNDARIES = ("boundary", "-99")
# The channel types of BIDS, and of EEGLAB's importers, that are no EEG.
SENSORS = frozenset({
    "misc", "other", "aux", "gsr", "resp", "ppg", "temp", "bio", "accel", "gyro", "audio", "pd",
    "eyegaze", "pupil", "sysclock", "adc", "dac", "meg", "megmag", "meggradaxial", "meggradplanar",
})  # fmt: skip
# The ways in which a damaged file fails, in zlib, in HDF5 or in our own reading.
_DAMAGE = (
    ValueError, LookupError, TypeError, AttributeError, OverflowError, RuntimeError, zlib.error,
)  # fmt: skip


class Eeglab(Source):
    format = "EEGLAB"

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return head.startswith((b"MATLAB 5.0", b"MATLAB 7.3", b"\x89HDF"))

    @classmethod
    def side_files(cls, path: Path, folder: Folder) -> list[Path]:
        if path.stat().st_size > QUICK_BYTES:  # Too slow to unpack for the sake of one name.
            return [file for file in [folder.find(path, "", ".fdt")] if file]
        with ExitStack() as resources:
            data = _load(path, resources)["data"]
        return [folder.require(path, data, ".fdt")] if isinstance(data, str) else []

    def open(self) -> None:
        self._set = _load(self.path, self.resources)
        self._rate = _number(self._set["srate"]) or 0.0
        limits.check_rate(self.path, self._rate)
        self._epochs = max(int(_number(self._set.get("trials")) or 1), 1)
        limits.EVENTS.check(self.path, self._epochs)
        data = self._set["data"]
        self._samples: Matrix = self._beside(data) if isinstance(data, str) else data
        limits.CHANNELS.check(self.path, self._samples.width)
        places = _structs(self._set.get("chanlocs"))
        if len(places) != self._samples.width:
            if places:
                self.warnings.append("The channel names do not fit the samples, and are left out.")
            places = [{}] * self._samples.width
        self.channels = [
            Channel(_text(place.get("labels")), self._rate, MICROVOLTS, _type(place))
            for place in places
        ]

    def timeline(self) -> Timeline:
        marks = [
            ((latency - 1) / self._rate, _number(event.get("duration")) or 0.0, text)
            for event in _structs(self._set.get("event"))
            if (latency := _number(event.get("latency"))) is not None
            for text in [_text(event.get("type")) or "event"]
        ]
        # A pause imported from BrainVision has its marker's size, 1, however long it was.
        cuts = [(at, cut if cut > 1 else 0.0) for at, cut, text in marks if text in BOUNDARIES]
        clock = self._clock(cuts)
        events = [
            clock.event(at, 0.0 if text in BOUNDARIES or length <= 1 else length / self._rate, text)
            for at, length, text in marks
        ]
        if self._epochs > 1:
            self.warnings.append(
                f"The file holds {self._epochs:,} epochs, not a continuous recording."
                " They are laid end to end, so times are not those of the clock."
            )
            each = clock.stored_s / self._epochs
            events += [Event(n * each, each, f"epoch {n + 1}") for n in range(self._epochs)]
        cut_first = sum(cut for at, cut in cuts if at < 0)
        return Timeline(clock, later(self._start(), cut_first / self._rate), events)

    def blocks(self) -> Iterator[Block]:
        return map(list, self._samples.read())

    def _beside(self, name: str) -> Matrix:
        path = self.folder.require(self.path, name, ".fdt")
        width, points = (int(_number(self._set.get(key)) or 0) for key in ("nbchan", "pnts"))
        if width < 1:
            raise self.refuse(f"nbchan must be at least 1, not {width}")
        stated, old = max(points, 0) * self._epochs, path.suffix.lower() == ".dat"
        frames = Frames.filling(path, "<f4", width, self.warnings, stated=stated, by_channel=old)
        return Matrix(width, frames.count, frames.read)

    def _clock(self, boundaries: list[tuple[float, float]]) -> Clock:
        """A boundary lies between two samples, and its duration is how many were cut out."""
        stored_s, half = self._samples.count / self._rate, 0.5 / self._rate
        inner = [(at, cut) for at, cut in sorted(boundaries) if 0 < at < stored_s - 2 * half]
        if self._epochs > 1:
            inner = []
        stamps, removed = [], 0.0
        for at, cut in inner:
            removed += round(cut) / self._rate
            resumes = (at * self._rate + 0.75) // 1 / self._rate
            stamps.append((resumes, resumes + removed))
        if any(cut < 1 for _, cut in inner):
            self.warnings.append(UNTIMED_JOINS)
        if removed:
            self.warnings.append(
                "What was cut out in EEGLAB is shown as gaps, so later times differ from EEGLAB's."
            )
        return Clock(stored_s, stamps, half)

    def _start(self) -> datetime | None:
        """Of the whole recording, before any cuts, where the importer for EDF noted it."""
        stated = next(iter(_structs(self._set.get("etc"))), {}).get("T0")
        parts = [_number([part]) for part in stated] if isinstance(stated, list) else []
        if len(parts) != 6 or None in parts:
            return None
        return later(moment(*(int(part or 0) for part in parts[:5])), parts[5] or 0.0)


def _load(path: Path, resources: ExitStack) -> Struct:
    with path.open("rb") as file:
        is_hdf5 = not file.read(10).startswith(b"MATLAB 5.0")
    failures: tuple[type[Exception], ...] = (*_DAMAGE, OSError) if is_hdf5 else _DAMAGE
    try:
        if is_hdf5:
            from portal.eeg.readers.eeglab import mat73  # h5py takes a while to import.

            variables = mat73.read_variables(path, resources)
        else:
            variables = mat5.read_variables(path, resources)
    except failures as error:
        raise BadInput(f"{path.name}: the MATLAB file is cut short or damaged ({error})") from error
    # Since 2021 the fields are variables of their own, without the struct around them.
    fields = next(iter(_structs(variables.get("EEG"))), variables)
    if "srate" not in fields or not isinstance(fields.get("data"), str | Matrix):
        raise BadInput(f"{path.name}: a MATLAB or HDF5 file, but no EEGLAB data set with samples")
    return fields


def _structs(value: Any) -> list[Struct]:
    return [one for one in value if isinstance(one, dict)] if isinstance(value, list) else []


def _number(value: Any) -> float | None:
    first = value[0] if isinstance(value, list) and value else value
    return number(str(first)) if isinstance(first, str | int | float) else None


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("\0", "").strip()
    code = _number(value)
    return "" if code is None else f"{code:.10g}"


def _type(place: Struct) -> str:
    """EEGLAB takes every channel for EEG unless its type says otherwise."""
    stated = _text(place.get("type")).lower()
    if stated in ("seeg", "ecog", "dbs"):
        return "intracranial"
    named = identify(stated).type
    return named if named != "other" or stated in SENSORS else "eeg"
