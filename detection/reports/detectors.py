"""All that a report says of the detectors, in one part that a blind reader is not given."""

from detection.decisions import Decisions
from detection.methods.registry import get_method
from detection.models import Run
from detection.reports.models import Json
from detection.reports.wording import Clock, some_of
from portal.accounts.models import User
from portal.eeg import spans
from portal.eeg.header import Header
from portal.eeg.hypnogram import STAGES
from portal.records.jobs import UNFINISHED, JobStatus
from portal.records.models import Recording

LISTED_CHANNELS = 12


def detector_facts(recording: Recording, author: User, standing: list[int]) -> Json:
    """`standing` are the ids of the labels that became findings."""
    runs = recording.runs.filter(current=True).select_related("version").order_by("version__method")
    decisions, header = Decisions(recording, author), recording.open().header
    in_bulk = recording.labels.filter(batch__isnull=False).values_list("pk", flat=True)
    return {
        "runs": [_run(run, decisions, header) for run in runs],
        "in_bulk": len(set(standing) & set(in_bulk)),
    }


def _run(run: Run, decisions: Decisions, header: Header) -> Json:
    version = run.version
    described = {
        "title": get_method(version.method).title,
        "version": str(version),
        "sha256": version.sha256,
        "threshold": run.threshold,
    }
    # Counts that grew while the reader looked at them could never be signed.
    if run.status in UNFINISHED:
        return described | {"trouble": "had not finished", "proposals": None, "skipped": []}
    trouble = "" if run.status == JobStatus.DONE else f"failed: {run.error.rstrip('.')}"
    counts = None if get_method(version.method).diagnoses else _proposals(run, decisions)
    return described | {"trouble": trouble, "proposals": counts, "skipped": _skipped(run, header)}


def _proposals(run: Run, decisions: Decisions) -> Json:
    found = run.proposals.filter(weak=False).exclude(kind__in=STAGES).defer("details")
    deciding = [decisions.of(proposal.pk, proposal.mark()) for proposal in found]
    rejected = [label.rejected for label in deciding if label]
    return {
        "count": len(deciding),
        "accepted": rejected.count(False),
        "rejected": rejected.count(True),
        "undecided": deciding.count(None),
    }


def _skipped(run: Run, header: Header) -> list[Json]:
    """One entry for the channels that were skipped alike. Gaps are told of elsewhere."""
    by_channel: dict[tuple[str, str], list[spans.Span]] = {}
    for part in run.chunks.values_list("skips", flat=True):
        for skip in part:
            span = skip["start"], skip["stop"]
            by_channel.setdefault((skip["reason"], skip["channel"]), []).append(span)
    alike: dict[tuple[str, tuple[spans.Span, ...]], list[str]] = {}
    for (reason, channel), skipped in by_channel.items():
        key = reason, tuple(spans.intersect(skipped, header.recorded))
        alike.setdefault(key, []).append(channel or "all channels")
    entries = [
        {"reason": reason, "channels": some_of(channels, LISTED_CHANNELS)}
        | Clock(header.start).stretches(skipped)
        for (reason, skipped), channels in alike.items()
    ]
    return sorted((one for one in entries if one["spans"]), key=lambda one: -one["seconds"])
