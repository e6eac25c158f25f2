from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from portal.accounts.models import User


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """200 while the web server can read its database."""
    try:
        User.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})
