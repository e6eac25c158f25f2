"""Starting, watching and stopping the worker processes."""

import logging
import math
import os
import socket
import subprocess
import sys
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
from portal.database import remove_old_copies
from portal.faults import log_failure
from portal.operations.models import Worker
from portal.records import hooks, jobs

logger = logging.getLogger(__name__)

RECOVER_EVERY_S = 5.0
CLEAN_EVERY_S = 3600.0
FORGOTTEN_AFTER = timedelta(minutes=10)
NICENESS = {"files": 5, "analysis": 10, "training": 19}
"""Readers and live streams come first, then uploads, and training has what is left."""


class Workers:
    """One process for each entry of `queues` while the context lasts. One that dies is replaced."""

    def __init__(self, queues: Sequence[str] = jobs.QUEUES) -> None:
        self._queues = queues
        self._processes: list[subprocess.Popen[bytes]] = []
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._processes = [_spawn(queue) for queue in self._queues]
        with suppress(Error):
            self._sign_in()
        connection.close()
        self._watcher.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._watcher.join()
        # No need to wait for a job to finish: it is picked up again at the next start.
        for process in self._processes:
            process.kill()
            process.communicate()
        with suppress(Error):
            Worker.objects.filter(name__in=map(_name, self._processes)).delete()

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
        for at, (queue, process) in enumerate(zip(self._queues, self._processes, strict=True)):
            if process.poll() is not None:
                logger.warning("The %s worker ended (%s); restarting", queue, process.returncode)
                process.communicate()
                self._processes[at] = _spawn(queue)
                Worker.objects.filter(name=_name(process)).delete()

    @transaction.atomic
    def _sign_in(self) -> None:
        for queue, process in zip(self._queues, self._processes, strict=True):
            seen = {"queue": queue, "seen": timezone.now()}
            Worker.objects.update_or_create(name=_name(process), defaults=seen)


def _name(process: subprocess.Popen[bytes]) -> str:
    return f"{socket.gethostname()}:{process.pid}"


def _tidy() -> None:
    Worker.objects.filter(seen__lt=timezone.now() - FORGOTTEN_AFTER).delete()
    SessionStore.clear_expired()
    remove_old_copies()
    hooks.tidying.send(None)


def _spawn(queue: str) -> subprocess.Popen[bytes]:
    # -P: a folder called "portal" or "detection" in the current one must not stand in for ours.
    command = [sys.executable, "-P", "-m", "portal", "worker", "--child", "--queue", queue]
    # Out of reach of Ctrl-C, but not in a session of its own, where Linux ignores niceness.
    return subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)


def consume(queue: str) -> None:
    """Be the Celery worker for `queue`, until the process that started us is gone."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # Returns when the pipe closes, even after a kill -9.
        os._exit(0)

    os.nice(NICENESS[queue])
    threading.Thread(target=end_with_parent, daemon=True).start()
    # Said once for each worker otherwise. Its danger is pickled messages, which we refuse.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    name = f"-n{queue}-{os.getpid()}@%h"
    app.start(["--quiet", "worker", "--pool=solo", f"--queues={queue}", name, *quiet])
