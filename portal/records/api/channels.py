from typing import Any

from django.db import transaction
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.eeg.errors import BadInput
from portal.records.api.base import RecordingView
from portal.rest import validated


class BadChannelSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(write_only=True, trim_whitespace=False, help_text="In the file.")
    bad = serializers.BooleanField(write_only=True)
    bad_channels = serializers.ListField(child=serializers.CharField(), read_only=True)


class BadChannels(RecordingView):
    serializer_class = BadChannelSerializer

    @transaction.atomic
    def post(self, request: Request, id: int) -> Response:
        """Mark a channel bad, or good again, for every reader. A bad one is in no average."""
        data, recording = validated(BadChannelSerializer, request.data), self.recording
        recording.lock()
        names = [channel.name for channel in recording.open().header.channels]
        if data["name"] not in names:
            raise BadInput(f"name must be one of {', '.join(names)}, not {data['name']!r}")
        marked = dict.fromkeys(recording.bad_channels, True) | {data["name"]: data["bad"]}
        recording.bad_channels = [name for name in names if marked.get(name)]
        recording.save(update_fields=["bad_channels"])
        recording.publish("channels", bad_channels=recording.bad_channels)
        return Response({"bad_channels": recording.bad_channels})
