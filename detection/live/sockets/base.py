"""Sockets as plain ASGI.

Channels' consumers pass every message through the one thread that all sockets share for their
queries, where a block would wait behind every viewer.
"""

import json
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress

from channels.db import database_sync_to_async

from detection.live.protocol import Message
from portal.accounts.models import User
from portal.accounts.sockets import current_user
from portal.faults import log_failure
from portal.gate import Receive, Send
from portal.records.auditing import socket_opened
from portal.records.models import Feed
from portal.records.sockets import BROKEN, FORBIDDEN, FeedSocket

logger = logging.getLogger(__name__)

DONE, REFUSED = 1000, 4400


class Closed(Exception):
    """Ends the connection with this code, unless the other side has ended it already."""

    def __init__(self, code: int = DONE) -> None:
        self.code = code


class Socket:
    def __init__(self, scope: Message, receive: Receive, send: Send) -> None:
        self.scope, self._receive, self._send = scope, receive, send

    @classmethod
    def as_asgi(cls) -> Callable[[Message, Receive, Send], Awaitable[None]]:
        async def application(scope: Message, receive: Receive, send: Send) -> None:
            await cls(scope, receive, send)._run()

        return application

    async def admit(self, user: User) -> None:
        """Raise Closed to refuse the handshake."""

    async def serve(self, user: User) -> None:
        raise NotImplementedError

    async def user(self) -> User:
        """Asked again and again, so that access ends when its grounds do."""
        if user := await current_user(self.scope):
            return user
        raise Closed(FORBIDDEN)

    async def receive(self) -> str | bytes:
        event = await self._receive()
        if event["type"] != "websocket.receive":
            raise Closed
        data: str | bytes = event["bytes"] if event.get("text") is None else event["text"]
        return data

    async def send(self, data: Message | bytes) -> None:
        content = {"bytes": data} if isinstance(data, bytes) else {"text": json.dumps(data)}
        try:
            await self._send({"type": "websocket.send", **content})
        except (OSError, RuntimeError) as error:
            raise Closed from error

    async def on_news(self, feed: str, every_s: float, act: Callable[[], Awaitable[None]]) -> None:
        """Act now, whenever the feed moves, and at least this often."""
        while True:
            cursor = await database_sync_to_async(Feed.cursor_of)(feed)
            await act()
            await FeedSocket.poller.wait(feed, cursor, every_s)

    async def _run(self) -> None:
        await self._receive()
        code = DONE
        try:
            user = await self.user()
            await self.admit(user)
            await database_sync_to_async(socket_opened)(user, self.scope)
            with suppress(OSError):  # If the client has left, the first receive says so.
                await self._send({"type": "websocket.accept"})
            await self.serve(user)
        except Closed as closed:
            code = closed.code
        except Exception as error:
            log_failure(logger, "A live socket could not be served", error)
            code = BROKEN
        with suppress(OSError, RuntimeError):
            await self._send({"type": "websocket.close", "code": code})
