from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.api.labels import AddingView
from annotations.api.serializers import LabelSerializer, NewLabelSerializer
from annotations.models import Origin
from annotations.panel.disputes import disputes
from annotations.panel.readings import readings_of
from annotations.visibility import visible_labels
from portal.records.api.base import RecordingView


class VoteSerializer(serializers.Serializer[Any]):
    reader = serializers.CharField()
    says = serializers.CharField(help_text="marked, rejected, or passed: read and left bare.")
    onset = serializers.FloatField(source="mark.onset", allow_null=True)
    duration = serializers.FloatField(source="mark.duration", allow_null=True)
    label = LabelSerializer(allow_null=True)  # type: ignore[assignment]  # A field, not its title.


class DisagreementSerializer(serializers.Serializer[Any]):
    onset = serializers.FloatField(source="event.onset")
    duration = serializers.FloatField(source="event.duration")
    kind = serializers.CharField(source="event.kind")
    channel = serializers.CharField(source="event.channel")
    votes = VoteSerializer(many=True)
    consensus = LabelSerializer(allow_null=True)


class Disagreements(ListModelMixin, RecordingView):
    serializer_class = DisagreementSerializer

    def get_queryset(self) -> Any:
        rulings = visible_labels(self.sight).filter(adjudicated=True, deleted=False)
        return disputes(readings_of(self.recording, self.sight), rulings.select_related("reader"))

    def get(self, request: Request, id: int) -> Response:
        """The events that one reader marked and another did not, or timed otherwise."""
        return self.list(request)


class Consensus(AddingView):
    serializer_class = LabelSerializer

    @extend_schema(
        request=NewLabelSerializer, responses={200: LabelSerializer, 201: LabelSerializer}
    )
    def post(self, request: Request, id: int) -> Response:
        """Settle a disagreement with an adjudicated label, which is no part of your own reading."""
        self.sight.need_adjudicator()
        return self.add(adjudicated=True, origin=Origin.CONSENSUS)
