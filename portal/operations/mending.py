"""Verifying the stored files, and making the derived ones again."""

from dataclasses import dataclass, field
from pathlib import Path

from django.apps import apps
from django.conf import settings
from tqdm import tqdm

from portal.eeg.errors import BadInput
from portal.records import hooks
from portal.records.models import Recording
from portal.records.originals import sha256_of
from portal.records.storage import KeptFile, kept_files, mend_store


@dataclass
class Findings:
    mended: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    """What only a backup can bring back."""


def check_and_mend() -> Findings:
    files = tqdm(kept_files(apps), "Checking", unit="file", disable=None, leave=False)
    faults = {file: fault for file in files if (fault := _fault_of(file))}
    still_kept = set(kept_files(apps))
    faults = {file: fault for file, fault in faults.items() if file in still_kept}
    findings = mend({file.sha256 for file in faults if file.sha256})
    findings.lost[:0] = [
        f"{file.name}, of {file.owner}, is {fault}" for file, fault in faults.items()
    ]
    return findings


def _fault_of(file: KeptFile) -> str:
    path = Path(settings.HOME, file.name)
    try:
        return "" if file.sha256 in (None, sha256_of(path)) else "damaged"
    except FileNotFoundError:
        return "missing"
    except OSError as error:
        return f"unreadable ({error.strerror})"


def mend(unsound: frozenset[str] | set[str] = frozenset()) -> Findings:
    """`unsound` are the checksums of originals from which nothing may be made."""
    findings = Findings(hooks.gather(hooks.mending))
    ids = list(Recording.objects.exclude(store="").values_list("pk", flat=True))
    for pk in tqdm(ids, "Signal stores", unit="recording", disable=None, leave=False):
        recording = Recording.objects.filter(pk=pk).first()
        if not recording or unsound & set(recording.originals.values_list("sha256", flat=True)):
            continue
        try:
            if mend_store(recording):
                findings.mended.append(f"the signal store of recording {pk} was made again")
        except (BadInput, FileNotFoundError):
            findings.lost.append(f"the signal store of recording {pk} cannot be made again")
    return findings
