"""The files of a `detect` run: which recordings were meant, and where their results go."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp

from portal.eeg.filesets import find_recordings, is_zip, unpack

from detection.methods.interface import Detection
from portal.eeg.errors import BadInput

COLUMNS = ("onset", "duration", "trial_type", "channel", "score")


@dataclass
class Batch:
    """`recordings` maps each main file to what messages call it. `failures` are one line each."""

    recordings: dict[Path, str] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)


def gather(paths: Sequence[Path], scratch: Path) -> Batch:
    """The recordings among files, folders and zips. Zips are unpacked under `scratch`."""
    batch = Batch()
    loose = []
    for path in paths:
        try:
            if path.is_dir():
                batch.recordings |= _in_folder(path, scratch, batch.failures)
            elif not path.exists():
                raise BadInput(f"{path}: no such file or folder")
            elif is_zip(path):
                batch.recordings |= _in_zip(path, scratch) or _none_in(path)
            else:
                loose.append(path)
        except BadInput as error:
            batch.failures.append(str(error))
        except OSError as error:
            batch.failures.append(f"{path}: {error.strerror}")
    filesets = find_recordings(loose)
    sides = {file for fileset in filesets for file in fileset.files if file != fileset.main}
    # A named file that looks like no recording stays in, so that its reader says what is wrong.
    batch.recordings |= {path: str(path) for path in loose if path not in sides}
    once = {path.resolve(): path for path in batch.recordings}
    batch.recordings = {path: batch.recordings[path] for path in once.values()}
    return batch


def _in_folder(folder: Path, scratch: Path, failures: list[str]) -> dict[Path, str]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    found = {fileset.main: str(fileset.main) for fileset in find_recordings(files)}
    for archive in (path for path in files if path.suffix.lower() == ".zip"):
        try:
            found |= _in_zip(archive, scratch)
        except BadInput as error:
            failures.append(str(error))
    return found or _none_in(folder)


def _in_zip(archive: Path, scratch: Path) -> dict[Path, str]:
    filesets = find_recordings(unpack(archive, Path(mkdtemp(dir=scratch))))
    return {fileset.main: f"{archive}: {fileset.main.name}" for fileset in filesets}


def _none_in(path: Path) -> dict[Path, str]:
    raise BadInput(f"{path}: holds no recording in a format that Sharpwave reads")


def events_names(recordings: Sequence[Path]) -> list[str]:
    """`<stem>_events.tsv` for each. A repeated stem gets -2, -3 and so on, whatever its case."""
    reserved = {path.stem.casefold() for path in recordings}
    taken: set[str] = set()
    names = []
    for path in recordings:
        stem, count = path.stem, 1
        while stem.casefold() in taken or (count > 1 and stem.casefold() in reserved):
            count += 1
            stem = f"{path.stem}-{count}"
        taken.add(stem.casefold())
        names.append(f"{stem}_events.tsv")
    return names


def check_replaceable(path: Path) -> None:
    """A labelled folder keeps a reader's labels under the very name that results get."""
    if path.exists():
        with path.open("rb") as file:
            first = file.readline(1000).strip()
        if first and first != "\t".join(COLUMNS).encode():
            raise BadInput(f"{path}: exists and is not a result of detect; choose another --out")


def write_events(path: Path, detections: Sequence[Detection]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(COLUMNS)
        table.writerows(
            (f"{d.onset:.4f}", f"{d.duration:.4f}", d.kind, d.channel or "n/a", f"{d.score:.4f}")
            for d in detections
        )
