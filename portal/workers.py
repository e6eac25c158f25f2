"""Starting, watching and stopping the worker processes."""

import logging
import os
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Sequence
from typing import Self

from django.db import connection

from portal.celery import app
from portal.records import hooks, jobs

logger = logging.getLogger(__name__)

RECOVER_EVERY_S = 5.0
CLEAN_EVERY_S = 3600.0


class Workers:
    """One process per queue while the context lasts. One that dies is replaced."""

    def __init__(self, queues: Sequence[str] = jobs.QUEUES) -> None:
        self._queues = queues
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._processes = {queue: _spawn(queue) for queue in self._queues}
        self._watcher.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._watcher.join()
        # No need to wait for a job to finish: it is picked up again at the next start.
        for process in self._processes.values():
            process.kill()
            process.communicate()

    def _watch(self) -> None:
        cleaned = -CLEAN_EVERY_S
        while not self._stopping.wait(RECOVER_EVERY_S):
            try:
                self._replace_the_dead()
                jobs.recover()
                if time.monotonic() - cleaned >= CLEAN_EVERY_S:
                    cleaned = time.monotonic()
                    hooks.tidying.send(None)
            except Exception:
                logger.exception("Could not look after the jobs; trying again")
            finally:
                connection.close()

    def _replace_the_dead(self) -> None:
        for queue, process in self._processes.items():
            if process.poll() is not None:
                logger.warning("The %s worker ended (%s); restarting", queue, process.returncode)
                process.communicate()
                self._processes[queue] = _spawn(queue)


def _spawn(queue: str) -> subprocess.Popen[bytes]:
    # -P: a folder called "portal" or "detection" in the current one must not stand in for ours.
    command = [sys.executable, "-P", "-m", "portal", "worker", "--child", "--queue", queue]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)


def consume(queue: str) -> None:
    """Be the Celery worker for `queue`, until the process that started us is gone."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # Returns when the pipe closes, even after a kill -9.
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    # Said once for each worker otherwise. Its danger is pickled messages, which we refuse.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", "--pool=solo", f"--queues={queue}", f"-n{queue}@%h", *quiet])
