import uuid
from pathlib import Path
from typing import Any, Self

from django.conf import settings
from django.db import models

from annotations.pooling import Opinion
from annotations.terms import Certainty, Reason, Subtype
from portal.accounts.models import User
from portal.eeg.kinds import Mark
from portal.records.access import RestrictedQuerySet
from portal.records.jobs import Job
from portal.records.models import Cohort, Recording


class Statement(models.Model):
    """What a label says at one revision."""

    FIELDS = (
        "onset",
        "duration",
        "kind",
        "channel",
        "rejected",
        "comment",
        "adjudicated",
        "deleted",
        "subtype",
        "certainty",
        "reason",
    )

    revision = models.PositiveIntegerField(default=1)
    onset = models.FloatField()
    duration = models.FloatField(default=0.0)
    kind = models.CharField(max_length=30)
    channel = models.CharField(max_length=200, blank=True)
    rejected = models.BooleanField(default=False, help_text="There is no such event here.")
    comment = models.TextField(blank=True)
    adjudicated = models.BooleanField(default=False, help_text="It settles any disagreement.")
    deleted = models.BooleanField(default=False)
    subtype = models.CharField(max_length=30, choices=Subtype, blank=True)
    certainty = models.CharField(max_length=10, choices=Certainty, blank=True)
    reason = models.CharField(max_length=30, choices=Reason, blank=True, help_text="If rejected.")

    class Meta:
        abstract = True

    def statement(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.FIELDS}

    def mark(self) -> Mark:
        return Mark(self.onset, self.duration, self.kind, self.channel, self.rejected, self.comment)


class Origin(models.TextChoices):
    MANUAL = "manual"
    PROPOSAL = "proposal"
    IMPORT = "import"
    SIMULATOR = "simulator"
    CONSENSUS = "consensus"


class Label(Statement):
    """A reader's statement about one event: a copy of its last revision, for quick reading.

    Change it only through `annotations.labels`, which appends the revision.
    """

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="labels")
    reader = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="None if from a folder."
    )
    key = models.UUIDField(default=uuid.uuid4, help_text="Lets a client send it twice safely.")
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.MANUAL)
    source = models.CharField(max_length=500, blank=True, help_text="An import's file and word.")
    # A plain number: labels stand below detection, and outlive any run.
    proposal = models.PositiveBigIntegerField(null=True, help_text="The proposal that it decides.")
    batch = models.UUIDField(null=True, help_text="Shared by the labels made in one bulk decision.")

    class Meta:
        ordering = ["onset", "pk"]
        indexes = [models.Index(fields=["recording", "onset"])]
        constraints = [models.UniqueConstraint(fields=["recording", "key"], name="one_label_key")]

    def __str__(self) -> str:
        return f"{self.kind} at {self.onset:.2f} s"

    def opinion(self) -> Opinion:
        return Opinion(self.reader_id, self.mark(), self.adjudicated)

    @classmethod
    def of(cls, mark: Mark, **fields: Any) -> Self:
        said = {name: value for name, value in vars(mark).items() if name in cls.FIELDS}
        return cls(**said | fields)


class Revision(Statement):
    """One state in a label's history. Never changed once written."""

    label = models.ForeignKey(Label, models.CASCADE, related_name="history", db_index=False)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["revision"]
        constraints = [models.UniqueConstraint(fields=["label", "revision"], name="one_revision")]

    def __str__(self) -> str:
        return f"Revision {self.revision} of label {self.label_id}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("Revisions are append-only")
        super().save(*args, **kwargs)


class ReadSpan(models.Model):
    """EEG that a reader has read for one kind of event: what they left unlabelled is negative."""

    PAGED = ""
    """The kind of a span that was paged through, which says nothing until it is signed off."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="read_spans")
    reader = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=30, blank=True)
    onset = models.FloatField()
    duration = models.FloatField()

    class Meta:
        ordering = ["onset", "pk"]

    def __str__(self) -> str:
        return f"{self.duration:.0f} s from {self.onset:.0f} s"

    @property
    def span(self) -> tuple[float, float]:
        return self.onset, self.onset + self.duration


class ExportQuerySet(RestrictedQuerySet["CohortExport"]):
    members_path = "cohort__members"


class CohortExport(Job):
    """A cohort as a zipped BIDS data set."""

    queue = "training"  # It can take as long, and must not hold up uploads either.

    cohort = models.ForeignKey(Cohort, models.CASCADE, related_name="exports")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    identified = models.BooleanField(default=False, help_text="Keep patient codes and dates.")
    free_text = models.BooleanField(default=False, help_text="Keep comments and embedded events.")

    objects = ExportQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Export {self.pk}"

    @property
    def path(self) -> Path:
        return Path(settings.HOME, "exports", f"{self.pk}.zip")

    def perform(self) -> None:
        from annotations.exports import write_cohort  # It imports these models.

        write_cohort(self)
