"""Unpacking a zip without trusting it."""

import io
import re
import shutil
import stat
import zipfile
import zlib
from pathlib import Path
from typing import BinaryIO

from portal.eeg import limits
from portal.eeg.errors import BadInput, reading

MAX_NAME_BYTES = 255
MAX_DEPTH = 12
_ENCRYPTED = 0x1
# Only Deflate unpacks piece by piece in zipfile. The other methods can fill memory in one step.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)


class _Bounded(io.BufferedReader):
    """zipfile reads and parses the whole list of files in one go, however long it claims to be."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._path = path

    def read(self, size: int | None = -1, /) -> bytes:
        limits.ZIP_LIST_BYTES.check(self._path, size or 0)
        return super().read(size)


def is_zip(path: Path) -> bool:
    with reading(path), path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")


def unpack(zip_path: Path, folder: Path) -> list[Path]:
    """Write the zip's files under `folder`, in their subfolders, or leave none of them there.

    Links and the hidden files that macOS adds are left out. Zips inside it stay packed.
    """
    written: list[Path] = []
    try:
        with reading(zip_path), _Bounded(zip_path) as source, zipfile.ZipFile(source) as archive:
            for member, target in _plan(zip_path, archive, folder):
                with archive.open(member) as packed, _create(zip_path, target) as file:
                    written.append(target)
                    shutil.copyfileobj(packed, file)
    except BaseException as error:
        for path in written:
            path.unlink()
        if isinstance(error, _DAMAGE):
            raise BadInput(f"{zip_path.name}: the zip is damaged or cut short ({error})") from error
        raise
    return written


def _create(path: Path, target: Path) -> BinaryIO:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        return target.open("xb")
    except (FileExistsError, NotADirectoryError) as error:
        name = Path(error.filename).name
        raise BadInput(
            f"{path.name}: two files are called {name}, or a file and a folder"
        ) from error


def _plan(path: Path, archive: zipfile.ZipFile, folder: Path) -> list[tuple[zipfile.ZipInfo, Path]]:
    """Check everything before writing anything. zipfile never gives more than the stated size."""
    limits.ZIP_FILES.check(path, len(archive.infolist()))
    members = [member for member in archive.infolist() if _is_wanted(member)]
    limits.expansion(path.stat().st_size).check(path, sum(m.file_size for m in members))
    for member in members:
        if member.flag_bits & _ENCRYPTED:
            raise BadInput(f"{path.name}: the zip has a password; pack it again without one")
        if member.compress_type not in _METHODS:
            raise BadInput(f"{path.name}: the zip must use ordinary (Deflate) compression")
        if member.header_offset < 0:
            raise zipfile.BadZipFile("a file starts before the zip does")
    return [(member, folder.joinpath(*_parts(path, member.filename))) for member in members]


def _is_wanted(member: zipfile.ZipInfo) -> bool:
    hidden = re.search(r"(^|[/\\])(__MACOSX[/\\]|\._|\.DS_Store$)", member.filename)
    is_folder = member.filename.endswith(("/", "\\"))
    return not (hidden or is_folder or stat.S_ISLNK(member.external_attr >> 16))


def _parts(path: Path, name: str) -> list[str]:
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if ".." in parts or re.match(r"[/\\]|[A-Za-z]:", name):
        raise BadInput(f"{path.name}: {name!r} would lie outside the zip's own folder")
    too_long = any(len(part.encode()) > MAX_NAME_BYTES for part in parts)
    if not parts or too_long or len(parts) > MAX_DEPTH:
        raise BadInput(f"{path.name}: a file's name is empty or too long ({name[:60]!r})")
    return parts
