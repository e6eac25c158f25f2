"""The import job, and the corrections that make it run again."""

import errno
import os
import shutil
import time
import uuid
from collections.abc import Callable

from django.conf import settings
from django.db import transaction
from django.dispatch import Signal

from portal.accounts.models import User
from portal.eeg.answers import Answers
from portal.eeg.electrodes import identify
from portal.eeg.errors import BadInput, NeedsInput
from portal.eeg.header import Header
from portal.eeg.importing import import_recording, layout_of
from portal.records import hooks, jobs, originals
from portal.records.models import LayoutAnswers, Recording, Status
from portal.records.storage import flush_store

STORE_PER_ORIGINAL = 2
NO_SIGNALS = (
    "This file holds events but no signals. To use them as labels, open the recording that they "
    "belong to and choose Import."
)

starting = Signal()
"""A `recording` is about to be imported. One that did not come as files gets its originals now.
A receiver returns a list of warnings about it."""


def import_signals(recording: Recording, on_progress: Callable[[float], None]) -> None:
    answered = starting.send(Recording, recording=recording)
    notes = [note for _, some in answered for note in some or ()]
    store = uuid.uuid4().hex
    _check_room(recording)
    with originals.laid_out(recording) as path:
        try:
            recording.layout = layout_of(path)
            notes += _recall_answers(recording)
            answers = Answers.from_json(recording.answers)
            header = import_recording(path, recording.stores / store, answers, on_progress).header
        except NeedsInput as question:
            _ask(recording, question)
            return
    try:
        flush_store(recording.stores / store)
        _adopt(recording, store, header, notes)
    finally:
        _remove_other_stores(recording)


def _check_room(recording: Recording) -> None:
    """Finding out by filling the disk would stop everybody's work, at each attempt."""
    needed = STORE_PER_ORIGINAL * sum(original.size for original in recording.originals.all())
    if needed > shutil.disk_usage(settings.HOME).free:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _recall_answers(recording: Recording) -> list[str]:
    """On a first import without answers, take those remembered for the layout."""
    known = LayoutAnswers.objects.filter(cohort=recording.patient.cohort, layout=recording.layout)
    unanswered = Answers.from_json(recording.answers) == Answers()
    remembered = known.first() if unanswered and recording.imports.count() == 1 else None
    if remembered:
        recording.answers = remembered.answers
    recording.save(update_fields=["layout", "answers"])
    said = remembered and Answers.from_json(remembered.answers).describe()
    return [f"Applied as remembered from an earlier file of this layout: {said}."] if said else []


@transaction.atomic
def _ask(recording: Recording, question: NeedsInput) -> None:
    recording.question = {
        "missing": question.missing,
        "proposed": question.proposed.to_json(),
        "preview": question.preview,
    }
    recording.save(update_fields=["question"])
    recording.set_status(Status.NEEDS_INPUT)


@transaction.atomic
def _adopt(recording: Recording, store: str, header: Header, notes: list[str]) -> None:
    recording.lock()
    if recording.duration_s:
        _announce_changes(recording, header)
    recording.store, recording.stored_as, recording.question = store, recording.answers, None
    recording.format, recording.duration_s = (
        header.format,
        header.duration_s if header.channels else None,
    )
    recording.start = header.start.isoformat() if header.start else ""
    recording.warnings = [text.replace("\0", "") for text in (*header.warnings, *notes)]
    recording.warnings += _twin_warnings(recording)
    recording.warnings += [] if header.channels else [NO_SIGNALS]
    recording.save()
    if header.channels:
        hooks.imported.send(Recording, recording=recording)
    if recording.status == Status.IMPORTING:  # Nobody started an analysis.
        recording.set_status(Status.READY, 1.0)


def _announce_changes(recording: Recording, new: Header) -> None:
    if recording.duration_s and recording.duration_s != new.duration_s:
        factor = new.duration_s / recording.duration_s
        hooks.retimed.send(Recording, recording=recording, factor=factor)
    if not (recording.stores / recording.store).exists():
        return
    pairs = zip(recording.open().header.channels, new.channels, strict=True)
    if names := {old.label: now.label for old, now in pairs if old.label != now.label}:
        hooks.renamed.send(Recording, recording=recording, names=names)


def _twin_warnings(recording: Recording) -> list[str]:
    """Only twins in the same cohort are named, since its members may see no others."""
    patient = recording.patient
    # The largest file holds the samples, with whichever side files it came.
    samples = recording.originals.order_by("-size")[0].sha256
    twins = Recording.objects.filter(
        originals__sha256=samples, patient__cohort=patient.cohort, pk__lt=recording.pk
    )
    namesakes = patient.cohort.patients.filter(code__iexact=patient.code, pk__lt=patient.pk)
    return [
        f"Duplicate: the same file was already uploaded for patient {twin.patient.code}."
        for twin in twins.select_related("patient").reverse()[:1]
    ] + [
        f"The cohort also has a patient {other.code}. If it is the same person, ask an admin to "
        "move this recording there."
        for other in namesakes[:1]
    ]


def _remove_other_stores(recording: Recording) -> None:
    """All of them, if the recording was removed meanwhile."""
    kept = Recording.objects.filter(pk=recording.pk).values_list("store", flat=True).first()
    for folder in recording.stores.glob("*"):
        if folder.name != kept:
            shutil.rmtree(folder, ignore_errors=True)


@transaction.atomic
def correct(recording: Recording, answers: Answers, remember_as: User | None = None) -> None:
    """Import the originals again, as `answers` describe them, and perhaps remember those."""
    recording.lock()
    if recording.status == Status.IMPORTING:
        raise BadInput(f"{recording.name} is being imported; correct it when that has finished")
    _check_channel_map(recording, answers)
    recording.answers = answers.to_json()
    recording.save(update_fields=["answers"])
    if remember_as and recording.layout:
        LayoutAnswers.objects.update_or_create(
            cohort=recording.patient.cohort,
            layout=recording.layout,
            defaults={"answers": recording.answers, "author": remember_as},
        )
    recording.queue_import()


def _check_channel_map(recording: Recording, answers: Answers) -> None:
    for name, meaning in answers.channels.items():
        if identify(meaning).type == "other" and meaning.casefold() != "other":
            raise BadInput(
                f"{name}: {meaning!r} is no electrode or derivation, and none of "
                "EEG, ECG, EOG, EMG, airflow, SpO2, trigger and other"
            )
    if recording.question:
        names = {channel["name"] for channel in recording.question["preview"]}
    elif recording.store:
        names = {channel.name for channel in recording.open().header.channels}
    else:
        return
    if unknown := answers.channels.keys() - names - recording.answers.get("channels", {}).keys():
        raise BadInput(f"{recording.name} has no channel named {min(unknown)!r}")


def import_now(recording: Recording) -> None:
    """Import here and now, or wait for the worker that was quicker."""
    while job := recording.imports.filter(status__in=jobs.UNFINISHED).first():
        if not job.run():
            jobs.recover()
            time.sleep(0.2)
    recording.refresh_from_db()
