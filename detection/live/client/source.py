"""What a sender forwards."""

from abc import ABC, abstractmethod
from collections.abc import AsyncIterator

from detection.live.protocol import Frames, Message

BLOCK_S = 0.04
"""A detection waits for the end of its block, and each block costs the portal a little."""

Piece = tuple[int, float, Frames]
"""The index of the first sample, when the last was taken by `time.monotonic`, and the samples."""


class Source(ABC):
    """`channels` are as the `start` message has them. `notes` say what is left out or assumed."""

    name: str
    rate_hz: float
    channels: list[Message]
    notes: list[str]
    can_wait: bool
    """Whether it keeps its samples while the portal takes none, as a file does."""

    @abstractmethod
    def pieces(self, first: int, silent_s: float) -> AsyncIterator[Piece]:
        """Each as it is taken. The portal has all before `first`, the last from `silent_s` ago."""
