from typing import Any

from django.http import HttpRequest
from django.template.response import TemplateResponse

from portal.records.admin import ReadOnlyAdmin


class RecordAdmin(ReadOnlyAdmin):
    def page(self, request: HttpRequest, name: str, title: str, **context: Any) -> TemplateResponse:
        frame = self.admin_site.each_context(request) | {"opts": self.opts, "title": title}
        return TemplateResponse(request, f"detection/{name}.html", frame | context)
