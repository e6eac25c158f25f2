from typing import Any

from django.contrib import admin, messages
from django.core.files.uploadedfile import TemporaryUploadedFile
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.views.decorators.http import require_POST

from detection import versions
from detection.admin.base import RecordAdmin
from detection.admin.cards import fact_rows, score_rows
from detection.admin.comparisons import comparison_context
from detection.methods.registry import METHODS, get_method
from detection.methods.vetting import vet
from detection.models import ModelVersion, Promotion
from detection.models.versions import patient_behind
from portal.accounts.requests import user_of
from portal.downloads import blocks_of, download
from portal.eeg.errors import BadInput
from portal.records import originals

LIST = "admin:detection_modelversion_changelist"


@admin.register(ModelVersion)
class ModelVersionAdmin(RecordAdmin):
    def get_urls(self) -> list[URLPattern]:
        switch = self.admin_site.admin_view(require_POST(self.switch))
        return [
            path("<int:id>/promote/", switch, {"back": False}, name="promote"),
            path("<int:id>/roll-back/", switch, {"back": True}, name="roll-back"),
            path("<int:id>/export/", self.admin_site.admin_view(self.export), name="export-model"),
            path(
                "import/",
                self.admin_site.admin_view(require_POST(self.bring_in)),
                name="import-model",
            ),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        for name in METHODS:
            _store_starter(name)
        methods = [
            {"method": get_method(name), "versions": _with_standing(name)}
            | {"lacking": versions.lacks_model(name)}
            for name in METHODS
        ]
        return self.page(request, "versions", "Model versions", methods=methods)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        version = self.get_object(request, object_id)
        if version is None:
            raise Http404
        context = {
            "version": version,
            "standing": _standing(version),
            "scores": score_rows(version.card.get("scores", {})),
            "parameters": fact_rows(version.parameters),
        }
        context |= comparison_context(getattr(version, "retraining", None))
        return self.page(request, "version", str(version), **context)

    def export(self, request: HttpRequest, id: int) -> StreamingHttpResponse:
        version = get_object_or_404(ModelVersion, pk=id)
        name, size = f"{version.method}-v{version.number}.npz", version.path.stat().st_size
        return download(request, blocks_of(version.path), name, size, "application/zip")

    def bring_in(self, request: HttpRequest) -> HttpResponse:
        try:
            if not isinstance(file := request.FILES.get("file"), TemporaryUploadedFile):
                raise BadInput("Choose a model file first.")
            with originals.under_its_name(file) as path:
                model = vet(path)
        except BadInput as error:
            messages.error(request, f"Not imported. {error}")
            return redirect(LIST)
        _store_starter(model.method)
        version = versions.store(model, imported_by=user_of(request))
        messages.success(request, f"The file passed the checks, and is stored as {version}.")
        return redirect("admin:detection_modelversion_change", version.pk)

    def switch(self, request: HttpRequest, id: int, back: bool) -> HttpResponse:
        version = get_object_or_404(ModelVersion, pk=id)
        if not back and "anyway" not in request.POST and (doubt := _doubt(version)):
            return self.page(
                request, "confirm", f"Promote {version}?", version=version, doubt=doubt
            )
        try:
            (versions.roll_back if back else versions.promote)(version, user_of(request))
        except BadInput as error:
            messages.error(request, f"Nothing was changed. {error}")
        else:
            whose = f" for {version.whose}" if version.tuned_to else ""
            now = _standing(version)
            told = f"New runs{whose} now use {now.version}." if now else f"{version} is withdrawn."
            messages.success(request, told)
        return redirect(LIST)


def _store_starter(method: str) -> None:
    if not get_method(method).no_starter:
        versions.starter(method)


def _standing(version: ModelVersion) -> Promotion | None:
    """What is active for those whom this version is for."""
    return versions.standing_if_any(version.method, version.tuned_to)


def _with_standing(method: str) -> list[tuple[ModelVersion, Promotion | None]]:
    stored = ModelVersion.objects.filter(method=method).select_related("retraining")
    return [(version, _standing(version)) for version in stored]


def _doubt(version: ModelVersion) -> str:
    """Why an admin should think twice before promoting this version."""
    erased = version.learned_from_erased and "It was trained on a patient who is now erased."
    doubts = [_doubt_of_test(version), erased or "", *version.card.get("warnings", [])]
    return " ".join(filter(None, doubts))


def _doubt_of_test(version: ModelVersion) -> str:
    job = getattr(version, "retraining", None)
    if not job:
        return "It was imported, and has not been tested here." if version.imported_by else ""
    after, before = (job.comparison[name] for name in ("candidate", "base"))
    if job.worse:
        return (
            f"It is worse than {job.base} on the {job.tested_on}: "
            f"an F1 of {after['f1'] or 0:.2f} against {before['f1']:.2f}."
        )
    if after.get("auc") is not None and after["intervals"]["auc"][0] <= 0.5:
        return "Its AUC on the held-out patients could be that of chance."
    if after.get("found") == 0:
        return "It found none of the held-out labels."
    if after.get("minutes") == 0:
        return "None of the held-out EEG is signed off, so its false detections are unknown."
    if (now := _standing(version)) and now.version not in (job.base, version):
        other = job.base or "no model"
        return f"It was compared with {other}, not with {now.version}, which is active now."
    return ""


@admin.register(Promotion)
class PromotionAdmin(RecordAdmin):
    list_display = fields = ("created", "version", "patient", "rollback", "withdrawn", "user")
    list_filter = ["version__method"]

    @admin.display(description="For")
    def patient(self, promotion: Promotion) -> str:
        return (
            str(patient_behind(promotion.only_for) or "(removed)") if promotion.only_for else "All"
        )
