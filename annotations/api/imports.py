from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations import imports
from portal.eeg.kinds import KINDS
from portal.eeg.labelfiles import preview_label_file
from portal.records import originals
from portal.records.api.base import RecordingView
from portal.rest import validated

SAMPLE_ROWS = 8


class LabelImportSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(required=False, help_text="Without one: the recording's events.")
    mapping = serializers.JSONField(
        default=dict, help_text="From a word to a kind, or to null to leave it out. Else guessed."
    )
    apply = serializers.BooleanField(default=False, help_text="Without it, only a preview.")

    def validate_mapping(self, mapping: Any) -> Any:
        kinds = serializers.DictField(child=serializers.ChoiceField(list(KINDS), allow_null=True))
        return kinds.run_validation(mapping)


class WordSerializer(serializers.Serializer[Any]):
    word = serializers.CharField()
    count = serializers.IntegerField()
    kind = serializers.ChoiceField(list(KINDS), allow_null=True, help_text="The guess.")


class RowSerializer(serializers.Serializer[Any]):
    onset = serializers.FloatField()
    duration = serializers.FloatField()
    word = serializers.CharField()
    channel = serializers.CharField()


class LabelPreviewSerializer(serializers.Serializer[Any]):
    format = serializers.CharField()
    words = WordSerializer(many=True)
    first_rows = RowSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())
    added = serializers.IntegerField(help_text="Labels that you already had are not added again.")


class LabelImport(RecordingView):
    serializer_class = LabelImportSerializer

    @extend_schema(responses=LabelPreviewSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Preview a label file, or import it as your labels."""
        data = validated(LabelImportSerializer, request.data)
        if "file" in data:
            header, shift = self.recording.open().header, self.recording.patient.date_shift_days
            with originals.under_its_name(data["file"]) as path:
                name, file = path.name, preview_label_file(path, header, shift_days=shift)
        else:
            name, file = self.recording.name, imports.embedded(self.recording, self.sight)
        added = 0
        if data["apply"]:
            added = imports.import_labels(self.recording, file, name, self.user, data["mapping"])
        preview: dict[str, Any] = {
            "format": file.format,
            "words": file.words,
            "warnings": file.warnings,
        }
        preview |= {"first_rows": file.rows[:SAMPLE_ROWS], "added": added}
        return Response(LabelPreviewSerializer(preview).data)
