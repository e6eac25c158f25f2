from typing import Any

from django.http import StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations import exports
from annotations.api.exports import FILE
from annotations.models import Origin
from annotations.sleep.pooling import hypnogram_for
from annotations.sleep.scoring import score
from portal.downloads import download
from portal.eeg import hypnogram
from portal.eeg.labelfiles.hypnograms import FOURS, read_hypnogram, write_hypnogram
from portal.records import originals
from portal.records.api.base import RecordingView
from portal.rest import validated


class StageSerializer(serializers.Serializer[Any]):
    epoch = serializers.IntegerField(help_text="From 0, each 30 s from the recording's start.")
    stage = serializers.ChoiceField(hypnogram.STAGES, allow_null=True, help_text="Null clears it.")


class ScoredSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField(help_text="How many of your epochs changed.")


class HypnogramImportedSerializer(ScoredSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Such as words that were not understood."
    )


class HypnogramFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="A stage on each line, or a label file with stages.")
    four = serializers.ChoiceField(
        FOURS, required=False, allow_blank=True, help_text="What a 4 on a line means."
    )


class Stages(RecordingView):
    serializer_class = StageSerializer

    @extend_schema(responses=ScoredSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Set your own stage for an epoch. Safe to repeat."""
        data = validated(StageSerializer, request.data)
        changed = score(self.recording, self.user, {data["epoch"]: data["stage"]})
        return Response({"changed": changed})


class HypnogramFile(RecordingView):
    serializer_class = HypnogramFileSerializer

    @extend_schema(responses=FILE)
    def get(self, request: Request, id: int) -> StreamingHttpResponse:
        """A line for each epoch: your stage, or else your colleagues', or else `?`."""
        epochs = hypnogram.count(self.recording.check_readable())
        data = write_hypnogram(hypnogram_for(self.sight), epochs)
        privacy = exports.privacy_of(self.recording.patient, identified=False, free_text=False)
        name = f"{exports.file_stem(self.recording, privacy)}_hypnogram.txt"
        return download(request._request, [data], name, len(data), "text/plain")

    @extend_schema(responses=HypnogramImportedSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Make the file's stages your own. Epochs that it leaves unscored stay as they are."""
        data = validated(HypnogramFileSerializer, request.data)
        warnings: list[str] = []
        with originals.under_its_name(data["file"]) as path:
            header = self.recording.open().header
            stages = read_hypnogram(path, header, data.get("four"), warnings.append)
        provenance = {"origin": Origin.IMPORT, "source": path.name[:500]}
        changed = score(self.recording, self.user, stages, **provenance)
        return Response({"changed": changed, "warnings": warnings})
