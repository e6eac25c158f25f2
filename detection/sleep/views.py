from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.toolbar import MENUS
from annotations.views import viewer_context
from detection.methods.registry import METHODS, get_method
from detection.sleep.night import BREATHING, Night
from portal.eeg.hypnogram import STAGES
from portal.records.api.base import RecordingView
from portal.records.views import recording_or_404

OWN_MENUS = ("montage", "sensitivity", "notch")
"""The page's length and the filters are the AASM's."""


def _by_epoch(help_text: str) -> serializers.ListField:
    child = serializers.CharField(allow_null=True)
    return serializers.ListField(child=child, help_text=f"For each epoch: {help_text}")


class NightSerializer(serializers.Serializer[Any]):
    own = _by_epoch("your stage.")
    stages = _by_epoch("an adjudicated stage, else yours, else your colleagues'.")
    proposed = _by_epoch("the models' stage.")
    summary = serializers.DictField(help_text="Of `stages`, in minutes.")
    events = serializers.ListField(child=serializers.DictField(), help_text="Of breathing.")
    breathing = serializers.DictField(help_text="Events an hour `of` sleep or of recording.")
    spikes = serializers.DictField(help_text="`labelled` and `proposed`: by stage, and the index.")


class Sleep(RecordingView):
    serializer_class = NightSerializer

    def get(self, request: Request, id: int) -> Response:
        """The hypnogram in epochs of 30 s, the breathing events, and the night's figures."""
        return Response(Night(self.recording, self.sight).described())


def sleep(request: HttpRequest, id: int) -> HttpResponse:
    recording = recording_or_404(request, id)
    if not recording.duration_s:
        return redirect(recording)
    methods = [one for one in map(get_method, METHODS) if one.kind in (*STAGES, *BREATHING)]
    context = viewer_context(request, recording) | {
        "menus": [menu for menu in MENUS if menu.name in OWN_MENUS],
        "methods": methods,
    }
    return render(request, "detection/sleep.html", context)
