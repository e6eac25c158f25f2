from django.db import models

from portal.accounts.models import User
from portal.records.models.recordings import Recording


class Assignment(models.Model):
    """A recording that an admin has asked a reader to read. See `portal.records.blinding`."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="assignments")
    reader = models.ForeignKey(User, models.CASCADE, related_name="assignments")
    blind_to_readers = models.BooleanField(default=False, help_text="Sees no label but their own.")
    blind_to_detectors = models.BooleanField(default=False, help_text="Sees no proposal.")
    adjudicates = models.BooleanField(default=False, help_text="May settle disagreements.")
    assigned_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["recording", "reader"], name="one_assignment")
        ]

    def __str__(self) -> str:
        return f"{self.recording} for {self.reader}"
