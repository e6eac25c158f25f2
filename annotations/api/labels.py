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
from annotations.models import Label, Origin, Revision, Statement
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS
from portal.records.api.base import RecordingView
from portal.rest import FiniteField, validated


class LabelSerializer(serializers.ModelSerializer[Label]):
    onset = FiniteField(min_value=0)
    duration = FiniteField(min_value=0, required=False)
    kind = serializers.ChoiceField(list(KINDS))
    channel = serializers.CharField(
        max_length=200, required=False, allow_blank=True, allow_null=True
    )
    comment = serializers.CharField(max_length=2000, required=False, allow_blank=True)
    reader = serializers.CharField(source="reader.username", read_only=True, allow_null=True)

    class Meta:
        model = Label
        fields = [
            *("id", "key", "revision", *Statement.FIELDS),
            *("reader", "origin", "source", "proposal"),
        ]
        read_only_fields = ["revision", "deleted", "origin", "source"]
        validators: list[Any] = []

    def validate_channel(self, channel: str | None) -> str:
        return channel or ""


class NewLabelSerializer(LabelSerializer):
    duration_s = FiniteField(
        required=False,
        help_text="The recording's, as you saw it. Refused if its rate was corrected since.",
    )

    class Meta(LabelSerializer.Meta):
        fields = [*LabelSerializer.Meta.fields, "duration_s"]


class BasedOnSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="The one that you saw. A stale one gets 409.")


class EditSerializer(LabelSerializer):
    onset = FiniteField(min_value=0, required=False)
    kind = serializers.ChoiceField(list(KINDS), required=False)
    revision = serializers.IntegerField(help_text="The one that you saw. A stale one gets 409.")

    class Meta(LabelSerializer.Meta):
        fields = ["revision", *Statement.FIELDS]
        read_only_fields: list[str] = []


class LabelQuerySerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(KINDS), required=False)
    include = serializers.ChoiceField(["rejected"], required=False)


def present_labels(user: User, notice: dict[str, Any]) -> dict[str, Any]:
    found = Label.objects.filter(pk__in=notice["ids"]).select_related("reader")
    return {"labels": LabelSerializer(found, many=True).data}


def _check_adjudication(user: User, adjudicated: bool) -> None:
    if adjudicated and not user.is_admin:
        raise PermissionDenied("Only an admin can make or change an adjudicated label.")


class Labels(ListModelMixin, RecordingView):
    serializer_class = LabelSerializer
    queryset = Label.objects.none()

    def get_queryset(self) -> QuerySet[Label]:
        query = validated(LabelQuerySerializer, self.request.query_params)
        found = self.recording.labels.filter(deleted=False).select_related("reader")
        found = found.filter(kind=query["kind"]) if "kind" in query else found
        return found if "include" in query else found.filter(rejected=False)

    @extend_schema(parameters=[LabelQuerySerializer])
    def get(self, request: Request, id: int) -> Response:
        """Every reader's labels. Rejections are left out unless asked for."""
        return self.list(request)

    @extend_schema(
        request=NewLabelSerializer, responses={200: LabelSerializer, 201: LabelSerializer}
    )
    def post(self, request: Request, id: int) -> Response:
        """Add a label. Sent again with the same `key`, it is not added twice."""
        fields = validated(NewLabelSerializer, request.data)
        seen_duration = fields.pop("duration_s", None)
        label = Label(reader=self.user, **fields)
        _check_adjudication(self.user, label.adjudicated)
        label.origin = Origin.PROPOSAL if label.proposal else Origin.MANUAL
        with transaction.atomic():
            self.recording.lock()
            if known := self.recording.labels.filter(key=label.key).first():
                return Response(LabelSerializer(known).data)
            if seen_duration not in (None, self.recording.duration_s):
                raise BadInput("The recording's rate was corrected meanwhile. Reload the page.")
            labels.add(self.recording, [label])
        return Response(LabelSerializer(label).data, status.HTTP_201_CREATED)


class LabelView(RecordingView):
    def find(self) -> None:
        super().find()
        self.label = get_object_or_404(self.recording.labels, pk=self.kwargs["label"])


class LabelDetail(LabelView):
    serializer_class = LabelSerializer

    def get(self, request: Request, id: int, label: int) -> Response:
        return Response(LabelSerializer(self.label).data)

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
        if self.label.reader not in (None, self.user):
            raise PermissionDenied(f"This label is {self.label.reader}'s.")
        _check_adjudication(self.user, self.label.adjudicated or changes.get("adjudicated", False))
        try:
            labels.revise(self.label, revision, self.user, **changes)
        except labels.Stale:
            return Response(LabelSerializer(self.label).data, status.HTTP_409_CONFLICT)
        return Response(LabelSerializer(self.label).data)


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    author = serializers.CharField(source="author.username", allow_null=True)

    class Meta:
        model = Revision
        fields = ["revision", *Statement.FIELDS, "author", "created"]


class History(ListModelMixin, LabelView):
    serializer_class = RevisionSerializer
    queryset = Revision.objects.none()

    def get_queryset(self) -> QuerySet[Revision]:
        return self.label.history.select_related("author")

    def get(self, request: Request, id: int, label: int) -> Response:
        """Every revision of a label, oldest first."""
        return self.list(request)
