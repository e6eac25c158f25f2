from pathlib import Path

from django.conf import settings
from django.db import models

from detection.methods.model import Model
from detection.methods.registry import get_method, load_model
from portal.accounts.models import User
from portal.records.models import Patient


def pseudonym_field(help_text: str) -> "models.CharField[str, str]":
    """Not a foreign key: removing a patient must neither fail nor make their model everybody's."""
    return models.CharField(max_length=20, blank=True, default="", help_text=help_text)


def patient_behind(pseudonym: str) -> Patient | None:
    return Patient.objects.filter(pseudonym=pseudonym).first() if pseudonym else None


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
    tuned_to = pseudonym_field("The one patient whom it is for.")
    learned_from_erased = models.BooleanField(
        default=False, help_text="It, or an ancestor, was trained on a patient who is erased."
    )
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["method", "-number"]
        constraints = [models.UniqueConstraint(fields=["method", "number"], name="one_number")]

    def __str__(self) -> str:
        return f"{self.method} v{self.number}"

    @property
    def path(self) -> Path:
        return Path(settings.HOME, "models", f"{self.sha256}.npz")

    @property
    def patient(self) -> Patient | None:
        return patient_behind(self.tuned_to)

    @property
    def whose(self) -> str:
        """Whom a tuned version is for, as an admin knows them."""
        patient = self.patient
        return (
            f"{patient} of {patient.cohort}" if patient else "a patient who is not in this portal"
        )

    @property
    def withdrawable(self) -> bool:
        """Whether its method can be without a model."""
        return bool(get_method(self.method).no_starter)

    def load(self) -> Model:
        return load_model(get_method(self.method), self.path)


class Promotion(models.Model):
    """The log of which version was active when. A method's last entry is its active one.

    Each patient has a log of their own, in which a version for everybody means "none of theirs".
    """

    version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="promotions")
    only_for = pseudonym_field("The one patient whom it concerns.")
    rollback = models.BooleanField(default=False)
    withdrawn = models.BooleanField(default=False, help_text="It left the method without a model.")
    fallback = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="Where rolling back leads."
    )
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        if self.withdrawn:
            return f"Withdrew {self.version}"
        return f"{'Rolled back to' if self.rollback else 'Promoted'} {self.version}"
