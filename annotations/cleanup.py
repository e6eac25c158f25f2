"""Exports are copies of patient data, so they are not kept for long."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver
from django.utils import timezone

from annotations.models import CohortExport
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
        cohort = instance.recording.patient.cohort_id
        CohortExport.objects.filter(user=instance.reader_id, cohort=cohort).delete()
