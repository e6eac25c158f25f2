from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.models import Label, Origin
from annotations.terms import Certainty, Reason, Subtype
from detection.groups import bulk
from portal.records.api.base import RecordingView
from portal.rest import FiniteField, validated

MOST_EVENTS = 100_000


class BatchEventSerializer(serializers.Serializer[Any]):
    onset = FiniteField(min_value=0)
    duration = FiniteField(min_value=0, default=0.0)
    channel = serializers.CharField(max_length=200, default="", allow_blank=True)
    proposal = serializers.IntegerField(
        min_value=1, max_value=2**63 - 1, default=None, allow_null=True
    )


class BatchSerializer(serializers.Serializer[Any]):
    batch = serializers.UUIDField(help_text="Made up by you. Sent again, it adds nothing.")
    events = serializers.ListField(
        child=BatchEventSerializer(), min_length=1, max_length=MOST_EVENTS, write_only=True
    )
    rejected = serializers.BooleanField(default=False, write_only=True)
    subtype = serializers.ChoiceField(
        Subtype.choices, default="", allow_blank=True, write_only=True
    )
    certainty = serializers.ChoiceField(
        Certainty.choices, default="", allow_blank=True, write_only=True
    )
    reason = serializers.ChoiceField(Reason.choices, default="", allow_blank=True, write_only=True)
    duration_s = FiniteField(
        default=None,
        write_only=True,
        help_text="The recording's, as you saw it. Refused if its rate was corrected since.",
    )
    labelled = serializers.IntegerField(read_only=True, help_text="The rest you had decided.")


class UndoSerializer(serializers.Serializer[Any]):
    batch = serializers.UUIDField()
    kept = serializers.IntegerField(read_only=True, help_text="Labels that were edited since.")


class Batches(RecordingView):
    serializer_class = BatchSerializer

    @extend_schema(responses={200: BatchSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Accept or reject many spikes in one step. What you decided before stays as it is."""
        data = validated(BatchSerializer, request.data)
        terms = ["reason"] if data["rejected"] else ["subtype", "certainty"]
        said = {name: data[name] for name in ("rejected", *terms)}
        wanted = [
            Label(kind="spike", origin=_origin(event), **said, **event) for event in data["events"]
        ]
        count = bulk.decide(self.recording, self.user, data["batch"], wanted, data["duration_s"])
        return Response({"batch": data["batch"], "labelled": count})


def _origin(event: dict[str, Any]) -> Origin:
    return Origin.PROPOSAL if event["proposal"] else Origin.MANUAL


class Undo(RecordingView):
    serializer_class = UndoSerializer

    def post(self, request: Request, id: int) -> Response:
        """Delete the labels of one of your batches in one step, but for those edited since."""
        batch = validated(UndoSerializer, request.data)["batch"]
        return Response({"batch": batch, "kept": bulk.undo(self.recording, self.user, batch)})
