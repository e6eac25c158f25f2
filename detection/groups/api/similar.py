from functools import lru_cache
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.decisions import Decisions
from detection.groups.api.members import MemberSerializer, standing_of
from detection.methods.grouping.search import Pattern
from portal.eeg.header import Header
from portal.eeg.kinds import Mark
from portal.records.api.base import RecordingView
from portal.rest import FiniteField, validated

VALUES_PER_ANSWER = 20_000_000
"""About an hour of a routine EEG, so that an answer comes soon however long the recording is."""

_pattern_at = lru_cache(maxsize=16)(Pattern.at)


class SimilarQuerySerializer(serializers.Serializer[Any]):
    at = FiniteField(min_value=0, max_value=1e9, help_text="The example's peak, in seconds.")
    channel = serializers.CharField(default="", allow_blank=True, max_length=200)
    start = FiniteField(default=0.0, min_value=0, max_value=1e9, help_text="Search from here.")


class SimilarSerializer(serializers.Serializer[Any]):
    example = MemberSerializer()
    matches = MemberSerializer(many=True, help_text="In order of time.")
    next_start = serializers.FloatField(
        allow_null=True, help_text="The `start` to go on with. Null at the recording's end."
    )


class Similar(RecordingView):
    serializer_class = SimilarSerializer

    @extend_schema(parameters=[SimilarQuerySerializer])
    def get(self, request: Request, id: int) -> Response:
        """Look-alikes of a wave, a stretch at a time. No detector has a part in it."""
        query = validated(SimilarQuerySerializer, request.query_params)
        end, signals = self.recording.check_readable(), self.recording.open()
        channel, bad = query["channel"], tuple(self.recording.bad_channels)
        pattern = _pattern_at(signals, query["at"], channel, bad)
        stop = _stop(signals.header, query["start"])
        decisions = Decisions(self.recording, self.user)

        def member(onset: float, likeness: float) -> dict[str, Any]:
            standing = standing_of(decisions.of(0, Mark(onset, 0.0, "spike")))
            place = {"onset": onset, "duration": 0.0, "channel": channel, "proposal": None}
            return place | {"likeness": likeness, "standing": standing}

        found = pattern.matches(query["start"], stop)
        return Response(
            {
                "example": member(pattern.peak, 1.0),
                "matches": [member(match.onset, match.likeness) for match in found],
                "next_start": stop if stop < end else None,
            }
        )


def _stop(header: Header, start: float) -> float:
    """A gap takes no time to search, so the stretch is counted from its end."""
    resumes = next((max(low, start) for low, high in header.recorded if high > start), start)
    seconds = VALUES_PER_ANSWER / sum(channel.rate_hz for channel in header.channels)
    return float(round(resumes + max(seconds, 60)))
