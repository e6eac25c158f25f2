"""The recordings in a labelled folder or a BIDS tree, each with its patient and labels."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from portal.eeg.answers import Answers
from portal.eeg.electrodes import identify_all
from portal.eeg.errors import BadInput
from portal.eeg.filesets import FileSet, explain_unreadable, find_recordings, missing_files
from portal.eeg.tables import read_table, simplify

CODE_COLUMN = "patient_code"
"""In `participants.tsv`, a patient's code where a BIDS label, all letters and digits, cannot be."""

_LEFT_ALONE = {"derivatives", "sourcedata", "__macosx"}
_LEFT_ALONE_IN_BIDS = {"code", "stimuli", "phenotype", "docs", "logs"}
_DATA_TYPES = ("eeg", "ieeg")
_OTHER_DATA_TYPES = {"anat", "beh", "dwi", "fmap", "func", "meg", "motion", "nirs", "perf", "pet"}
_EMPTY = ("", "n/a")
_EVENTS_ENDINGS = (
    *(f"_events.{suffix}" for suffix in ("tsv", "csv", "xlsx", "txt", "edf")),
    *("_annotations.txt", "_annotations.csv", ".csv_bi"),
)
_SIDE_FILE = re.compile(
    r"(.*_)?(events|annotations|channels|electrodes|scans|sessions|participants|physio|stim)"
    r"\.(tsv|csv|xlsx|txt)(\.gz)?|.*\.(json|md|csv_bi)|(readme|changes|licen[cs]e)(\..*)?"
)
_SUBJECT = re.compile(r"sub-([^_]+)", re.IGNORECASE)
_CHANNEL_TYPES = {
    **{name: name for name in ("EEG", "ECG", "EOG", "EMG")},
    **dict.fromkeys(("ECOG", "SEEG", "DBS", "REF"), "EEG"),
    **{"EKG": "ECG", "HEOG": "EOG", "VEOG": "EOG", "TRIG": "trigger"},
}

Files = dict[str, Path]
"""A folder's files by their names in lower case."""
People = dict[str, dict[str, str]]
"""The rows of a `participants.tsv` by their labels in lower case."""


@dataclass(frozen=True)
class Entry:
    """One recording.

    Attributes:
        events: Its label file. One with no rows means that it was read and nothing was found.
        participant: The cells of the patient's row in `participants.tsv` that are not empty.
        answers: The channel types of a BIDS `channels.tsv`, to import the recording with.
    """

    patient: str
    fileset: FileSet
    events: Path | None
    participant: dict[str, str]
    answers: Answers = field(default_factory=Answers)


def scan_folder(folder: Path, on_warning: Callable[[str], None] | None = None) -> list[Entry]:
    """Every recording below `folder`, sorted by path. `on_warning` hears of files left out.

    The patient is the X of `sub-X` in the file's or a folder's name, or else the file's stem.
    """
    if not folder.is_dir():
        raise BadInput(f"{folder}: not a folder")
    tree = dict(_walk(folder))
    people = {place: _participants(files) for place, files in tree.items()}
    entries: list[Entry] = []
    unused: list[Path] = []
    for place, files in tree.items():
        above = [parent for parent in (place, *place.parents) if parent in tree]
        paths = [path for name, path in files.items() if not _SIDE_FILE.fullmatch(name)]
        found = [
            _entry(fileset, {parent: tree[parent] for parent in above}, people)
            for fileset in sorted(find_recordings(paths), key=lambda fileset: fileset.main)
        ]
        labels = {entry.events for entry in found}
        entries += [entry for entry in found if entry.fileset.main not in labels]
        used = {path for entry in found for path in entry.fileset.files}
        unused += [path for path in paths if path not in used]
    if not entries:
        raise BadInput(f"{folder}: holds no recording; {explain_unreadable(unused)}")
    if on_warning:
        for line in missing_files(unused):
            on_warning(line)
        for path in unused:
            on_warning(f"{path.relative_to(folder)}: left out, as it is part of no recording")
    return entries


def patient_code(recording: Path, folders: Iterable[Path] = ()) -> str:
    """The X of the first `sub-X` among the file's and the folders' names, or else the stem."""
    names = (recording.stem, *(folder.name for folder in folders))
    return next((match[1] for name in names if (match := _SUBJECT.match(name))), recording.stem)


def events_table(recording: Path) -> Path | None:
    """The label file that `scan_folder` would give this recording."""
    main = recording.absolute()
    # In a BIDS tree: its own folder, the session's, the subject's and the root.
    folders = main.parents[: 4 if main.parent.name in _DATA_TYPES else 1]
    return _events(main, {one: {p.name.lower(): p for p in one.glob("*")} for one in folders})


def _events(main: Path, above: dict[Path, Files]) -> Path | None:
    return _beside(main, above, _EVENTS_ENDINGS) or _inherited(main, above, "events.tsv")


def _entry(fileset: FileSet, above: dict[Path, Files], people: dict[Path, People]) -> Entry:
    """`above` holds the recording's folder and those above it, the nearest first."""
    main = fileset.main
    label = patient_code(main, above)
    row = next(filter(None, (people[place].get(label.casefold()) for place in above)), {})
    events = _events(main, above)
    channels = _beside(main, above, ["_channels.tsv"]) or _inherited(main, above, "channels.tsv")
    answers = _answers(channels) if channels else Answers()
    return Entry(row.get(CODE_COLUMN, label), fileset, events, row, answers)


def _walk(folder: Path) -> Iterator[tuple[Path, Files]]:
    """Links to files are followed, as DataLad needs. Links to folders are not."""

    def refuse(error: OSError) -> None:
        raise BadInput(f"{error.filename}: {error.strerror}")

    for root, folders, names in os.walk(folder, onerror=refuse):
        place = Path(root)
        skipped = _LEFT_ALONE
        if "dataset_description.json" in names:
            skipped = _LEFT_ALONE | _LEFT_ALONE_IN_BIDS
        if re.match("(sub|ses)-", place.name):
            skipped = _LEFT_ALONE | _OTHER_DATA_TYPES
        folders[:] = sorted(f for f in folders if f[0] != "." and f.lower() not in skipped)
        paths = (place / name for name in sorted(names) if not name.startswith((".", "~$")))
        yield place, {path.name.lower(): path for path in paths if path.is_file()}


def _beside(main: Path, above: dict[Path, Files], endings: Sequence[str]) -> Path | None:
    stem = main.stem.lower()
    names = (name + ending for name in (stem, re.sub("_i?eeg$", "", stem)) for ending in endings)
    return next(filter(None, map(above[main.parent].get, names)), None)


def _inherited(main: Path, above: dict[Path, Files], ending: str) -> Path | None:
    """BIDS lets a table with fewer entities, here or higher up, stand for several recordings."""
    if main.parent.name in _DATA_TYPES:
        entities = {*main.stem.lower().split("_"), ending}
        for files in above.values():
            if names := [n for n in files if n.endswith(ending) and {*n.split("_")} <= entities]:
                return files[max(names, key=len)]
    return None


def _rows(path: Path, keys: tuple[str, ...]) -> list[tuple[str, dict[str, str]]]:
    """Each row's key, from the first of the columns `keys` that there is, and its filled cells."""
    known = (*keys, "type", "units", "age", "sex", "group")
    table = read_table(path, lambda name: n if (n := simplify(name)) in known else None, keys[0])
    names = [simplify(name) for name in table.columns]
    key = next((names.index(key) for key in keys if key in names), None)
    if key is None:
        raise BadInput(f"{path.name}: has no column {keys[0].replace(' ', '_')}")
    names = [name.replace(" ", "_") for name in names]
    return [
        (
            record.cells[key],
            {
                n: c
                for n, c in zip(names, record.cells, strict=True)
                if n and c.lower() not in _EMPTY
            },
        )
        for record in table.records
    ]


def _participants(files: Files) -> People:
    paths = (files.get(f"participants.{suffix}") for suffix in ("tsv", "csv", "xlsx"))
    path = next(filter(None, paths), None)
    people: People = {}
    for key, row in _rows(path, ("participant id", "participant", "subject", "id")) if path else ():
        if key and people.setdefault(key.casefold().removeprefix("sub-"), row) != row:
            raise BadInput(f"{path}: {key!r} has two rows that differ")
    return people


def _answers(channels: Path) -> Answers:
    """Only where the table says more than the channel's name does."""
    rows = _rows(channels, ("name",))
    answers = {}
    for (name, row), implied in zip(rows, identify_all([name for name, _ in rows]), strict=True):
        stated = _CHANNEL_TYPES.get(row.get("type", "").upper(), "other" if "type" in row else "")
        # Many tables call everything EEG, or all the rest MISC, so a telling name outweighs those.
        if implied is None:
            differs = stated != "other"
        else:
            vague = stated == "EEG" or (stated == "other" and implied.type != "eeg")
            differs = not vague and stated.lower() != implied.type
        if stated and differs:
            answers[name] = stated
    return Answers(channels=answers)
