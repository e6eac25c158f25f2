"""The socket that takes a sender's blocks."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from django.db import close_old_connections, connections

from detection.live import messages
from detection.live.protocol import Block, Message
from detection.live.session import Ended, Session
from detection.live.sockets.base import DONE, REFUSED, Closed, Socket
from detection.live.tasks import together
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.sockets import BROKEN, RECHECK_ACCESS_S

T = TypeVar("T")

START_WITHIN_S, LAST_WORD_S = 30.0, 5.0
LIGHT_BYTES, LIGHT_CHANNELS, MOST_AT_ONCE = 8192, 40, 10
MAX_UNREAD = 10_000
"""Of our messages. A sender that reads none is dropped, and cannot fill the memory."""


class SendingSocket(Socket):
    async def serve(self, user: User) -> None:
        loop = asyncio.get_running_loop()
        self._outbox: asyncio.Queue[Message | None] = asyncio.Queue()
        self._inbox: asyncio.Queue[str | bytes | None] = asyncio.Queue(MOST_AT_ONCE)
        # Its own thread, so that one stream's wait for the database is no other's.
        self._thread = ThreadPoolExecutor(1, "stream")

        here = threading.get_ident()

        def say(message: Message) -> None:
            if threading.get_ident() == here:
                self._outbox.put_nowait(message)
            else:
                loop.call_soon_threadsafe(self._outbox.put_nowait, message)

        self._session = Session(user, say)
        writing = asyncio.create_task(self._write())
        try:
            code = await self._converse()
            self._outbox.put_nowait(None)
            await asyncio.wait([writing], timeout=LAST_WORD_S)
            raise Closed(code)
        finally:
            writing.cancel()
            await asyncio.gather(writing, return_exceptions=True)

    async def _converse(self) -> int:
        """The code to close with. The stream is let go first: a dead sender takes no last word."""
        try:
            text = await asyncio.wait_for(self.receive(), START_WITHIN_S)
            await self._call(self._session.start, text, time.monotonic())
            news = self.on_news(self._session.stream.feed, RECHECK_ACCESS_S, self._refresh)
            await together(self._listen(), self._read(), news)
        except Ended:
            self._outbox.put_nowait(await self._call(messages.ended, self._session.stream))
        except BadInput as error:
            self._outbox.put_nowait({"type": "error", "detail": str(error)})
            return REFUSED
        except TimeoutError:
            return BROKEN
        finally:
            for last in (self._session.close, connections.close_all):
                self._thread.submit(last)
            self._thread.shutdown(wait=False)
        return DONE

    async def _listen(self) -> None:
        """A disconnect waits its turn too, so that what came before it is stored."""
        with suppress(Closed):
            while True:
                await self._inbox.put(await self.receive())
        await self._inbox.put(None)
        await asyncio.Future()

    async def _read(self) -> None:
        while self._outbox.qsize() < MAX_UNREAD:
            waiting = [await self._inbox.get()]
            waiting += [self._inbox.get_nowait() for _ in range(self._inbox.qsize())]
            await self._deal_with(waiting, time.monotonic())

    async def _deal_with(self, waiting: list[str | bytes | None], received: float) -> None:
        """Blocks that have piled up are judged as one, so a busy server catches up."""
        run: list[Block] = []
        for data in waiting:
            block = self._light_block(data)
            if run and not (block and block.first == run[-1].stop):
                await self._take(run, received)
                run = []
            if block:
                run.append(block)
            elif data is None:
                raise Closed
            else:
                await self._call(self._session.receive, data, received)
        if run:
            await self._take(run, received)

    def _light_block(self, data: str | bytes | None) -> Block | None:
        """Handing such a block to a thread and back would cost more than dealing with it."""
        narrow = len(self._session.stream.stated) <= LIGHT_CHANNELS
        if narrow and isinstance(data, bytes) and len(data) <= LIGHT_BYTES:
            return self._session.unpack(data)
        return None

    async def _take(self, run: list[Block], received: float) -> None:
        if rest := self._session.take(run, received):
            await self._call(rest)

    async def _write(self) -> None:
        while message := await self._outbox.get():
            await self.send(message)

    async def _refresh(self) -> None:
        await self.user()
        await self._call(self._session.refresh)

    async def _call(self, function: Callable[..., T], *args: Any) -> T:
        def call() -> T:
            try:
                return function(*args)
            finally:
                close_old_connections()  # There may be more streams than the pool has connections.

        return await asyncio.get_running_loop().run_in_executor(self._thread, call)
