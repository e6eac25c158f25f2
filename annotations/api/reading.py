from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from annotations import reading
from annotations.models import ReadSpan
from annotations.visibility import visible_read_spans
from portal.eeg.kinds import KINDS
from portal.records.api.base import RecordingView
from portal.rest import FiniteField, validated


class SpanSerializer(serializers.Serializer[Any]):
    onset = FiniteField(min_value=0)
    duration = FiniteField(min_value=0.001)


class KindSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(KINDS))


class ReadSerializer(SpanSerializer, KindSerializer):
    reader = serializers.CharField(source="reader.username", read_only=True, allow_null=True)


class SpansView(ListModelMixin, RecordingView):
    queryset = ReadSpan.objects.none()

    def get(self, request: Request, id: int) -> Response:
        return self.list(request)

    def post(self, request: Request, id: int) -> Response:
        data = validated(self.get_serializer_class(), request.data)
        span = (data["onset"], data["onset"] + data["duration"])
        reading.mark_read(self.recording, self.user, data.get("kind", ReadSpan.PAGED), [span])
        return Response(data, status.HTTP_201_CREATED)


class Read(SpansView):
    """The spans that readers have read for a kind. Training takes its negatives from them."""

    serializer_class = ReadSerializer

    def get_queryset(self) -> QuerySet[ReadSpan]:
        return visible_read_spans(self.sight).select_related("reader")

    @extend_schema(parameters=[KindSerializer])
    def delete(self, request: Request, id: int) -> Response:
        """Withdraw all that you signed off for a kind."""
        kind = validated(KindSerializer, request.query_params)["kind"]
        self.recording.read_spans.filter(reader=self.user, kind=kind).delete()
        return Response(status=status.HTTP_204_NO_CONTENT)


class Paged(SpansView):
    """The spans that you have paged through. They count for nothing until signed off."""

    serializer_class = SpanSerializer

    def get_queryset(self) -> QuerySet[ReadSpan]:
        return self.recording.read_spans.filter(reader=self.user, kind=ReadSpan.PAGED)


class SignOff(RecordingView):
    serializer_class = KindSerializer

    @extend_schema(responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        """Declare what you have paged through as read for a kind."""
        reading.sign_off(self.recording, self.user, validated(KindSerializer, request.data)["kind"])
        return Response(status=status.HTTP_204_NO_CONTENT)
