"""The answer to a request that could not be served."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from portal.faults import fault_behind


def server_error(request: HttpRequest) -> HttpResponse:
    """Names a fault that may pass. It asks nothing of the database, which may be the cause."""
    fault = fault_behind(sys.exception())
    detail = (
        fault.detail if fault else "The server’s log holds the cause. What you had saved is safe."
    )
    status, headers = (fault.status, {"Retry-After": "5"}) if fault else (500, {})
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail}, status=status, headers=headers)
    page = render_to_string("500.html", {"detail": detail})
    return HttpResponse(page, status=status, headers=headers)
