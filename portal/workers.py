"""Starting, watching and stopping the worker processes."""

import logging
import math
import os
import socket
import threading
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Self

from django.contrib.sessions.backends.db import SessionStore
from django.db import Error, connection, transaction
from django.utils import timezone

from portal.accounts import chain
from portal.celery import app
from portal.children import Child, when_orphaned
from portal.database import remove_old_copies
from portal.faults import log_failure
from portal.operations.models import Worker
from portal.records import hooks, jobs
from portal.web import LAST_REQUESTS_S

logger = logging.getLogger(__name__)

RECOVER_EVERY_S = 5.0
CLEAN_EVERY_S = 3600.0
FORGOTTEN_AFTER = timedelta(minutes=10)
NICENESS = {"files": 3, "analysis": 10, "training": 11}
"""Readers and live streams come first, then uploads, and training last. Any nicer, and other
programs on the machine would bring training to a stop."""


class Workers:
    """While the context lasts, a process for each entry of `queues`, and the `others`.

    One that dies is replaced.
    """

    def __init__(self, queues: Sequence[str] = jobs.QUEUES, others: Sequence[Child] = ()) -> None:
        self._queues = {
            Child(f"{queue} worker", ["worker", "--child", "--queue", queue]): queue
            for queue in queues
        }
        self._others = others
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        for child in (*self._others, *self._queues):
            child.start()
        with suppress(Error):
            self._sign_in()
        connection.close()
        self._watcher.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._watcher.join()
        for worker in self._queues:
            worker.stop()  # No need to wait for a job: it is picked up again at the next start.
        for other in self._others:
            other.stop(LAST_REQUESTS_S + 1)
        with suppress(Error):
            Worker.objects.filter(name__in=map(_name, self._queues)).delete()

    def _watch(self) -> None:
        cleaned = troubled = -math.inf
        while not self._stopping.wait(RECOVER_EVERY_S):
            try:
                self._replace_the_dead()
                self._sign_in()
                # While the database was away, no worker could show that it is alive.
                if time.monotonic() - troubled > 2 * jobs.HEARTBEAT.total_seconds():
                    jobs.recover()
                chain.move_anchor()
                if time.monotonic() - cleaned >= CLEAN_EVERY_S:
                    cleaned = time.monotonic()
                    _tidy()
            except Exception as error:
                troubled = time.monotonic() if isinstance(error, Error) else troubled
                log_failure(logger, "Could not look after the jobs", error)
            finally:
                connection.close()

    def _replace_the_dead(self) -> None:
        for child in (*self._others, *self._queues):
            name = _name(child)
            if child.restart_if_ended():
                Worker.objects.filter(name=name).delete()

    @transaction.atomic
    def _sign_in(self) -> None:
        for worker, queue in self._queues.items():
            seen = {"queue": queue, "seen": timezone.now()}
            Worker.objects.update_or_create(name=_name(worker), defaults=seen)


def _name(child: Child) -> str:
    return f"{socket.gethostname()}:{child.process.pid}"


def _tidy() -> None:
    Worker.objects.filter(seen__lt=timezone.now() - FORGOTTEN_AFTER).delete()
    SessionStore.clear_expired()
    remove_old_copies()
    hooks.tidying.send(None)


def consume(queue: str) -> None:
    """Be the Celery worker for `queue`, until the process that started us is gone."""
    os.nice(NICENESS[queue])
    when_orphaned(lambda: os._exit(0))
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # They would load every view, which no worker needs.
    # Said once for each worker otherwise. Its danger is pickled messages, which we refuse.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    name = f"-n{queue}-{os.getpid()}@%h"
    app.start(["--quiet", "worker", "--pool=solo", f"--queues={queue}", name, *quiet])
