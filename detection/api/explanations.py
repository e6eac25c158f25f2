import math
from dataclasses import replace
from typing import Any

import numpy as np
from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.api.proposals import CriterionSerializer
from detection.methods.interface import Image, Panel
from detection.methods.registry import get_method
from detection.methods.spikes.criteria import evidence_at
from detection.models import Proposal
from portal.eeg.scalp import on_map
from portal.eeg.signals import json_values
from portal.records.api.base import RecordingView

IMAGE_SHAPE = (40, 150)


class PlacedSerializer(serializers.Serializer[Any]):
    electrode = serializers.CharField()
    x = serializers.FloatField(help_text="From -1 at the left ear to 1 at the right.")
    y = serializers.FloatField(help_text="From -1 at the back to 1 at the nose.")
    uv = serializers.FloatField()


class ExplanationSerializer(serializers.Serializer[Any]):
    field = PlacedSerializer(many=True)
    criteria = CriterionSerializer(many=True)
    panels = serializers.ListField(
        child=serializers.DictField(),
        help_text="Each has a `title`, `times` and a `unit`, then named `curves`, or an image's "
        "`rows` and `values`. A matrix has a `title`, `names` and `values`.",
    )


class Explanation(RecordingView):
    serializer_class = ExplanationSerializer

    def get(self, request: Request, id: int, proposal: int) -> Response:
        """What the method saw."""
        self.sight.need_detectors()
        found = get_object_or_404(Proposal, run__recording=self.recording, pk=proposal)
        version = found.run.version
        method = get_method(version.method)
        signals, details = self.recording.open(), found.details
        panels = method.explain(signals, version.load(), found.detection())
        if found.kind == "spike" and "criteria" not in details:
            details = evidence_at(signals, found.onset, found.channel)
        explanation = {
            "field": on_map(details.get("field", {})),
            "criteria": details.get("criteria", []),
            "panels": [_as_json(panel) for panel in panels],
        }
        return Response(explanation)


def _as_json(panel: Panel) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return [{"name": name, "values": plain(curve)} for name, curve in value.items()]
        return json_values(value.astype(float)) if isinstance(value, np.ndarray) else value

    shown = _reduced(panel) if isinstance(panel, Image) else panel
    return {name: plain(value) for name, value in vars(shown).items()}


def _reduced(image: Image) -> Image:
    """Each block's largest value. A browser would skip pixels, and lose a thin ridge."""
    rows, columns = (
        np.arange(0, size, math.ceil(size / most))
        for size, most in zip(image.values.shape, IMAGE_SHAPE, strict=True)
    )
    values = np.fmax.reduceat(np.fmax.reduceat(image.values, rows, 0), columns, 1)
    return replace(image, rows=image.rows[rows], times=image.times[columns], values=values)
