from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from portal.operations import checks


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """200 while all works, or with `?only=web` while this process can serve readers."""
    faults = checks.faults(checks.WEB if request.GET.get("only") == "web" else checks.CHECKS)
    if faults:
        return JsonResponse({"status": "; ".join(faults.values()), "failing": faults}, status=503)
    return JsonResponse({"status": "ok"})
