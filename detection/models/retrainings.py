from django.db import models

from detection.models.versions import ModelVersion, patient_behind, pseudonym_field
from portal.accounts.models import User
from portal.records.jobs import Job
from portal.records.models import Cohort, Feed, Patient


class Snapshot(models.Model):
    """The labels that a model was trained and tested on, frozen."""

    content = models.JSONField()
    sha256 = models.CharField(max_length=64)
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Snapshot {self.sha256[:12]}"


class Retraining(Job):
    queue = "training"

    method = models.CharField(max_length=30, default="")
    base = models.ForeignKey(
        ModelVersion,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="Active when it was asked for. None for a method's first model.",
    )
    cohorts = models.ManyToManyField(Cohort, related_name="+")
    only_for = pseudonym_field("The one patient to train on, in place of cohorts.")
    seed = models.PositiveIntegerField()
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    snapshot = models.OneToOneField(Snapshot, models.PROTECT, null=True)
    candidate = models.OneToOneField(
        ModelVersion, models.PROTECT, null=True, related_name="retraining"
    )
    comparison = models.JSONField(null=True, help_text="Both models on the held-out patients.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Retraining {self.pk}"

    @property
    def feed(self) -> str:
        return f"retraining:{self.pk}"

    @property
    def patient(self) -> Patient | None:
        return patient_behind(self.only_for)

    @property
    def tested_on(self) -> str:
        return "later labels of this patient" if self.only_for else "held-out patients"

    def perform(self) -> None:
        from detection.retraining import retrain  # It imports these models.

        retrain(self)

    def announce(self) -> None:
        Feed.publish(self.feed, "progress", {"status": self.status, "progress": self.progress})

    @property
    def worse(self) -> bool:
        """Whether the candidate's F1 on what was held out is below that of its base."""
        scores = self.comparison
        if not scores or not scores["base"]:
            return False
        return bool((scores["candidate"]["f1"] or 0) < (scores["base"]["f1"] or 0))


class LearningCurve(Job):
    """The same retraining on parts of its labels. A job apart, so the candidate need not wait."""

    queue = "training"

    retraining = models.OneToOneField(Retraining, models.CASCADE, related_name="learning_curve")
    points = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"Learning curve {self.pk}"

    def perform(self) -> None:
        from detection.retraining import measure_learning  # It imports these models.

        self.points = measure_learning(self.retraining)
        self.save(update_fields=["points"])

    def announce(self) -> None:
        if self.finished:
            Feed.publish(
                self.retraining.feed, "learning", {"points": self.points, "error": self.error}
            )
