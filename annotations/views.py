"""The review screen, and the pages that bring labels in and out."""

from dataclasses import asdict

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from annotations.toolbar import MENUS
from portal.eeg.kinds import KINDS
from portal.eeg.labelfiles import LABEL_FORMATS
from portal.records.models import Status
from portal.records.views import bare_events, corrections, recording_or_404


def review(request: HttpRequest, id: int) -> HttpResponse:
    recording = recording_or_404(request, id)
    if recording.status == Status.NEEDS_INPUT:
        return corrections(request, id)
    if not recording.store:
        return render(request, "records/importing.html", {"recording": recording})
    if not recording.duration_s:
        return bare_events(request, recording)
    context = {
        "recording": recording,
        "menus": MENUS,
        "kinds": [asdict(kind) for kind in KINDS.values()],
        "label_formats": LABEL_FORMATS.values(),
    }
    return render(request, "annotations/review.html", context)


def import_labels(request: HttpRequest, id: int) -> HttpResponse:
    context = {"recording": recording_or_404(request, id), "kinds": KINDS.values()}
    return render(request, "annotations/import.html", context)
