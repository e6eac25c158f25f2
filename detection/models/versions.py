from pathlib import Path

from django.conf import settings
from django.db import models

from detection.methods.model import Model
from detection.methods.registry import get_method, load_model
from portal.accounts.models import User


class ModelVersion(models.Model):
    """A model file, kept under its checksum, and where it came from."""

    method = models.CharField(max_length=30)
    number = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="What it was retrained from."
    )
    parameters = models.JSONField()
    card = models.JSONField()
    imported_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["method", "-number"]
        constraints = [models.UniqueConstraint(fields=["method", "number"], name="one_number")]

    def __str__(self) -> str:
        return f"{self.method} v{self.number}"

    @property
    def path(self) -> Path:
        return Path(settings.HOME, "models", f"{self.sha256}.npz")

    def load(self) -> Model:
        return load_model(get_method(self.method), self.path)


class Promotion(models.Model):
    """The log of which version was active when. A method's last entry is its active one."""

    version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="promotions")
    rollback = models.BooleanField(default=False)
    fallback = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="Where rolling back leads."
    )
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{'Rolled back to' if self.rollback else 'Promoted'} {self.version}"
