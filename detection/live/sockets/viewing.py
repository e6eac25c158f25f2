"""The pages' sockets. A viewer asks for each piece of signal, so a slow one only falls behind."""

import asyncio
import struct

from channels.db import database_sync_to_async

from detection.live import states
from detection.live.models import ALL_STREAMS, Stream
from detection.live.protocol import Message
from detection.live.sockets.base import REFUSED, Closed, Socket
from detection.live.spool import Spool
from detection.live.tasks import together
from portal.accounts.models import User
from portal.records.sockets import FORBIDDEN

HEARTBEAT_S = 2.0
"""The pages take a longer silence for a lost connection."""
SAMPLES_EVERY_S, TREND_EVERY_S = 0.08, 0.5
PIECE_BYTES = 65_536
"""Small, since compressing a message holds up the event loop that the senders use too."""
TREND_POINTS = 2400


class BoardSocket(Socket):
    """All of the user's streams."""

    async def serve(self, user: User) -> None:
        await together(self._ignore(), self.on_news(ALL_STREAMS, HEARTBEAT_S, self._tell))

    async def _ignore(self) -> None:
        while True:
            await self.receive()

    async def _tell(self) -> None:
        await self.send(await database_sync_to_async(states.of_board)(await self.user()))


class StreamSocket(Socket):
    """One stream's state, trend and samples."""

    async def admit(self, user: User) -> None:
        await database_sync_to_async(self._look)(user)

    async def serve(self, user: User) -> None:
        news = self.on_news(self._feed, HEARTBEAT_S, self._tell)
        await together(self._answer(), self._follow_trend(), news)

    def _look(self, user: User) -> Message:
        streams = states.streams_of(user)
        stream: Stream | None = streams.filter(pk=self.scope["url_route"]["kwargs"]["id"]).first()
        if stream is None:
            raise Closed(FORBIDDEN)
        state = states.of_stream(user, stream)
        self._feed, self._spool, self._blind = stream.feed, stream.spool, state["blind"]
        return state

    async def _tell(self) -> None:
        await self.send(await database_sync_to_async(self._look)(await self.user()))

    async def _follow_trend(self) -> None:
        known = 0
        while True:
            if not self._blind:
                known, points = await asyncio.to_thread(self._spool.trend, known, TREND_POINTS)
                if len(points):
                    await self.send({"type": "trend", "points": points.round(3).tolist()})
            await asyncio.sleep(TREND_EVERY_S)

    async def _answer(self) -> None:
        """A request is the index of a sample, as text."""
        while True:
            asked = await self.receive()
            if not (isinstance(asked, str) and asked.isdecimal() and len(asked) < 16):
                raise Closed(REFUSED)
            piece, more = await asyncio.to_thread(_piece, self._spool, int(asked))
            await self.send(piece)
            await asyncio.sleep(0 if more else SAMPLES_EVERY_S)


def _piece(spool: Spool, first: int) -> tuple[bytes, bool]:
    """`first` and the stream's length as uint64, then samples. And whether more are waiting."""
    length = spool.length()
    stop = min(first + PIECE_BYTES // spool.frame.itemsize, length)
    return struct.pack("<QQ", first, length) + spool.read(first, stop).tobytes(), stop < length
