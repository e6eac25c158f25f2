"""Streams, alarms and triggers as a user sees them, in the API and on the pages alike."""

from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from detection.live import alarms, watchdog
from detection.live.models import Alarm, Stream, Trigger
from detection.live.protocol import Message
from portal.accounts.models import User
from portal.records.blinding import sight_of

ENDED_SHOWN, LOGGED_SHOWN, WAITING_SHOWN = 20, 50, 200


def _user_name() -> Any:
    return serializers.SlugRelatedField[User]("username", read_only=True, allow_null=True)


class LiveStreamSerializer(serializers.ModelSerializer[Stream]):
    id = serializers.IntegerField(source="pk", help_text="Its recording's too.")
    name = serializers.CharField(source="recording.name")
    cohort = serializers.CharField(source="recording.patient.cohort.name")
    patient = serializers.CharField(source="recording.patient.code")
    state = serializers.CharField(help_text="live, stalled or ended.")
    duration_s = serializers.FloatField()
    preset = serializers.CharField(source="setting")
    armed = serializers.BooleanField()
    armed_by = _user_name()

    class Meta:
        model = Stream
        fields = [
            *("id", "name", "cohort", "patient", "state", "duration_s", "rate_hz", "preset"),
            *("armed", "armed_by", "refractory_s", "hourly_cap", "max_delay_s"),
            *("created", "ended", "ending"),
        ]


class LiveTriggerSerializer(serializers.ModelSerializer[Trigger]):
    id = serializers.IntegerField(source="pk", help_text="Its alarm's too.")
    time = serializers.FloatField(source="alarm.time")
    onset = serializers.FloatField(source="alarm.onset")
    suppressed = serializers.CharField(
        help_text="Empty if sent; else unarmed, stale, refractory or cap."
    )
    reason = serializers.CharField(source="get_suppressed_display", help_text="That, in words.")
    armed_by = _user_name()

    class Meta:
        model = Trigger
        fields = [
            *("id", "time", "onset", "suppressed", "reason", "armed_by"),
            *("delay_s", "stimulated_s", "webhook", "webhook_s"),
        ]


class LiveAlarmSerializer(serializers.ModelSerializer[Alarm]):
    kind = serializers.CharField(help_text="seizure, stall, unusable or fault.")
    title = serializers.CharField(source="get_kind_display")
    acknowledged_by = _user_name()
    trigger = LiveTriggerSerializer(allow_null=True)
    cut_short = serializers.BooleanField(help_text="The stream ended while it was going on.")

    class Meta:
        model = Alarm
        fields = [
            *("id", "stream", "kind", "title", "time", "onset", "end", "channel", "score"),
            *("raised", "acknowledged", "acknowledged_by", "trigger", "cut_short"),
        ]


def streams_of(user: User) -> QuerySet[Stream]:
    return Stream.objects.restrict(user).select_related("recording__patient__cohort", "armed_by")


def alarms_of(user: User) -> QuerySet[Alarm]:
    return alarms.visible(user).select_related("acknowledged_by", "trigger__armed_by")


def of_board(user: User) -> Message:
    """Running streams, those with an alarm that waits, and the last few others."""
    watchdog.start()
    waiting = list(alarms_of(user).filter(acknowledged=None)[:WAITING_SHOWN])
    urgent = Q(ended=None) | Q(pk__in={alarm.stream_id for alarm in waiting})
    streams = [*streams_of(user).filter(urgent), *streams_of(user).exclude(urgent)[:ENDED_SHOWN]]
    return {
        "type": "state",
        "streams": LiveStreamSerializer(streams, many=True).data,
        "alarms": LiveAlarmSerializer(waiting, many=True).data,
    }


def of_stream(user: User, stream: Stream) -> Message:
    """With its latest alarms, and older ones that still wait."""
    watchdog.start()
    own = alarms_of(user).filter(stream=stream)
    shown = list(own[:LOGGED_SHOWN])
    if len(shown) == LOGGED_SHOWN:
        shown += own.filter(acknowledged=None, pk__lt=shown[-1].pk)[:WAITING_SHOWN]
    return {
        "type": "state",
        "stream": LiveStreamSerializer(stream).data,
        "alarms": LiveAlarmSerializer(shown, many=True).data,
        "blind": not sight_of(user, stream.pk).detectors,
    }
