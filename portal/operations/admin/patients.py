"""On a patient's admin page, deleting is erasing."""

from typing import Any

from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from portal.operations.erasing import erase
from portal.records.admin import PatientAdmin
from portal.records.models import Original, Patient

admin.site.unregister(Patient)


@admin.register(Patient)
class ErasablePatientAdmin(PatientAdmin):
    actions = None  # One at a time, each by their code.
    change_form_template = "operations/patient.html"

    def delete_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        patient = self.get_object(request, object_id)
        if patient is None:
            raise Http404
        if request.method == "POST" and self._confirmed(request, patient):
            return self._erase(request, patient)
        theirs = Original.objects.filter(recording__patient=patient)
        shared = Original.objects.filter(sha256__in=theirs.values("sha256"))
        context = {
            "title": "Erase a patient",
            "patient": patient,
            "twins": Patient.objects.filter(recordings__originals__in=shared)
            .exclude(pk=patient.pk)
            .distinct(),
            "mistyped": request.method == "POST",
        }
        frame = self.admin_site.each_context(request)
        return render(request, "operations/erase.html", frame | context)

    def _confirmed(self, request: HttpRequest, patient: Patient) -> bool:
        typed = request.POST.get("code", "").split() == patient.code.split()
        return typed or not patient.recordings.exists()

    def _erase(self, request: HttpRequest, patient: Patient) -> HttpResponse:
        job = erase(patient)
        told = f"The patient is erased. The audit log knows them as {job.pseudonym}."
        messages.success(request, told)
        return redirect("admin:records_patient_changelist")
