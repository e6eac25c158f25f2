"""Processes of our own that end with the one that started them."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

logger = logging.getLogger(__name__)


class Child:
    """`sharpwave ARGUMENTS`, which must call `when_orphaned`. It inherits the files `shared`."""

    def __init__(self, title: str, arguments: Sequence[str], shared: Sequence[int] = ()) -> None:
        self.title, self._shared = title, shared
        # -P: a folder called "portal" or "detection" in the current one must not stand in for ours.
        self._command = [sys.executable, "-P", "-m", "portal", *arguments]

    def start(self) -> None:
        # Out of reach of Ctrl-C, but not in a session of its own, where Linux ignores niceness.
        self.process = subprocess.Popen(
            self._command, stdin=subprocess.PIPE, process_group=0, pass_fds=self._shared
        )

    def restart_if_ended(self) -> bool:
        if self.process.poll() is None:
            return False
        logger.warning("The %s ended (%s); restarting", self.title, self.process.returncode)
        self.process.communicate()
        self.start()
        return True

    def stop(self, patience_s: float = 0.0) -> None:
        with suppress(subprocess.TimeoutExpired):
            self.process.communicate(timeout=patience_s)
        self.process.kill()
        self.process.wait()


def when_orphaned(act: Callable[[], object]) -> None:
    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)  # Returns when the pipe closes, even after a kill -9.
        act()

    threading.Thread(target=wait, daemon=True).start()
