"""Which of a reader's labels decides which proposal.

Decisions follow the event, not the proposal's row, so they also hold for every later run.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from django.db.models import F, QuerySet

from annotations.models import Label
from detection.models import Proposal
from portal.accounts.models import User
from portal.eeg.kinds import SAME_POINT_S, Mark
from portal.records.models import Recording


def current_proposals(recording: Recording | int) -> QuerySet[Proposal]:
    found = Proposal.objects.filter(run__recording=recording, run__current=True)
    return found.select_related("run__version").defer(
        "run__version__card", "run__version__parameters"
    )


class Decisions:
    """One reader's, or everybody's."""

    def __init__(self, recording: Recording | int, reader: User | None) -> None:
        labels = Label.objects.filter(recording=recording, deleted=False)
        labels = labels.filter(reader=reader) if reader else labels
        sources = Proposal.objects.filter(
            run__recording=recording, pk__in=labels.values("proposal")
        )
        proposed = {proposal.pk: proposal.mark() for proposal in sources.defer("details")}
        # A label that was moved, or given another kind, still decides the place it came from.
        places = [(label.mark(), label) for label in labels]
        places += [(proposed[one.proposal], one) for one in labels if one.proposal in proposed]
        self._places = sorted(places, key=lambda place: place[0].reach)
        self._starts = [mark.reach[0] for mark, _ in self._places]
        self._farthest = list(accumulate((mark.reach[1] for mark, _ in self._places), max))

    def rejects(self, proposal: Proposal) -> bool:
        label = self.of(proposal.pk, proposal.mark())
        return bool(label and label.rejected)

    def of(self, proposal: int, mark: Mark) -> Label | None:
        start, stop = mark.reach
        near = self._places[bisect_left(self._farthest, start) : bisect_left(self._starts, stop)]
        deciding = [(place, label) for place, label in near if place.covers(mark)]
        best = max(
            deciding,
            key=lambda pair: (pair[1].proposal == proposal, pair[0].overlap(mark)),
            default=None,
        )
        return best[1] if best else None


def announce_affected(recording: Recording, labels: Sequence[Label], **kwargs: Any) -> None:
    """Tell again of the proposals that these labels may decide now, or decided before."""
    marks = [label.mark() for label in labels]
    if len(labels) == 1 and labels[0].revision > 1:
        marks += [revision.mark() for revision in labels[0].history.all()]
    if len(labels) == 1 and labels[0].proposal:
        marks += [p.mark() for p in Proposal.objects.filter(pk=labels[0].proposal)]
    start = min(mark.reach[0] for mark in marks) - SAME_POINT_S
    stop = max(mark.reach[1] for mark in marks) + SAME_POINT_S
    near = current_proposals(recording).filter(onset__lte=stop, onset__gte=start - F("duration"))
    if ids := list(near.values_list("pk", flat=True)):
        readers = list({label.reader_id for label in labels})
        recording.publish("proposals", recording=recording.pk, ids=ids, readers=readers)
