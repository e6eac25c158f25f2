"""The samples and annotations of a FIF recording."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from portal.eeg import limits, spans
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel, Event
from portal.eeg.readers.clock import UNTIMED_JOINS, Clock
from portal.eeg.readers.fields import later
from portal.eeg.readers.fif.tags import find_parts, is_fif, is_packed, unpack
from portal.eeg.readers.folder import Folder
from portal.eeg.readers.frames import scratch_file
from portal.eeg.readers.source import BLOCK_VALUES, Block, Source, Timeline

TYPES = {"eeg": "eeg", "ecg": "ecg", "eog": "eog", "emg": "emg", "stim": "trigger"}
TYPES |= dict.fromkeys(("seeg", "ecog", "dbs"), "intracranial")
UNITS = {107: "V", 112: "T", 201: "T/m"}
SKIP, JOIN = "BAD_ACQ_SKIP", "EDGE boundary"


class Fif(Source):
    format = "FIF"

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return is_fif(head)

    @classmethod
    def side_files(cls, path: Path, folder: Folder) -> list[Path]:
        return [part.path for part in find_parts(path, folder)[1:]]

    def open(self) -> None:
        parts = find_parts(self.path, self.folder)
        paths = [self._plain(part.path) for part in parts]
        with self._through_mne():
            self._raw = raw = _open_raw(paths)
            kinds = raw.get_channel_types()
        self._rate = float(raw.info["sfreq"])
        limits.check_rate(self.path, self._rate)
        self.channels = [
            Channel(
                channel["ch_name"],
                self._rate,
                "" if kind == "stim" else UNITS.get(channel["unit"], ""),
                TYPES.get(kind, "other"),
            )
            for channel, kind in zip(raw.info["chs"], kinds, strict=True)
        ]
        if parts[-1].is_cut:
            self.warnings.append("The file is cut short: its end is missing.")
        count = int(raw.n_times) - parts[-1].lost_values // len(self.channels)
        self._events = [
            Event(
                float(note["onset"]) - raw.first_time,
                float(note["duration"]),
                str(note["description"]),
            )
            for note in raw.annotations
            if abs(note["onset"]) + abs(note["duration"]) < 1e12
        ]
        skips = [
            (round(event.onset * self._rate), round((event.onset + event.duration) * self._rate))
            for event in self._events
            if event.text == SKIP
        ]
        self._kept = [(int(low), int(high)) for low, high in spans.subtract([(0, count)], skips)]

    def timeline(self) -> Timeline:
        first = self._kept[0][0] / self._rate if self._kept else 0.0
        stamps, stored = [], 0
        for low, high in self._kept:
            stamps.append((stored / self._rate, low / self._rate - first))
            stored += high - low
        if any(event.text == JOIN for event in self._events):
            self.warnings.append(UNTIMED_JOINS)
        date = self._raw.info["meas_date"]
        start = later(date.replace(tzinfo=None), self._raw.first_time + first) if date else None
        events = [
            Event(event.onset - first, event.duration, event.text)
            for event in self._events
            if event.text != SKIP
        ]
        return Timeline(Clock(stored / self._rate, stamps, 0.5 / self._rate), start, events)

    def blocks(self) -> Iterator[Block]:
        step = BLOCK_VALUES // len(self.channels)
        for low, high in self._kept:
            for first in range(low, high, step):
                with self._through_mne():
                    values = self._raw.get_data(start=first, stop=min(first + step, high))
                if values.dtype.kind == "c":
                    raise self.refuse("its samples are complex numbers, not voltages")
                yield list(values)

    def _plain(self, path: Path) -> Path:
        """MNE takes any ".gz" for compressed, and unpacks it from the start for every block."""
        if not is_packed(path) and path.suffix != ".gz":
            return path
        plain = scratch_file(self.resources, "raw.fif")
        if is_packed(path):
            unpack(path, plain)
        else:
            plain.symlink_to(path.resolve())
        return plain

    @contextmanager
    def _through_mne(self) -> Iterator[None]:
        import mne

        try:
            with warnings.catch_warnings(action="ignore"), mne.use_log_level("critical"):
                yield
        except BadInput:
            raise
        except Exception as error:  # MNE has no error of its own for a damaged file.
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise self.refuse(f"the FIF file is damaged ({cause})") from error


def _open_raw(paths: list[Path]) -> Any:
    from mne.io import Raw

    following = iter(paths[1:])

    class OwnParts(Raw):  # type: ignore[misc]
        """Left alone, MNE opens whatever path a file names as its next part."""

        def _read_raw_file(self, *args: Any, **options: Any) -> Any:
            raw, _, buffer_s = super()._read_raw_file(*args, **options)
            return raw, next(following, None), buffer_s

    raw = OwnParts(paths[0], allow_maxshield="yes")
    if [Path(name).resolve() for name in raw.filenames] != [path.resolve() for path in paths]:
        raise BadInput(f"{paths[0].name}: it names a next part that lies elsewhere")
    return raw
