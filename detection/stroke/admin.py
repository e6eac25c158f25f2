"""The study's pages. What they need of the method is imported late, as it loads scikit-learn."""

from typing import Any

from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.views.decorators.http import require_POST

from detection.admin.base import RecordAdmin
from detection.admin.retrainings import diagnosis_counts
from detection.stroke.models import Row, Study
from portal.accounts.requests import user_of
from portal.downloads import download
from portal.eeg.errors import BadInput
from portal.records.models import Cohort

PAGE = "admin:stroke_study_change"


@admin.register(Study)
class StudyAdmin(RecordAdmin):
    list_display = ["__str__", "status", "split", "shuffled", "user", "created"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return user_of(request).is_admin if request.user.is_authenticated else False

    def get_urls(self) -> list[URLPattern]:
        guarded = self.admin_site.admin_view
        return [
            path("<int:id>/csv/", guarded(self.csv), name="study-csv"),
            path("<int:id>/state/", guarded(self.state), name="study-state"),
            path("rows/<int:id>/keep/", guarded(require_POST(self.keep)), name="study-keep"),
            *super().get_urls(),
        ]

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        from detection.stroke import studies
        from detection.stroke.forms import StudyForm

        form = StudyForm(request.POST or None)
        if form.is_valid():
            try:
                study = studies.start(user=user_of(request), **form.cleaned_data)
            except BadInput as error:
                form.add_error(None, str(error))
            else:
                return redirect(PAGE, study.pk)
        rows = diagnosis_counts(list(Cohort.objects.restrict(request.user)))
        return self.page(request, "stroke/new", "Post-stroke epilepsy study", form=form, rows=rows)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        from detection.stroke.tables import study_context

        study = self.get_object(request, object_id)
        if study is None:
            raise Http404
        return self.page(request, "stroke/study", str(study), **study_context(study))

    def state(self, request: HttpRequest, id: int) -> JsonResponse:
        study = get_object_or_404(Study, pk=id)
        return JsonResponse({"status": study.status, "progress": study.progress})

    def csv(self, request: HttpRequest, id: int) -> StreamingHttpResponse:
        from detection.stroke.tables import as_csv

        content = as_csv(get_object_or_404(Study, pk=id)).encode("utf-8-sig")
        return download(request, [content], f"study-{id}.csv", len(content), "text/csv")

    def keep(self, request: HttpRequest, id: int) -> HttpResponse:
        from detection.stroke import studies

        row = get_object_or_404(Row, pk=id)
        try:
            version = studies.keep(row)
        except BadInput as error:
            messages.error(request, f"No version was made. {error}")
            return redirect(PAGE, row.study_id)
        messages.success(request, f"Stored as {version}. Physicians get it once you promote it.")
        return redirect("admin:detection_modelversion_change", version.pk)
