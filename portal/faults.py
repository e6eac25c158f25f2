"""Faults that are no bug and may pass: a full disk, and a database that does not answer."""

import errno
import logging
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError

from portal.logs import summary

_POSTGRESQL_DISK_FULL = "53100"


@dataclass(frozen=True)
class Fault:
    status: int
    cause: str

    @property
    def detail(self) -> str:
        return f"{self.cause[0].upper()}{self.cause[1:]}. What was saved before is safe."


DISK_FULL = Fault(507, "the disk is full")
NO_DATABASE = Fault(503, "the database does not answer")


def fault_behind(error: BaseException | None) -> Fault | None:
    """Libraries wrap what they meet, so its causes count too."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return DISK_FULL
    if isinstance(error, OperationalError | InterfaceError):
        return _of_database(error.__cause__)
    cause = error and (error.__cause__ or error.__context__)
    return fault_behind(cause) if cause else None


def _of_database(error: BaseException | None) -> Fault | None:
    if sqlite := getattr(error, "sqlite_errorname", ""):
        # SQLite gives its own bugs and ours the same type. A full disk may show as an I/O error.
        if sqlite in ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE", "SQLITE_IOERR_WRITE"):
            return DISK_FULL
        return None if sqlite == "SQLITE_ERROR" else NO_DATABASE
    return DISK_FULL if getattr(error, "sqlstate", "") == _POSTGRESQL_DISK_FULL else NO_DATABASE


def log_failure(logger: logging.Logger, what: str, error: Exception) -> None:
    """In one line for a fault that may pass, since it repeats for as long as it lasts."""
    if fault_behind(error):
        logger.warning("%s (%s)", what, summary(error))
    else:
        logger.error("%s", what, exc_info=error)
