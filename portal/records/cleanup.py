"""Files go when their rows do, and what a crash left behind goes after a while."""

import shutil
import time
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils import timezone

from portal.records import hooks
from portal.records.models import Feed, Original, Recording, Upload

ABANDONED = timedelta(days=7)


@receiver(post_delete, sender=Recording)
def _remove_signals(instance: Recording, **kwargs: Any) -> None:
    stores = instance.stores
    Feed.objects.filter(name=instance.feed).delete()
    transaction.on_commit(lambda: shutil.rmtree(stores, ignore_errors=True))


@receiver(post_delete, sender=Original)
def _remove_original(instance: Original, **kwargs: Any) -> None:
    def remove() -> None:
        if not Original.objects.filter(sha256=instance.sha256).exists():
            instance.path.unlink(missing_ok=True)

    transaction.on_commit(remove)


@receiver(post_delete, sender=Upload)
def _remove_upload(instance: Upload, **kwargs: Any) -> None:
    path = instance.path
    transaction.on_commit(lambda: path.unlink(missing_ok=True))


@receiver(hooks.tidying)
def _remove_abandoned(**kwargs: Any) -> None:
    Upload.objects.filter(touched__lt=timezone.now() - ABANDONED).delete()
    for path in Path(settings.FILE_UPLOAD_TEMP_DIR).iterdir():
        if path.lstat().st_ctime < time.time() - ABANDONED.total_seconds():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
