from datetime import timedelta

from django.db import models
from django.utils import timezone

from portal.records.jobs import Job

SILENT_AFTER = timedelta(seconds=30)


class Worker(models.Model):
    """A worker process, as the one that watches it last saw it."""

    name = models.CharField(max_length=300, primary_key=True, help_text="Its machine and pid.")
    queue = models.CharField(max_length=20)
    started = models.DateTimeField(auto_now_add=True)
    seen = models.DateTimeField()

    class Meta:
        ordering = ["queue", "name"]

    def __str__(self) -> str:
        return self.name

    @property
    def alive(self) -> bool:
        return timezone.now() - self.seen < SILENT_AFTER


class Backup(models.Model):
    finished = models.DateTimeField(auto_now_add=True)
    folder = models.TextField()
    size = models.PositiveBigIntegerField()
    problems = models.PositiveIntegerField(help_text="Files that were missing or damaged.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Backup {self.pk}"


class Erasure(Job):
    """That a patient was erased. As a job, it sees to it that their files go, crash or not."""

    queue = "files"

    pseudonym = models.CharField(max_length=20)
    paths = models.JSONField(help_text="In the home.")

    def __str__(self) -> str:
        return f"Erasure {self.pk}"

    def perform(self) -> None:
        from portal.operations.erasing import remove_traces  # It imports these models.

        remove_traces(self.paths)
