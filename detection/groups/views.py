"""The screen for groups of events: clusters of proposals, or look-alikes of one wave."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from annotations.terms import WORDS
from annotations.toolbar import MENUS
from detection.groups.clusters import clustered_method
from portal.accounts.requests import user_of
from portal.records.blinding import sight_of
from portal.records.views import recording_or_404


def groups(request: HttpRequest, id: int) -> HttpResponse:
    return _screen(request, id, method=clustered_method())


def similar(request: HttpRequest, id: int) -> HttpResponse:
    return _screen(request, id, method="")


def _screen(request: HttpRequest, id: int, method: str) -> HttpResponse:
    """It shows the clusters of the `method`, or without one the look-alikes."""
    recording = recording_or_404(request, id)
    if not recording.duration_s:
        return redirect(recording)
    sight = sight_of(user_of(request), recording)
    context: dict[str, Any] = {"recording": recording, "sight": sight, "method": method}
    if method and not sight.detectors:
        return render(request, "detection/groups/blind.html", context, status=403)
    context |= {"menus": MENUS, "terms": WORDS}
    return render(request, "detection/groups/groups.html", context)
