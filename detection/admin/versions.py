from typing import Any

from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.views.decorators.http import require_POST

from detection import versions
from detection.admin.base import RecordAdmin
from detection.methods.registry import METHODS, get_method
from detection.models import ModelVersion, Promotion
from portal.accounts.requests import user_of
from portal.eeg.errors import BadInput

LIST = "admin:detection_modelversion_changelist"


@admin.register(ModelVersion)
class ModelVersionAdmin(RecordAdmin):
    def get_urls(self) -> list[URLPattern]:
        switch = self.admin_site.admin_view(require_POST(self.switch))
        return [
            path("<int:id>/promote/", switch, {"back": False}, name="promote"),
            path("<int:id>/roll-back/", switch, {"back": True}, name="roll-back"),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        for name in METHODS:
            versions.starter(name)
        methods = [
            {
                "method": get_method(name),
                "standing": versions.standing(name),
                "versions": ModelVersion.objects.filter(method=name).select_related("retraining"),
            }
            for name in METHODS
        ]
        return self.page(request, "versions", "Model versions", methods=methods)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        version = self.get_object(request, object_id)
        if version is None:
            raise Http404
        context = {
            "version": version,
            "standing": versions.standing(version.method),
            "scores": _rows(version.card.get("scores", {})),
            "parameters": _rows(version.parameters),
        }
        return self.page(request, "version", str(version), **context)

    def switch(self, request: HttpRequest, id: int, back: bool) -> HttpResponse:
        version = get_object_or_404(ModelVersion, pk=id)
        try:
            (versions.roll_back if back else versions.promote)(version, user_of(request))
        except BadInput as error:
            messages.error(request, str(error))
        else:
            messages.success(request, f"New runs now use {versions.active(version.method)}.")
        return redirect(LIST)


def _rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    """A card's facts, which are any JSON, as the rows of a table."""
    return [(name.replace("_", " "), _text(value)) for name, value in facts.items()]


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {text}" for name, text in _rows(value))
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "–" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


@admin.register(Promotion)
class PromotionAdmin(RecordAdmin):
    list_display = fields = ("created", "version", "rollback", "user")
    list_filter = ["version__method"]
