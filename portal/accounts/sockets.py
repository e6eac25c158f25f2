"""Who is at the other end of a socket."""

from typing import Any
from urllib.parse import urlsplit

from channels.db import database_sync_to_async
from django.conf import settings
from django.contrib.auth import get_user
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, parse_cookie
from django.http.request import split_domain_port, validate_host
from rest_framework.exceptions import AuthenticationFailed

from portal.accounts.models import User
from portal.accounts.tokens import TokenAuthentication


async def current_user(scope: dict[str, Any]) -> User | None:
    user: User | None = await database_sync_to_async(user_behind)(scope)
    return user


def user_behind(scope: dict[str, Any]) -> User | None:
    """By token or session, as they stand now. None for a page of another origin."""
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    if not _same_origin(headers):
        return None
    user = _authenticate(headers)
    return user if isinstance(user, User) else None


def _same_origin(headers: dict[str, str]) -> bool:
    """Browsers always name the origin, so a client that names none is no other site's page.

    The port counts: cookies are shared between the ports of a host, but trust is not.
    """
    host = headers.get("host", "").lower()
    if not validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS):
        return False
    try:
        return "origin" not in headers or urlsplit(headers["origin"]).netloc.lower() == host
    except ValueError:
        return False


def _authenticate(headers: dict[str, str]) -> object:
    request = HttpRequest()
    request.META["HTTP_AUTHORIZATION"] = headers.get("authorization", "").encode("ascii", "replace")
    try:
        if by_token := TokenAuthentication().authenticate(request):
            return by_token[0]
    except AuthenticationFailed:
        return None
    cookies = parse_cookie(headers.get("cookie", ""))
    request.session = SessionStore(cookies.get(settings.SESSION_COOKIE_NAME))
    return get_user(request)
