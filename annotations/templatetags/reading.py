from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import Sum

from annotations.models import ReadSpan
from portal.accounts.models import User
from portal.eeg.kinds import KINDS
from portal.records.models import Recording

register = template.Library()


@register.simple_tag
def with_reading(reader: User, recordings: Iterable[Recording]) -> list[tuple[Recording, Any]]:
    """Each with the percentage that the reader has paged through, and signed off for each kind."""
    shown = list(recordings)
    own = ReadSpan.objects.filter(reader=reader, recording__in=shown)
    read: dict[int, dict[str, float]] = defaultdict(dict)
    totals = own.values_list("recording", "kind").order_by("kind").annotate(Sum("duration"))
    for pk, kind, seconds in totals:
        read[pk][kind] = seconds
    assigned = {one.recording_id: one for one in reader.assignments.filter(recording__in=shown)}
    return [
        (one, _reading(one, read[one.pk]) | {"assignment": assigned.get(one.pk)}) for one in shown
    ]


@register.simple_tag
def reading_of(reader: User, recording: Recording) -> dict[str, Any]:
    return dict(with_reading(reader, [recording])[0][1])


def _reading(recording: Recording, read: dict[str, float]) -> dict[str, Any]:
    percent = {
        kind: int(100 * seconds / (recording.duration_s or seconds) + 0.01)
        for kind, seconds in read.items()
    }
    paged = percent.pop(ReadSpan.PAGED, 0)
    return {"paged": paged, "signed": [(KINDS[kind].title, part) for kind, part in percent.items()]}
