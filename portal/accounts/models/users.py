from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.db import models


class Role(models.TextChoices):
    PHYSICIAN = "physician"
    ADMIN = "admin"


class RoleManager(UserManager["User"]):
    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        return super().create_superuser(*args, **fields, role=Role.ADMIN)


class User(AbstractUser):
    role = models.CharField(
        max_length=20,
        choices=Role,
        default=Role.PHYSICIAN,
        help_text="Physicians see their cohorts. Admins see and manage everything.",
    )
    preferences = models.JSONField(default=dict, editable=False, help_text="Of the viewer.")

    objects: ClassVar[RoleManager] = RoleManager()

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN

    def save(self, *args: Any, **kwargs: Any) -> None:
        # The role is the one source of rights; Django's admin reads these two flags.
        self.is_staff = self.is_superuser = self.is_admin
        super().save(*args, **kwargs)
