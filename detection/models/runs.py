from collections.abc import Callable
from typing import Self

from django.db import models
from django.db.models import F

from detection.methods.interface import Detection
from detection.models.versions import ModelVersion
from portal.accounts.models import User
from portal.eeg.kinds import Mark
from portal.records.jobs import Job, JobStatus
from portal.records.models import Recording


class Run(Job):
    """One method, with one model version, over one recording."""

    queue = "analysis"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="runs")
    version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="runs")
    options = models.JSONField(default=dict)
    threshold = models.FloatField(help_text="On the score: the model's, or the one asked for.")
    floor = models.FloatField(help_text="Down to here, weak proposals are kept too.")
    current = models.BooleanField(default=True, help_text="False once the method has run again.")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    parts = models.PositiveIntegerField(default=0, help_text="Its chunks, once it has begun.")
    handed_out = models.PositiveIntegerField(default=0, help_text="Of those, to any worker.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Run {self.pk}"

    def perform(self) -> None:
        from detection.chunking import analyse  # It imports these models.

        analyse(self)

    @classmethod
    def in_need_of_help(cls) -> "Run | None":
        running = cls._default_manager.filter(status=JobStatus.RUNNING, current=True)
        return running.filter(handed_out__lt=F("parts")).first()

    def help(self, while_: Callable[[], bool]) -> None:
        from detection.chunking import help_with

        help_with(self, while_)

    @classmethod
    def failures(cls) -> "models.QuerySet[Self]":
        return super().failures().filter(current=True)

    def lock_subject(self) -> None:
        Recording.objects.hold(self.recording_id)

    def announce(self) -> None:
        from detection.runs import announce

        announce(self)


class Chunk(models.Model):
    """A part of a run that is done. Stored with its proposals, so neither is ever doubled."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="chunks", db_index=False)
    start = models.FloatField()
    skips = models.JSONField()
    trends = models.JSONField()
    notes = models.JSONField(default=list)

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint(fields=["run", "start"], name="one_chunk")]

    def __str__(self) -> str:
        return f"Run {self.run_id} from {self.start:g} s"


class Proposal(models.Model):
    """What a run detected. It becomes a label only through a reader."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="proposals", db_index=False)
    onset = models.FloatField()
    duration = models.FloatField()
    kind = models.CharField(max_length=30)
    channel = models.CharField(max_length=200, blank=True)
    score = models.FloatField()
    weak = models.BooleanField(default=False, help_text="Below its run's threshold.")
    details = models.JSONField(default=dict)

    class Meta:
        ordering = ["onset", "pk"]
        indexes = [models.Index(fields=["run", "onset"])]

    def __str__(self) -> str:
        return f"{self.kind} at {self.onset:.2f} s"

    def mark(self) -> Mark:
        return Mark(self.onset, self.duration, self.kind, self.channel)

    def detection(self) -> Detection:
        fields = self.onset, self.duration, self.kind, self.channel, self.score, self.details
        return Detection(*fields)
