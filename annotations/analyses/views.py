from collections.abc import Mapping

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from portal.eeg.analyses import excerpt
from portal.eeg.analyses.averaging import Recipe
from portal.eeg.montages import MONTAGES
from portal.records.views import recording_or_404


def components(request: HttpRequest, id: int) -> HttpResponse:
    limits = {"longest_s": int(excerpt.LONGEST_S), "lead_in_s": int(excerpt.LEAD_IN_S)}
    return _page(request, id, "components", limits)


def averages(request: HttpRequest, id: int) -> HttpResponse:
    return _page(request, id, "averages", {"montages": MONTAGES, "recipe": Recipe()})


def _page(request: HttpRequest, id: int, name: str, context: Mapping[str, object]) -> HttpResponse:
    recording = recording_or_404(request, id)
    if not recording.duration_s:
        return redirect(recording)
    return render(request, f"annotations/analyses/{name}.html", {"recording": recording, **context})
