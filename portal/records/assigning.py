"""Giving recordings to readers, and taking them back."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction

from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.models import Cohort, Recording


@transaction.atomic
def assign(
    cohort: Cohort, recordings: Iterable[Recording], reader: User, by: User, **terms: bool
) -> int:
    """Assign each, or change the terms of its assignment. Returns how many they were."""
    if not Cohort.objects.restrict(reader).filter(pk=cohort.pk).exists():
        raise BadInput(f"{reader} is no active member of {cohort}.")
    if terms.get("adjudicates") and terms.get("blind_to_readers"):
        raise BadInput("An adjudicator cannot be blind to the other readers.")
    chosen = list(recordings)
    for recording in chosen:
        recording.assignments.update_or_create(reader=reader, defaults={**terms, "assigned_by": by})
        recording.publish("assignment", reader=reader.pk)
    return len(chosen)


@transaction.atomic
def withdraw(recordings: Iterable[Recording], reader: User) -> None:
    """The reader keeps their labels, and is blind no more."""
    for recording in recordings:
        if recording.assignments.filter(reader=reader).delete()[0]:
            recording.publish("assignment", reader=reader.pk)


def present_assignment(user: User, notice: dict[str, Any]) -> dict[str, Any] | None:
    """Tells the one reader that what they may see has changed."""
    return {} if notice["reader"] == user.pk else None
