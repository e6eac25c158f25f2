from django.db import models

from portal.accounts.models import User
from portal.eeg.analyses.cleaning import Unmixing
from portal.eeg.errors import BadInput
from portal.records.blinding import Sight
from portal.records.jobs import Job, JobStatus
from portal.records.models import Recording

FORMAT_VERSION = 1


class Decomposition(Job):
    """ICA of a span. It holds weights only, so the recording itself stays as it is."""

    queue = "analysis"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="decompositions")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    start = models.FloatField()
    duration = models.FloatField()
    seizure = models.BooleanField(default=False, help_text="The span is a seizure.")
    store = models.CharField(max_length=100, help_text="The import that it is of.")
    bad_channels = models.JSONField(default=list, help_text="As they were marked then.")
    format = models.PositiveSmallIntegerField(default=FORMAT_VERSION)
    matrices = models.JSONField(null=True)
    result = models.JSONField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Decomposition {self.pk}"

    @classmethod
    def seen_by(cls, sight: Sight) -> "models.QuerySet[Decomposition]":
        """A colleague's span would tell a blind reader where something was found."""
        found = cls.objects.filter(recording=sight.recording_id)
        return found.filter(user=sight.user) if sight.blinded else found

    @property
    def outdated(self) -> bool:
        return (self.store, self.format) != (self.recording.store, FORMAT_VERSION)

    def perform(self) -> None:
        from portal.eeg.analyses.components import decompose  # MNE is slow to load.

        self._check_current()
        unmixing, result = decompose(
            self.recording.open(), self.start, self.duration, self.seizure, self.bad_channels
        )
        self._change(matrices=unmixing.to_json(), result=result)

    def unmixing(self) -> Unmixing:
        self._check_current()
        if self.status != JobStatus.DONE:
            raise BadInput(f"This ICA has no components: {self.error or 'it has not finished.'}")
        return Unmixing.from_json(self.matrices)

    def _check_current(self) -> None:
        if self.outdated:
            raise BadInput("The recording has been corrected since this ICA. Run it again.")


class EventTable(models.Model):
    """Events to average on that are neither in the file nor labels, such as stimuli."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="event_tables")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=255)
    onsets = models.JSONField(help_text="By the event's name.")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["recording", "user", "name"], name="one_event_table")
        ]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, sight: Sight) -> "models.QuerySet[EventTable]":
        """A colleague's table may hold findings."""
        found = cls.objects.filter(recording=sight.recording_id)
        return found.filter(user=sight.user) if sight.blinded else found
