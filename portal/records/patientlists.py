"""Bringing a cohort's patients in line with a list. Nobody is removed, and no value is erased."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.eeg.errors import BadInput
from portal.eeg.patientlists import PatientRow
from portal.records.models import Cohort, Patient

DETAILS = ("name", "birth_date", "sex", "notes")


@dataclass(frozen=True)
class Change:
    field: str
    old: str
    new: str


@dataclass(frozen=True)
class Plan:
    """What would happen to one patient, who already holds the new values but is not saved."""

    patient: Patient
    action: str
    changes: list[Change]


def plan(cohort: Cohort, rows: Iterable[PatientRow]) -> list[Plan]:
    known = {patient.code: patient for patient in cohort.patients.all()}
    return [
        _plan(known.get(row.code) or Patient(cohort=cohort, code=row.code), row) for row in rows
    ]


def _plan(patient: Patient, row: PatientRow) -> Plan:
    changes = []
    for field in DETAILS:
        old, new = getattr(patient, field), getattr(row, field)
        if new and new != old:
            changes.append(Change(field, str(old or ""), str(new)))
            setattr(patient, field, new)
    try:
        patient.clean_fields(exclude=["cohort"])
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise BadInput(f"patient {patient.code[:100]}, {field}: {messages[0]}") from error
    action = "add" if patient.pk is None else "update" if changes else "keep"
    return Plan(patient, action, changes)


@transaction.atomic
def apply(plans: Iterable[Plan]) -> None:
    for one in plans:
        if one.action != "keep":
            one.patient.save()
