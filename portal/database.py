"""Bringing the database up to date. Its migrations are the version of the whole home."""

import fcntl
import io
import logging
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from portal.accounts import chain
from portal.eeg.errors import BadInput
from portal.home import flush

logger = logging.getLogger(__name__)

UPGRADES, KEPT_FOR = "upgrades", timedelta(days=30)
"""The folder in the home for copies of the database from before a migration."""
RESTORING = "restoring"
"""A file that is in the home until a restore has finished."""


@contextmanager
def turn() -> Iterator[None]:
    """Commands that start together take turns."""
    with Path(settings.HOME, "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def migrate(create: bool = True) -> None:
    """Quietly, after keeping a copy. Unless it may `create` one, there must be a portal already."""
    with turn():
        exists = check_portal(create)
        if not is_current():
            if exists:
                _keep_a_copy()
            call_command("migrate", interactive=False, verbosity=0)


def check_portal(may_be_new: bool = False) -> bool:
    """Whether there is one. Raises BadInput where going on would do harm."""
    home = Path(settings.HOME)
    if (home / RESTORING).exists():
        raise BadInput(f"{home}: a restore into it has not finished; run that again")
    applied = MigrationLoader(connection).applied_migrations
    refuse_newer(applied, f"the database of {home}")
    if not applied and any(home.glob("originals/*/*")):
        raise BadInput(f"{home} holds recordings, but the database is empty: check DATABASE_URL")
    if not (applied or may_be_new):
        raise BadInput(f"{home}: there is no portal here")
    if not chain.is_at_home():
        raise BadInput(
            f"{home} is not this database's home, as it lacks its {chain.KEY_NAME}: check "
            "SHARPWAVE_HOME and that its volume is mounted, or copy that file from a backup"
        )
    return bool(applied)


def is_current() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def refuse_newer(applied: Iterable[tuple[str, str]], what: str) -> None:
    known = MigrationLoader(None).disk_migrations
    replaced = {key for migration in known.values() for key in migration.replaces}
    if unknown := set(applied) - known.keys() - replaced:
        raise BadInput(
            f"{what} is from a newer Sharpwave (it has migration {'.'.join(max(unknown))}); "
            "install that release. Nothing was changed"
        )


def _new_folder() -> Path:
    folder = Path(settings.HOME, UPGRADES, f"{timezone.now():%Y-%m-%dT%H%M%S}")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def retire_sqlite() -> None:
    """After a move to PostgreSQL. Left in place, it would serve whoever forgets the URL."""
    if files := list(Path(settings.HOME).glob("sharpwave.sqlite3*")):
        folder = _new_folder()
        for path in files:
            path.rename(folder / path.name)


def _keep_a_copy() -> None:
    folder = _new_folder()
    try:
        if connection.vendor == "sqlite":
            # The file itself, which any earlier release opens as it is.
            with closing(sqlite3.connect(folder / "sharpwave.sqlite3")) as copy:
                connection.connection.backup(copy)
            flush(folder / "sharpwave.sqlite3", folder)
        else:
            call_command("backup", folder, "--database-only", stdout=io.StringIO())
    except (OSError, sqlite3.Error) as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise BadInput(f"{folder}: no copy of the database, so no upgrade ({error})") from error
    logger.warning("Upgrading the database. A copy of it as it was is in %s", folder)


def remove_old_copies() -> None:
    for folder in Path(settings.HOME, UPGRADES).glob("*"):
        if folder.stat().st_mtime < (timezone.now() - KEPT_FOR).timestamp():
            shutil.rmtree(folder, ignore_errors=True)
