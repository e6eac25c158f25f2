"""Making a backup while the portal runs.

The rows are read at one moment, and then the files that they refer to are copied. A file is there
before its row, and never changes. Only a deletion can come between, and then we read them anew.
"""

import hashlib
import os
import shutil
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.utils import timezone
from tqdm import tqdm

from portal.accounts import chain
from portal.database import check_portal
from portal.downloads import blocks_of
from portal.eeg.errors import BadInput
from portal.home import flush
from portal.operations.backups import rows
from portal.operations.backups.manifest import DATABASE, KEYS, Manifest
from portal.records.originals import sha256_of
from portal.records.storage import KeptFile, kept_files

ATTEMPTS = 5


def back_up(folder: Path, database_only: bool = False, earlier: Path | None = None) -> Manifest:
    """`earlier` is a backup on the same volume, whose files are linked in place of copied."""
    check_portal()
    if folder.is_relative_to(settings.FILE_UPLOAD_TEMP_DIR):
        raise BadInput(f"{folder}: the portal empties this folder; choose another")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BadInput(f"{folder}: a backup needs a new or empty folder")
    copier = _Copier(folder, earlier)
    folder.mkdir(parents=True, exist_ok=True)
    folder.chmod(0o700)
    try:
        return _write(folder, copier, database_only)
    except BaseException:
        for path in folder.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        raise


def _write(folder: Path, copier: "_Copier", database_only: bool) -> Manifest:
    chain.key()
    for _ in range(ATTEMPTS):
        with rows.snapshot():
            made, migrations = timezone.now().isoformat(), rows.applied()
            apps = rows.models_after(migrations)
            wanted = [*map(KeptFile, KEYS), *([] if database_only else kept_files(apps))]
            tables = rows.dump(apps, folder / DATABASE)
        progress = tqdm(wanted, "Copying", unit="file", disable=None, leave=False)
        gone = {file.name for file in progress if not copier.take(file)}
        if not gone or gone <= {file.name for file in kept_files(apps)}:
            break
    else:
        raise BadInput("recordings keep being deleted during the backup; try again")
    copier.keep_only({file.name for file in wanted})
    dumps = sorted((folder / DATABASE).iterdir())
    flush(*dumps, *{(folder / name).parent for name in copier.sums}, folder / DATABASE)
    manifest = Manifest(made, version("sharpwave"), database_only, migrations, tables)
    manifest.files = copier.sums | {f"{DATABASE}/{path.name}": sha256_of(path) for path in dumps}
    manifest.problems = [
        f"{file.name}, of {file.owner}, is {'missing' if file.name in gone else 'damaged'}"
        for file in wanted
        if file.name in gone or file.sha256 not in (None, copier.sums[file.name])
    ]
    manifest.write(folder)
    return manifest


class _Copier:
    def __init__(self, folder: Path, earlier: Path | None) -> None:
        self._folder, self._earlier = folder, earlier or folder
        self._linkable = Manifest.read(earlier).files if earlier else {}
        self.sums: dict[str, str] = {}

    def take(self, file: KeptFile) -> bool:
        """False if it is not there."""
        target = self._folder / file.name
        if file.sha256 and file.name in self.sums:
            return True
        target.parent.mkdir(parents=True, exist_ok=True)
        if file.sha256 and self._linkable.get(file.name) == file.sha256:
            with suppress(OSError):
                os.link(self._earlier / file.name, target)
                self.sums[file.name] = file.sha256
                return True
        try:
            self.sums[file.name] = _copy(Path(settings.HOME, file.name), target)
        except FileNotFoundError:
            return False
        return True

    def keep_only(self, names: set[str]) -> None:
        for name in self.sums.keys() - names:
            (self._folder / name).unlink()
            del self.sums[name]


def _copy(source: Path, target: Path) -> str:
    source.stat()
    digest = hashlib.sha256()
    with target.open("wb") as file:
        for block in blocks_of(source):
            digest.update(block)
            file.write(block)
    target.chmod(0o600)
    flush(target)
    return digest.hexdigest()
