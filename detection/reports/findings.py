"""Whose labels a report counts: the author's own, overruled by the adjudicated that they see."""

from dataclasses import dataclass
from functools import cache

from django.db.models import Q

from annotations.models import Label
from annotations.pooling import pool
from annotations.terms import Certainty, Subtype
from annotations.visibility import visible_labels
from detection.reports.models import Json
from detection.reports.places import place_of
from detection.reports.wording import Clock, length
from portal.eeg.header import Header
from portal.eeg.hypnogram import STAGES
from portal.eeg.kinds import KINDS, Mark
from portal.records.blinding import Sight


@dataclass(frozen=True)
class _Traced(Mark):
    """A mark that still names its label after pooling."""

    label: int = 0


def counted_labels(sight: Sight) -> list[Label]:
    """Rejections included. Sleep stages are no findings."""
    labels = visible_labels(sight).filter(Q(reader=sight.user) | Q(adjudicated=True))
    return list(labels.filter(deleted=False).exclude(kind__in=STAGES))


def findings_of(labels: list[Label], header: Header) -> list[Json]:
    """Each event once, in order of time."""
    by_id = {label.pk: label for label in labels}
    marks = pool(
        label.opinion()._replace(mark=_Traced(**vars(label.mark()), label=label.pk))
        for label in labels
    )
    events = [mark for mark in marks if isinstance(mark, _Traced) and not mark.rejected]
    place = cache(lambda channel: place_of(channel, header))
    clock = Clock(header.start)
    return [
        _finding(event, by_id[event.label], clock) | {"place": place(event.channel)}
        for event in sorted(events, key=lambda event: (event.onset, event.label))
    ]


def _finding(event: Mark, label: Label, clock: Clock) -> Json:
    kind = KINDS[event.kind]
    return {
        "label": label.pk,
        **{name: getattr(event, name) for name in ("kind", "onset", "duration", "channel")},
        "title": kind.title,
        "clock": clock.at(event.onset, 1),
        "ends": clock.at(event.onset + event.duration, 1),
        "length": length(event.duration) if event.duration else "",
        "subtype": dict(Subtype.choices).get(label.subtype, ""),
        "certainty": dict(Certainty.choices).get(label.certainty, ""),
        "comment": label.comment,
        "adjudicated": label.adjudicated,
    }
