import hashlib
import json
from typing import Any, NoReturn

from django.db import models
from django.urls import reverse

from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.models import Recording

FORMAT_VERSION = 1

Json = dict[str, Any]


def canonical(data: Json) -> str:
    """The one spelling of `data` that checksums are taken over."""
    return json.dumps(data, sort_keys=True, separators=(",", ":"), allow_nan=False)


def checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Significance(models.TextChoices):
    """SCORE's three classes."""

    NORMAL = "normal", "Normal recording"
    UNCERTAIN = "uncertain", "No definite abnormality"
    ABNORMAL = "abnormal", "Abnormal recording"


class Report(models.Model):
    """A reader's draft. Once it is signed, only `addendum`, the draft of the next, may change."""

    WRITTEN = ("history", "background", "significance", "impression")
    FIELDS = (*WRITTEN, "examples", "addendum")

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="reports")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    revision = models.PositiveIntegerField(default=0)
    history = models.TextField(blank=True)
    background = models.TextField(blank=True)
    significance = models.CharField(max_length=10, choices=Significance, blank=True)
    impression = models.TextField(blank=True)
    examples = models.JSONField(null=True, help_text="None until the reader chooses their own.")
    addendum = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["recording", "author"], name="one_report")]

    def __str__(self) -> str:
        return f"Report by {self.author}"

    def get_absolute_url(self) -> str:
        return reverse("signed-report", args=[self.recording_id, self.pk])

    @property
    def is_signed(self) -> bool:
        return bool(self.pk) and self.signatures.exists()

    def documents(self) -> list[Json]:
        """The signed report and then its addenda, each with its `checksum`. Empty for a draft."""
        documents: list[Json] = []
        for signature in self.signatures.all() if self.pk else ():
            documents.append(signature.read(documents[-1]["checksum"] if documents else None))
        return documents


class Signature(models.Model):
    """A signed document: number 0 is the report, and the others are its addenda.

    It holds all that is shown, and goes only when its recording does.
    """

    report = models.ForeignKey(Report, models.CASCADE, related_name="signatures", db_index=False)
    number = models.PositiveIntegerField()
    signed = models.DateTimeField()
    # Text, since a database may respell JSON, and the checksum is over these very characters.
    document = models.TextField()
    checksum = models.CharField(max_length=64)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["report", "number"], name="one_signature")]

    def __str__(self) -> str:
        return f"Addendum {self.number}" if self.number else "The signed report"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A signed document cannot be changed")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A signed document cannot be deleted")

    def read(self, follows: str | None) -> Json:
        """Raises BadInput unless it is whole, and `follows` is the checksum of the one before."""
        if checksum(self.document) != self.checksum:
            raise BadInput(f"{self} does not match its checksum: restore it from a backup.")
        document: Json = json.loads(self.document)
        if document["version"] > FORMAT_VERSION:
            raise BadInput(f"{self} was made by a newer Sharpwave (format {document['version']}).")
        if document["follows"] != follows:
            raise BadInput(f"{self} follows a document that is missing: restore it from a backup.")
        return document | {"checksum": self.checksum}
