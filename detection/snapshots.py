"""The labels of some cohorts, or of one patient, as training material, and frozen copies of it."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

from django.db.models import Q, QuerySet

from annotations.models import Label, ReadSpan
from annotations.pooling import Opinion, pool
from annotations.sleep.pooling import pool_stages
from detection.methods.interface import Example
from detection.methods.registry import get_method
from detection.methods.training import missing_channels
from detection.models import Proposal, Run, Snapshot
from portal.eeg import diagnoses, spans
from portal.eeg.errors import BadInput
from portal.eeg.hypnogram import STAGES
from portal.eeg.kinds import KINDS, VERDICT, Mark
from portal.records.jobs import JobStatus
from portal.records.models import Cohort, Recording

FORMAT_VERSION = 1
MARGIN_S = 0.5


@dataclass(frozen=True)
class Item:
    """One recording's marks for a method. `labels` are the (id, revision) pairs behind them."""

    recording: int
    patient: str
    marks: Sequence[Mark]
    read: Sequence[spans.Span]
    labels: Sequence[tuple[int, int]]
    circumstances: Mapping[str, str] = field(default_factory=dict)

    def example(self) -> Example:
        recording = Recording.objects.filter(pk=self.recording).first()
        if recording is None:
            raise BadInput(f"Recording {self.recording} has been removed since. Retrain again.")
        return Example(self.patient, recording.open(), self.marks, self.read, self.circumstances)


def collect(method: str, cohorts: Iterable[Cohort]) -> list[Item]:
    """Patients go by their pseudonyms, so that no model file names anybody."""
    kinds = get_method(method).kinds
    recordings = _labelled(method, kinds).filter(patient__cohort__in=cohorts).order_by("pk")
    people = _people(recordings)
    usable = _usable(method, recordings)
    items = [_item(one, people[one.patient.pseudonym], kinds) for one in usable]
    return [item for item in items if item.marks or item.read]


def _people(recordings: Iterable[Recording]) -> dict[str, str]:
    """By pseudonym, the one that the person goes by: that of their earliest recording.

    One file under two codes is one person, who must not end up on both sides of a split.
    """
    owners: dict[str, str] = {}
    people: dict[str, str] = {}
    for recording in recordings:
        own = recording.patient.pseudonym
        same = people.setdefault(own, own), people[owners.setdefault(recording.checksum, own)]
        if same[0] != same[1]:
            first = min(same, key=list(people).index)
            people = {name: first if known in same else known for name, known in people.items()}
    return people


def collect_for(method: str, pseudonym: str) -> list[Item]:
    """One patient's, by the recorder's clock and then by upload. A file counts once."""
    kinds = get_method(method).kinds
    recordings = _labelled(method, kinds).filter(patient__pseudonym=pseudonym)
    items: dict[str, Item] = {}
    for recording in _usable(method, recordings.order_by("start", "pk")):
        if (item := _item(recording, pseudonym, kinds)).marks or item.read:
            items.setdefault(recording.checksum, item)
    return list(items.values())


def _labelled(method: str, kinds: Sequence[str]) -> QuerySet[Recording]:
    if VERDICT in kinds:
        diagnosed = Recording.objects.imported().exclude(patient__diagnosis="")
        return diagnosed.select_related("patient__cohort")
    # Besides missing channels, which `_usable` finds, a method may refuse a file for what it holds.
    refused = Run.objects.filter(
        version__method=method, current=True, options={}, status=JobStatus.REFUSED
    )
    telling = STAGES if KINDS[kinds[0]].stage else [*kinds, "artifact"]
    labelled = Label.objects.filter(deleted=False, kind__in=telling)
    read = ReadSpan.objects.filter(kind=kinds[0])
    recordings = Recording.objects.imported().filter(
        Q(pk__in=labelled.values("recording")) | Q(pk__in=read.values("recording")),
        ~Q(pk__in=refused.values("recording")),
    )
    return recordings.select_related("patient")


def _usable(method: str, recordings: Iterable[Recording]) -> list[Recording]:
    """A label on a recording without the method's channels must not block every retraining."""
    return [one for one in recordings if not missing_channels(get_method(method), one.open())]


def _item(recording: Recording, patient: str, kinds: Sequence[str]) -> Item:
    """A sign-off for the first of the `kinds` stands for them all."""
    if VERDICT in kinds:
        return _diagnosed(recording, patient)
    everything = list(recording.labels.filter(deleted=False))
    read = [row.span for row in recording.read_spans.filter(kind=kinds[0])]
    if KINDS[kinds[0]].stage:
        used = [label for label in everything if label.kind in STAGES]
        epochs = pool_stages(label.opinion() for label in used)
        marks = [mark for mark in epochs if mark.kind in kinds]
        read += [mark.reach for mark in epochs if not mark.rejected]
    else:
        opinions = {
            k: v for kind in kinds for k, v in _opinions(recording, everything, kind).items()
        }
        used, marks = list(opinions), pool(opinions.values())
    # Nobody marks each spike of a seizure, so the unmarked ones there are no negatives.
    seizures = [
        one.mark().reach for one in everything if one.kind == "seizure" and not one.rejected
    ]
    return Item(
        recording.pk,
        patient,
        [replace(mark, comment="") for mark in marks],
        spans.subtract(read, seizures if KINDS[kinds[0]].point else []),
        [(label.pk, label.revision) for label in used],
    )


def _diagnosed(recording: Recording, patient: str) -> Item:
    stated = {
        "date": recording.recorded_on.isoformat() if recording.recorded_on else "",
        "device": recording.device,
        "site": recording.site or recording.patient.cohort.name,
    }
    header = recording.open().header
    mark = diagnoses.as_mark(recording.patient.diagnosis, header.duration_s)
    return Item(recording.pk, patient, [mark], [], [], diagnoses.circumstances(header, stated))


def _opinions(recording: Recording, labels: list[Label], kind: str) -> dict[Label, Opinion]:
    """A proposal that a reader relabelled as an artifact is a rejection too."""
    opinions = {label: label.opinion() for label in labels if label.kind == kind}
    artifacts = {one.proposal: one for one in labels if one.kind == "artifact" and one.proposal}
    for proposal in Proposal.objects.filter(run__recording=recording, kind=kind, pk__in=artifacts):
        label = artifacts[proposal.pk]
        opinions[label] = label.opinion()._replace(mark=replace(proposal.mark(), rejected=True))
    return opinions


def first_part(items: Sequence[Item], share: float) -> list[Item]:
    """About `share` of the labels, as if reading had stopped early. Read spans stay truthful.

    Recordings with a label or two are taken whole or not at all, and the others cut in time.
    """
    parts, owed = [], 0.5
    for item in items:
        marks = sorted(item.marks, key=lambda mark: mark.onset)
        owed += share * max(len(marks), 1)
        taken, owed = int(owed), owed % 1
        stop = marks[taken].reach[0] - MARGIN_S if taken < len(marks) else math.inf
        if taken:
            parts.append(
                replace(item, marks=marks[:taken], read=spans.intersect(item.read, [(0, stop)]))
            )
    return parts


def freeze(kind: str, items: Sequence[Item]) -> Snapshot:
    content = {"version": FORMAT_VERSION, "kind": kind, "items": [asdict(item) for item in items]}
    text = json.dumps(content, sort_keys=True)
    digest = hashlib.sha256(text.encode()).hexdigest()
    return Snapshot.objects.create(content=json.loads(text), sha256=digest)


def thaw(snapshot: Snapshot) -> list[Item]:
    if (version := snapshot.content["version"]) > FORMAT_VERSION:
        raise BadInput(f"{snapshot} was made by a newer Sharpwave (format {version}).")
    return [
        Item(
            item["recording"],
            item["patient"],
            [Mark(**mark) for mark in item["marks"]],
            [(start, stop) for start, stop in item["read"]],
            [(label, revision) for label, revision in item["labels"]],
            item.get("circumstances", {}),
        )
        for item in snapshot.content["items"]
    ]
