"""The files that the rows of this package stand on, and making the derived ones again."""

import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from django.apps.registry import Apps
from django.dispatch import receiver

from portal.eeg.answers import Answers
from portal.eeg.store import is_whole
from portal.home import flush
from portal.records import hooks, originals
from portal.records.models import Recording, Upload


class KeptFile(NamedTuple):
    """One that cannot be made again. `name` is its path in the home."""

    name: str
    sha256: str | None = None
    """None for one that may still grow."""
    owner: str = ""


def kept_files(apps: Apps) -> list[KeptFile]:
    found = hooks.gather(hooks.listing, apps=apps)
    return list({file.name: file for file in found}.values())


@receiver(hooks.listing)
def _originals(apps: Apps, **kwargs: Any) -> list[KeptFile]:
    rows = apps.get_model("records", "Original").objects.values_list("sha256", "recording")
    return [KeptFile(f"originals/{sha[:2]}/{sha}", sha, f"recording {pk}") for sha, pk in rows]


@receiver(hooks.mending)
def _forget_lost_uploads(**kwargs: Any) -> list[str]:
    lost = [upload.pk for upload in Upload.objects.all() if not upload.path.exists()]
    Upload.objects.filter(pk__in=lost).delete()
    return [f"upload {pk} was unfinished, and has to be sent again" for pk in lost]


def flush_store(folder: Path) -> None:
    flush(*folder.iterdir(), folder, folder.parent, folder.parent.parent)


def mend_store(recording: Recording) -> bool:
    """Whether its signal store had to be made again. No label or proposal changes by that."""
    from portal.eeg.importing import import_recording  # The readers are slow to load.

    folder = recording.stores / recording.store
    if is_whole(folder):
        for spectrogram in folder.glob("spectrogram-*.npz"):
            _drop_if_damaged(spectrogram)
        return False
    if not Recording.objects.filter(pk=recording.pk, store=recording.store).exists():
        return False  # Removed or corrected since it was listed.
    answers = recording.answers if recording.stored_as is None else recording.stored_as
    with originals.laid_out(recording) as path:
        import_recording(path, folder, Answers.from_json(answers))
    flush_store(folder)
    return True


def _drop_if_damaged(path: Path) -> None:
    """It is made again when it is next asked for."""
    try:
        with zipfile.ZipFile(path) as archive:
            whole = archive.testzip() is None
    except Exception:  # Damage surfaces from zipfile and zlib as many types.
        whole = False
    if not whole:
        path.unlink(missing_ok=True)
