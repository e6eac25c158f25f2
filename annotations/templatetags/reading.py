from typing import Any

from django import template
from django.db.models import Sum

from annotations.models import ReadSpan
from portal.accounts.models import User
from portal.eeg.kinds import KINDS
from portal.records.models import Recording

register = template.Library()


@register.simple_tag
def reading_of(reader: User, recording: Recording) -> dict[str, Any]:
    """The percentage that the reader has paged through, and has signed off for each kind."""
    own = recording.read_spans.filter(reader=reader).values_list("kind").order_by("kind")
    percent = {
        kind: int(100 * seconds / (recording.duration_s or seconds) + 0.01)
        for kind, seconds in own.annotate(Sum("duration"))
    }
    paged = percent.pop(ReadSpan.PAGED, 0)
    return {
        "paged": paged,
        "signed": [(KINDS[kind].title, part) for kind, part in percent.items()],
        "assignment": recording.assignments.filter(reader=reader).first(),
    }
