"""The idle time-out. It is the session's own expiry, so it holds for pages, API and sockets."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.decorators import login_not_required
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.db import Error
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache

BACKGROUND = "X-Background"
"""A request with this header is a page's own doing, and no sign that somebody is there."""


def _session(request: HttpRequest) -> QuerySet[Session]:
    key = request.session.session_key
    return Session.objects.filter(pk=key, expire_date__gt=timezone.now())


class IdleMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        idle_s, key = settings.SESSION_COOKIE_AGE, request.session.session_key
        present = key and key.isalnum() and len(key) <= 40 and BACKGROUND not in request.headers
        # Not for each request, which would make every page turn a write.
        if present and cache.add(f"present:{key}", True, idle_s / 60):
            with suppress(Error):
                _session(request).update(expire_date=timezone.now() + timedelta(seconds=idle_s))
        response = self.get_response(request)
        response.setdefault("Cache-Control", "no-store")  # Or Back would show it after a logout.
        return response


@login_not_required
@never_cache
def seconds_left(request: HttpRequest) -> JsonResponse:
    """Lets a page hide itself when its session ends."""
    session = _session(request).first() if SESSION_KEY in request.session else None
    left = (session.expire_date - timezone.now()).total_seconds() if session else 0
    return JsonResponse({"seconds": left, "user": request.user.get_username()})
