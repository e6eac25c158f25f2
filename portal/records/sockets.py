"""Sockets that relay a feed. A client gives its last cursor and gets everything after it."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar
from urllib.parse import parse_qs

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.db import DatabaseError

from portal.accounts.models import User
from portal.accounts.sockets import current_user
from portal.records.models import Feed, Notice, Recording

logger = logging.getLogger(__name__)

POLL_S = 0.15
RECHECK_ACCESS_S = 5.0
NOTICES_AT_ONCE = 100
FORBIDDEN, BROKEN = 4404, 1011

Presenter = Callable[[User, dict[str, Any]], dict[str, Any] | None]
PRESENTERS: dict[str, Presenter] = {}
"""By type of notice: turns its ids into what this user sees now, or None to say nothing."""


class Poller:
    """The one place that polls the database: workers are other processes and cannot call us."""

    def __init__(self) -> None:
        self._waiting: dict[asyncio.Event, tuple[str, int]] = {}
        self._task: asyncio.Task[None] | None = None

    async def wait(self, feed: str, cursor: int, timeout: float) -> None:
        """Return once the feed is past `cursor`, or after `timeout` seconds."""
        news = asyncio.Event()
        self._waiting[news] = (feed, cursor)
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._poll())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(news.wait(), timeout)
        finally:
            del self._waiting[news]

    async def _poll(self) -> None:
        while self._waiting:
            with suppress(DatabaseError):
                cursors = await self._cursors({feed for feed, _ in self._waiting.values()})
                for news, (feed, cursor) in self._waiting.items():
                    if cursors.get(feed, 0) > cursor:
                        news.set()
            await asyncio.sleep(POLL_S)

    async def _cursors(self, feeds: set[str]) -> dict[str, int]:
        rows = Feed.objects.filter(name__in=feeds).values_list("name", "cursor")
        cursors: dict[str, int] = await database_sync_to_async(dict)(rows.iterator())
        return cursors


class FeedSocket(AsyncJsonWebsocketConsumer):  # type: ignore[misc]
    poller: ClassVar[Poller] = Poller()
    _relay: asyncio.Task[None] | None = None

    def feed_for(self, user: User, pk: int) -> str | None:
        """The feed's name, if the user may follow it. By default nobody may."""
        return None

    async def connect(self) -> None:
        cursor = parse_qs(self.scope["query_string"].decode("latin-1")).get("cursor", ["0"])[0]
        if not (cursor.isdecimal() and len(cursor) < 16 and await self._allowed()):
            await self.close(FORBIDDEN)
            return
        await self.accept()
        self._relay = asyncio.create_task(self._relay_from(int(cursor)))

    async def disconnect(self, code: int) -> None:
        if self._relay:
            self._relay.cancel()

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        """These sockets only tell. Changes go through the API."""

    async def _allowed(self) -> tuple[User, str] | None:
        """Asked again before each batch, so that access ends when its grounds do."""
        user = await current_user(self.scope)
        pk = self.scope["url_route"]["kwargs"]["id"]
        feed = user and await database_sync_to_async(self.feed_for)(user, pk)
        return (user, feed) if user and feed else None

    async def _relay_from(self, cursor: int) -> None:
        try:
            while allowed := await self._allowed():
                user, feed = allowed
                cursor, messages = await database_sync_to_async(_after)(user, feed, cursor)
                for message in messages:
                    await self.send_json(message)
                await self.poller.wait(feed, cursor, RECHECK_ACCESS_S)
            await self.close(FORBIDDEN)
        except (OSError, RuntimeError):
            return  # The client left while we were sending.
        except Exception:
            # Closing makes the client come back with its cursor; silence would look like no news.
            logger.exception("A socket could not be served")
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
        recording = Recording.objects.restrict(user).filter(pk=pk).only("pk").first()
        return recording.feed if recording else None
