"""Whether a detection becomes a trigger."""

import time

from django.db import transaction

from detection.live import alarms
from detection.live.models import AlarmKind, Stream, Suppression, Trigger
from detection.methods import watching

HOUR_S = 3600.0


@transaction.atomic
def decide(stream: Stream, found: watching.Alarm, taken: float) -> Trigger | None:
    """Raise the alarm and log its trigger. None for a detection that has been dealt with.

    The row comes before the sending, so that no crash can lead to a second trigger or beat a limit.
    `taken` is when the deciding sample was taken, by `time.monotonic`.
    """
    stream.lock()
    details = {"onset": found.onset, "channel": found.channel, "score": found.score}
    alarm = alarms.sound(stream, AlarmKind.SEIZURE, found.time, **details)
    if alarm is None:
        return None
    delay_s = time.monotonic() - taken
    return Trigger.objects.create(
        alarm=alarm,
        suppressed=_objection(stream, found.time, delay_s),
        armed_by_id=stream.armed_by_id,
        delay_s=delay_s,
    )


def _objection(stream: Stream, at: float, delay_s: float) -> str:
    """The limits count signal time, so that a replay gives the same triggers at any speed."""
    if not stream.armed:
        return Suppression.UNARMED
    if delay_s > stream.max_delay_s:
        return Suppression.STALE
    sent = stream.alarms.filter(trigger__suppressed="")
    if sent.filter(time__gt=at - stream.refractory_s).exists():
        return Suppression.REFRACTORY
    if sent.filter(time__gt=at - HOUR_S).count() >= stream.hourly_cap:
        return Suppression.CAP
    return ""
