from typing import Any

from django.contrib import admin
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.accounts.requests import user_of
from portal.records.diagnosing import diagnose
from portal.records.models import Cohort, LayoutAnswers, Patient, Recording


class RestrictedAdmin(admin.ModelAdmin[Any]):
    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows: Any = super().get_queryset(request)
        restricted: QuerySet[Any] = rows.restrict(request.user)
        return restricted


class NoAdding:
    """For rows that only the portal makes."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False


class ReadOnlyAdmin(admin.ModelAdmin[Any]):
    """For rows that are a record of what happened, which nobody edits or deletes."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Cohort)
class CohortAdmin(RestrictedAdmin):
    list_display = ["name", "description"]
    search_fields = ["name"]
    filter_horizontal = ["members"]


@admin.register(Patient)
class PatientAdmin(RestrictedAdmin):
    list_display = ["code", "name", "cohort", "birth_date", "diagnosis", "simulated"]
    list_filter = ["cohort", "diagnosis"]
    search_fields = ["code", "name", "pseudonym"]
    readonly_fields = ["pseudonym", "date_shift_days"]

    def save_model(self, request: HttpRequest, obj: Patient, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if "diagnosis" in form.changed_data:
            diagnose(obj, obj.diagnosis, user_of(request))


@admin.register(Recording)
class RecordingAdmin(NoAdding, RestrictedAdmin):
    list_display = ["name", "patient", "status", "format", "created"]
    list_filter = ["status", "patient__cohort"]
    search_fields = ["name", "patient__code"]
    autocomplete_fields = ["patient"]
    readonly_fields = ["status", "error", "format", "start", "checksum", "uploaded_by", "created"]
    editable = ["patient", "name", "recorded_on", "device", "site"]
    fields = [*editable, *readonly_fields]

    def save_model(self, request: HttpRequest, obj: Recording, form: Any, change: bool) -> None:
        obj.save(update_fields=self.editable)  # A worker may be writing the others.

    def delete_model(self, request: HttpRequest, obj: Recording) -> None:
        self.delete_queryset(request, Recording.objects.filter(pk=obj.pk))

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Recording]) -> None:
        """Locked first, or a label or proposal could arrive that the deletion has not seen."""
        chosen = Recording.objects.filter(pk__in=list(queryset.values_list("pk", flat=True)))
        list(chosen.select_for_update())
        chosen.delete()


@admin.register(LayoutAnswers)
class LayoutAnswersAdmin(NoAdding, admin.ModelAdmin[LayoutAnswers]):
    list_display = readonly_fields = ("cohort", "layout", "answers", "author", "changed")
