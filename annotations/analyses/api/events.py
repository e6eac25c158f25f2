from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.analyses import events
from annotations.analyses.models import EventTable
from portal.eeg.errors import BadInput
from portal.eeg.labelfiles import preview_label_file
from portal.records import originals
from portal.records.api.base import RecordingView
from portal.rest import validated


class EventCountSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    count = serializers.IntegerField()


class EventSourceSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(help_text="file, labels, or table- and an id.")
    title = serializers.CharField()
    events = EventCountSerializer(many=True, help_text="The commonest first.")


class EventSourcesSerializer(serializers.Serializer[Any]):
    sources = EventSourceSerializer(many=True)


class EventTableSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(write_only=True, help_text="In any format that labels can have.")
    id = serializers.IntegerField(read_only=True)
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)


class EventSources(RecordingView):
    serializer_class = EventSourcesSerializer

    def get(self, request: Request, id: int) -> Response:
        """What an average can be locked to."""
        found = events.sources(self.recording, self.sight)
        return Response({"sources": [_counted(source) for source in found]})


def _counted(source: events.Source) -> dict[str, Any]:
    commonest = sorted(source.onsets.items(), key=lambda entry: -len(entry[1]))
    counts = [{"name": name, "count": len(onsets)} for name, onsets in commonest]
    return {"key": source.key, "title": source.title, "events": counts}


class EventTables(RecordingView):
    serializer_class = EventTableSerializer

    def post(self, request: Request, id: int) -> Response:
        """Keep a table of events to average on. It replaces yours of the same name."""
        file = validated(EventTableSerializer, request.data)["file"]
        self.recording.check_readable()
        with originals.under_its_name(file) as path:
            read = preview_label_file(path, self.recording.open().header)
        onsets = events.by_name((row.word, row.onset) for row in read.rows if not row.rejected)
        if not onsets:
            raise BadInput(" ".join([f"{path.name}: holds no event.", *read.warnings]))
        table, _ = EventTable.objects.update_or_create(
            recording=self.recording, user=self.user, name=path.name, defaults={"onsets": onsets}
        )
        return Response({"id": table.pk, "warnings": read.warnings}, status.HTTP_201_CREATED)


class EventTableDetail(RecordingView):
    serializer_class = EventTableSerializer

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int, table: int) -> Response:
        """For the reader who added it, or an admin."""
        found = get_object_or_404(EventTable.seen_by(self.sight), pk=table)
        if found.user != self.user and not self.user.is_admin:
            self.permission_denied(request, f"Only {found.user} or an admin can remove this table.")
        found.delete()
        return Response(status=status.HTTP_204_NO_CONTENT)
