"""The labels and read spans that a reader may see. Whatever shows them starts from here."""

from django.db.models import Q, QuerySet

from annotations.models import Label, ReadSpan, Revision
from portal.records.blinding import Sight


def visible_labels(sight: Sight) -> QuerySet[Label]:
    """Deleted and rejected ones included."""
    labels = Label.objects.filter(recording=sight.recording_id)
    if not sight.readers:
        return labels.filter(reader=sight.user)
    if not sight.detectors:
        # A colleague's rejection would give a proposal away. A ruling on a label does not.
        ruling = Q(adjudicated=True, proposal=None)
        return labels.filter(Q(reader=sight.user) | Q(rejected=False) | ruling)
    return labels


def visible_history(sight: Sight, label: Label) -> QuerySet[Revision]:
    """Of a visible label. That a colleague first rejected it would give a proposal away too."""
    revisions = label.history.all()
    if sight.detectors or label.reader_id == sight.user.pk:
        return revisions
    return revisions.filter(Q(rejected=False) | Q(adjudicated=True, label__proposal=None))


def visible_read_spans(sight: Sight) -> QuerySet[ReadSpan]:
    """Those that were signed off."""
    spans = ReadSpan.objects.filter(recording=sight.recording_id).exclude(kind=ReadSpan.PAGED)
    return spans if sight.readers else spans.filter(reader=sight.user)
