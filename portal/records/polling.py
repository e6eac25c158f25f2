"""The one place that polls the database: workers are other processes and cannot call us."""

import asyncio
from contextlib import suppress

from channels.db import database_sync_to_async
from django.db import Error

from portal.records import nudges
from portal.records.models import Feed

POLL_S = 0.15
UNLESS_NUDGED_S, BETWEEN_NUDGES_S = 1.0, 0.03


class Poller:
    def __init__(self) -> None:
        self._waiting: dict[asyncio.Event, tuple[str, int]] = {}
        self._task: asyncio.Task[None] | None = None
        self._listener: asyncio.Task[None] | None = None
        self._nudged = asyncio.Event()

    async def wait(self, feed: str, cursor: int, timeout: float) -> None:
        """Return once the feed is past `cursor`, or after `timeout` seconds."""
        news = asyncio.Event()
        self._waiting[news] = (feed, cursor)
        self._nudged.set()  # The feed may have moved since the caller read it.
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._poll())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(news.wait(), timeout)
        finally:
            del self._waiting[news]

    async def _poll(self) -> None:
        while self._waiting:
            self._nudged.clear()
            with suppress(Error):
                cursors = await self._cursors({feed for feed, _ in self._waiting.values()})
                for news, (feed, cursor) in self._waiting.items():
                    if cursors.get(feed, 0) > cursor:
                        news.set()
            await self._pause()

    async def _pause(self) -> None:
        if not nudges.available():
            await asyncio.sleep(POLL_S)
            return
        if self._listener is None or self._listener.done():
            self._nudged = asyncio.Event()
            self._listener = asyncio.create_task(nudges.listen(self._nudged))
        await asyncio.sleep(BETWEEN_NUDGES_S)
        with suppress(TimeoutError):
            await asyncio.wait_for(self._nudged.wait(), UNLESS_NUDGED_S)

    async def _cursors(self, feeds: set[str]) -> dict[str, int]:
        rows = Feed.objects.filter(name__in=feeds).values_list("name", "cursor")
        cursors: dict[str, int] = await database_sync_to_async(dict)(rows.iterator())
        return cursors
