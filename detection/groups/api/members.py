"""An event in a group, as the API gives it."""

from typing import Any

from rest_framework import serializers

from annotations.models import Label


class MemberSerializer(serializers.Serializer[Any]):
    onset = serializers.FloatField()
    duration = serializers.FloatField()
    channel = serializers.CharField()
    proposal = serializers.IntegerField(allow_null=True)
    likeness = serializers.FloatField(help_text="From -1 to 1, by field and shape.")
    standing = serializers.CharField(help_text="By your labels: open, accepted or rejected.")


def standing_of(label: Label | None) -> str:
    if not label:
        return "open"
    return "rejected" if label.rejected else "accepted"
