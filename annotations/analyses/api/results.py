"""The shapes of the analyses' results."""

from typing import Any

from rest_framework import serializers


def _numbers(help_text: str = "") -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=True), help_text=help_text)


def _texts() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class MapPlaceSerializer(serializers.Serializer[Any]):
    electrode = serializers.CharField()
    x = serializers.FloatField(help_text="On the head from above; the ears are at ∓1.")
    y = serializers.FloatField()


class MapValueSerializer(MapPlaceSerializer):
    uv = serializers.FloatField()


class MapCourseSerializer(MapPlaceSerializer):
    uv = _numbers()


class ComponentSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(help_text="From 0, the strongest first.")
    share = serializers.FloatField(help_text="Of the variance.")
    channel = serializers.CharField(help_text="Where it is largest.")
    size = serializers.FloatField(help_text="The 99.5th percentile of its amplitude there.")
    blink = serializers.CharField(help_text="Why it is taken for blinks; else empty.")
    map = MapValueSerializer(many=True)
    db = _numbers("Its spectrum, at each of `hz`.")


class SpreadStepSerializer(serializers.Serializer[Any]):
    component = serializers.IntegerField()
    onset = serializers.FloatField()
    hz = serializers.FloatField()
    amplitude = serializers.FloatField()
    eyes = serializers.BooleanField(help_text="It may be blinks or eye movements.")
    step_s = serializers.FloatField()
    envelope = _numbers("Its amplitude near `hz`, every `step_s` of the span.")


class ComponentsSerializer(serializers.Serializer[Any]):
    span = _numbers("From and to. For a seizure it includes the EEG before it.")
    unit = serializers.CharField()
    notes = _texts()
    hz = _numbers()
    components = ComponentSerializer(many=True)
    spread = SpreadStepSerializer(many=True, help_text="For a seizure, the earliest first.")


class CoursesSerializer(serializers.Serializer[Any]):
    start = serializers.FloatField()
    rate_hz = serializers.FloatField()
    uv = serializers.ListField(child=_numbers(), help_text="A row for each component.")


class AveragedTraceSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    type = serializers.CharField()
    side = serializers.CharField()
    trials = serializers.IntegerField()
    uv = _numbers()


class TrialRowSerializer(serializers.Serializer[Any]):
    onset = serializers.FloatField(help_text="Of its first trial.")
    trials = serializers.IntegerField(help_text="Where there are many, neighbours share a row.")
    uv = _numbers()


class AverageSerializer(serializers.Serializer[Any]):
    channel = serializers.CharField()
    unit = serializers.CharField()
    latency_s = serializers.FloatField(allow_null=True, help_text="Of the largest positive peak.")
    peak_uv = serializers.FloatField(allow_null=True)
    trials = serializers.IntegerField()
    incomplete = serializers.IntegerField(help_text="Trials that reach beyond what was recorded.")
    rejected = serializers.IntegerField()
    notes = _texts()
    times = _numbers("Seconds from the event.")
    standard_error = _numbers()
    traces = AveragedTraceSerializer(many=True)
    map = MapCourseSerializer(many=True)
    rows = TrialRowSerializer(many=True, help_text="The channel's single trials.")
