import math
from dataclasses import replace
from typing import Any

import numpy as np
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.decisions import Decisions, current_proposals
from detection.methods.interface import Image, Lines
from detection.methods.registry import METHODS, get_method
from detection.models import Proposal
from portal.accounts.models import User
from portal.eeg.kinds import KINDS
from portal.eeg.signals import json_values
from portal.records.api.base import RecordingView
from portal.rest import validated

IMAGE_SHAPE = (40, 150)


class ProposalSerializer(serializers.ModelSerializer[Proposal]):
    method = serializers.CharField(source="run.version.method")
    model = serializers.IntegerField(source="run.version.number", help_text="Its version.")
    decided_by = serializers.SerializerMethodField(help_text="Your label that decides it, if any.")

    class Meta:
        model = Proposal
        fields = [
            *("id", "onset", "duration", "kind", "channel", "score"),
            *("method", "model", "run", "decided_by"),
        ]

    def get_decided_by(self, proposal: Proposal) -> int | None:
        label = self.context["decisions"].of(proposal)
        return int(label.pk) if label else None


class ProposalQuerySerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(list(METHODS), required=False)
    kind = serializers.ChoiceField(list(KINDS), required=False)
    include = serializers.ChoiceField(["rejected"], required=False)


def present_proposals(user: User, notice: dict[str, Any]) -> dict[str, Any] | None:
    found = list(current_proposals(notice["recording"]).filter(pk__in=notice["ids"]))
    if not found:
        return None
    context = {"decisions": Decisions(notice["recording"], user)}
    return {"proposals": ProposalSerializer(found, many=True, context=context).data}


class Proposals(RecordingView):
    serializer_class = ProposalSerializer
    queryset = Proposal.objects.none()

    @extend_schema(parameters=[ProposalQuerySerializer], responses=ProposalSerializer(many=True))
    def get(self, request: Request, id: int) -> Response:
        """From each method's latest run. What you rejected is left out unless asked for."""
        query = validated(ProposalQuerySerializer, request.query_params)
        filters = {"run__version__method": query.get("method"), "kind": query.get("kind")}
        found: Any = current_proposals(self.recording).filter(
            **{name: value for name, value in filters.items() if value}
        )
        decisions = Decisions(self.recording, self.user)
        if "include" not in query:
            found = [p for p in found if not ((label := decisions.of(p)) and label.rejected)]
        page = self.paginate_queryset(found)
        rows = ProposalSerializer(page, many=True, context={"decisions": decisions})
        return self.get_paginated_response(rows.data)


class ExplanationSerializer(serializers.Serializer[Any]):
    panels = serializers.ListField(
        child=serializers.DictField(),
        help_text="Each has a `title`, `times` and a `unit`, then named `curves`, or an image's "
        "`rows` and `values`.",
    )


class Explanation(RecordingView):
    serializer_class = ExplanationSerializer

    def get(self, request: Request, id: int, proposal: int) -> Response:
        """What the method saw."""
        found = get_object_or_404(Proposal, run__recording=self.recording, pk=proposal)
        version = found.run.version
        method = get_method(version.method)
        panels = method.explain(self.recording.open(), version.load(), found.detection())
        return Response({"panels": [_as_json(panel) for panel in panels]})


def _as_json(panel: Lines | Image) -> dict[str, Any]:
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
