"""One decision about many events, and taking it back."""

from collections.abc import Iterable
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet

from annotations import labels
from annotations.models import Label, Revision
from detection.decisions import Decisions
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.models import Recording


def labels_of(recording: Recording, batch: UUID) -> QuerySet[Label]:
    """A decision about a single event is not one in bulk, so its label has the id as its key."""
    return recording.labels.filter(Q(batch=batch) | Q(key=batch))


@transaction.atomic
def decide(
    recording: Recording, reader: User, batch: UUID, wanted: list[Label], seen_s: float | None
) -> int:
    """Add those of the `wanted` labels that the reader has not decided yet. Returns how many.

    `seen_s` is the recording's duration as the reader saw it. Sent again, a batch adds nothing.
    """
    recording.lock()
    if readers := list(labels_of(recording, batch).values_list("reader", flat=True)):
        if set(readers) != {reader.pk}:
            raise BadInput("That batch belongs to another reader.")
        return len(readers)
    end = recording.check_readable()
    if seen_s not in (None, end):
        raise BadInput("The recording's rate was corrected meanwhile. Reload the page.")
    new = _undecided(wanted, Decisions(recording, reader))
    for label in new:
        label.reader, label.duration = reader, max(min(label.duration, end - label.onset), 0.0)
        setattr(label, "batch" if len(wanted) > 1 else "key", batch)
    labels.add(recording, new)
    return len(new)


def _undecided(wanted: Iterable[Label], decisions: Decisions) -> list[Label]:
    kept: list[Label] = []
    for label in sorted(wanted, key=lambda one: one.onset):
        twice = kept and kept[-1].mark().covers(label.mark())
        if not twice and not decisions.of(label.proposal or 0, label.mark()):
            kept.append(label)
    return kept


@transaction.atomic
def undo(recording: Recording, reader: User, batch: UUID) -> int:
    """Delete the batch's labels, but for those edited since. Returns how many of them stay."""
    recording.lock()
    standing = labels_of(recording, batch).filter(reader=reader, deleted=False)
    # A revision in nobody's name only followed a correction of the file.
    edits = Revision.objects.filter(label__in=standing, revision__gt=1, author__isnull=False)
    untouched = list(standing.exclude(pk__in=edits.values("label")))
    labels.revise_many(recording, untouched, reader, deleted=True)
    return standing.count()
