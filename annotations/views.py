"""The review screen, the pages of a panel of readers, and the page that brings labels in."""

from dataclasses import asdict
from typing import Any

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from annotations.terms import WORDS
from annotations.toolbar import DISPLAY_MENUS, MENUS
from portal.accounts.models import Role, User
from portal.accounts.requests import user_of
from portal.eeg.kinds import KINDS
from portal.eeg.labelfiles import LABEL_FORMATS
from portal.records.blinding import sight_of
from portal.records.models import Cohort, Recording, Status
from portal.records.views import bare_events, corrections, recording_or_404


def review(request: HttpRequest, id: int) -> HttpResponse:
    recording = recording_or_404(request, id)
    if recording.status == Status.NEEDS_INPUT:
        return corrections(request, id)
    if not recording.store:
        return render(request, "records/importing.html", {"recording": recording})
    if not recording.duration_s:
        return bare_events(request, recording)
    context = viewer_context(request, recording) | {"label_formats": LABEL_FORMATS.values()}
    return render(request, "annotations/review.html", context)


def adjudicate(request: HttpRequest, id: int) -> HttpResponse:
    context = viewer_context(request, recording_or_404(request, id))
    return render(request, "annotations/adjudicate.html", context)


def viewer_context(request: HttpRequest, recording: Recording) -> dict[str, Any]:
    return {
        "recording": recording,
        "sight": sight_of(user_of(request), recording),
        "menus": MENUS,
        "display_menus": DISPLAY_MENUS,
        "kinds": [asdict(kind) for kind in KINDS.values()],
        "terms": WORDS,
    }


def readers(request: HttpRequest, id: int) -> HttpResponse:
    recording = recording_or_404(request, id)
    context = _panel(recording.patient.cohort, f"recordings/{id}") | {
        "recording": recording,
        "sight": sight_of(user_of(request), recording),
    }
    return render(request, "annotations/readers.html", context)


def cohort_readers(request: HttpRequest, id: int) -> HttpResponse:
    cohort = get_object_or_404(Cohort.objects.restrict(request.user), pk=id)
    return render(request, "annotations/readers.html", _panel(cohort, f"cohorts/{id}"))


def _panel(cohort: Cohort, route: str) -> dict[str, Any]:
    eligible = User.objects.filter(Q(cohorts=cohort) | Q(role=Role.ADMIN), is_active=True)
    return {
        "cohort": cohort,
        "api": f"/api/v1/{route}/",
        "eligible": eligible.distinct().order_by("-role", "username"),
        "kinds": [asdict(kind) for kind in KINDS.values()],
    }


def import_labels(request: HttpRequest, id: int) -> HttpResponse:
    context = {"recording": recording_or_404(request, id), "kinds": KINDS.values()}
    return render(request, "annotations/import.html", context)
