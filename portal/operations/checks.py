"""Whether each part of the portal works. The answers name no patient, so anybody may have them."""

import shutil
import tempfile
from collections.abc import Callable, Iterable
from datetime import timedelta

from django.conf import settings
from django.db import Error
from django.utils import timezone

from portal.celery import broker
from portal.operations.models import SILENT_AFTER, Worker
from portal.records import jobs

LEAST_FREE_BYTES = 20_000_000
STALLED_AFTER = timedelta(minutes=2)


def _database() -> str:
    Worker.objects.exists()
    return ""


def _storage() -> str:
    try:
        if shutil.disk_usage(settings.HOME).free < LEAST_FREE_BYTES:
            return "the disk is full"
        with tempfile.TemporaryFile(dir=settings.FILE_UPLOAD_TEMP_DIR) as file:
            file.write(b"test")
    except OSError as error:
        return f"the data folder cannot be written ({error.strerror})"
    return ""


def _queue() -> str:
    try:
        with broker() as link:
            link.default_channel  # noqa: B018 - Redis is pinged for a new channel.
    except Exception:  # Each transport has errors of its own.
        return "the queue does not answer"
    return ""


def _workers() -> str:
    now = timezone.now()
    alive = Worker.objects.filter(seen__gt=now - SILENT_AFTER)
    if absent := [queue for queue in jobs.QUEUES if not alive.filter(queue=queue).exists()]:
        return f"no worker runs for {', '.join(absent)}"
    settled = alive.filter(started__lt=now - STALLED_AFTER).values_list("queue", flat=True)
    stalled = sorted(filter(_is_stalled, set(settled)))
    return f"no worker takes the jobs for {', '.join(stalled)}" if stalled else ""


def _is_stalled(queue: str) -> bool:
    """A long wait behind other jobs is no fault. One while nothing happens is."""
    lately, job = timezone.now() - STALLED_AFTER, jobs.due(queue)
    if job is None or job.created > lately:
        return False
    tables = [kind._default_manager for kind in jobs.kinds(queue)]
    return not any(
        rows.filter(heartbeat__gt=lately, **narrower).exists()
        for narrower in ({"status": jobs.JobStatus.RUNNING}, {})  # The first is the quick one.
        for rows in tables
    )


CHECKS: dict[str, Callable[[], str]] = {
    "database": _database,
    "storage": _storage,
    "queue": _queue,
    "workers": _workers,
}
WEB = ("database", "storage")
"""Without the others, readers can still read, label and upload."""


def faults(names: Iterable[str] = CHECKS) -> dict[str, str]:
    found: dict[str, str] = {}
    for name in names:
        if name == "workers" and "database" in found:
            continue
        try:
            if fault := CHECKS[name]():
                found[name] = fault
        except Error:
            found["database"] = "the database does not answer"
    return found
