from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.eeg.signals import json_values
from portal.eeg.spectrogram import HZ, column_s
from portal.records.api.base import RecordingView
from portal.records.jobs import JobStatus
from portal.records.models import Spectrogram


class SideSerializer(serializers.Serializer[Any]):
    side = serializers.CharField(help_text="left, right, or all where the sides are unknown.")
    db = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(allow_null=True)),
        help_text="Of µV²/Hz: a row for each of `hz`, a column for each `step_s`.",
    )


class SpectrogramSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(JobStatus.choices)
    error = serializers.CharField()
    step_s = serializers.FloatField()
    hz = serializers.ListField(child=serializers.FloatField())
    sides = SideSerializer(many=True, help_text="Empty until it is done.")


class SpectrogramView(RecordingView):
    serializer_class = SpectrogramSerializer

    def get(self, request: Request, id: int) -> Response:
        """Each side's spectrum over the whole recording. Ask again until `status` is `done`."""
        job = Spectrogram.of(self.recording)
        sides = job.load() if job.status == JobStatus.DONE else {}
        body = {
            "status": job.status,
            "error": job.error,
            "step_s": column_s(self.recording.check_readable()),
            "hz": HZ.tolist(),
            "sides": [{"side": side, "db": json_values(db, 1)} for side, db in sides.items()],
        }
        if job.error:
            job.delete()  # It has been said, and asking again should try again.
        return Response(body)
