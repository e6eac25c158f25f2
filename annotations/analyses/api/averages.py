from dataclasses import fields
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.analyses import events
from annotations.analyses.api.decompositions import ComponentsField
from annotations.analyses.api.results import AverageSerializer
from annotations.analyses.models import Decomposition
from portal.eeg.analyses.averaging import Recipe
from portal.eeg.analyses.cleaning import Cleaned
from portal.eeg.analyses.responses import evoked_response
from portal.eeg.errors import BadInput
from portal.eeg.montages import MONTAGES, build_montage
from portal.eeg.signals import Signals
from portal.records.api.base import RecordingView
from portal.rest import FiniteField, validated


class AveragingSerializer(serializers.Serializer[Any]):
    event = serializers.CharField(trim_whitespace=False)
    origin = serializers.CharField(required=False, help_text="A source's key; default: any.")
    channel = serializers.CharField(required=False, help_text="Default: Pz, Cz or the first.")
    montage = serializers.ChoiceField(MONTAGES, default="referential")
    before = FiniteField(default=Recipe.before, help_text="Seconds; also the baseline.")
    after = FiniteField(default=Recipe.after)
    low = FiniteField(default=Recipe.low, help_text="Hz; 0 for none.")
    high = FiniteField(default=Recipe.high, help_text="Hz; 0 for none.")
    reject = FiniteField(default=Recipe.reject, help_text="A trial's largest range; 0 for any.")
    start = FiniteField(default=0.0, help_text="Only the events from here…")
    stop = FiniteField(default=1e9, help_text="…to here.")
    ica = serializers.IntegerField(required=False, min_value=1, max_value=2**62)
    without = ComponentsField(required=False, help_text="Its components to leave out, as 0,3.")

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if ("ica" in data) != ("without" in data):
            raise serializers.ValidationError("Give both ica and without, or neither.")
        return data


class AverageView(RecordingView):
    serializer_class = AverageSerializer

    @extend_schema(parameters=[AveragingSerializer])
    def get(self, request: Request, id: int) -> Response:
        """Every trace averaged around an event, and one channel's single trials."""
        asked = validated(AveragingSerializer, request.query_params)
        recipe = Recipe(**{field.name: asked[field.name] for field in fields(Recipe)})
        self.recording.check_readable()
        signals, bad = self._signals(asked), self.recording.bad_channels
        montage = build_montage(signals.header, asked["montage"], bad)
        onsets = self._onsets(asked)
        return Response(
            evoked_response(signals, montage, asked.get("channel"), onsets, recipe, bad)
        )

    def _signals(self, asked: dict[str, Any]) -> Signals:
        if "ica" not in asked:
            return self.recording.open()
        found = get_object_or_404(Decomposition.seen_by(self.sight), pk=asked["ica"])
        return Cleaned(self.recording.open(), found.unmixing(), asked["without"])

    def _onsets(self, asked: dict[str, Any]) -> list[float]:
        for source in events.sources(self.recording, self.sight):
            if asked.get("origin", source.key) == source.key:
                onsets = source.onsets.get(asked["event"], [])
                if within := [at for at in onsets if asked["start"] <= at <= asked["stop"]]:
                    return within
        raise BadInput(f"There is no event {asked['event']!r} in that span of the recording.")
