"""The answer to a request that could not be served."""

import sys
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from portal.faults import fault_behind


def server_error(request: HttpRequest) -> HttpResponse:
    """Names a fault that may pass. It asks nothing of the database, which may be the cause."""
    fault = fault_behind(sys.exception())
    detail = (
        fault.detail if fault else "The server’s log holds the cause. What you had saved is safe."
    )
    status, headers = (fault.status, {"Retry-After": "5"}) if fault else (500, {})
    if request.path.startswith("/api/") and not _is_opened(request):
        return JsonResponse({"detail": detail}, status=status, headers=headers)
    page = render_to_string("500.html", {"detail": detail})
    return HttpResponse(page, status=status, headers=headers)


def refusals_as_pages(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. A person who follows a link to a refused download gets a page, not JSON."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        causes = getattr(response, "data", None)
        if response.status_code < 400 or not isinstance(causes, dict) or not _is_opened(request):
            return response
        return render(request, "refused.html", {"causes": causes}, status=response.status_code)

    return respond


def _is_opened(request: HttpRequest) -> bool:
    return request.headers.get("Sec-Fetch-Mode") == "navigate"
