"""What a sender and a reader may ask of a stream."""

from datetime import datetime
from typing import Any

from rest_framework import serializers

from detection.live import protocol
from detection.methods.watching import SETTINGS
from portal.rest import FiniteField

MAX_CHANNELS = 512
MAX_ID = 2**62
CHANNEL_TYPES = ("eeg", "intracranial", "ecg", "eog", "emg", "airflow", "spo2", "trigger", "other")


class ArmingSerializer(serializers.Serializer[Any]):
    armed = serializers.BooleanField(required=False)
    refractory_s = FiniteField(required=False, min_value=0.5, max_value=3600)
    hourly_cap = serializers.IntegerField(required=False, min_value=1, max_value=1000)
    max_delay_s = FiniteField(required=False, min_value=0.05, max_value=60)


class StatedChannel(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=80)
    type = serializers.ChoiceField(CHANNEL_TYPES, default="eeg")
    unit = serializers.RegexField(
        r"^[^,\x00-\x1f]*\Z", max_length=30, allow_blank=True, default="uV"
    )


class Start(serializers.Serializer[Any]):
    """The first message of each connection."""

    type = serializers.ChoiceField(["start"])
    version = serializers.ChoiceField([protocol.VERSION])
    key = serializers.CharField(min_length=8, max_length=64)
    clock = FiniteField()
    cohort = serializers.CharField(max_length=100)
    patient = serializers.CharField(max_length=100)
    rate_hz = FiniteField(min_value=1, max_value=20_000)
    channels = serializers.ListField(child=StatedChannel(), min_length=1, max_length=MAX_CHANNELS)
    name = serializers.CharField(max_length=255, default="Live stream")
    notes = serializers.ListField(
        child=serializers.CharField(max_length=500), max_length=20, default=list
    )
    now = serializers.CharField(max_length=40, required=False)
    preset = serializers.CharField(max_length=100, default=next(iter(SETTINGS)))
    triggers = ArmingSerializer(default=dict)
    resume = serializers.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    heard = serializers.IntegerField(default=0, min_value=0, max_value=MAX_ID)

    def validate_preset(self, name: str) -> str:
        if name not in SETTINGS:
            raise serializers.ValidationError(f"must be one of {', '.join(SETTINGS)}, not {name!r}")
        return name

    def validate_now(self, text: str) -> datetime:
        """As the clock on the sender's wall shows it, which is how recordings are dated."""
        try:
            now = datetime.fromisoformat(text).replace(tzinfo=None)
        except ValueError:
            now = datetime.min
        if not 1970 <= now.year < 3000:
            raise serializers.ValidationError(f"must be an ISO date and time, not {text!r}")
        return now


class Stimulated(serializers.Serializer[Any]):
    trigger = serializers.IntegerField(min_value=1, max_value=MAX_ID)
