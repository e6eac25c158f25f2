"""The server's log, which people who may see no patient can read.

Our own messages hold ids only. What exceptions and warnings say may quote a file name, a row or a
request, so the log gives their kind and place, and not their words.
"""

import logging
import traceback
import warnings
from collections.abc import Iterator
from typing import Any

from django.conf import settings

QUOTING = ("django.security.SuspiciousFileOperation", "django.security.SuspiciousMultipartForm")


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        if record.name in QUOTING:
            record.msg, record.args = "A request was refused", ()
        record.exc_text = None  # Another handler may have left the full text here.
        return super().format(record)

    def formatException(self, ei: Any) -> str:
        return "\nwhich led to\n".join(reversed([*map(_describe, _chain(ei[1]))]))


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _describe(error: BaseException) -> str:
    frames = "".join(traceback.format_tb(error.__traceback__))
    return f"Traceback (most recent call last):\n{frames}{summary(error)}"


def summary(error: BaseException) -> str:
    """Its kind, and its words where they can only be about the machine."""
    kind = type(error).__name__
    if isinstance(error, OSError) and error.strerror:
        return f"{kind}: {error.strerror}"
    if kind in ("OperationalError", "InterfaceError", "PoolTimeout", "ModuleNotFoundError"):
        first_line = str(error).partition("\n")[0]
        return f"{kind}: {first_line}"
    return kind


def mute_warnings() -> None:
    """For the processes that serve. A command's warnings are for the person who ran it."""

    def place_only(_: Any, category: type[Warning], file: str, line: int, *more: Any) -> str:
        return f"{file}:{line}: {category.__name__}\n"

    if not settings.DEBUG:
        warnings.formatwarning = place_only  # type: ignore[assignment]
