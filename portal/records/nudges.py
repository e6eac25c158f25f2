"""With Redis, a change to a feed wakes every web process at once, through the channel layer.

A nudge carries nothing but "look now". Losing one costs a second, and never a notice.
"""

import asyncio
import logging
import threading
import time
from contextlib import suppress
from functools import cache

from channels.layers import get_channel_layer
from django.conf import settings
from django.db import transaction

from portal.logs import summary

logger = logging.getLogger(__name__)

LAYER = GROUP = "feeds"
RETRY_S = 5.0


def available() -> bool:
    return LAYER in settings.CHANNEL_LAYERS


def send_on_commit() -> None:
    if available():
        transaction.on_commit(_wanted().set)


@cache
def _wanted() -> threading.Event:
    """Sent from a thread, so that no request waits for Redis, and a burst becomes one."""
    wanted = threading.Event()
    threading.Thread(target=_keep_sending, args=[wanted], name="nudges", daemon=True).start()
    return wanted


def _keep_sending(wanted: threading.Event) -> None:
    loop = asyncio.new_event_loop()
    while wanted.wait():
        wanted.clear()
        try:
            loop.run_until_complete(get_channel_layer(LAYER).group_send(GROUP, {"type": "look"}))
        except Exception as error:
            logger.warning("Could not tell the web processes of a change (%s)", summary(error))
            time.sleep(RETRY_S)


async def listen(heard: asyncio.Event) -> None:
    """Set `heard` at each nudge. Once subscribed, the layer reconnects by itself."""
    layer = get_channel_layer(LAYER)
    while True:
        with suppress(Exception):
            channel = await layer.new_channel()
            await layer.group_add(GROUP, channel)
            while await layer.receive(channel):
                heard.set()
        await asyncio.sleep(RETRY_S)
