from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import PermissionDenied
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from annotations import labels
from annotations.api.serializers import (
    BasedOnSerializer,
    EditSerializer,
    LabelSerializer,
    NewLabelSerializer,
    RevisionSerializer,
)
from annotations.models import Label, Origin, Revision
from annotations.visibility import visible_history, visible_labels
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS
from portal.records.api.base import RecordingView
from portal.records.blinding import sight_of
from portal.rest import validated

_UNBLINDED = LabelSerializer()
"""Shared, since building its fields costs more than using them, for every socket and label."""


class LabelQuerySerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(KINDS), required=False)
    include = serializers.ChoiceField(["rejected"], required=False)


def present_labels(user: User, notice: dict[str, Any]) -> dict[str, Any] | None:
    changed = Label.objects.filter(pk__in=notice["ids"])
    if not (labels := list(changed.select_related("reader"))):
        return None
    sight = sight_of(user, labels[0].recording_id)
    if sight.blinded:
        labels = list(visible_labels(sight).filter(pk__in=notice["ids"]).select_related("reader"))
    form = LabelSerializer(context={"sight": sight}) if sight.blinded else _UNBLINDED
    shown = [form.to_representation(label) for label in labels]
    if sight.readers and not sight.detectors:
        # A label that became a rejection has gone out of sight, and must leave the screen too.
        gone = (
            changed.filter(history__rejected=False).exclude(pk__in=visible_labels(sight)).distinct()
        )
        shown += [row | {"deleted": True} for row in gone.values("id", "key", "revision")]
    return {"labels": [row | {"key": str(row["key"])} for row in shown]} if shown else None


class AddingView(RecordingView):
    def add(self, **fixed: Any) -> Response:
        """Store the request's label, unless its key shows that it is there already."""
        fields = validated(NewLabelSerializer, self.request.data)
        seen_duration = fields.pop("duration_s", None)
        origin = Origin.PROPOSAL if fields.get("proposal") else Origin.MANUAL
        label = Label(reader=self.user, **fields | {"origin": origin} | fixed)
        if label.adjudicated:
            self.sight.need_adjudicator()
        with transaction.atomic():
            self.recording.lock()
            if known := self.recording.labels.filter(key=label.key).first():
                if known.reader != self.user:
                    raise BadInput("That key belongs to another reader's label.")
                return Response(LabelSerializer(known).data)
            if seen_duration not in (None, self.recording.duration_s):
                raise BadInput("The recording's rate was corrected meanwhile. Reload the page.")
            labels.add(self.recording, [label])
        return Response(_UNBLINDED.to_representation(label), status.HTTP_201_CREATED)


class Labels(ListModelMixin, AddingView):
    serializer_class = LabelSerializer
    queryset = Label.objects.none()

    def get_queryset(self) -> QuerySet[Label]:
        query = validated(LabelQuerySerializer, self.request.query_params)
        found = visible_labels(self.sight).filter(deleted=False).select_related("reader")
        found = found.filter(kind=query["kind"]) if "kind" in query else found
        return found if "include" in query else found.filter(rejected=False)

    @extend_schema(parameters=[LabelQuerySerializer])
    def get(self, request: Request, id: int) -> Response:
        """Every reader's labels, unless you read blind. Rejections only if asked for."""
        return self.list(request)

    @extend_schema(
        request=NewLabelSerializer, responses={200: LabelSerializer, 201: LabelSerializer}
    )
    def post(self, request: Request, id: int) -> Response:
        """Add a label. Sent again with the same `key`, it is not added twice."""
        return self.add()


class LabelView(RecordingView):
    def find(self) -> None:
        super().find()
        self.label = get_object_or_404(visible_labels(self.sight), pk=self.kwargs["label"])


class LabelDetail(LabelView):
    serializer_class = LabelSerializer

    def get(self, request: Request, id: int, label: int) -> Response:
        return Response(self.get_serializer(self.label).data)

    @extend_schema(request=EditSerializer, responses={200: LabelSerializer, 409: LabelSerializer})
    def patch(self, request: Request, id: int, label: int) -> Response:
        """Append a revision. A 409 holds the label as it stands."""
        return self._revise(**validated(EditSerializer, request.data))

    @extend_schema(
        parameters=[BasedOnSerializer], responses={200: LabelSerializer, 409: LabelSerializer}
    )
    def delete(self, request: Request, id: int, label: int) -> Response:
        """Append a revision that says `deleted`."""
        return self._revise(**validated(BasedOnSerializer, request.query_params), deleted=True)

    def _revise(self, revision: int, **changes: Any) -> Response:
        consensus = self.label.origin == Origin.CONSENSUS
        if self.label.reader not in (None, self.user) and not consensus:
            raise PermissionDenied(f"This label is {self.label.reader}'s.")
        if consensus or self.label.adjudicated or changes.get("adjudicated"):
            self.sight.need_adjudicator()
        try:
            labels.revise(self.label, revision, self.user, **changes)
        except labels.Stale:
            return Response(self.get_serializer(self.label).data, status.HTTP_409_CONFLICT)
        return Response(self.get_serializer(self.label).data)


class History(ListModelMixin, LabelView):
    serializer_class = RevisionSerializer
    queryset = Revision.objects.none()

    def get_queryset(self) -> QuerySet[Revision]:
        return visible_history(self.sight, self.label).select_related("author")

    def get(self, request: Request, id: int, label: int) -> Response:
        """Every revision of a label, oldest first."""
        return self.list(request)
