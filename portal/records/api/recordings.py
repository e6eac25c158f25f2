from pathlib import Path
from typing import Any

from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from portal.eeg.answers import Answers
from portal.eeg.errors import BadInput
from portal.eeg.filesets import FileSet
from portal.eeg.folders import patient_code
from portal.records import importer, intake
from portal.records.api.base import RecordingView, RestrictedView
from portal.records.filters import RecordingFilter
from portal.records.models import Cohort, Feed, Recording, Status, Upload
from portal.rest import FiniteField, validated


class RecordingSerializer(serializers.ModelSerializer[Recording]):
    cohort = serializers.CharField(source="patient.cohort.name")
    patient = serializers.CharField(source="patient.code")
    start = serializers.DateTimeField(source="started", allow_null=True, format=None)
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Recording
        fields = [
            *("id", "name", "cohort", "patient", "status", "progress", "error", "warnings"),
            *("format", "start", "duration_s", "created"),
        ]


class ChannelSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    electrode = serializers.CharField(allow_null=True)
    reference = serializers.CharField(allow_null=True)
    type = serializers.CharField()
    rate_hz = serializers.FloatField()
    unit = serializers.CharField()


class EventSerializer(serializers.Serializer[Any]):
    onset = serializers.FloatField()
    duration = serializers.FloatField()
    text = serializers.CharField()


class RecordingDetailSerializer(RecordingSerializer):
    cursor = serializers.SerializerMethodField(help_text="Where a socket would take up from.")
    channels = serializers.SerializerMethodField()
    gaps_s = serializers.SerializerMethodField()
    bad_channels = serializers.ListField(child=serializers.CharField())
    blind_to = serializers.SerializerMethodField(help_text="Yours: `readers`, `detectors`.")
    adjudicates = serializers.SerializerMethodField(help_text="Whether you may.")

    class Meta(RecordingSerializer.Meta):
        fields = [
            *RecordingSerializer.Meta.fields,
            *("cursor", "channels", "gaps_s", "question", "answers"),
            *("bad_channels", "blind_to", "adjudicates"),
        ]

    def to_representation(self, recording: Recording) -> dict[str, Any]:
        self._header = recording.open().header if recording.store else None
        return super().to_representation(recording)

    def get_cursor(self, recording: Recording) -> int:
        cursor: int | None = self.context.get("cursor")
        return Feed.cursor_of(recording.feed) if cursor is None else cursor

    @extend_schema_field(ChannelSerializer(many=True))
    def get_channels(self, recording: Recording) -> Any:
        return ChannelSerializer(self._header.channels if self._header else [], many=True).data

    def get_blind_to(self, recording: Recording) -> list[str]:
        sight = self.context.get("sight")
        return [name for name in ("readers", "detectors") if sight and not getattr(sight, name)]

    def get_adjudicates(self, recording: Recording) -> bool:
        return "sight" in self.context and self.context["sight"].adjudicates

    def get_gaps_s(self, recording: Recording) -> list[list[float]]:
        return [list(gap) for gap in self._header.gaps_s] if self._header else []


class NewRecordingSerializer(serializers.Serializer[Any]):
    cohort = serializers.CharField(help_text="Its name.")
    patient = serializers.CharField(max_length=100, default="", help_text="Created if new.")
    patient_from_name = serializers.BooleanField(
        default=False, help_text="Take each code from the file's name: sub-CODE_…, or its stem."
    )
    file = serializers.ListField(child=serializers.FileField(allow_empty_file=True), default=list)
    upload = serializers.ListField(
        child=serializers.UUIDField(), default=list, help_text="Finished resumable uploads."
    )

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if bool(data["patient"]) == data["patient_from_name"]:
            raise serializers.ValidationError({"patient": "Give a code, or patient_from_name."})
        if not data["file"] and not data["upload"]:
            raise serializers.ValidationError({"file": "No file was sent."})
        return data


class AddedSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    patient = serializers.CharField()
    status = serializers.ChoiceField(Status.choices)
    duplicate = serializers.BooleanField(help_text="The patient had it already; nothing was added.")


class IntakeSerializer(AddedSerializer):
    """The first recording that the files held."""

    recordings = AddedSerializer(many=True, help_text="All of them.")
    left_out = serializers.ListField(child=serializers.CharField(), help_text="Other files: why.")


class Recordings(ListModelMixin, RestrictedView):
    serializer_class = RecordingSerializer
    queryset = Recording.objects.none()
    filter_backends = [DjangoFilterBackend]
    filterset_class = RecordingFilter

    def get_queryset(self) -> QuerySet[Recording]:
        return Recording.objects.restrict(self.request.user).select_related("patient__cohort")

    def get(self, request: Request) -> Response:
        return self.list(request)

    @extend_schema(
        request=NewRecordingSerializer, responses={200: IntakeSerializer, 201: IntakeSerializer}
    )
    def post(self, request: Request) -> Response:
        """Add the recordings that the files hold. 200 where all were there already."""
        data = validated(NewRecordingSerializer, request.data)
        cohort = Cohort.objects.restrict(self.user).filter(name=data["cohort"]).first()
        if cohort is None:
            raise NotFound(f"You are in no cohort named {data['cohort']!r}.")
        uploads = [self._finished(pk) for pk in data["upload"]]
        files = [(file.name, Path(file.temporary_file_path())) for file in data["file"]]
        with intake.sorted_out(files + [(up.name, up.path) for up in uploads]) as batch:
            added = [self._add(found, cohort, data["patient"]) for found in batch.filesets]
        Upload.objects.filter(pk__in=data["upload"]).delete()
        all_known = all(one["duplicate"] for one in added)
        body = added[0] | {"recordings": added, "left_out": batch.left_out}
        return Response(body, status.HTTP_200_OK if all_known else status.HTTP_201_CREATED)

    def _finished(self, pk: str) -> Upload:
        upload = Upload.objects.filter(user=self.user, pk=pk).first()
        if upload is None:
            raise NotFound(f"There is no upload {pk}.")
        if upload.offset < upload.size:
            raise BadInput(f"{upload.name}: only {upload.offset} of {upload.size} bytes arrived")
        return upload

    def _add(self, files: FileSet, cohort: Cohort, code: str) -> dict[str, Any]:
        code = code or patient_code(files.main)[:100]
        recording, new = intake.add_recording(files, cohort, code, self.user)
        return {
            "id": recording.pk,
            "name": recording.name,
            "patient": code,
            "status": recording.status,
            "duplicate": not new,
        }


class RecordingDetail(RecordingView):
    serializer_class = RecordingDetailSerializer

    def find(self) -> None:
        # The cursor first: a change between the two reads is then told twice, rather than never.
        self.cursor = Feed.cursor_of(Recording(pk=self.kwargs["id"]).feed)
        super().find()

    def get(self, request: Request, id: int) -> Response:
        context = self.get_serializer_context() | {"cursor": self.cursor}
        return Response(self.get_serializer(self.recording, context=context).data)

    def delete(self, request: Request, id: int) -> Response:
        """Remove an upload without signals to read. Only an admin's page removes others."""
        if self.recording.duration_s or self.recording.status == Status.IMPORTING:
            raise BadInput("Only an upload without signals to read can be removed here.")
        intake.discard(self.recording)
        return Response(status=status.HTTP_204_NO_CONTENT)


class Events(ListModelMixin, RecordingView):
    serializer_class = EventSerializer

    def get_queryset(self) -> Any:
        return self.sight.open(self.recording).header.events if self.recording.store else ()

    def get(self, request: Request, id: int) -> Response:
        """The annotations that came inside the file."""
        return self.list(request)


class AnswersSerializer(serializers.Serializer[Any]):
    rate_hz = FiniteField(allow_null=True, default=None)
    unit = serializers.CharField(allow_null=True, default=None)
    invert = serializers.BooleanField(default=False)
    channels = serializers.DictField(
        child=serializers.CharField(max_length=100),
        default=dict,
        help_text="From a name in the file to what it is: F7, Fp1-F7, ECG, other.",
    )
    remember = serializers.BooleanField(
        default=False, help_text="Apply to later files of the same layout in this cohort."
    )


class RecordingAnswers(RecordingView):
    serializer_class = AnswersSerializer

    @extend_schema(responses={202: RecordingSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Replace the rate, unit, polarity and channel map, then import and analyse again."""
        data = validated(AnswersSerializer, request.data)
        remember_as = self.user if data.pop("remember") else None
        importer.correct(self.recording, Answers(**data), remember_as)
        return Response(RecordingSerializer(self.recording).data, status.HTTP_202_ACCEPTED)
