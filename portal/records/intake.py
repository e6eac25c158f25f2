"""Files become recordings, whether they were uploaded or found in a folder."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.db import transaction

from portal.accounts import audit
from portal.accounts.models import Action, User
from portal.eeg.answers import Answers
from portal.eeg.errors import BadInput
from portal.eeg.filesets import FileSet, explain_unreadable, find_recordings, is_zip, unpack
from portal.records import originals
from portal.records.auditing import about
from portal.records.models import Cohort, Original, Patient, Recording, Status

MAX_NAME_BYTES = 255


@dataclass(frozen=True)
class Batch:
    """The recordings among some files, and why each of the other files is none."""

    filesets: list[FileSet]
    left_out: list[str]


@contextmanager
def sorted_out(files: Iterable[tuple[str, Path]]) -> Iterator[Batch]:
    """Unpack zips and group the files, each given with its name or path at the sender's."""
    with originals.scratch() as folder:
        paths = _lay_out(files, folder)
        filesets = find_recordings(paths)
        if not filesets:
            raise BadInput(explain_unreadable(paths))
        used = {path for fileset in filesets for path in fileset.files}
        leftovers: dict[Path, list[Path]] = {}
        for path in paths:
            if path not in used:
                leftovers.setdefault(path.with_suffix(""), []).append(path)
        yield Batch(filesets, [_why_left_out(namesakes) for namesakes in leftovers.values()])


def _why_left_out(namesakes: list[Path]) -> str:
    if namesakes[0].stem.lower().endswith(("_events", "_annotations")):
        return f"{namesakes[0].name}: for labels, open their recording and choose Import"
    return explain_unreadable(namesakes)


def _lay_out(files: Iterable[tuple[str, Path]], folder: Path) -> list[Path]:
    """The sender's folders are kept apart, but under numbers: their names are not trusted."""
    places: dict[str, int] = {}
    paths: list[Path] = []
    for index, (sent_as, source) in enumerate(files):
        place, _, name = sent_as.replace("\\", "/").rpartition("/")
        if name in ("", ".", "..") or "\0" in name or len(name.encode()) > MAX_NAME_BYTES:
            raise BadInput(f"{sent_as!r} is not a usable file name")
        path = folder / str(places.setdefault(place, len(places))) / name
        if path.exists():
            raise BadInput(f"{name}: two files have this name; send them one after the other")
        originals.link(source, path)
        paths += unpack(path, folder / f"zip-{index}") if is_zip(path) else [path]
    return paths


def add_recording(
    fileset: FileSet, cohort: Cohort, code: str, user: User | None, answers: Answers | None = None
) -> tuple[Recording, bool]:
    """Keep the files and queue their import. Returns the recording, and whether it is new.

    The same contents for the same patient give the recording that is already there.
    """
    if not 0 < len(code) <= 100:
        raise BadInput(f"{fileset.main.name}: a patient code has 1 to 100 characters")
    files = _keep(fileset)
    added = _register(list(files.values()), cohort, code, user, answers or Answers())
    for path, original in files.items():
        originals.keep(path, original.path)  # A twin's removal may have taken it meanwhile.
    return added


def attach(recording: Recording, fileset: FileSet) -> None:
    """Keep the files as the originals of a recording that has had none so far."""
    files = list(_keep(fileset).values())
    with transaction.atomic():
        recording.lock()
        if not recording.originals.exists():
            recording.originals.set(files, bulk=False)
            recording.checksum = originals.checksum(files)
            recording.save(update_fields=["checksum"])


def _keep(fileset: FileSet) -> dict[Path, Original]:
    files = originals.describe(fileset)
    for path, original in files.items():
        originals.keep(path, original.path)
    return files


@transaction.atomic
def _register(
    files: Sequence[Original], cohort: Cohort, code: str, user: User | None, answers: Answers
) -> tuple[Recording, bool]:
    patient, _ = Patient.objects.select_for_update().get_or_create(cohort=cohort, code=code)
    checksum = originals.checksum(files)
    if known := patient.recordings.filter(checksum=checksum).first():
        if known.status == Status.FAILED and not known.store:
            known.queue_import()  # The cause may have been ours, such as a full disk.
        audit.record(Action.UPLOAD, "a file that was there already", **about(known))
        return known, False
    recording = patient.recordings.create(
        name=next(file.name for file in files if file.main),
        checksum=checksum,
        uploaded_by=user,
        answers=answers.to_json(),
    )
    recording.originals.set(files, bulk=False)
    recording.queue_import()
    audit.record(Action.UPLOAD, **about(recording))
    return recording, True


@transaction.atomic
def discard(recording: Recording) -> None:
    """Remove a recording, and its patient if nothing but this upload made them."""
    recording.lock()
    recording.delete()
    bare = Patient.objects.filter(name="", birth_date=None, sex="", notes="", recordings=None)
    bare.filter(pk=recording.patient_id, diagnosis="", diagnosis_log=None).delete()
