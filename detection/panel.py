"""A model as one more reader of a recording."""

from collections.abc import Iterator

from annotations.models import Label
from annotations.panel.readings import Reading
from detection.methods.registry import get_method
from detection.models import Run
from portal.eeg import spans
from portal.eeg.kinds import KINDS
from portal.records.jobs import JobStatus
from portal.records.models import Recording


def model_readings(recording: Recording) -> Iterator[Reading]:
    """Each finished run has read what it did not skip, and marked what passed its threshold."""
    runs = recording.runs.filter(current=True, status=JobStatus.DONE).select_related("version")
    for run in runs.order_by("version__method"):
        skips = [skip for part in run.chunks.values_list("skips", flat=True) for skip in part]
        skipped = [(skip["start"], skip["stop"]) for skip in skips if not skip["channel"]]
        read = spans.subtract([(0.0, recording.check_readable())], skipped)
        for kind in filter(KINDS.__contains__, get_method(run.version.method).kinds):
            proposals = run.proposals.filter(weak=False, kind=kind).defer("details")
            marked = [Label.of(proposal.mark()) for proposal in proposals]
            yield Reading(f"{run.version} (model)", kind, marked, read, _caution(run, recording))


def _caution(run: Run, recording: Recording) -> str:
    if recording.patient.pseudonym in run.version.card.get("patients", ()):
        return "The model was trained on these patients' labels, so this flatters it."
    return ""
