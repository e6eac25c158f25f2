"""Setting a patient's diagnosis, and who may see it."""

from django.db import transaction

from portal.accounts.models import User
from portal.eeg import diagnoses
from portal.records.blinding import blinded_recordings
from portal.records.models import Patient, Recording


@transaction.atomic
def diagnose(patient: Patient, diagnosis: str, user: User | None) -> None:
    """Giving the same one again confirms it, and is logged too."""
    patient.diagnosis = diagnosis
    patient.save(update_fields=["diagnosis"])
    patient.diagnosis_log.create(diagnosis=diagnosis, user=user)


def hidden_from(user: User) -> set[int]:
    """The patients whom the user reads blind. A diagnosis would tell them what to find."""
    return set(blinded_recordings(user).values_list("patient", flat=True))


def take_from_row(recording: Recording, participant: dict[str, str]) -> str | None:
    """Fill in what `participants.tsv` says and the portal does not know. Returns a warning."""
    stated = diagnoses.stated_in(participant)
    recording.refresh_from_db()
    given = {"recorded_on": stated.pop("date", None), **stated}
    new = {name: value for name, value in given.items() if not getattr(recording, name)}
    Recording.objects.filter(pk=recording.pk).update(**new)
    patient, diagnosis = recording.patient, diagnoses.diagnosis_in(participant)
    if diagnosis and not (patient.diagnosis or patient.diagnosis_log.exists()):
        diagnose(patient, diagnosis, None)
    elif diagnosis and diagnosis != patient.diagnosis:
        return f"{patient}: the group {diagnosis} was not taken, as the portal says otherwise"
    elif not diagnosis and "group" in participant:
        return f"{patient}: the group {participant['group']!r} is neither epilepsy nor control"
    return None
