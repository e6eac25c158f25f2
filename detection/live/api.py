from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from detection.live import alarms, states, streams
from detection.live.forms import MAX_ID, ArmingSerializer
from detection.live.models import Alarm, Stream, Trigger
from detection.live.states import LiveAlarmSerializer, LiveStreamSerializer, LiveTriggerSerializer
from portal.records.api.base import RestrictedView
from portal.records.blinding import sight_of
from portal.rest import validated


class Streams(ListModelMixin, RestrictedView):
    serializer_class = LiveStreamSerializer
    queryset = Stream.objects.none()

    def get_queryset(self) -> QuerySet[Stream]:
        return states.streams_of(self.user)

    def get(self, request: Request) -> Response:
        """The newest first."""
        return self.list(request)


class StreamView(RestrictedView):
    serializer_class: Any = LiveStreamSerializer
    stream: Stream

    def find(self) -> None:
        self.stream = get_object_or_404(states.streams_of(self.user), pk=self.kwargs["id"])


class StreamDetail(StreamView):
    def get(self, request: Request, id: int) -> Response:
        return Response(LiveStreamSerializer(self.stream).data)

    @extend_schema(request=ArmingSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Arm or disarm the triggers, or change their limits."""
        streams.arm(self.stream, self.user, validated(ArmingSerializer, request.data))
        return self.get(request, id)


class StreamEnd(StreamView):
    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        """End the stream now. Its sender is told, and its recording is imported and analysed."""
        streams.end(self.stream, f"Ended by {self.user.username}.")
        return Response(LiveStreamSerializer(self.stream).data)


class StreamAlarms(ListModelMixin, StreamView):
    serializer_class = LiveAlarmSerializer
    queryset = Alarm.objects.none()

    def get_queryset(self) -> QuerySet[Alarm]:
        return states.alarms_of(self.user).filter(stream=self.stream)

    def get(self, request: Request, id: int) -> Response:
        """The newest first. A reader who is blind to the detectors gets no seizure alarm."""
        return self.list(request)


class AlarmIdsSerializer(serializers.Serializer[Any]):
    alarms = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=MAX_ID), min_length=1, max_length=900
    )


class StreamAcknowledge(StreamView):
    @extend_schema(request=AlarmIdsSerializer, responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        """Acknowledge these alarms, for all viewers. The first to do so stays on record."""
        ids = validated(AlarmIdsSerializer, request.data)["alarms"]
        alarms.acknowledge(self.stream, self.user, ids)
        return Response(status=status.HTTP_204_NO_CONTENT)


class StreamTriggers(ListModelMixin, StreamView):
    serializer_class = LiveTriggerSerializer
    queryset = Trigger.objects.none()

    def get_queryset(self) -> QuerySet[Trigger]:
        sight_of(self.user, self.stream.pk).need_detectors()
        return Trigger.objects.filter(alarm__stream=self.stream).select_related("alarm", "armed_by")

    def get(self, request: Request, id: int) -> Response:
        """One for each detection, whether it was sent or suppressed. The newest first."""
        return self.list(request)
