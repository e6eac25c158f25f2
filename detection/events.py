"""Retraining, new models and promotions, as entries of the audit log."""

from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from detection.models import ModelVersion, Promotion, Retraining
from detection.stroke.models import Study
from portal.accounts import audit
from portal.accounts.models import Action


@receiver(post_save, sender=Retraining)
def _retraining(instance: Retraining, created: bool, **kwargs: Any) -> None:
    if created:
        detail = f"retraining {instance.pk} of {instance.base or instance.method}"
        audit.record(
            Action.RETRAINING, detail, user=instance.user.username, patient=instance.only_for
        )


@receiver(post_save, sender=Study)
def _study(instance: Study, created: bool, **kwargs: Any) -> None:
    if created:
        audit.record(Action.RETRAINING, f"study {instance.pk}", user=instance.user.username)


@receiver(post_save, sender=ModelVersion)
def _version(instance: ModelVersion, created: bool, **kwargs: Any) -> None:
    """A starter is stored whenever it is first needed, which is nobody's doing."""
    if created and (instance.imported_by or instance.card.get("snapshot")):
        verb = "imported" if instance.imported_by else "trained"
        audit.record(Action.RETRAINING, f"{instance} {verb}, as {instance.sha256}")


@receiver(post_save, sender=Promotion)
def _promotion(instance: Promotion, created: bool, **kwargs: Any) -> None:
    if created and instance.user:
        user = instance.user.username
        audit.record(Action.PROMOTION, str(instance), user=user, patient=instance.only_for)
