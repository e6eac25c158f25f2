"""Labels from other programs' files. Each keeps the file and the word that it came from."""

from collections.abc import Iterable, Mapping

from django.db import transaction

from annotations import labels
from annotations.models import Label, Origin, Revision, Statement
from portal.accounts.models import User
from portal.eeg.labelfiles import LabelFile, LabelRow, rows_from_events
from portal.records.blinding import Sight
from portal.records.models import Recording


def embedded(recording: Recording, sight: Sight | None = None) -> LabelFile:
    """The events that came inside the recording, as a label file."""
    header = (sight.open(recording) if sight else recording.open()).header
    rows = rows_from_events(e for e in header.events if 0 <= e.onset <= header.duration_s)
    return LabelFile("Events in the recording", tuple(rows))


@transaction.atomic
def import_labels(
    recording: Recording,
    file: LabelFile,
    name: str,
    reader: User | None,
    mapping: Mapping[str, str | None],
) -> int:
    """Add the labels that the reader does not have yet, and return how many those are.

    A word that `mapping` lacks is guessed, and one that it maps to None is left out.
    """
    recording.lock()
    kinds = {word.word: word.kind for word in file.words} | dict(mapping)
    offered = [
        _label(row, kind, recording.check_readable(), reader, f"{name} ({file.format})")
        for row in file.rows
        if (kind := kinds[row.word])
    ]
    known = set(map(_identity, _known(recording, reader)))
    new = {key: label for label in offered if (key := _identity(label)) not in known}
    labels.add(recording, list(new.values()))
    return len(new)


def _known(recording: Recording, reader: User | None) -> Iterable[Statement]:
    """A folder may be imported again, which must not undo what readers made of its labels."""
    if reader:
        return recording.labels.filter(reader=reader, deleted=False)
    return Revision.objects.filter(label__recording=recording, label__reader=None)


def _label(row: LabelRow, kind: str, end: float, reader: User | None, source: str) -> Label:
    # "Other" says nothing by itself, so the file's word becomes the comment.
    meaning = row.word if kind == "other" != row.word else ""
    return Label(
        reader=reader,
        origin=Origin.IMPORT,
        source=f"{source}: {row.word}"[:500],
        onset=row.onset,
        duration=max(min(row.duration, end - row.onset), 0.0),
        kind=kind,
        channel=row.channel[:200],
        rejected=row.rejected,
        comment=row.comment or meaning,
    )


def _identity(label: Statement) -> tuple[object, ...]:
    text = label.comment if label.kind == "other" else ""
    times = round(label.onset, 4), round(label.duration, 4)
    return *times, label.kind, label.channel, label.rejected, text
