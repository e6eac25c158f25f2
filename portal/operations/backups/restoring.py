"""Filling an empty home, and an empty database of either engine, from a backup."""

import shutil
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import DataError, connection
from tqdm import tqdm

from portal.accounts import audit, chain
from portal.accounts.models import Action
from portal.database import RESTORING, refuse_newer, retire_sqlite
from portal.eeg.errors import BadInput
from portal.home import flush, write_whole
from portal.operations import mending
from portal.operations.backups import rows
from portal.operations.backups.manifest import DATABASE, KEYS, Manifest
from portal.operations.models import Worker


def check(folder: Path) -> Manifest:
    manifest = Manifest.read(folder)
    refuse_newer(manifest.migrations, f"{folder}: the backup")
    manifest.check(folder)
    return manifest


def restore(folder: Path) -> list[str]:
    """Returns what could not be made whole. Nothing is written before all is checked."""
    marker = Path(settings.HOME, RESTORING)
    database = repr([connection.settings_dict[name] for name in ("HOST", "PORT", "NAME")])
    # What an unfinished restore left in this very database may be overwritten, and nothing else.
    if not (marker.exists() and marker.read_text() == database):
        _check_room(folder, Manifest.read(folder))
    manifest = check(folder)
    write_whole(marker, database)
    rows.drop_all()
    _copy_files(folder, manifest)
    try:
        rows.load(manifest.migrations, manifest.tables, folder / DATABASE)
    except DataError as error:
        raise BadInput(f"{folder}: this database cannot hold a value in it ({error})") from error
    call_command("migrate", interactive=False, verbosity=0)
    Worker.objects.all().delete()
    problems = [*manifest.problems, *mending.mend().lost]
    audit.record(Action.BACKUP, f"restored from the backup of {manifest.made}")
    chain.move_anchor(anyway=True)
    if connection.vendor != "sqlite":
        retire_sqlite()
    marker.unlink()
    return problems


def _check_room(folder: Path, manifest: Manifest) -> None:
    """A home that the backup came from may keep its files, for a move to another database."""
    home = Path(settings.HOME)
    if connection.introspection.table_names():
        raise BadInput(f"the database of {home} is not empty, and a restore overwrites nothing")
    key = folder / KEYS[0]
    own = key.is_file() and key.read_bytes() == (home / KEYS[0]).read_bytes()
    if manifest.database_only and not own:
        raise BadInput(f"{folder} holds no files, so it can only go into the home that it is from")
    if not own and any((home / name).exists() for name in ("originals", "models", KEYS[1])):
        raise BadInput(f"{home} holds another portal's files; restore into an empty home")


def _copy_files(folder: Path, manifest: Manifest) -> None:
    names = [name for name in manifest.files if not name.startswith(f"{DATABASE}/")]
    for name in tqdm(names, "Copying", unit="file", disable=None, leave=False):
        target = Path(settings.HOME, name)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = shutil.copyfile(folder / name, Path(settings.FILE_UPLOAD_TEMP_DIR, RESTORING))
        draft.chmod(0o400 if name.startswith(("originals/", "models/")) else 0o600)
        flush(draft)
        draft.replace(target)
