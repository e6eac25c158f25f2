import json
import struct
from functools import lru_cache
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.header import Header
from portal.eeg.montages import MONTAGES, Montage, Trace, build_montage, custom_montage
from portal.eeg.scalp import on_map
from portal.eeg.signals import Floats, Signals, json_values
from portal.records.api.base import RecordingView
from portal.rest import FiniteField, validated

MAX_VALUES = 20_000_000
CUSTOM = "custom"


class WindowSerializer(serializers.Serializer[Any]):
    start = FiniteField(default=0.0, min_value=0, max_value=1e9)
    duration = FiniteField(default=10.0, min_value=0.001, max_value=3600)
    montage = serializers.ChoiceField([*MONTAGES, CUSTOM], default="longitudinal")
    trace = serializers.ListField(
        child=serializers.CharField(max_length=200, allow_blank=True),
        default=list,
        max_length=300,
        help_text="Of the custom montage, in order: F7-T7, F7-Avg, F7-Lap, F7-Ears or a channel. "
        "An empty one ends a chain.",
    )
    filter = serializers.ChoiceField(["on", "off"], default="on")
    low = FiniteField(default=1.0, min_value=0, help_text="Hz, from 0.1; 0 for none.")
    high = FiniteField(default=70.0, min_value=0, help_text="Hz, from 1; 0 for none.")
    notch = serializers.ChoiceField([0, 50, 60], default=0)
    encoding = serializers.ChoiceField(
        ["json", "binary"],
        default="json",
        help_text="Binary, all little-endian: a uint32 length; that much JSON, with `count` in "
        "place of each `uv`; then each channel's float32 values.",
    )

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if 0 < data["low"] < 0.1 or 0 < data["high"] < max(1, data["low"]):
            raise serializers.ValidationError(
                "low is at least 0.1 Hz, and high at least 1 and low."
            )
        if data["montage"] == CUSTOM and not any(data["trace"]):
            raise serializers.ValidationError({"trace": "A custom montage needs at least one."})
        return data


class TraceSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    type = serializers.CharField()
    side = serializers.CharField()
    group = serializers.IntegerField(help_text="Traces of one chain share it.")
    unit = serializers.CharField(help_text="uV, unless the gain is unknown or it is no voltage.")
    rate_hz = serializers.FloatField()
    inputs = serializers.ListField(child=serializers.CharField(), help_text="First and second.")
    place = serializers.CharField(help_text="What a label on this trace gets as its `channel`.")
    bad = serializers.BooleanField(help_text="It shows a channel that is marked bad.")
    map = serializers.ListField(
        child=serializers.FloatField(),
        allow_null=True,
        help_text="The first input's x and y on the head from above; the ears are at x = ∓1.",
    )
    uv = serializers.ListField(
        child=serializers.FloatField(allow_null=True), help_text="Null in gaps."
    )


class SignalSerializer(serializers.Serializer[Any]):
    start = serializers.FloatField()
    duration = serializers.FloatField(help_text="Less than asked for at the recording's end.")
    note = serializers.CharField(help_text="What could not be shown as asked.")
    channels = TraceSerializer(many=True)


class Signal(RecordingView):
    serializer_class = SignalSerializer

    def signals(self) -> Signals:
        """What the window is cut from. A subclass may give a cleaned view of the recording."""
        return self.recording.open()

    def read(
        self, montage: Montage, signals: Signals, start: float, stop: float, band: Band
    ) -> list[Floats]:
        """Each trace's values. A subclass may give several stretches of this length."""
        return montage.read(signals, start, stop, band)

    @extend_schema(parameters=[WindowSerializer])
    def get(self, request: Request, id: int) -> HttpResponse:
        """A window of the recording. Each trace is its first input minus its second."""
        window = validated(WindowSerializer, request.query_params)
        signals = self.signals()
        bad = self.recording.bad_channels
        montage = (
            custom_montage(signals.header, window["trace"], bad)
            if window["montage"] == CUSTOM
            else build_montage(signals.header, window["montage"], bad)
        )
        start = window["start"]
        duration = max(min(window["duration"], signals.header.duration_s - start), 0.0)
        if duration * sum(trace.channel.rate_hz for trace in montage.traces) > MAX_VALUES:
            raise BadInput(f"{duration:g} s is over {MAX_VALUES:,} values: ask for less time")
        values = self.read(montage, signals, start, start + duration, _band(window))
        channels = [_described(trace, signals.header, bad) for trace in montage.traces]
        body = {"start": start, "duration": duration, "note": montage.note, "channels": channels}
        return (_binary if window["encoding"] == "binary" else _json)(body, values)


def _described(trace: Trace, header: Header, bad: list[str]) -> dict[str, Any]:
    return {
        **{key: getattr(trace, key) for key in ("name", "side", "group", "place")},
        **{key: getattr(trace.channel, key) for key in ("type", "unit", "rate_hz")},
        "inputs": [trace.first_name, trace.against],
        "bad": any(header.channels[index].name in bad for index in (trace.first, *trace.second)),
        "map": _place_on_map(trace.channel.electrode or ""),
    }


@lru_cache(maxsize=256)
def _place_on_map(electrode: str) -> tuple[float, ...] | None:
    placed = on_map({electrode: 0.0})
    return tuple(round(placed[0][axis], 4) for axis in "xy") if placed else None


def _band(window: dict[str, Any]) -> Band:
    if window["filter"] == "off":
        return Band()
    notch = (window["notch"],) if window["notch"] else ()
    return Band(window["low"] or None, window["high"] or None, notch)


def _json(body: dict[str, Any], values: list[Floats]) -> HttpResponse:
    for channel, row in zip(body["channels"], values, strict=True):
        channel["uv"] = json_values(row)
    return Response(body)


def _binary(body: dict[str, Any], values: list[Floats]) -> HttpResponse:
    for channel, row in zip(body["channels"], values, strict=True):
        channel["count"] = len(row)
    head = json.dumps(body).encode()
    head += b" " * (-len(head) % 4)  # A browser can view floats only at a multiple of 4.
    parts = [struct.pack("<I", len(head)), head, *(row.astype("<f4").tobytes() for row in values)]
    return HttpResponse(b"".join(parts), content_type="application/octet-stream")
