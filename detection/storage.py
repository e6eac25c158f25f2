"""What backups and erasures need to know of models, snapshots and streams."""

from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.conf import settings
from django.dispatch import receiver

from detection.live.models import Stream
from detection.models import ModelVersion, Retraining, Snapshot
from detection.stroke.models import Row
from portal.records import hooks
from portal.records.models import Patient
from portal.records.storage import KeptFile

_EMPTIED: dict[str, Any] = {"marks": [], "read": [], "labels": [], "circumstances": {}}


@receiver(hooks.listing)
def _models(apps: Apps, **kwargs: Any) -> list[KeptFile]:
    versions = apps.get_model("detection", "ModelVersion").objects
    return [
        KeptFile(f"models/{sha256}.npz", sha256, f"{method} v{number}")
        for sha256, method, number in versions.values_list("sha256", "method", "number")
    ]


@receiver(hooks.listing)
def _spools(apps: Apps, **kwargs: Any) -> list[KeptFile]:
    """Samples first: a join is written before its samples, so none that is copied lacks its own."""
    if "live" not in apps.app_configs:
        return []
    streams = apps.get_model("live", "Stream").objects
    spooling = set(streams.filter(recording__originals=None).values_list("pk", flat=True))
    return [
        KeptFile(f"live/{pk}/{name}", None, f"stream {pk}")
        for pk in streams.values_list("pk", flat=True)
        if Path(settings.HOME, "live", str(pk), "trend").exists()
        for name in ["samples"] * (pk in spooling) + ["joins", "trend"]
    ]


@receiver(hooks.erasing)
def _erase(patient: Patient, recordings: list[int], **kwargs: Any) -> list[Path]:
    names = {patient.pseudonym, *_empty_snapshots(recordings)}
    for version in ModelVersion.objects.only("card"):
        if names.intersection(version.card.get("patients", ())):
            ModelVersion.objects.filter(pk=version.pk).update(learned_from_erased=True)
    for model, field in ((Retraining, "comparison"), (Row, "scores")):
        for pk, content in model.objects.values_list("pk", field):
            if (rest := _without(content, patient.pseudonym, recordings)) != content:
                model.objects.filter(pk=pk).update(**{field: rest})
    return [stream.folder for stream in Stream.objects.filter(pk__in=recordings)]


def _empty_snapshots(recordings: list[int]) -> set[str]:
    """Returns the pseudonyms that the recordings went by: a twin's, or an earlier patient's."""
    names = set()
    for snapshot in Snapshot.objects.iterator(10):
        items = snapshot.content["items"]
        if theirs := [item for item in items if item["recording"] in recordings]:
            for item in theirs:
                names.add(item["patient"])
                item.update(_EMPTIED)
            snapshot.save(update_fields=["content"])
    return names


def _without(content: Any, pseudonym: str, recordings: list[int]) -> Any:
    """Without the events and verdicts that are listed for this patient. Totals stay."""
    if isinstance(content, dict):
        return {key: _without(value, pseudonym, recordings) for key, value in content.items()}
    if isinstance(content, list):
        return [
            _without(one, pseudonym, recordings)
            for one in content
            if not isinstance(one, dict)
            or (one.get("patient") != pseudonym and one.get("recording") not in recordings)
        ]
    return content
