from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection import learning
from detection.models import Proposal
from portal.records.api.base import CohortView, RecordingView
from portal.rest import validated


class RankingSerializer(serializers.Serializer[Any]):
    scores = serializers.DictField(child=serializers.FloatField(), help_text="By proposal id.")


class Ranking(RecordingView):
    serializer_class = RankingSerializer

    def get(self, request: Request, id: int) -> Response:
        """Scores adapted to your own decisions on this recording. None in a blind read."""
        scores = {} if self.sight.blinded else learning.ranking(self.recording, self.user)
        return Response({"scores": {pk: round(score, 4) for pk, score in scores.items()}})


class QueueQuerySerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(default=8, min_value=1, max_value=100)
    skip = serializers.ListField(
        child=serializers.IntegerField(), default=list, help_text="Proposals to leave out."
    )


class CandidateSerializer(serializers.ModelSerializer[Proposal]):
    recording = serializers.IntegerField(source="run.recording_id")
    patient = serializers.CharField(source="run.recording.patient.code")
    simulated = serializers.BooleanField(source="run.recording.patient.simulated")
    start = serializers.CharField(source="run.recording.start")
    warnings = serializers.ListField(source="run.recording.warnings", child=serializers.CharField())
    duration_s = serializers.FloatField(source="run.recording.duration_s")
    method = serializers.CharField(source="run.version.method")

    class Meta:
        model = Proposal
        fields = [
            *("id", "onset", "duration", "kind", "channel", "method"),
            *("recording", "patient", "simulated", "start", "duration_s", "warnings"),
        ]


class QueueSerializer(serializers.Serializer[Any]):
    candidates = CandidateSerializer(many=True)
    why_empty = serializers.CharField()


class TeachingQueue(CohortView):
    serializer_class = QueueSerializer

    @extend_schema(parameters=[QueueQuerySerializer])
    def get(self, request: Request, id: int) -> Response:
        """The unread candidates whose labels would teach the model the most."""
        query = validated(QueueQuerySerializer, request.query_params)
        queue = learning.teaching_queue(self.cohort, query["count"], set(query["skip"]), self.user)
        return Response(
            QueueSerializer(
                {"candidates": queue, "why_empty": "" if queue else learning.why_empty(self.cohort)}
            ).data
        )
