"""Starting runs, and what they mean for a recording's status."""

from collections.abc import Collection
from statistics import fmean
from typing import Any

from django.db import transaction
from django.db.models import F

from detection import versions
from detection.chunking import analyse as analyse
from detection.methods.interface import Options
from detection.methods.registry import get_method
from detection.methods.running import check_options
from detection.models import ModelVersion, Proposal, Run
from detection.models.choices import methods_for
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.jobs import UNFINISHED, JobStatus
from portal.records.models import Recording, Status

BEFORE_ANALYSIS = (Status.IMPORTING, Status.NEEDS_INPUT)


def run_on_import(recording: Recording, **kwargs: Any) -> None:
    """After a correction, every method that had run runs again: its proposals are outdated."""
    earlier = recording.runs.filter(current=True).values_list("version__method", flat=True)
    wanted = list(dict.fromkeys([*methods_for(recording.patient.cohort), *earlier]))
    recording.runs.update(current=False)
    _start(recording, with_models(wanted), {}, None)


def with_models(methods: Collection[str]) -> list[str]:
    """A model that was withdrawn must not hold up the other methods."""
    return [method for method in methods if not versions.lacks_model(method)]


@transaction.atomic
def rerun(
    recording: Recording,
    methods: Collection[str],
    options: Options,
    user: User,
    chosen: ModelVersion | None = None,
) -> None:
    """Run with the active models, or the `chosen` one. Proposals are replaced; no label changes."""
    recording.lock()
    recording.check_readable()
    if recording.status in BEFORE_ANALYSIS:
        raise BadInput(f"{recording.name} is being imported")
    for method in methods:
        check_options(get_method(method), options)
    _start(recording, methods, options, user, chosen)


def _start(
    recording: Recording,
    methods: Collection[str],
    options: Options,
    user: User | None,
    chosen: ModelVersion | None = None,
) -> None:
    recording.runs.filter(version__method__in=methods).update(current=False)
    for method in methods:
        version = chosen or versions.version_for(method, recording.patient)
        threshold = options.get("threshold", version.parameters["threshold"])
        floor = _floor(version, threshold)
        run = recording.runs.create(
            version=version, options=options, threshold=threshold, floor=floor, user=user
        )
        recording.publish("run", id=run.pk)
    _settle(recording)


def _floor(version: ModelVersion, threshold: float) -> float:
    try:
        floor = get_method(version.method).floor(version.load())
    except BadInput:
        return threshold  # The run itself will report the damaged model.
    return min(floor, threshold) if floor < version.parameters["threshold"] else threshold


def announce(run: Run) -> None:
    recording = run.recording
    recording.lock()
    if run.status != JobStatus.RUNNING:
        recording.publish("run", id=run.pk)
    if recording.status not in BEFORE_ANALYSIS:
        _settle(recording)


def _settle(recording: Recording) -> None:
    """Derive the recording's status from its runs. A run that failed never reads as "ready"."""
    runs = list(recording.runs.filter(current=True).select_related("version"))
    states = {run.status for run in runs}
    causes = " ".join(
        f"{run.version.method} {'did not finish:' if run.finished else 'waits, as'} {run.error}."
        for run in runs
        if run.error
    )
    if states & set(UNFINISHED):
        recording.set_status(Status.ANALYSING, fmean(run.progress for run in runs), causes)
    else:
        status = Status.FAILED if JobStatus.CRASHED in states else Status.READY
        recording.set_status(status, 1.0, causes)


def retime(recording: Recording, factor: float, **kwargs: Any) -> None:
    """Old proposals keep their samples too, since labels refer to them."""
    proposals = Proposal.objects.filter(run__recording=recording)
    proposals.update(onset=F("onset") * factor, duration=F("duration") * factor)
