import uuid
from pathlib import Path
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef

from portal.accounts.models import User
from portal.records.jobs import Job, JobStatus
from portal.records.models.patients import Cohort
from portal.records.models.recordings import Recording, Status


class Upload(models.Model):
    """A file on its way in. What has arrived so far is what lies on disk."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=1000)
    size = models.PositiveBigIntegerField()
    touched = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return Path(settings.HOME, "uploads", str(self.pk))

    @property
    def offset(self) -> int:
        return self.path.stat().st_size


class Import(Job):
    """Turns a recording's originals and answers into its signal store."""

    queue = "files"
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="imports")

    def __str__(self) -> str:
        return f"Import {self.pk}"

    def perform(self) -> None:
        from portal.records.importer import import_signals  # It imports these models.

        import_signals(self.recording, self.report)

    @classmethod
    def failures(cls) -> "models.QuerySet[Self]":
        later = Import.objects.filter(recording=OuterRef("recording"), pk__gt=OuterRef("pk"))
        return super().failures().filter(~Exists(later))

    def lock_subject(self) -> None:
        Recording.objects.hold(self.recording_id)

    def announce(self) -> None:
        self.recording.lock()
        retried = self.status == JobStatus.QUEUED and self.recording.status == Status.FAILED
        if self.recording.status != Status.IMPORTING and not retried:
            return
        if self.status in (JobStatus.REFUSED, JobStatus.CRASHED):
            self.recording.set_status(Status.FAILED, error=self.error)
        else:
            waiting = self.error and f"Waiting, as {self.error}."
            self.recording.set_status(Status.IMPORTING, self.progress, waiting)


class LayoutAnswers(models.Model):
    """Corrections that apply to every later file of the same layout in a cohort."""

    cohort = models.ForeignKey(Cohort, models.CASCADE, related_name="+")
    layout = models.CharField(max_length=128)
    answers = models.JSONField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    changed = models.DateTimeField(auto_now=True)

    class Meta:
        verbose_name = "remembered correction"
        constraints = [models.UniqueConstraint(fields=["cohort", "layout"], name="one_answer")]

    def __str__(self) -> str:
        return f"Layout {self.layout[:8]} in {self.cohort}"
