"""Erasing a patient: every row and file about them, all but the audit log's account of it."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.contrib.admin.models import LogEntry
from django.db import connection, transaction
from django.db.models import Q

from portal.accounts import audit
from portal.accounts.models import Action, AuditEntry
from portal.database import UPGRADES
from portal.operations.models import Erasure
from portal.records import hooks
from portal.records.models import Original, Patient, Recording


def erase(patient: Patient) -> Erasure:
    """The rows go at once. So do the files, unless a fault leaves them to a worker."""
    job = _erase_rows(patient)
    transaction.on_commit(job.run, robust=True)
    return job


@transaction.atomic
def _erase_rows(patient: Patient) -> Erasure:
    # Locked, so that no upload or label slips in between.
    patient.refresh_from_db(from_queryset=Patient.objects.select_for_update())
    recordings = list(patient.recordings.select_for_update())
    ids = [recording.pk for recording in recordings]
    paths = [recording.stores for recording in recordings]
    originals = [original.path for original in Original.objects.filter(recording__in=ids)]
    paths += originals
    paths += hooks.gather(hooks.erasing, patient=patient, recordings=ids)
    _forget_in_history(patient, ids)
    _forget_in_warnings(patient)
    patient.recordings.all().delete()
    patient.delete()
    for path in originals:
        _remove_links(path)
    names = [UPGRADES, *(str(path.relative_to(settings.HOME)) for path in paths)]
    job = Erasure.objects.create(pseudonym=patient.pseudonym, paths=names)
    detail = f"with all files and labels; recordings: {len(ids)}"
    audit.record(Action.ERASURE, detail, patient=patient.pseudonym)
    return job


def _forget_in_history(patient: Patient, ids: list[int]) -> None:
    """The admin's own history quotes codes and file names, also of recordings deleted earlier."""
    logged = AuditEntry.objects.filter(patient=patient.pseudonym).exclude(recording=None)
    ever = {*ids, *logged.values_list("recording", flat=True)}
    LogEntry.objects.filter(
        Q(content_type__model="patient", object_id=str(patient.pk))
        | Q(content_type__model="recording", object_id__in=[str(pk) for pk in ever])
    ).delete()


def _forget_in_warnings(patient: Patient) -> None:
    """An import names the patient who has the same file, or nearly the same code."""
    mention = f" patient {patient.code}."
    others = Recording.objects.filter(patient__cohort=patient.cohort_id).exclude(patient=patient)
    for pk, warnings in list(others.exclude(warnings=[]).values_list("pk", "warnings")):
        if (rest := [text for text in warnings if mention not in text]) != warnings:
            Recording.objects.filter(pk=pk).update(warnings=rest)


def _remove_links(original: Path) -> None:
    """A killed worker leaves some among the temporary files. Only the original can tell which,
    and that goes as soon as its row's deletion commits."""
    linked = original.exists() and original.stat().st_nlink > 1
    if not linked or Original.objects.filter(sha256=original.name).exists():
        return
    for folder, _, names in os.walk(settings.FILE_UPLOAD_TEMP_DIR):
        for path in (Path(folder, name) for name in names):
            with suppress(FileNotFoundError):
                if path.samefile(original):
                    path.unlink()


def remove_traces(names: list[str]) -> None:
    """An original that another patient's recording has too is theirs, and stays."""
    for path in (Path(settings.HOME, name) for name in names):
        if not Original.objects.filter(sha256=path.name).exists():
            with suppress(FileNotFoundError):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # Its journal holds the old pages.
