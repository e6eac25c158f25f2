"""Sockets that relay a feed. A client gives its last cursor and gets everything after it."""

import asyncio
import logging
from collections.abc import Callable
from typing import Any, ClassVar
from urllib.parse import parse_qs

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncJsonWebsocketConsumer

from portal.accounts.models import User
from portal.accounts.sockets import user_behind
from portal.faults import log_failure
from portal.records.auditing import socket_opened
from portal.records.models import Notice, Recording
from portal.records.polling import POLL_S as POLL_S
from portal.records.polling import Poller

logger = logging.getLogger(__name__)

RECHECK_ACCESS_S = 5.0
NOTICES_AT_ONCE = 100
FORBIDDEN, BROKEN = 4404, 1011

Presenter = Callable[[User, dict[str, Any]], dict[str, Any] | None]
PRESENTERS: dict[str, Presenter] = {}
"""By type of notice: turns its ids into what this user sees now, or None to say nothing."""


class FeedSocket(AsyncJsonWebsocketConsumer):  # type: ignore[misc]
    poller: ClassVar[Poller] = Poller()
    _relay: asyncio.Task[None] | None = None

    def feed_for(self, user: User, pk: int) -> str | None:
        """The feed's name, if the user may follow it. By default nobody may."""
        return None

    async def connect(self) -> None:
        query = parse_qs(self.scope["query_string"].decode("latin-1"))
        cursor, self._beats = query.get("cursor", ["0"])[0], query.get("heartbeat") == ["1"]
        plausible = cursor.isdecimal() and len(cursor) < 16
        if not (plausible and await database_sync_to_async(self._admit)()):
            await self.close(FORBIDDEN)
            return
        await self.accept()
        self._relay = asyncio.create_task(self._relay_from(int(cursor)))

    async def disconnect(self, code: int) -> None:
        if self._relay:
            self._relay.cancel()

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        """These sockets only tell. Changes go through the API."""

    def _allowed(self) -> tuple[User, str] | None:
        """Asked again before each batch, so that access ends when its grounds do."""
        user = user_behind(self.scope)
        feed = user and self.feed_for(user, self.scope["url_route"]["kwargs"]["id"])
        return (user, feed) if user and feed else None

    def _admit(self) -> bool:
        if allowed := self._allowed():
            socket_opened(allowed[0], self.scope)
        return bool(allowed)

    def _batch(self, cursor: int) -> tuple[str, int, list[dict[str, Any]]] | None:
        allowed = self._allowed()
        return (allowed[1], *_after(*allowed, cursor)) if allowed else None

    async def _relay_from(self, cursor: int) -> None:
        try:
            while batch := await database_sync_to_async(self._batch)(cursor):
                feed, cursor, messages = batch
                if self._beats and not messages:  # A page cannot see the protocol's own pings.
                    messages = [{"cursor": cursor, "type": "heartbeat"}]
                for message in messages:
                    await self.send_json(message)
                await self.poller.wait(feed, cursor, RECHECK_ACCESS_S)
            await self.close(FORBIDDEN)
        except (OSError, RuntimeError):
            return  # The client left while we were sending.
        except Exception as error:
            # Closing makes the client come back with its cursor; silence would look like no news.
            log_failure(logger, "A socket could not be served", error)
            await self.close(BROKEN)


def _after(user: User, feed: str, cursor: int) -> tuple[int, list[dict[str, Any]]]:
    messages = []
    for notice in Notice.objects.filter(feed=feed, cursor__gt=cursor)[:NOTICES_AT_ONCE]:
        cursor = notice.cursor
        present = PRESENTERS.get(notice.type)
        data = present(user, notice.data) if present else notice.data
        if data is not None:
            messages.append({"cursor": cursor, "type": notice.type, **data})
    return cursor, messages


class RecordingSocket(FeedSocket):
    def feed_for(self, user: User, pk: int) -> str | None:
        allowed = Recording.objects.restrict(user).filter(pk=pk).exists()
        return Recording(pk=pk).feed if allowed else None
