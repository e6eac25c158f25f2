"""Setting a reader's own stages. Each is a label of one epoch, with a history."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from annotations import labels
from annotations.models import Label, Origin
from portal.accounts.models import User
from portal.eeg import hypnogram
from portal.eeg.errors import BadInput
from portal.eeg.hypnogram import EPOCH_S, STAGES
from portal.records.models import Recording


@transaction.atomic
def score(
    recording: Recording, reader: User, stages: Mapping[int, str | None], **provenance: Any
) -> int:
    """None takes an epoch's stage away. Safe to repeat. Returns how many epochs changed."""
    recording.lock()
    end = recording.check_readable()
    if late := [epoch for epoch in stages if not 0 <= epoch < hypnogram.count(end)]:
        raise BadInput(f"epoch must be from 0 to {hypnogram.count(end) - 1}, not {late[0]}")
    own = recording.labels.filter(reader=reader, kind__in=STAGES, deleted=False, rejected=False)
    own_list = list(own.exclude(origin=Origin.CONSENSUS))
    before = hypnogram.from_marks(label.mark() for label in own_list)
    changes = {epoch: stage for epoch, stage in stages.items() if before.get(epoch) != stage}
    wanted, revised = dict(changes), _revisions(own_list, changes)
    for stage, some in revised.items():
        labels.revise_many(
            recording, some, reader, **({"kind": stage} if stage else {"deleted": True})
        )
        for epoch in (e for label in some for e in hypnogram.epochs_of(label.mark())):
            # A longer label goes, and the rest of what it covered gets labels of one epoch.
            wanted[epoch] = None if stage else changes.get(epoch, before[epoch])
    new = [
        Label(reader=reader, kind=stage, onset=epoch * EPOCH_S, **provenance)
        for epoch, stage in wanted.items()
        if stage and epoch < hypnogram.count(end)
    ]
    for label in new:
        label.duration = min(EPOCH_S, end - label.onset)
    labels.add(recording, new)
    return len(changes)


def _revisions(
    own: list[Label], changes: Mapping[int, str | None]
) -> dict[str | None, list[Label]]:
    """The labels in the way, by their new stage. Those to delete come first, under None."""
    revised: dict[str | None, list[Label]] = {None: []}
    for label in own:
        epochs = hypnogram.epochs_of(label.mark())
        if any(epoch in changes for epoch in epochs):
            revised.setdefault(changes[epochs[0]] if len(epochs) == 1 else None, []).append(label)
    return revised
