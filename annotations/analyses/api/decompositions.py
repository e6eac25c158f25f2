import re
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.analyses.api.results import ComponentsSerializer, CoursesSerializer
from annotations.analyses.models import FORMAT_VERSION, Decomposition
from portal.eeg.analyses.cleaning import Cleaned
from portal.eeg.analyses.excerpt import BAND, WORKING_HZ, check_span, usable_channels
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals, json_values
from portal.records.api.base import RecordingView
from portal.records.api.signal import Signal, WindowSerializer
from portal.records.jobs import UNFINISHED
from portal.rest import FiniteField, validated

MOST_WAITING = 5
"""For one reader, since uploads are analysed by the same worker."""


class DecompositionSerializer(serializers.ModelSerializer[Decomposition]):
    start = FiniteField(default=0.0, min_value=0, max_value=1e9)
    duration = FiniteField(default=300.0, min_value=0, max_value=1e9)
    seizure = serializers.BooleanField(default=False, help_text="The span is one: find its spread.")
    user = serializers.CharField(source="user.username", read_only=True)
    outdated = serializers.BooleanField(read_only=True, help_text="The file was corrected since.")

    class Meta:
        model = Decomposition
        read_only_fields = ["status", "error", "created"]
        fields = ["id", "start", "duration", "seizure", "user", "outdated", *read_only_fields]


class DecompositionDetailSerializer(DecompositionSerializer):
    result = ComponentsSerializer(allow_null=True, read_only=True)

    class Meta(DecompositionSerializer.Meta):
        fields = [*DecompositionSerializer.Meta.fields, "result"]


class ComponentsField(serializers.CharField):
    def to_internal_value(self, data: Any) -> Any:
        if not re.fullmatch(r"[0-9]{1,3}(,[0-9]{1,3}){0,999}", str(data)):
            raise serializers.ValidationError("must be components' numbers, as 0,3.")
        return [int(number) for number in str(data).split(",")]


class WithoutSerializer(serializers.Serializer[Any]):
    without = ComponentsField(help_text="The components to leave out, as 0,3.")


class StretchSerializer(serializers.Serializer[Any]):
    start = FiniteField(default=0.0, min_value=0, max_value=1e9)
    duration = FiniteField(default=10.0, min_value=0.1, max_value=60)


class Decompositions(ListModelMixin, RecordingView):
    serializer_class = DecompositionSerializer
    queryset = Decomposition.objects.none()

    def get_queryset(self) -> QuerySet[Decomposition]:
        found = Decomposition.seen_by(self.sight)
        return found.select_related("user", "recording").defer("matrices", "result")

    def get(self, request: Request, id: int) -> Response:
        """The newest first."""
        return self.list(request)

    @transaction.atomic
    def post(self, request: Request, id: int) -> Response:
        """Queue ICA of a span. One that is the same as an earlier one gives that, with 200."""
        asked, recording = validated(DecompositionSerializer, request.data), self.recording
        recording.check_readable()
        header = recording.open().header
        _, stop = check_span(header, **asked)
        usable_channels(header, recording.bad_channels)
        asked |= {"duration": round(stop - asked["start"], 6), "store": recording.store}
        asked |= {"bad_channels": recording.bad_channels, "format": FORMAT_VERSION}
        if known := self.get_queryset().filter(**asked, error="").first():
            return Response(DecompositionSerializer(known).data)
        if Decomposition.objects.filter(user=self.user, status__in=UNFINISHED)[MOST_WAITING - 1 :]:
            raise BadInput(f"You have {MOST_WAITING} ICAs waiting. Let one finish first.")
        job = Decomposition.objects.create(recording=recording, user=self.user, **asked)
        return Response(DecompositionSerializer(job).data, status.HTTP_201_CREATED)


class DecompositionView(RecordingView):
    decomposition: Decomposition

    def find(self) -> None:
        super().find()
        seen = Decomposition.seen_by(self.sight)
        self.decomposition = get_object_or_404(seen, pk=self.kwargs["decomposition"])


class DecompositionDetail(DecompositionView):
    serializer_class = DecompositionDetailSerializer

    def get(self, request: Request, id: int, decomposition: int) -> Response:
        """Ask again while `status` is `queued` or `running`."""
        return Response(DecompositionDetailSerializer(self.decomposition).data)


class Courses(DecompositionView):
    serializer_class = CoursesSerializer

    @extend_schema(parameters=[StretchSerializer])
    def get(self, request: Request, id: int, decomposition: int) -> Response:
        """Each component's time course at 1–40 Hz, anywhere in the recording."""
        start, duration = validated(StretchSerializer, request.query_params).values()
        signals, unmixing = self.recording.open(), self.decomposition.unmixing()
        rate = signals.header.channels[unmixing.channels[0]].rate_hz
        step = max(int(rate // WORKING_HZ), 1)
        courses = unmixing.filtered(signals, start, start + duration, BAND)[:, ::step]
        return Response({"start": start, "rate_hz": rate / step, "uv": json_values(courses, 2)})


class CleanedSignal(DecompositionView, Signal):
    def signals(self) -> Signals:
        without = validated(WithoutSerializer, self.request.query_params)["without"]
        return Cleaned(self.recording.open(), self.decomposition.unmixing(), without)

    @extend_schema(parameters=[WindowSerializer, WithoutSerializer])
    def get(self, request: Request, id: int, **route: int) -> HttpResponse:
        """A window of the recording without some components."""
        return super().get(request, id)
