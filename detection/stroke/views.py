from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from portal.accounts.requests import user_of
from portal.records.blinding import sight_of
from portal.records.models import Recording
from portal.records.views import recording_or_404


def verdict(request: HttpRequest, id: int) -> HttpResponse:
    recording = recording_or_404(request, id)
    if not recording.duration_s:
        return redirect(recording)
    sight = sight_of(user_of(request), recording)
    others = Recording.objects.restrict(request.user).imported()
    others = others.filter(patient__cohort=recording.patient.cohort).order_by("patient__code", "pk")
    context = {
        "recording": recording,
        "patient": recording.patient,
        "sight": sight,
        "recordings": others.values_list("pk", "patient__code", "name"),
    }
    status = 200 if sight.detectors else 403
    return render(request, "detection/stroke/verdict.html", context, status=status)
