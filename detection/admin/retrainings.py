from collections import Counter
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q, QuerySet, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from annotations.models import Label, ReadSpan
from detection import retraining, versions
from detection.admin.base import RecordAdmin
from detection.admin.comparisons import comparison_context
from detection.methods.interface import Method
from detection.methods.registry import METHODS, get_method
from detection.models import Retraining
from portal.accounts.models import User
from portal.accounts.requests import user_of
from portal.eeg.errors import BadInput
from portal.records.models import Cohort, Diagnosis, Patient


class RetrainForm(forms.Form):
    method = forms.ChoiceField(choices=[(name, name) for name in METHODS])
    cohorts = forms.ModelMultipleChoiceField(Cohort.objects.all(), required=False)
    patient = forms.ModelChoiceField(Patient.objects.all(), required=False)

    def start(self, user: User) -> Retraining:
        method, cohorts, patient = map(self.cleaned_data.__getitem__, self.fields)
        if bool(cohorts) == bool(patient):
            raise BadInput("Choose at least one cohort, or else one patient.")
        if patient:
            return retraining.start_for(method, patient, user)
        return retraining.start(method, cohorts, user)


@admin.register(Retraining)
class RetrainingAdmin(RecordAdmin):
    list_display = [
        "__str__",
        "method",
        "base",
        "status",
        "candidate",
        "patient",
        "user",
        "created",
    ]
    list_filter = ["method", "status"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return user_of(request).is_admin if request.user.is_authenticated else False

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = RetrainForm(request.POST or None)
        if form.is_valid():
            try:
                job = form.start(user_of(request))
            except BadInput as error:
                form.add_error(None, str(error))
            else:
                return redirect("admin:detection_retraining_change", job.pk)
        cohorts = list(Cohort.objects.restrict(request.user))
        methods = [
            {"method": method, "standing": versions.standing_if_any(method.name)}
            | {"cohorts": _counts(method, cohorts)}
            | {"patients": _labelled_patients(method.kind, cohorts)}
            for method in map(get_method, METHODS)
        ]
        return self.page(request, "retrain", "Retrain a model", form=form, methods=methods)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        job = self.get_object(request, object_id)
        if job is None:
            raise Http404
        context = {"job": job, "standing": versions.standing_if_any(job.method, job.only_for)}
        context |= comparison_context(job)
        title = f"Retraining of {job.base}" if job.base else f"Training of {job.method}"
        return self.page(request, "retraining", title, **context)


def _labelled_patients(kind: str, cohorts: list[Cohort]) -> QuerySet[Patient]:
    labelled = Patient.objects.filter(
        cohort__in=cohorts,
        recordings__labels__kind=kind,
        recordings__labels__deleted=False,
        recordings__labels__rejected=False,
    )
    counted = labelled.annotate(accepted=Count("recordings__labels"))
    return counted.select_related("cohort").order_by("cohort__name", "code")


def _counts(method: Method, cohorts: list[Cohort]) -> list[dict[str, Any]]:
    return diagnosis_counts(cohorts) if method.diagnoses else _label_counts(method.kind, cohorts)


def diagnosis_counts(cohorts: list[Cohort]) -> list[dict[str, Any]]:
    """Each cohort's patients who have a recording, by diagnosis."""
    recorded = Patient.objects.filter(recordings__duration_s__isnull=False).distinct()
    counts = Counter(row[1:] for row in recorded.values_list("pk", "cohort", "diagnosis"))
    return [
        {"cohort": cohort, "unknown": counts[cohort.pk, ""]}
        | {name: counts[cohort.pk, name] for name in Diagnosis.values}
        for cohort in cohorts
    ]


def _label_counts(kind: str, cohorts: list[Cohort]) -> list[dict[str, Any]]:
    path = "recording__patient__cohort"
    labels = Label.objects.filter(kind=kind, deleted=False).values(path).order_by()
    counts = labels.annotate(
        accepted=Count("pk", filter=Q(rejected=False)),
        refused=Count("pk", filter=Q(rejected=True)),
        patients=Count("recording__patient", filter=Q(rejected=False), distinct=True),
    )
    by_cohort = {row[path]: dict(row) for row in counts}
    read = ReadSpan.objects.filter(kind=kind).values_list(path).order_by()
    seconds = dict(read.annotate(Sum("duration")))
    return [
        {"cohort": cohort, "minutes": seconds.get(cohort.pk, 0) / 60} | by_cohort.get(cohort.pk, {})
        for cohort in cohorts
    ]
