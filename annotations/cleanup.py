"""Exports are copies of patient data, so they are not kept for long."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver
from django.utils import timezone

from annotations.models import CohortExport
from portal.records import hooks
from portal.records.jobs import JobStatus
from portal.records.models import Assignment

KEPT_FOR = timedelta(days=7)


@receiver(post_delete, sender=CohortExport)
def _remove_file(instance: CohortExport, **kwargs: Any) -> None:
    path = instance.path
    transaction.on_commit(lambda: path.unlink(missing_ok=True))


def remove_old_exports(**kwargs: Any) -> None:
    CohortExport.objects.filter(finished__lt=timezone.now() - KEPT_FOR).delete()


@receiver(post_save, sender=Assignment)
def _remove_exports_that_would_unblind(instance: Assignment, **kwargs: Any) -> None:
    if instance.blind_to_readers or instance.blind_to_detectors:
        CohortExport.objects.filter(user=instance.reader_id).delete()


@receiver(hooks.erasing)
def _remove_exports(**kwargs: Any) -> list[Path]:
    """Of every cohort: the patient may have been in another when its export was made."""
    exports = CohortExport.objects.all()
    paths = [export.path for export in exports]
    exports.delete()
    return paths


@receiver(hooks.mending)
def _forget_lost_exports(**kwargs: Any) -> list[str]:
    done = CohortExport.objects.filter(status=JobStatus.DONE)
    lost = [export.pk for export in done if not export.path.exists()]
    done.filter(pk__in=lost).delete()
    return [f"export {pk} is gone, and can be asked for again" for pk in lost]
