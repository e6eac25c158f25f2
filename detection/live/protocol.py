"""What the portal, a sender and a webhook's receiver agree on. No Django."""

import hashlib
import hmac
import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from portal.eeg.errors import BadInput
from portal.eeg.store import SAMPLE

VERSION = 1
PATH = "/ws/live/send/"
MAX_BLOCK_VALUES = 2**20
TIMESTAMP_HEADER, SIGNATURE_HEADER = "Sharpwave-Timestamp", "Sharpwave-Signature"

Message = dict[str, Any]
Frames = NDArray[np.float32]
"""Of shape (samples, channels), as samples travel and as they are kept."""

_HEAD = struct.Struct("<QQd")


@dataclass(frozen=True)
class Block:
    """Consecutive samples.

    Attributes:
        seq: Its number, which the acknowledgement repeats.
        first: The index of its first sample. Lost samples count, so a jump forward is a gap.
        clock: When its last sample was taken: seconds, on any steady clock of the sender's.
    """

    seq: int
    first: int
    clock: float
    frames: Frames

    @property
    def stop(self) -> int:
        return self.first + len(self.frames)

    def pack(self) -> bytes:
        return _HEAD.pack(self.seq, self.first, self.clock) + self.frames.astype(SAMPLE).tobytes()

    @classmethod
    def join(cls, blocks: Sequence["Block"]) -> Self:
        """Consecutive blocks as one."""
        frames = np.concatenate([block.frames for block in blocks])
        return cls(blocks[-1].seq, blocks[0].first, blocks[-1].clock, frames)

    @classmethod
    def unpack(cls, data: bytes, width: int) -> Self:
        frame = width * SAMPLE.itemsize
        count, spare = divmod(len(data) - _HEAD.size, frame)
        if spare or not 0 < count * width <= MAX_BLOCK_VALUES:
            raise BadInput(
                f"a block is {_HEAD.size} bytes and then 1 to {MAX_BLOCK_VALUES // width:,} "
                f"samples of {frame} bytes, unlike one of {len(data):,} bytes"
            )
        seq, first, clock = _HEAD.unpack_from(data)
        if not math.isfinite(clock):
            raise BadInput(f"block {seq}: its clock must be a finite number, not {clock}")
        return cls(
            seq, first, clock, np.frombuffer(data, SAMPLE, offset=_HEAD.size).reshape(count, width)
        )


def signature(secret: str, timestamp: str, body: bytes) -> str:
    """The time is signed too, so that a receiver can refuse a request that is played again."""
    signed = timestamp.encode() + b"." + body
    return "sha256=" + hmac.new(secret.encode(), signed, hashlib.sha256).hexdigest()
