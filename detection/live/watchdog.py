"""Notices streams that have gone quiet. Every web process may run one: they agree by the rows."""

import logging
import threading
import time
from typing import Any

from django.db import connection

from detection.live import alarms, spool, streams
from detection.live.models import Alarm, AlarmKind, Stream
from portal.faults import log_failure

logger = logging.getLogger(__name__)

EVERY_S = 1.0
ABANDONED_AFTER_S = 600.0
GRACE_S = 60.0
"""After the server was down, senders get this long to return, however long they were silent."""

_guard = threading.Lock()
_thread: threading.Thread | None = None


def check(watched_s: float) -> None:
    """`watched_s` is how long this process has been looking."""
    running = Stream.objects.running()
    stalls = Alarm.objects.filter(stream__in=running, kind=AlarmKind.STALL, end=None)
    stalled = set(stalls.values_list("stream", flat=True))
    for stream in running:
        if stream.pk in stalled or stream.state == "stalled":
            alarms.check_for_stall(stream)
        spool.flush(stream.spool)
        if watched_s > GRACE_S and stream.silent_s > ABANDONED_AFTER_S:
            streams.end(stream, f"Closed after {ABANDONED_AFTER_S / 60:g} minutes without samples.")


def start(**kwargs: Any) -> None:
    """Watch for as long as any stream is running."""
    global _thread
    with _guard:
        if _thread is None and Stream.objects.running().exists():
            _thread = threading.Thread(target=_watch, name="watchdog", daemon=True)
            _thread.start()


def _watch() -> None:
    global _thread
    began = time.monotonic()
    while True:
        try:
            check(time.monotonic() - began)
            with _guard:
                if not Stream.objects.running().exists():
                    _thread = None
                    break
        except Exception as error:
            log_failure(logger, "Could not look after the streams; trying again", error)
        connection.close()
        time.sleep(EVERY_S)
    connection.close()
