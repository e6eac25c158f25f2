import secrets
import time
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse

from detection.live.spool import FORMAT_VERSION, Spool
from detection.models import ModelVersion
from portal.accounts.models import User
from portal.eeg import units
from portal.eeg.channels import recognise
from portal.eeg.errors import BadInput
from portal.eeg.header import MICROVOLTS, Channel
from portal.records.access import RestrictedQuerySet
from portal.records.models import Cohort, Feed, Recording

STALLED_AFTER_S = 5.0
ALL_STREAMS = "live"
SAMPLES_NAME = "stream.eeg"


class StreamQuerySet(RestrictedQuerySet["Stream"]):
    members_path = "recording__patient__cohort__members"

    def running(self) -> "StreamQuerySet":
        return self.filter(ended=None)


class Stream(models.Model):
    """A recording that arrives sample by sample. It has the recording's id."""

    recording = models.OneToOneField(Recording, models.CASCADE, primary_key=True)
    key = models.CharField(max_length=64, db_index=True, help_text="The sender's name for it.")
    rate_hz = models.FloatField()
    stated = models.JSONField(help_text="Its channels, as the sender described them.")
    notes = models.JSONField(default=list, help_text="What its sender left out or assumed.")
    spool_format = models.PositiveSmallIntegerField(default=FORMAT_VERSION)
    connections = models.PositiveIntegerField(default=1, help_text="Only the latest may write.")

    setting = models.CharField(max_length=30)
    version = models.ForeignKey(ModelVersion, models.PROTECT, null=True, related_name="+")
    threshold = models.FloatField(help_text="On the detector's score.")

    armed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    refractory_s = models.FloatField(default=10.0, help_text="No trigger this soon after another.")
    hourly_cap = models.PositiveIntegerField(default=30, help_text="The most triggers in any hour.")
    max_delay_s = models.FloatField(default=2.0, help_text="No trigger for older samples.")

    created = models.DateTimeField(auto_now_add=True)
    ended = models.DateTimeField(null=True, db_index=True)
    ending = models.TextField(blank=True, help_text="Who or what ended it.")

    objects = StreamQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Stream {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("stream", args=[self.pk])

    @property
    def armed(self) -> bool:
        return self.armed_by_id is not None

    @cached_property
    def channels(self) -> list[Channel]:
        """Recognised as a file's are. A channel's gain turns what is sent into its unit."""
        stated = [Channel(rate_hz=self.rate_hz, **channel) for channel in self.stated]
        return [_in_microvolts(channel) for channel in recognise(stated, {})]

    @property
    def folder(self) -> Path:
        return Path(settings.HOME, "live", str(self.pk))

    @property
    def spool(self) -> Spool:
        if self.spool_format > FORMAT_VERSION:
            raise BadInput(f"{self} was written by a newer Sharpwave (format {self.spool_format}).")
        kept = self.ended and self.recording.originals.filter(name=SAMPLES_NAME).first()
        return Spool(self.folder, len(self.stated), kept.path if kept else None)

    @property
    def duration_s(self) -> float:
        return self.spool.length() / self.rate_hz

    @property
    def silent_s(self) -> float:
        """Told by the files, so it holds whichever process has the sender, or if none has."""
        return time.time() - (self.spool.heard() or self.created.timestamp())

    @property
    def state(self) -> str:
        if self.ended:
            return "ended"
        return "stalled" if self.silent_s > STALLED_AFTER_S else "live"

    @property
    def feed(self) -> str:
        return f"live:{self.pk}"

    def lock(self) -> None:
        """Hold its recording's row until the transaction ends, and read it afresh."""
        Recording.objects.hold(self.pk)
        self.refresh_from_db()

    def announce(self) -> None:
        """Wake its sockets in every process. They read the rows anew, so no notice is kept."""
        for name in (self.feed, ALL_STREAMS):
            Feed.move(name)


def _in_microvolts(channel: Channel) -> Channel:
    gain = units.IN_MICROVOLTS.get(channel.unit)
    return replace(channel, unit=MICROVOLTS, gain=gain) if gain else channel


class AlarmKind(models.TextChoices):
    SEIZURE = "seizure", "Seizure"
    STALL = "stall", "No samples"
    UNUSABLE = "unusable", "No usable EEG"
    FAULT = "fault", "Detector failed"


class Alarm(models.Model):
    """Times are seconds into the recording."""

    stream = models.ForeignKey(Stream, models.CASCADE, related_name="alarms", db_index=False)
    kind = models.CharField(max_length=10, choices=AlarmKind)
    time = models.FloatField(help_text="Of the last sample that it rests on.")
    onset = models.FloatField()
    end = models.FloatField(null=True, help_text="None while it goes on.")
    cut_short = models.BooleanField(default=False, help_text="Its `end` is only the stream's.")
    channel = models.TextField(blank=True)
    score = models.FloatField(null=True)
    raised = models.DateTimeField(auto_now_add=True)
    acknowledged = models.DateTimeField(null=True, db_index=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["stream", "kind", "time"], name="one_alarm")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} at {self.time:.1f} s"


class Suppression(models.TextChoices):
    UNARMED = "unarmed", "Not armed"
    STALE = "stale", "The samples were too old"
    REFRACTORY = "refractory", "Within the refractory time"
    CAP = "cap", "The hourly cap is reached"


class Trigger(models.Model):
    """What a detection led to. Delays count from the taking of the sample that decided it."""

    alarm = models.OneToOneField(Alarm, models.CASCADE, primary_key=True)
    suppressed = models.CharField(
        max_length=10, choices=Suppression, blank=True, help_text="Why none was sent."
    )
    armed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    delay_s = models.FloatField(help_text="Until it was decided.")
    stimulated_s = models.FloatField(null=True, help_text="Until the sender confirmed a stimulus.")
    webhook = models.TextField(blank=True, help_text="What came of the webhook, if there is one.")
    webhook_s = models.FloatField(null=True, help_text="Until the webhook's receiver accepted it.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Trigger {self.pk}"


def new_secret() -> str:
    return secrets.token_hex(32)


class Webhook(models.Model):
    """Where a cohort's triggers also go."""

    cohort = models.OneToOneField(Cohort, models.CASCADE, related_name="+")
    url = models.CharField("address", max_length=500, help_text="Gets a POST for each trigger.")
    secret = models.CharField(
        max_length=200, default=new_secret, help_text="Signs each request. Give it to the receiver."
    )
    enabled = models.BooleanField(default=True)

    def __str__(self) -> str:
        return f"Webhook of {self.cohort}"
