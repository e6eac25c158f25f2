"""What every reader gives."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, ClassVar

from numpy.typing import NDArray

from portal.eeg.errors import BadInput
from portal.eeg.header import Channel, Event
from portal.eeg.readers.clock import Clock
from portal.eeg.readers.folder import Folder

BLOCK_VALUES = 2**21
Block = Sequence[NDArray[Any]]
"""The next values of each channel, in its stated unit: about BLOCK_VALUES in all."""


@dataclass(frozen=True)
class Timeline:
    """When things happened. `start` is the first sample's time, and events count from there."""

    clock: Clock
    start: datetime | None = None
    events: Sequence[Event] = ()


class Source(ABC):
    """An open recording. Opening one reads its header, and raises BadInput if that is unusable.

    Nothing that identifies the patient is taken from a header.

    Attributes:
        channels: As the file states them. The unit may be in any spelling. The type is "" where
            the file gives none, and "intracranial" for EEG whose names are not scalp places.
        rate_is_stated: If not, the channels' rates are a guess, to be scaled by an answer.
        channels_are_named: If not, their types are a guess.
        resources: Closed with the source.
    """

    may_be_side_file: ClassVar[bool] = False
    format: str
    channels: Sequence[Channel]
    rate_is_stated = True
    channels_are_named = True

    def __init__(self, path: Path, folder: Folder, resources: ExitStack) -> None:
        self.path = path
        self.folder = folder
        self.resources = resources
        self.warnings: list[str] = []
        self.open()

    @classmethod
    @abstractmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        """Whether this is a main file of the format, given its first bytes."""

    @classmethod
    def side_files(cls, path: Path, folder: Folder) -> list[Path]:
        """The recording's other files. Raises BadInput, naming it, if a vital one is absent."""
        return []

    @abstractmethod
    def open(self) -> None:
        """Read the header, and set `format` and `channels`."""

    @abstractmethod
    def timeline(self) -> Timeline: ...

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """Every sample, with the segments end to end."""

    def refuse(self, cause: str) -> BadInput:
        return BadInput(f"{self.path.name}: {cause}")
