"""The only code that writes labels. Every change appends a revision and is announced."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from annotations.models import Label, Origin, Revision
from portal.accounts import audit
from portal.accounts.models import Action, User
from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS
from portal.records.auditing import about
from portal.records.models import Recording

END_SLACK_S = 0.001
IDS_PER_NOTICE = 500

changed = Signal()
"""Sent in the transaction that added or revised `labels` of a `recording`."""


class Stale(Exception):
    """The label was changed after the revision that the edit is based on."""


def _check_fits(recording: Recording, label: Label) -> None:
    end, stop = recording.check_readable(), label.onset + label.duration
    if not 0 <= label.onset <= stop <= end + END_SLACK_S:
        raise BadInput(f"{label.onset:g} to {stop:g} s lies outside the recording's {end:g} s")
    if label.origin == Origin.MANUAL and KINDS[label.kind].point and not label.deleted:
        gaps = recording.open().header.gaps_s
        if any(start < label.onset < stop for start, stop in gaps):
            raise BadInput(f"{label.onset:g} s lies in a gap, where nothing was recorded")


@transaction.atomic
def add(recording: Recording, labels: Sequence[Label]) -> None:
    """Store new labels of the recording, each with its first revision."""
    Recording.objects.hold(recording.pk)
    for label in labels:
        _check_fits(recording, label)
        label.recording = recording
        for name in ("channel", "comment", "source"):  # From a file. PostgreSQL cannot store NUL.
            setattr(label, name, getattr(label, name).replace("\0", ""))
    Label.objects.bulk_create(labels)
    Revision.objects.bulk_create(_revision(label, label.reader_id) for label in labels)
    _announce(recording, labels)


@transaction.atomic
def revise(label: Label, based_on: int, author: User | None, **changes: Any) -> None:
    """Append a revision. Repeating the last edit is no conflict: its answer may have been lost."""
    recording = label.recording
    recording.lock()
    label.refresh_from_db()
    if all(getattr(label, name) == value for name, value in changes.items()):
        return
    if based_on != label.revision:
        raise Stale
    _apply(label, changes)
    _check_fits(recording, label)
    _append(label, author)
    _announce(recording, [label])


@transaction.atomic
def revise_many(
    recording: Recording, labels: Iterable[Label], author: User | None, **changes: Any
) -> None:
    """Make the same change to each label, as one step. Read them under the recording's lock."""
    revised = [label for label in labels if _apply(label, changes)]
    for label in revised:
        label.revision += 1
    Label.objects.bulk_update(revised, ["revision", *changes], IDS_PER_NOTICE)
    Revision.objects.bulk_create(_revision(one, author.pk if author else None) for one in revised)
    _announce(recording, revised)


def revise_all(recording: Recording, changes_for: Callable[[Label], dict[str, Any]]) -> None:
    """Revise each label that `changes_for` changes, in nobody's name."""
    revised = []
    for label in recording.labels.all():
        if _apply(label, changes_for(label)):
            _append(label, None)
            revised.append(label)
    _announce(recording, revised)


def _apply(label: Label, changes: dict[str, Any]) -> bool:
    before = label.statement()
    for name, value in changes.items():
        setattr(label, name, value)
    return label.statement() != before


def _append(label: Label, author: User | None) -> None:
    label.revision += 1
    label.save()
    _revision(label, author.pk if author else None).save()


def _revision(label: Label, author_id: int | None) -> Revision:
    return Revision(label=label, revision=label.revision, author_id=author_id, **label.statement())


def _announce(recording: Recording, labels: Sequence[Label]) -> None:
    for first in range(0, len(labels), IDS_PER_NOTICE):
        some = labels[first : first + IDS_PER_NOTICE]
        recording.publish("labels", ids=[label.pk for label in some])
        changed.send(Label, recording=recording, labels=some)
        audit.record(Action.LABEL, ", ".join(map(_change_of, some)), **about(recording))


def _change_of(label: Label) -> str:
    """Enough to find it in the label's history."""
    if label.revision == 1:
        return f"{label.pk} added"
    return f"{label.pk} {'deleted' if label.deleted else 'changed'} (revision {label.revision})"
