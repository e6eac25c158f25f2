"""Single sign-on by OpenID Connect, through mozilla-django-oidc. It makes no users."""

import logging
from functools import cache
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import SuspiciousOperation
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from mozilla_django_oidc import auth, views

from portal.accounts import logins
from portal.accounts.models import User
from portal.logs import summary

logger = logging.getLogger(__name__)

DISCOVERED = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}


@cache
def _provider(issuer: str) -> dict[str, Any]:
    address = f"{issuer.rstrip('/')}/.well-known/openid-configuration"
    response = requests.get(address, timeout=settings.OIDC_TIMEOUT)
    response.raise_for_status()
    return {name: response.json()[name] for name in ("issuer", *DISCOVERED.values())}


def _setting(name: str, *default: Any) -> Any:
    if name in DISCOVERED:
        return _provider(settings.OIDC_ISSUER)[DISCOVERED[name]]
    return getattr(settings, name, *default)


class Backend(auth.OIDCAuthenticationBackend):  # type: ignore[misc]
    get_settings = staticmethod(_setting)

    def __init__(self) -> None:
        """Every login makes one of these, and a password must work while the provider is down."""

    def authenticate(self, request: HttpRequest, **kwargs: Any) -> Any:
        if "nonce" not in kwargs:
            return None
        super().__init__()
        return super().authenticate(request, **kwargs)

    def verify_token(self, token: str, **kwargs: Any) -> Any:
        """The library checks the signature, the time and the nonce, but not who it is for."""
        claims = super().verify_token(token, **kwargs)
        audience = claims.get("aud")
        ours = self.OIDC_RP_CLIENT_ID in (audience if isinstance(audience, list) else [audience])
        if not ours or claims.get("iss") != _provider(settings.OIDC_ISSUER)["issuer"]:
            raise SuspiciousOperation("The token is from another issuer, or for another client.")
        return claims

    def get_userinfo(self, access_token: str, id_token: str, payload: dict[str, Any]) -> Any:
        if settings.OIDC_CLAIM in payload:
            return payload
        claims = super().get_userinfo(access_token, id_token, payload)
        return claims if claims.get("sub") == payload.get("sub") else {}

    def verify_claims(self, claims: dict[str, Any]) -> bool:
        unverified = str(claims.get("email_verified")).lower() == "false"
        named = claims.get(settings.OIDC_CLAIM)
        return bool(named) and not (settings.OIDC_CLAIM == "email" and unverified)

    def filter_users_by_claims(self, claims: dict[str, Any]) -> QuerySet[User]:
        field = "email__iexact" if settings.OIDC_CLAIM == "email" else "username"
        return User.objects.filter(**{field: claims[settings.OIDC_CLAIM]}, is_active=True)


def _refusal(request: HttpRequest, cause: str, status: int) -> HttpResponse:
    return render(request, "accounts/refused.html", {"cause": cause}, status=status)


def _guarded(view: Any) -> Any:
    handle = view.as_view()

    @login_not_required
    def guarded(request: HttpRequest) -> HttpResponse:
        if not settings.OIDC_ISSUER:
            raise Http404
        try:
            response: HttpResponse = handle(request)
        except (requests.RequestException, KeyError) as error:
            logger.error("The OpenID provider did not answer as it should (%s)", summary(error))
            return _refusal(request, "The sign-on service did not answer as it should.", 502)
        except (SuspiciousOperation, jwt.PyJWTError) as error:
            logger.warning("An OpenID login was refused: %s", error)
            return _refusal(request, "The sign-on service’s answer is stale or not valid.", 403)
        return response

    return guarded


class _Start(views.OIDCAuthenticationRequestView):  # type: ignore[misc]
    get_settings = staticmethod(_setting)


class _Callback(views.OIDCAuthenticationCallbackView):  # type: ignore[misc]
    def login_success(self) -> HttpResponse:
        """A second factor is the provider's to demand, but one that is set up here still counts."""
        return logins.admit(self.request, self.user, "single sign-on", self.success_url, False)

    def login_failure(self) -> HttpResponse:
        cause = "The sign-on was cancelled, or no account here belongs to it. Ask an admin."
        return _refusal(self.request, cause, 403)


start, callback = _guarded(_Start), _guarded(_Callback)
