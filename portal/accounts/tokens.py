from typing import Any

from drf_spectacular.contrib.knox_auth_token import KnoxTokenScheme
from knox import auth
from rest_framework.exceptions import AuthenticationFailed

from portal.accounts import audit
from portal.accounts.models import Action


class TokenAuthentication(auth.TokenAuthentication):  # type: ignore[misc]
    """Knox fails on bytes that are no text, where it should refuse them. Refusals are logged."""

    def authenticate_credentials(self, token: bytes) -> Any:
        try:
            if not token.isalnum():
                raise AuthenticationFailed("Invalid token.")
            return super().authenticate_credentials(token)
        except AuthenticationFailed:
            audit.witness_once("token", Action.FAILED_LOGIN, "a wrong or revoked token")
            raise


class TokenScheme(KnoxTokenScheme):  # type: ignore[no-untyped-call]
    target_class = "portal.accounts.tokens.TokenAuthentication"
