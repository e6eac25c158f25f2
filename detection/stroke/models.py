from django.db import models

from detection.models import ModelVersion, Snapshot
from portal.accounts.models import User
from portal.records.jobs import Job
from portal.records.models import Cohort


class Study(Job):
    """The published comparisons, on one split of some cohorts' diagnosed patients."""

    queue = "training"

    cohorts = models.ManyToManyField(Cohort, related_name="+")
    snapshot = models.OneToOneField(Snapshot, models.PROTECT, related_name="+")
    groups = models.JSONField(help_text="The comparisons that were asked for.")
    split = models.CharField(max_length=10)
    test_from = models.DateField(null=True, help_text="For a split by date.")
    shuffled = models.BooleanField(help_text="A control: the diagnoses were dealt at random.")
    seed = models.PositiveIntegerField()
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    warnings = models.JSONField(default=list)
    sides = models.JSONField(null=True, help_text="Patients with epilepsy and controls on each.")

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return f"Study {self.pk}"

    def perform(self) -> None:
        from detection.stroke.studies import carry_out  # It imports these models.

        carry_out(self)


class Row(models.Model):
    """One variant's result. Its model is kept, so that a version is exactly what was scored."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="rows", db_index=False)
    group = models.CharField(max_length=20)
    title = models.CharField(max_length=100)
    scores = models.JSONField()
    note = models.TextField(blank=True)
    model_file = models.BinaryField()
    version = models.ForeignKey(ModelVersion, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "group", "title"], name="one_row")]

    def __str__(self) -> str:
        return f"{self.study}: {self.title}"
