"""Carrying out a run chunk by chunk, on as many workers as are idle.

A counter hands the chunks out. The worker that has the run then does any that is still missing,
so it never waits for a helper, and a helper's death or error costs nothing but that chunk's time.
"""

import logging
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.db.models import F

from detection.methods.interface import Findings
from detection.methods.registry import get_method
from detection.methods.running import chunks
from detection.models import Chunk, Proposal, Run
from portal.eeg.errors import BadInput
from portal.eeg.signals import json_values
from portal.logs import summary
from portal.records.jobs import UNFINISHED, JobStatus, Lost
from portal.records.models import Recording

logger = logging.getLogger(__name__)


class Work:
    def __init__(self, run: Run) -> None:
        self.run, self.row = run, Run.objects.filter(pk=run.pk)
        self.method, self.model = get_method(run.version.method), run.version.load()
        self.signals = run.recording.open()
        self.spans = chunks(self.method, self.signals)

    @transaction.atomic
    def take(self) -> int | None:
        """The index of the next chunk that nobody has."""
        open_ = self.row.filter(current=True, status=JobStatus.RUNNING, handed_out__lt=F("parts"))
        if not open_.update(handed_out=F("handed_out") + 1):
            return None
        return self.row.values_list("handed_out", flat=True).get() - 1

    def do(self, index: int) -> None:
        span = self.spans[index]
        if not self.run.chunks.filter(start=span[0]).exists():
            options = self.run.options | {"threshold": self.run.floor}
            _keep(self.run, span[0], self.method.analyse(self.signals, self.model, span, options))

    def check_wanted(self) -> None:
        if not self.row.filter(current=True).exists():
            raise BadInput("it was replaced by a later run")
        if not self.row.filter(status__in=UNFINISHED).exists():
            raise Lost

    def missing(self) -> list[int]:
        done = set(self.run.chunks.values_list("start", flat=True))
        return [index for index, (start, _) in enumerate(self.spans) if start not in done]


def analyse(run: Run) -> None:
    work = Work(run)
    total = len(work.spans)
    work.row.update(parts=total, handed_out=min(work.missing(), default=total))
    if total > 1:
        run.call_workers()
    while (index := work.take()) is not None:
        work.do(index)
        run.report(index / total)
    for index in work.missing():
        work.check_wanted()
        work.do(index)


def help_with(run: Run, while_: Callable[[], bool]) -> None:
    try:
        work = Work(run)
        while while_() and (index := work.take()) is not None:
            work.do(index)
    except Exception as error:  # The run's own worker meets the same, and says so.
        logger.warning("Could not help with run %s (%s)", run.pk, summary(error))
        Run.objects.filter(pk=run.pk).update(handed_out=F("parts"))


@transaction.atomic
def _keep(run: Run, start: float, findings: Findings) -> None:
    trends = [vars(trend) | {"values": json_values(trend.values, 3)} for trend in findings.trends]
    content: dict[str, Any] = {"skips": [asdict(skip) for skip in findings.skips], "trends": trends}
    content["notes"] = list(findings.notes)
    Recording.objects.hold(run.recording_id)
    _, new = Chunk.objects.get_or_create(run=run, start=start, defaults=content)
    if new and findings.detections:
        rows = (
            Proposal(run=run, weak=run.floor <= found.score < run.threshold, **vars(found))
            for found in findings.detections
        )
        ids = [proposal.pk for proposal in Proposal.objects.bulk_create(rows)]
        run.recording.publish("proposals", recording=run.recording_id, ids=ids)
