from django.db import models

from detection.methods.registry import METHODS, RUN_ON_UPLOAD
from portal.records.models import Cohort


class CohortMethod(models.Model):
    """Where a cohort departs from the default, so that a new default method reaches it too."""

    cohort = models.ForeignKey(Cohort, models.CASCADE, related_name="method_choices")
    method = models.CharField(max_length=30)
    enabled = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["cohort", "method"], name="one_choice")]

    def __str__(self) -> str:
        return f"{self.method} {'on' if self.enabled else 'off'}"


def methods_for(cohort: Cohort) -> list[str]:
    """The methods that run on the cohort's uploads."""
    chosen = dict(cohort.method_choices.values_list("method", "enabled")) if cohort.pk else {}
    return [name for name in METHODS if chosen.get(name, name in RUN_ON_UPLOAD)]


def choose_methods(cohort: Cohort, names: list[str]) -> None:
    cohort.method_choices.all().delete()
    for name in set(names) ^ set(RUN_ON_UPLOAD):
        cohort.method_choices.create(method=name, enabled=name in names)
