"""The files of a `detect` run: which recordings were meant, and where their results go."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkdtemp

from detection.methods.interface import Detection
from portal.eeg.answers import NO_ANSWERS, Answers
from portal.eeg.errors import BadInput
from portal.eeg.filesets import find_recordings, is_zip, unpack
from portal.eeg.folders import scan_folder
from portal.eeg.labelfiles import events_tsv

COLUMNS = ("onset", "duration", "trial_type", "channel", "score")
_SURELY_RECORDINGS = {".edf", ".bdf", ".vhdr", ".set", ".fif", ".lay", ".m00"}


@dataclass(frozen=True)
class Item:
    """A recording's main file, what messages call it, and what its folder says of its channels."""

    path: Path
    title: str
    answers: Answers = NO_ANSWERS


class Batch:
    """The recordings among files, folders and zips, which are unpacked under `scratch`.

    `failures` and `warnings` are one line each.
    """

    def __init__(self, paths: Sequence[Path], scratch: Path) -> None:
        self.failures: list[str] = []
        self.warnings: list[str] = []
        self._scratch = scratch
        self._sides = {side for fileset in find_recordings(paths) for side in fileset.files[1:]}
        found = [item for path in dict.fromkeys(paths) for item in self._items(path, str(path))]
        # Links that share a target are still different recordings to the user, by their names.
        once = {(item.path.parent.resolve(), item.path.name): item for item in found}
        self.items = list(once.values())

    def _items(self, path: Path, title: str) -> list[Item]:
        try:
            if path.is_dir():
                return self._in_folder(path, title, zips=True)
            if not path.exists():
                raise BadInput("no such file or folder")
            if is_zip(path):
                folder = Path(mkdtemp(dir=self._scratch))
                unpack(path, folder)
                return self._in_folder(folder, title, zips=False)
        except BadInput as error:
            self.failures.append(naming(title, path, str(error)))
            return []
        except OSError as error:
            self.failures.append(f"{title}: {error.strerror}")
            return []
        # A file that looks like no recording stays in, so that its reader says what is wrong.
        return [] if path in self._sides else [Item(path, title)]

    def _in_folder(self, folder: Path, title: str, zips: bool) -> list[Item]:
        def named(path: Path) -> str:
            return str(title / path.relative_to(folder))

        # A scan leaves these out, but here a zip is opened and a damaged recording is a failure.
        extra = [
            path
            for path in sorted(folder.rglob("[!.]*"))
            if path.is_file() and (_is_damaged(path) or (zips and path.suffix.lower() == ".zip"))
        ]
        notes: list[str] = []
        try:
            entries = scan_folder(folder, notes.append)
        except BadInput as error:
            if not extra or find_recordings(list(folder.rglob("[!.]*"))):
                self.failures.append(naming(title, folder, str(error)))
            entries = []
        self.warnings += [f"{title}: {n}" for n in notes if not any(p.name in n for p in extra)]
        return [
            *(Item(e.fileset.main, named(e.fileset.main), e.answers) for e in entries),
            *(item for path in extra for item in self._items(path, named(path))),
        ]


def _is_damaged(path: Path) -> bool:
    return path.suffix.lower() in _SURELY_RECORDINGS and not find_recordings([path])


def naming(title: str, path: Path, message: str) -> str:
    """Start the message with the file as the user knows it, not as it was unpacked."""
    return f"{title}: {message.removeprefix(f'{path}: ').removeprefix(f'{path.name}: ')}"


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
    marks = [
        replace(one.mark(), onset=round(one.onset, 4), duration=round(one.duration, 4))
        for one in detections
    ]
    scores = [round(one.score, 4) for one in detections]
    path.write_text(events_tsv(marks, {"score": scores}), encoding="utf-8", newline="")
