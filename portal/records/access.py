"""The one access rule. Pages, API, sockets, exports and admin all go through `restrict`."""

from typing import ClassVar, Self, TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db import models

from portal.accounts.models import User

M = TypeVar("M", bound=models.Model, covariant=True)


class RestrictedQuerySet(models.QuerySet[M]):
    members_path: ClassVar[str]
    """The look-up from this model to its cohort's members."""

    def restrict(self, user: User | AnonymousUser) -> Self:
        """Admins see everything, physicians their cohorts, and anyone else nothing."""
        if not isinstance(user, User) or not user.is_active:
            return self.none()
        return self.all() if user.is_admin else self.filter(**{self.members_path: user})
