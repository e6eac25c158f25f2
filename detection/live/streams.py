"""Arming and ending a stream."""

from typing import Any

from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Greatest
from django.utils import timezone

from detection.live.models import Stream
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.blinding import sight_of

LIMITS = ("refractory_s", "hourly_cap", "max_delay_s")


@transaction.atomic
def arm(stream: Stream, user: User, asked: dict[str, Any]) -> None:
    """Change what is in `asked`. Anybody who sees a stream may disarm it."""
    if asked != {"armed": False}:
        sight_of(user, stream.pk).need_detectors()
    stream.lock()
    if stream.ended:
        raise BadInput("This stream has ended.")
    set_triggers(stream, user, asked)
    stream.save(update_fields=["armed_by", *LIMITS])
    stream.announce()


def set_triggers(stream: Stream, user: User, asked: dict[str, Any]) -> None:
    if "armed" in asked:
        stream.armed_by = user if asked["armed"] else None
    for name in asked.keys() & LIMITS:
        setattr(stream, name, asked[name])


@transaction.atomic
def end(stream: Stream, ending: str) -> None:
    """From here on it is an upload like any other, whose import first makes its original."""
    stream.lock()
    if stream.ended:
        return
    stream.ended, stream.ending, stream.armed_by = timezone.now(), ending, None
    last = Greatest("time", Value(stream.duration_s))
    stream.alarms.filter(end=None).update(end=last, cut_short=True)
    stream.save(update_fields=["ended", "ending", "armed_by"])
    stream.recording.queue_import()
    stream.announce()
