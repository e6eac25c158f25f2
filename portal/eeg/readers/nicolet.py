"""The `.head` and `.data` pair that MNE calls Nicolet. The clinical `.e` file is another format.

Read here, because MNE wants both endings in lower case, fails on a key that it does not know,
drops the start's fraction of a second and takes every sample for two bytes.
"""

from collections.abc import Iterator
from pathlib import Path

from portal.eeg import limits
from portal.eeg.header import MICROVOLTS, Channel
from portal.eeg.readers.clock import Clock
from portal.eeg.readers.fields import date_and_time
from portal.eeg.readers.folder import Folder
from portal.eeg.readers.frames import Frames
from portal.eeg.readers.settings import Settings, plain
from portal.eeg.readers.source import Block, Source, Timeline


class Nicolet(Source):
    format = "Nicolet"

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return b"elec_names" in plain(head) and b"sample_freq" in plain(head)

    @classmethod
    def side_files(cls, path: Path, folder: Folder) -> list[Path]:
        return [folder.require(path, "", ".data")]

    def open(self) -> None:
        header = Settings(self.path)
        self.warnings += header.warnings
        self._rate = header.number("", "sample_freq")
        limits.check_rate(self.path, self._rate)
        self._gain = header.number("", "conversion_factor")
        self._start = date_and_time(header.text("", "start_ts"), self.warnings)
        names = header.text("", "elec_names").strip("[]").split(",")
        limits.CHANNELS.check(self.path, len(names))
        if header.count("", "num_channels", len(names)) != len(names):
            raise header.refuse("", "num_channels", f"{len(names)}, the number of names")
        self.channels = [Channel(name.strip(), self._rate, MICROVOLTS, "") for name in names]
        self._frames = Frames.filling(
            self.side_files(self.path, self.folder)[0],
            f"<i{header.choice('', 'sample_bytes', '2', '4')}",
            len(names),
            self.warnings,
            stated=header.count("", "num_samples", 0),
        )

    def timeline(self) -> Timeline:
        return Timeline(Clock(self._frames.count / self._rate), self._start)

    def blocks(self) -> Iterator[Block]:
        return self._frames.scaled(self._gain)
