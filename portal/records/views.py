"""The pages about patients and their recordings."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from portal.accounts.requests import user_of
from portal.eeg.montages import REFERENTIAL_GROUPS
from portal.records.blinding import sight_of
from portal.records.filters import RecordingFilter
from portal.records.models import Cohort, Patient, Recording, Status

ROWS_PER_PAGE = 50
MEANINGS = f"EEG ECG EOG EMG airflow SpO2 trigger other {' '.join(REFERENTIAL_GROUPS)}".split()


def recording_or_404(request: HttpRequest, id: int) -> Recording:
    recordings = Recording.objects.restrict(request.user).select_related("patient__cohort")
    return get_object_or_404(recordings, pk=id)


def worklist(request: HttpRequest) -> HttpResponse:
    recordings = Recording.objects.restrict(request.user).select_related("patient__cohort")
    found = RecordingFilter(
        request.GET, recordings.defer("question", "answers"), request=request
    ).qs
    context = {
        "recordings": Paginator(found, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "cohorts": Cohort.objects.restrict(request.user),
        "statuses": Status.choices,
    }
    return render(request, "records/worklist.html", context)


def patient(request: HttpRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Patient.objects.restrict(request.user), pk=id)
    context = {"patient": found, "recordings": found.recordings.defer("question", "answers")}
    return render(request, "records/patient.html", context)


def upload(request: HttpRequest) -> HttpResponse:
    cohorts = Cohort.objects.restrict(request.user)
    return render(request, "records/upload.html", {"cohorts": cohorts})


def cohorts(request: HttpRequest) -> HttpResponse:
    visible = Cohort.objects.restrict(request.user)
    return render(request, "records/cohorts.html", {"cohorts": visible})


def cohort(request: HttpRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Cohort.objects.restrict(request.user), pk=id)
    patients = Paginator(found.patients.all(), ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "records/cohort.html", {"cohort": found, "patients": patients})


def corrections(request: HttpRequest, id: int) -> HttpResponse:
    context = {"recording": recording_or_404(request, id), "meanings": MEANINGS}
    return render(request, "records/corrections.html", context)


def bare_events(request: HttpRequest, recording: Recording) -> HttpResponse:
    """A file with events but no signals, such as a hypnogram."""
    pages = Paginator(
        sight_of(user_of(request), recording).open(recording).header.events, ROWS_PER_PAGE
    )
    context = {"recording": recording, "events": pages.get_page(request.GET.get("page"))}
    return render(request, "records/events.html", context)
