"""Which files make a recording: told by content, with side files, out of a folder or a zip."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from portal.eeg import limits
from portal.eeg.errors import BadInput, reading
from portal.eeg.readers import registry
from portal.eeg.readers.folder import Folder
from portal.eeg.readers.source import Source
from portal.eeg.zips import is_zip, unpack

__all__ = [
    "FileSet", "explain_unreadable", "find_recordings", "is_zip", "missing_files", "open_source",
    "unpack",
]  # fmt: skip


@dataclass(frozen=True)
class FileSet:
    """One recording. `main` is the file to import, and the first of `files`."""

    main: Path
    files: tuple[Path, ...]


def find_recordings(paths: Sequence[Path]) -> list[FileSet]:
    """The recordings among these files, from the first bytes of each. Zips are not opened.

    Files that belong to no recording are left out, and so is a header without its samples.
    """
    return _sort_out(paths)[0]


def missing_files(paths: Sequence[Path]) -> list[str]:
    """A line for each recording that is only partly among these files, naming what it lacks."""
    found, causes = _sort_out(paths)
    used = {path for fileset in found for path in fileset.files}
    # The side files of a header that has been reported need no line of their own.
    stems = {path.with_suffix("") for path in [*used, *causes]}
    strays = [path for path in paths if path not in used and path.with_suffix("") not in stems]
    return [*causes.values(), *filter(None, map(registry.explain_stray, strays))]


def explain_unreadable(paths: Sequence[Path]) -> str:
    """The cause, in one line, where `find_recordings` found nothing."""
    if not paths:
        return "there is no file to read"
    if causes := missing_files(paths):
        return causes[0]
    if len(paths) == 1 and paths[0].is_file() and not paths[0].stat().st_size:
        return f"{paths[0].name}: the file is empty"
    others = f" and {len(paths) - 1} more" if len(paths) > 1 else ""
    return f"{paths[0].name}{others}: not a recording in a known format ({registry.KNOWN})"


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    """The reader for a recording, given any of its files or a zip of them."""
    with ExitStack() as resources:
        with reading(path):
            if is_zip(path):
                scratch = resources.enter_context(tempfile.TemporaryDirectory(prefix="sharpwave-"))
                path = _only_recording(path, Path(scratch))
            folder = Folder.around(path)
            main, reader = _main_file(path, folder)
            for file in (main, *reader.side_files(main, folder)):
                limits.FILE_BYTES.check(file, file.stat().st_size)
            source = reader(main, folder, resources)
        yield source


def _sort_out(paths: Sequence[Path]) -> tuple[list[FileSet], dict[Path, str]]:
    """The whole recordings, and the cause for each main file that lacks something."""
    files = [path for path in dict.fromkeys(paths) if path.is_file()]
    folders = Folder.of_each(files)
    found, causes = [], {}
    for path in files:
        try:
            with reading(path):
                if reader := registry.reader_for(path):
                    sides = reader.side_files(path, folders[path.parent])
                    found.append(FileSet(path, (path, *sides)))
        except BadInput as error:
            causes[path] = str(error)
    # Text samples under a header, and the later parts of a split file, look like recordings too.
    taken = {side for fileset in found for side in fileset.files[1:]}
    return [fileset for fileset in found if fileset.main not in taken], causes


def _only_recording(archive: Path, folder: Path) -> Path:
    files = unpack(archive, folder)
    found = find_recordings(files)
    if not found:
        raise BadInput(f"{archive.name}: {explain_unreadable(files)}")
    if len(found) > 1:
        raise BadInput(f"{archive.name}: holds {len(found)} recordings, not one; unpack it first")
    return found[0].main


def _main_file(path: Path, folder: Folder) -> tuple[Path, type[Source]]:
    reader = registry.reader_for(path)
    if reader is None or reader.may_be_side_file:
        for fileset in find_recordings(folder.namesakes(path)):
            if path in fileset.files[1:]:
                path, reader = fileset.main, registry.reader_for(fileset.main)
    if reader is None:
        causes = _sort_out(folder.namesakes(path))[1]
        raise BadInput(next(iter(causes.values()), None) or explain_unreadable([path]))
    return path, reader
