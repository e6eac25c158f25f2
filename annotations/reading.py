"""What each reader has paged through, and has signed off as read for a kind of event."""

from collections.abc import Iterable

from django.db import transaction

from annotations.models import ReadSpan
from portal.accounts.models import User
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.records.models import Recording

TOUCHING_S = 0.001


@transaction.atomic
def mark_read(
    recording: Recording, reader: User | None, kind: str, new: Iterable[spans.Span]
) -> None:
    """Add to what the reader has read. A span may run past the end, as a last page does."""
    recording.lock()
    inside = spans.intersect(new, [(0.0, recording.check_readable())])
    if not inside:
        raise BadInput(f"the span lies outside the recording's {recording.duration_s:g} s")
    rows = recording.read_spans.filter(reader=reader, kind=kind)
    stored = {row.span: row.pk for row in rows}
    merged = set(spans.merge([*stored, *inside], TOUCHING_S))
    if joined := [pk for span, pk in stored.items() if span not in merged]:
        ReadSpan.objects.filter(pk__in=joined).delete()
    for start, stop in merged - stored.keys():
        recording.read_spans.create(reader=reader, kind=kind, onset=start, duration=stop - start)


def sign_off(recording: Recording, reader: User, kind: str) -> None:
    """Declare all that the reader has paged through as read for `kind`."""
    paged = [row.span for row in recording.read_spans.filter(reader=reader, kind=ReadSpan.PAGED)]
    if not paged:
        raise BadInput("There is nothing to sign off: page through the recording first.")
    mark_read(recording, reader, kind, paged)
