"""The live pages. What changes comes over their sockets."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from detection.live import states
from detection.live.models import Stream
from detection.methods.watching import SETTINGS
from portal.accounts.requests import user_of
from portal.eeg.header import Header
from portal.eeg.montages import FILTERED_TYPES, MONTAGES, Trace, build_montage


def board(request: HttpRequest) -> HttpResponse:
    return render(request, "detection/live/board.html")


def stream(request: HttpRequest, id: int) -> HttpResponse:
    found = get_object_or_404(states.streams_of(user_of(request)), pk=id)
    context = {
        "stream": found,
        "recording": found.recording,
        "setting": SETTINGS.get(found.setting),
        "montages": MONTAGES,
        "sensitivities": (2, 3, 5, 7, 10, 15, 20, 30, 50, 100),
        "layout": _layout(found),
    }
    return render(request, "detection/live/stream.html", context)


def _layout(stream: Stream) -> dict[str, Any]:
    """The browser forms and filters the traces, so that a viewer costs the server little."""
    header = Header("live", tuple(stream.channels), ())
    montages = {name: build_montage(header, name) for name in MONTAGES}
    return {
        "id": stream.pk,
        "start": stream.recording.start,
        "rate_hz": stream.rate_hz,
        "threshold": stream.threshold,
        "gains": [channel.gain for channel in stream.channels],
        "montages": {
            name: {"note": montage.note, "traces": [_trace(trace) for trace in montage.traces]}
            for name, montage in montages.items()
        },
    }


def _trace(trace: Trace) -> dict[str, Any]:
    return (
        {key: getattr(trace, key) for key in ("name", "side", "group", "first", "second")}
        | {key: getattr(trace.channel, key) for key in ("type", "unit", "rate_hz")}
        | {"filtered": trace.channel.type in FILTERED_TYPES}
    )
