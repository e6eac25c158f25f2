"""What goes into an export. De-identified unless asked otherwise."""

import shutil
from collections.abc import Iterator

from django.utils.text import slugify

from annotations.models import CohortExport, Origin
from annotations.pooling import pool
from annotations.visibility import visible_labels, visible_read_spans
from portal.accounts import audit
from portal.accounts.models import Action, User
from portal.eeg.errors import BadInput
from portal.eeg.kinds import Mark
from portal.eeg.privacy import Privacy
from portal.eeg.writers.bids import BidsRecording, write_bids
from portal.records import originals
from portal.records.auditing import about
from portal.records.blinding import Sight, sight_of
from portal.records.diagnosing import hidden_from
from portal.records.models import Patient, Recording


def privacy_of(patient: Patient, identified: bool, free_text: bool) -> Privacy:
    if identified:
        return Privacy(patient.code, 0, free_text, True, patient.sex, patient.birth_date)
    return Privacy(patient.pseudonym, patient.date_shift_days, free_text)


def file_stem(recording: Recording, privacy: Privacy) -> str:
    """Never the uploaded file's name, which is often the patient's."""
    label = slugify(privacy.code).replace("-", "").upper() or "patient"
    return f"sub-{label}_run-{recording.pk}"


def marks_of(
    recording: Recording, reader: User | None = None, sight: Sight | None = None
) -> list[Mark]:
    """One reader's labels, or all that are in `sight` with each event once."""
    labels = (visible_labels(sight) if sight else recording.labels).filter(deleted=False)
    if reader:
        return [
            label.mark() for label in labels.filter(reader=reader).exclude(origin=Origin.CONSENSUS)
        ]
    events = [mark for mark in pool(label.opinion() for label in labels) if not mark.rejected]
    # Those of disputed events too, so that a format with rejections shows the dispute.
    rejections = pool(label.opinion() for label in labels.filter(rejected=True))
    return events + rejections


def write_cohort(export: CohortExport) -> None:
    name = export.cohort.name if export.identified else "Sharpwave export"
    with originals.scratch() as folder:
        warnings = write_bids(folder / "bids", _recordings(export), name)
        if warnings:
            with (folder / "bids" / "README").open("a", encoding="utf-8") as readme:
                readme.writelines(f"\n{warning}" for warning in warnings)
        archive = shutil.make_archive(str(folder / "export"), "zip", folder / "bids")
        export.report(1.0)  # An erasure meanwhile has removed the job, and must leave no file.
        export.path.parent.mkdir(exist_ok=True)
        shutil.move(archive, export.path)


def _recordings(export: CohortExport) -> Iterator[BidsRecording]:
    found = Recording.objects.restrict(export.user).imported().filter(patient__cohort=export.cohort)
    recordings = list(found.select_related("patient").order_by("patient", "start", "pk"))
    if not recordings:
        raise BadInput("The cohort has no imported recording.")
    hidden = hidden_from(export.user)
    for done, recording in enumerate(recordings):
        export.report(0.9 * done / len(recordings))
        sight = sight_of(export.user, recording)
        marks = marks_of(recording, sight=sight)
        signed_off = visible_read_spans(sight).exists()
        privacy = privacy_of(recording.patient, export.identified, export.free_text)
        group = "" if recording.patient_id in hidden else recording.patient.diagnosis
        detail = f"in cohort export {export.pk}, {'' if export.identified else 'de-'}identified"
        audit.record(Action.EXPORT, detail, user=export.user.username, **about(recording))
        yield BidsRecording(
            sight.open(recording),
            marks if marks or signed_off else None,
            privacy,
            _participant(recording) | ({"group": group} if group else {}),
        )


def _participant(recording: Recording) -> dict[str, str]:
    patient, started = recording.patient, recording.started
    facts = {"sex": patient.sex} if patient.sex else {}
    if (born := patient.birth_date) and started and started.date() >= born:
        before_birthday = (started.month, started.day) < (born.month, born.day)
        facts["age"] = str(started.year - born.year - before_birthday)
    return facts
