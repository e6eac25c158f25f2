from django.db import models


class Action(models.TextChoices):
    LOGIN = "login"
    FAILED_LOGIN = "failed_login", "Failed login"
    LOGOUT = "logout"
    ACCOUNT = "account", "Account or rights"
    VIEW = "view"
    DENIED = "denied"
    EXPORT = "export"
    UPLOAD = "upload"
    LABEL = "label", "Label change"
    CHANGE = "change", "Other change"
    RETRAINING = "retraining"
    PROMOTION = "promotion"
    DELETION = "deletion"
    ERASURE = "erasure"
    BACKUP = "backup", "Backup or restore"


class AuditEntry(models.Model):
    """Written by `portal.accounts.audit` alone. Triggers refuse to change or delete one.

    It has no foreign key and no word of a patient's, so it outlives users and erasures.
    """

    number = models.PositiveBigIntegerField(primary_key=True)
    time = models.DateTimeField(db_index=True)
    action = models.CharField(max_length=20, choices=Action)
    user = models.CharField(max_length=150, blank=True, help_text="Empty for the portal itself.")
    address = models.CharField(max_length=100, blank=True)
    patient = models.CharField(max_length=20, blank=True, help_text="Their pseudonym.")
    recording = models.PositiveBigIntegerField(null=True)
    detail = models.TextField(blank=True)
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["-number"]
        verbose_name, verbose_name_plural = "audit entry", "audit log"
        indexes = [models.Index(fields=[name]) for name in ("user", "patient", "recording")]

    def __str__(self) -> str:
        return f"Entry {self.number}"


class AuditHead(models.Model):
    """One row: where the log ends. Its lock puts the entries in order."""

    number = models.PositiveBigIntegerField(default=0)
    link = models.CharField(max_length=64, default="", help_text="The next entry's digest uses it.")
    key_id = models.CharField(max_length=64, default="", help_text="Tells which home is its own.")

    def __str__(self) -> str:
        return f"After entry {self.number}"
