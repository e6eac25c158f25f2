"""The labels of some cohorts as training material, and frozen copies of it."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace

from django.db.models import Q

from annotations.models import Label, ReadSpan
from annotations.pooling import Opinion, pool
from detection.methods.interface import Example
from detection.models import Proposal, Snapshot
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS, Mark
from portal.records.models import Cohort, Recording

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Item:
    """One recording's labels of one kind. `labels` are the (id, revision) pairs behind them."""

    recording: int
    patient: str
    marks: Sequence[Mark]
    read: Sequence[spans.Span]
    labels: Sequence[tuple[int, int]]

    def example(self) -> Example:
        recording = Recording.objects.filter(pk=self.recording).first()
        if recording is None:
            raise BadInput(f"Recording {self.recording} has been removed since. Retrain again.")
        return Example(self.patient, recording.open(), self.marks, self.read)


def collect(kind: str, cohorts: Iterable[Cohort]) -> list[Item]:
    """Patients go by their pseudonyms, so that no model file names anybody."""
    labelled = Label.objects.filter(deleted=False).filter(Q(kind=kind) | Q(kind="artifact"))
    read = ReadSpan.objects.filter(kind=kind)
    recordings = Recording.objects.imported().filter(
        Q(pk__in=labelled.values("recording")) | Q(pk__in=read.values("recording")),
        patient__cohort__in=cohorts,
    )
    # One file under two codes is one person, who must not end up on both sides of a split.
    owners: dict[str, str] = {}
    items = [
        _item(recording, owners.setdefault(recording.checksum, recording.patient.pseudonym), kind)
        for recording in recordings.select_related("patient").order_by("pk")
    ]
    return [item for item in items if item.marks or item.read]


def _item(recording: Recording, patient: str, kind: str) -> Item:
    everything = list(recording.labels.filter(deleted=False))
    opinions = _opinions(recording, everything, kind)
    pooled = pool(opinions.values())
    unclear = [mark.reach for mark in pooled.disputed]
    if KINDS[kind].point:
        # Nobody marks each spike of a seizure, so the unmarked ones there are no negatives.
        unclear += [
            one.mark().reach for one in everything if one.kind == "seizure" and not one.rejected
        ]
    agreed = [mark for mark in pooled.accepted if mark not in pooled.disputed]
    return Item(
        recording.pk,
        patient,
        [replace(mark, comment="") for mark in agreed + pooled.rejected],
        spans.subtract([row.span for row in recording.read_spans.filter(kind=kind)], unclear),
        [(label.pk, label.revision) for label in opinions],
    )


def _opinions(recording: Recording, labels: list[Label], kind: str) -> dict[Label, Opinion]:
    """A proposal that a reader relabelled as an artifact is a rejection too."""
    opinions = {label: (label.reader_id, label.mark()) for label in labels if label.kind == kind}
    artifacts = {one.proposal: one for one in labels if one.kind == "artifact" and one.proposal}
    for proposal in Proposal.objects.filter(run__recording=recording, kind=kind, pk__in=artifacts):
        label = artifacts[proposal.pk]
        opinions[label] = (label.reader_id, replace(proposal.mark(), rejected=True))
    return opinions


def freeze(kind: str, items: Sequence[Item]) -> Snapshot:
    content = {"version": FORMAT_VERSION, "kind": kind, "items": [asdict(item) for item in items]}
    text = json.dumps(content, sort_keys=True)
    digest = hashlib.sha256(text.encode()).hexdigest()
    return Snapshot.objects.create(content=json.loads(text), sha256=digest)


def thaw(snapshot: Snapshot) -> list[Item]:
    return [
        Item(
            item["recording"],
            item["patient"],
            [Mark(**mark) for mark in item["marks"]],
            [(start, stop) for start, stop in item["read"]],
            [(label, revision) for label, revision in item["labels"]],
        )
        for item in snapshot.content["items"]
    ]
