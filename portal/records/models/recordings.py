from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection, models, transaction
from django.urls import reverse

from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals
from portal.eeg.store import open_store
from portal.records.access import RestrictedQuerySet
from portal.records.models.feeds import Feed
from portal.records.models.patients import Patient


class Status(models.TextChoices):
    IMPORTING = "importing"
    NEEDS_INPUT = "needs_input", "Needs input"
    ANALYSING = "analysing"
    READY = "ready"
    FAILED = "failed"


@lru_cache(maxsize=32)
def _opened(folder: Path, *stamp: int) -> Signals:
    """A long recording's header may hold thousands of events, too many to parse for each page."""
    return open_store(folder)


class RecordingQuerySet(RestrictedQuerySet["Recording"]):
    members_path = "patient__cohort__members"

    def imported(self) -> "RecordingQuerySet":
        """Those with signals to read."""
        return self.filter(duration_s__isnull=False)

    def hold(self, pk: int) -> None:
        """As `Recording.lock`, without reading it. One that is gone is no error."""
        if connection.features.has_select_for_update:  # Else the transaction holds everything.
            self.select_for_update(no_key=True).filter(pk=pk).values_list("pk").first()


class Recording(models.Model):
    patient = models.ForeignKey(Patient, models.PROTECT, related_name="recordings")
    name = models.CharField(max_length=255)
    checksum = models.CharField(max_length=64, db_index=True, help_text="Over all of its files.")
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    status = models.CharField(max_length=12, choices=Status, default=Status.IMPORTING)
    progress = models.FloatField(default=0.0)
    error = models.TextField(blank=True)
    question = models.JSONField(null=True, help_text="What the import needs to be told.")
    answers = models.JSONField(default=dict, help_text="Corrections to what the file says.")
    layout = models.CharField(max_length=128, blank=True)

    store = models.CharField(max_length=100, blank=True, help_text="Its signal store's folder.")
    stored_as = models.JSONField(null=True, help_text="The answers that the store was made with.")
    format = models.CharField(max_length=50, blank=True)
    start = models.CharField(max_length=40, blank=True, help_text="By the recorder's own clock.")
    duration_s = models.FloatField(null=True, help_text="None while there are no signals.")
    warnings = models.JSONField(default=list)
    bad_channels = models.JSONField(default=list, help_text="By their names in the file.")

    # A study checks whether these give the diagnosis away.
    recorded_on = models.DateField(null=True, blank=True, help_text="In place of the file's date.")
    device = models.CharField(max_length=100, blank=True, default="")
    site = models.CharField(max_length=100, blank=True, default="", help_text="Else the cohort.")

    objects = RecordingQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("review", args=[self.pk])

    @property
    def started(self) -> datetime | None:
        return datetime.fromisoformat(self.start) if self.start else None

    @property
    def feed(self) -> str:
        return f"recording:{self.pk}"

    @property
    def stores(self) -> Path:
        """Holds the signal store. Each import makes a new one, so no reader sees half of it."""
        return Path(settings.HOME, "signals", str(self.pk))

    def open(self) -> Signals:
        if not self.store:
            raise BadInput(f"{self.name} has not been imported")
        folder = self.stores / self.store
        written = (folder / "header.json").stat()
        return _opened(folder, written.st_mtime_ns, written.st_size)

    def check_readable(self) -> float:
        """Its duration. Raises BadInput unless it has signals to read."""
        if not self.duration_s:
            raise BadInput(f"{self.name} has no imported signals")
        return self.duration_s

    def lock(self) -> None:
        """Hold the row until the transaction ends, and read it afresh.

        Whatever changes a recording's jobs, labels or feed takes this lock first.
        """
        self.refresh_from_db(from_queryset=Recording.objects.select_for_update(no_key=True))

    @transaction.atomic(savepoint=False)
    def publish(self, type: str, **data: Any) -> None:
        Recording.objects.hold(self.pk)
        Feed.publish(self.feed, type, data)

    @transaction.atomic
    def set_status(self, status: Status, progress: float = 0.0, error: str = "") -> None:
        self.status, self.progress, self.error = status, progress, error
        self.save(update_fields=["status", "progress", "error"])
        self.publish("progress", status=status, progress=progress, error=error)

    def queue_import(self) -> None:
        self.set_status(Status.IMPORTING)
        self.imports.create()


class Original(models.Model):
    """One uploaded file, kept unchanged under its checksum."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="originals")
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()
    main = models.BooleanField(help_text="The file that a reader opens first.")

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return Path(settings.HOME, "originals", self.sha256[:2], self.sha256)
