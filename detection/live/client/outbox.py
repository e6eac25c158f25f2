"""The blocks that the portal has not acknowledged yet."""

import asyncio
from collections import deque

from detection.live.client.source import Piece
from detection.live.protocol import Block

MAX_BYTES = 256 * 2**20
"""Nearly four hours of 19 channels at 250 Hz. Beyond it the oldest blocks go, and become a gap."""
AHEAD = 100
"""How many blocks are under way at once."""


class Outbox:
    def __init__(self) -> None:
        self._blocks: deque[Block] = deque()
        self._bytes = self._seq = 0
        self._changed = asyncio.Event()
        self.closed = False

    def __len__(self) -> int:
        return len(self._blocks)

    def add(self, piece: Piece) -> None:
        self._blocks.append(Block(self._seq, *piece))
        self._seq += 1
        self._bytes += self._blocks[-1].frames.nbytes
        while self._bytes > MAX_BYTES:
            self._drop()
        self._changed.set()

    def acknowledge(self, length: int) -> None:
        """The portal has every sample before index `length`."""
        while self._blocks and self._blocks[0].stop <= length:
            self._drop()
        self._changed.set()

    def close(self) -> None:
        """No more blocks will be added."""
        self.closed = True
        self._changed.set()

    async def room(self) -> None:
        while len(self._blocks) >= AHEAD:
            await self._change()

    async def after(self, seq: int) -> Block | None:
        """The block to send after that one. None once all are acknowledged and no more come."""
        while self._blocks or not self.closed:
            place = max(seq + 1 - self._blocks[0].seq, 0) if self._blocks else 0
            if place < min(len(self._blocks), AHEAD):
                return self._blocks[place]
            await self._change()
        return None

    def _drop(self) -> None:
        self._bytes -= self._blocks.popleft().frames.nbytes

    async def _change(self) -> None:
        self._changed.clear()
        await self._changed.wait()
