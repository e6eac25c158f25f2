from dataclasses import asdict
from typing import Any

import numpy as np
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from detection import runs, versions
from detection.methods.interface import Skip
from detection.methods.registry import METHODS
from detection.methods.running import join_skips
from detection.models import Chunk, ModelVersion, Run
from detection.models.choices import methods_for
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.eeg.signals import json_values
from portal.records.api.base import RecordingView
from portal.records.blinding import sight_of
from portal.rest import FiniteField, validated

TREND_POINTS = 1500


class SkipSerializer(serializers.Serializer[Any]):
    start = serializers.FloatField()
    stop = serializers.FloatField()
    channel = serializers.CharField(help_text="Empty for all of them.")
    reason = serializers.CharField()


class RunSerializer(serializers.ModelSerializer[Run]):
    method = serializers.CharField(source="version.method")
    model = serializers.IntegerField(source="version.number", help_text="Its version.")
    skipped = serializers.SerializerMethodField(help_text="What was not analysed.")
    notes = serializers.SerializerMethodField(help_text="What its results must be read with.")

    class Meta:
        model = Run
        fields = [
            *("id", "method", "model", "options", "threshold", "floor"),
            *("status", "progress", "error", "skipped", "notes", "created"),
        ]

    @extend_schema_field(SkipSerializer(many=True))
    def get_skipped(self, run: Run) -> list[dict[str, Any]]:
        parts = run.chunks.values_list("skips", flat=True)
        return [asdict(skip) for skip in join_skips(Skip(**one) for part in parts for one in part)]

    def get_notes(self, run: Run) -> list[str]:
        parts = run.chunks.order_by("start").values_list("notes", flat=True)
        return list(dict.fromkeys(note for part in parts for note in part))


def present_run(user: User, notice: dict[str, Any]) -> dict[str, Any] | None:
    run = Run.objects.filter(pk=notice["id"], current=True).first()
    seen = run and sight_of(user, run.recording_id).detectors
    return {"run": RunSerializer(run).data} if seen else None


class RerunSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(
        list(METHODS),
        required=False,
        help_text="Without one: those that the cohort runs on upload.",
    )
    model = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=2**31 - 1,
        help_text="A version of `method` in place of the active one. For a physician, one that "
        "has been promoted.",
    )
    threshold = FiniteField(required=False, min_value=0, max_value=1)
    options = serializers.DictField(default=dict, help_text="The method's `choices` and `moments`.")

    def validate_options(self, options: dict[str, Any]) -> dict[str, Any]:
        if "threshold" in options:
            raise serializers.ValidationError("The threshold has a field of its own.")
        return options


class Runs(ListModelMixin, RecordingView):
    serializer_class = RunSerializer
    queryset = Run.objects.none()

    def get_queryset(self) -> QuerySet[Run]:
        self.sight.need_detectors()
        return self.recording.runs.filter(current=True).select_related("version")

    def get(self, request: Request, id: int) -> Response:
        """Each method's latest run."""
        return self.list(request)

    @extend_schema(request=RerunSerializer, responses={202: RerunSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Run again with the active models. Labels stay as they are."""
        self.sight.need_detectors()
        data = validated(RerunSerializer, request.data)
        usual = runs.with_models(methods_for(self.recording.patient.cohort))
        methods = [data["method"]] if "method" in data else usual
        options = data["options"] | (
            {"threshold": data["threshold"]} if "threshold" in data else {}
        )
        runs.rerun(self.recording, methods, options, self.user, self._chosen(data))
        return Response(data, status.HTTP_202_ACCEPTED)

    def _chosen(self, data: dict[str, Any]) -> ModelVersion | None:
        if "model" not in data:
            return None
        if "method" not in data:
            raise BadInput("A model needs its method.")
        version = versions.runnable(data["method"], self.user).filter(number=data["model"]).first()
        if not version:
            raise BadInput(f"{data['method']} has no version {data['model']} that you may run.")
        return version


class TrendSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    times = serializers.ListField(child=serializers.FloatField())
    values = serializers.ListField(child=serializers.FloatField(allow_null=True))


class Trends(ListModelMixin, RecordingView):
    serializer_class = TrendSerializer

    def get_queryset(self) -> Any:
        self.sight.need_detectors()
        chunks = Chunk.objects.filter(run__recording=self.recording, run__current=True)
        by_name: dict[str, list[dict[str, Any]]] = {}
        for trends in chunks.values_list("trends", flat=True):
            for part in trends:
                by_name.setdefault(part["name"], []).append(part)
        duration = self.recording.duration_s or 0.0
        return [{"name": name} | _averaged(parts, duration) for name, parts in by_name.items()]

    def get(self, request: Request, id: int) -> Response:
        """Measures over the whole recording, averaged down to the size of a chart."""
        return self.list(request)


def _averaged(parts: list[dict[str, Any]], duration: float) -> dict[str, Any]:
    """Bins without a value are null, so that a gap is drawn as one."""
    values = np.array([value for part in parts for value in part["values"]], dtype=float)
    times = np.concatenate(
        [part["start"] + (np.arange(len(part["values"])) + 0.5) * part["step"] for part in parts]
    )
    step = parts[0]["step"]
    width = step * np.ceil(duration / step / TREND_POINTS)
    known = np.isfinite(values)
    bins = (times[known].clip(0) // width).astype(int)
    counts = np.bincount(bins)
    means = np.bincount(bins, values[known]) / np.where(counts, counts, np.nan)
    centres = (np.arange(len(counts)) + 0.5) * width
    return {"times": json_values(centres), "values": json_values(means)}
