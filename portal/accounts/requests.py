from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from portal.accounts.models import User


def user_of(request: HttpRequest) -> User:
    """The user behind a request that has passed the login."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user
