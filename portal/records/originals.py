"""The uploaded files, kept unchanged under their checksums."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.files.uploadedfile import TemporaryUploadedFile

from portal.eeg.errors import BadInput
from portal.eeg.filesets import FileSet
from portal.home import flush
from portal.records.models import Original, Recording


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder on the originals' volume. Errors name its files without the folder."""
    with tempfile.TemporaryDirectory(dir=settings.FILE_UPLOAD_TEMP_DIR) as folder:
        try:
            yield Path(folder)
        except BadInput as error:
            error.args = (re.sub(rf"{re.escape(folder)}/(\d+/|zip-\d+/)?", "", str(error)),)
            raise


@contextmanager
def under_its_name(upload: TemporaryUploadedFile) -> Iterator[Path]:
    with scratch() as folder:
        path = folder / (upload.name or "upload")[-60:]
        link(Path(upload.temporary_file_path()), path)
        yield path


def link(source: Path, target: Path) -> None:
    """Give a file a second name, by copying where the volume cannot link."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def describe(fileset: FileSet) -> dict[Path, Original]:
    return {
        path: Original(
            name=path.name,
            sha256=sha256_of(path),
            size=path.stat().st_size,
            main=path == fileset.main,
        )
        for path in fileset.files
    }


def checksum(originals: Sequence[Original]) -> str:
    """The same for the same contents, whatever the files are called."""
    return hashlib.sha256("".join(sorted(o.sha256 for o in originals)).encode()).hexdigest()


def keep(source: Path, target: Path) -> None:
    """Put a file in its place for good, flushed to disk before anyone is told that it is safe."""
    if target.exists():
        return
    with scratch() as folder:
        draft = folder / "original"
        # A link to somebody else's file would change along with it.
        ours = source.is_relative_to(settings.HOME)
        (link if ours else shutil.copyfile)(source, draft)
        flush(draft)
        draft.chmod(0o400)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(draft, target)
        flush(target.parent, target.parent.parent)


@contextmanager
def laid_out(recording: Recording) -> Iterator[Path]:
    """The recording's main file, among its side files, under the names that they came with."""
    originals = list(recording.originals.order_by("-main"))
    with scratch() as folder:
        for original in originals:
            link(original.path, folder / original.name)
        yield folder / originals[0].name


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
