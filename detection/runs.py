"""Starting runs, carrying them out chunk by chunk, and what they mean for a recording's status."""

from collections.abc import Collection
from dataclasses import asdict
from statistics import fmean
from typing import Any

from django.db import transaction
from django.db.models import F

from detection import versions
from detection.methods.interface import Findings, Options
from detection.methods.registry import get_method
from detection.methods.running import check_options, chunks
from detection.models import Chunk, ModelVersion, Proposal, Run
from detection.models.choices import methods_for
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.eeg.signals import json_values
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


def analyse(run: Run) -> None:
    method, model = get_method(run.version.method), run.version.load()
    signals = run.recording.open()
    options = run.options | {"threshold": run.floor}
    todo = chunks(method, signals)
    done = set(run.chunks.values_list("start", flat=True))
    for count, chunk in enumerate(todo, 1):
        if not Run.objects.filter(pk=run.pk, current=True).exists():
            raise BadInput("it was replaced by a later run")
        if chunk[0] not in done:
            _keep(run, chunk[0], method.analyse(signals, model, chunk, options))
        run.report(count / len(todo))


@transaction.atomic
def _keep(run: Run, start: float, findings: Findings) -> None:
    trends = [vars(trend) | {"values": json_values(trend.values, 3)} for trend in findings.trends]
    content: dict[str, Any] = {"skips": [asdict(skip) for skip in findings.skips], "trends": trends}
    content["notes"] = list(findings.notes)
    _, new = Chunk.objects.get_or_create(run=run, start=start, defaults=content)
    if new and findings.detections:
        rows = (
            Proposal(run=run, weak=run.floor <= found.score < run.threshold, **vars(found))
            for found in findings.detections
        )
        ids = [proposal.pk for proposal in Proposal.objects.bulk_create(rows)]
        run.recording.publish("proposals", recording=run.recording_id, ids=ids)


def announce(run: Run) -> None:
    recording = run.recording
    recording.lock()
    if run.status not in UNFINISHED:
        recording.publish("run", id=run.pk)
    if recording.status not in BEFORE_ANALYSIS:
        _settle(recording)


def _settle(recording: Recording) -> None:
    """Derive the recording's status from its runs. A run that failed never reads as "ready"."""
    runs = list(recording.runs.filter(current=True).select_related("version"))
    states = {run.status for run in runs}
    causes = " ".join(
        f"{run.version.method} did not finish: {run.error}." for run in runs if run.error
    )
    if states & set(UNFINISHED):
        recording.set_status(Status.ANALYSING, fmean(run.progress for run in runs))
    else:
        status = Status.FAILED if JobStatus.CRASHED in states else Status.READY
        recording.set_status(status, 1.0, causes)


def retime(recording: Recording, factor: float, **kwargs: Any) -> None:
    """Old proposals keep their samples too, since labels refer to them."""
    proposals = Proposal.objects.filter(run__recording=recording)
    proposals.update(onset=F("onset") * factor, duration=F("duration") * factor)
