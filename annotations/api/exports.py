from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from annotations import exports
from annotations.models import CohortExport
from portal.downloads import blocks_of, download
from portal.eeg.labelfiles import LABEL_FORMATS
from portal.eeg.writers.edf import EdfExport
from portal.records.api.base import CohortView, RecordingView
from portal.records.jobs import JobStatus
from portal.rest import FiniteField, validated

BINARY = "application/octet-stream"
FILE = {(200, BINARY): OpenApiTypes.BINARY}
RECORDING = "recording"


class ExportSerializer(serializers.Serializer[Any]):
    # Not "format", which the REST framework takes for the choice of a renderer.
    type = serializers.ChoiceField(
        [*LABEL_FORMATS, RECORDING], help_text="A label format, or the signals as EDF+."
    )
    start = FiniteField(default=0.0, min_value=0, help_text="Of a clip of the recording.")
    duration = FiniteField(default=None, allow_null=True, min_value=0)
    mine = serializers.BooleanField(default=False, help_text="Only your own labels.")
    identified = serializers.BooleanField(default=False, help_text="Keep the code and the dates.")
    free_text = serializers.BooleanField(default=False, help_text="Keep comments and events.")


class Export(RecordingView):
    @extend_schema(parameters=[ExportSerializer], responses=FILE)
    def get(self, request: Request, id: int) -> StreamingHttpResponse:
        """Download the labels, or the signals with their labels. De-identified by default."""
        query = validated(ExportSerializer, request.query_params)
        signals = self.sight.open(self.recording)
        marks = exports.marks_of(self.recording, self.user if query["mine"] else None, self.sight)
        privacy = exports.privacy_of(
            self.recording.patient, query["identified"], query["free_text"]
        )
        stem = exports.file_stem(self.recording, privacy)
        if query["type"] == RECORDING:
            length = signals.header.duration_s if query["duration"] is None else query["duration"]
            edf = EdfExport(signals, marks, privacy, (query["start"], query["start"] + length))
            return download(request._request, edf, f"{stem}_eeg.edf", edf.size, BINARY)
        form = LABEL_FORMATS[query["type"]]
        data = form.write(marks, signals.header, privacy)
        return download(request._request, [data], stem + form.suffix, len(data), form.media_type)


class CohortExportSerializer(serializers.ModelSerializer[CohortExport]):
    class Meta:
        model = CohortExport
        read_only_fields = ["id", "status", "progress", "error", "created"]
        fields = [*read_only_fields, "identified", "free_text"]


class OwnExportsView(CohortView):
    queryset = CohortExport.objects.none()

    def get_queryset(self) -> QuerySet[CohortExport]:
        return CohortExport.objects.restrict(self.user).filter(cohort=self.cohort, user=self.user)


class CohortExports(ListModelMixin, OwnExportsView):
    serializer_class = CohortExportSerializer

    def get(self, request: Request, id: int) -> Response:
        """Your exports of the last week."""
        return self.list(request)

    @extend_schema(responses={202: CohortExportSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Start writing the cohort as a zipped BIDS data set."""
        options = validated(CohortExportSerializer, request.data)
        export = self.cohort.exports.create(user=self.user, **options)
        return Response(CohortExportSerializer(export).data, status.HTTP_202_ACCEPTED)


class CohortExportFile(OwnExportsView):
    def find(self) -> None:
        super().find()
        finished = self.get_queryset().filter(status=JobStatus.DONE)
        self.path = get_object_or_404(finished, pk=self.kwargs["export"]).path

    @extend_schema(responses=FILE)
    def get(self, request: Request, id: int, export: int) -> StreamingHttpResponse:
        name, size = f"bids-{export}.zip", self.path.stat().st_size
        return download(request._request, blocks_of(self.path), name, size, "application/zip")
