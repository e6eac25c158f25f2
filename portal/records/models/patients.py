import secrets

from django.db import models
from django.urls import reverse

from portal.accounts.models import User
from portal.eeg import diagnoses
from portal.eeg.errors import BadInput
from portal.records.access import RestrictedQuerySet


class CohortQuerySet(RestrictedQuerySet["Cohort"]):
    members_path = "members"


class Cohort(models.Model):
    name = models.CharField(max_length=100, unique=True)
    description = models.TextField(blank=True)
    members = models.ManyToManyField(
        User, blank=True, related_name="cohorts", help_text="The physicians who may see it."
    )

    objects = CohortQuerySet.as_manager()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("cohort", args=[self.pk])

    @classmethod
    def named(cls, name: str) -> "Cohort":
        """The cohort of this name, created if new."""
        if not 0 < len(name.strip()) <= 100:
            raise BadInput(f"a cohort's name has 1 to 100 characters, unlike {name!r}")
        return cls.objects.get_or_create(name=name.strip())[0]


def new_pseudonym() -> str:
    return secrets.token_hex(5).upper()


def new_date_shift() -> int:
    """One to ten years back, in days."""
    return -365 - secrets.randbelow(9 * 365)


class Diagnosis(models.TextChoices):
    EPILEPSY = diagnoses.EPILEPSY
    CONTROL = diagnoses.CONTROL, "No epilepsy (control)"


class PatientQuerySet(RestrictedQuerySet["Patient"]):
    members_path = "cohort__members"


class Patient(models.Model):
    class Sex(models.TextChoices):
        FEMALE = "F"
        MALE = "M"
        OTHER = "X"

    cohort = models.ForeignKey(Cohort, models.PROTECT, related_name="patients")
    code = models.CharField(max_length=100)
    name = models.CharField(max_length=200, blank=True)
    birth_date = models.DateField(null=True, blank=True)
    sex = models.CharField(max_length=1, choices=Sex, blank=True)
    notes = models.TextField(blank=True)
    diagnosis = models.CharField(max_length=10, choices=Diagnosis, blank=True, default="")
    simulated = models.BooleanField(default=False, help_text="Not a person: made by a simulator.")
    # Random and kept, so that exports agree with one another but reveal neither code nor date.
    pseudonym = models.CharField(
        max_length=20, default=new_pseudonym, editable=False, db_index=True
    )
    date_shift_days = models.IntegerField(default=new_date_shift, editable=False)

    objects = PatientQuerySet.as_manager()

    class Meta:
        ordering = ["code", "pk"]
        constraints = [models.UniqueConstraint(fields=["cohort", "code"], name="one_patient_code")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("patient", args=[self.pk])


class DiagnosisEntry(models.Model):
    """The log of who set, confirmed or withdrew a patient's diagnosis."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="diagnosis_log")
    diagnosis = models.CharField(max_length=10, choices=Diagnosis, blank=True)
    user = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="None for an import."
    )
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.get_diagnosis_display() or "Not known"
