"""Raising, ending and acknowledging alarms, and who may see which."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from detection.live.models import Alarm, AlarmKind, Stream
from portal.accounts.models import User
from portal.records.models import Assignment


def visible(user: User) -> QuerySet[Alarm]:
    """Of all the user's streams. One who is blind to the detectors still hears of a stall."""
    blind = Assignment.objects.filter(reader=user, blind_to_detectors=True).values("recording")
    found = Alarm.objects.filter(stream__in=Stream.objects.restrict(user))
    return found.exclude(kind=AlarmKind.SEIZURE, stream__in=blind)


@transaction.atomic
def sound(stream: Stream, kind: AlarmKind, time: float, **more: Any) -> Alarm | None:
    """None if it has been raised already: by another process, or before a crash."""
    alarm, new = stream.alarms.get_or_create(kind=kind, time=time, defaults={"onset": time} | more)
    if new:
        stream.announce()
    return alarm if new else None


def settle(stream: Stream, kind: AlarmKind, time: float) -> None:
    """Note that the cause is over. The alarm stays until it is acknowledged."""
    ongoing = stream.alarms.filter(kind=kind, end=None, time__lte=time)
    if ongoing.exists():  # Reading waits for no writer.
        with transaction.atomic():
            ongoing.update(end=time)
            stream.announce()


def check_for_stall(stream: Stream) -> None:
    """A stall is known by the sample that it follows, so it is raised once whoever looks."""
    reached = stream.duration_s
    ongoing = stream.alarms.filter(kind=AlarmKind.STALL, end=None).first()
    if ongoing and reached > ongoing.time:
        settle(stream, AlarmKind.STALL, reached)
    elif not ongoing and stream.state == "stalled":
        with transaction.atomic():
            stream.lock()  # On a stream that has just ended, nothing would settle it.
            if not stream.ended:
                sound(stream, AlarmKind.STALL, reached)


@transaction.atomic
def acknowledge(stream: Stream, user: User, ids: Collection[int]) -> None:
    """By their ids, so that one which arrives meanwhile is not silenced unseen."""
    waiting = visible(user).filter(stream=stream, pk__in=ids, acknowledged=None)
    if waiting.update(acknowledged=timezone.now(), acknowledged_by=user):
        stream.announce()
