"""What readers' decisions teach before any retraining: a new order, and what to ask next.

Nothing here is stored, so no evaluation, export or other reader ever sees an adapted score.
"""

from django.db.models import F

from annotations.models import ReadSpan
from detection.decisions import Decisions
from detection.methods.adapting import most_informative, rerank
from detection.methods.interface import Detection
from detection.methods.registry import METHODS
from detection.models import Proposal, Run
from portal.accounts.models import User
from portal.records.blinding import blinded_recordings
from portal.records.jobs import JobStatus
from portal.records.models import Cohort, Recording

MOST_CANDIDATES = 30_000


def _candidates(run: Run) -> dict[int, Detection]:
    """By id, the run's proposals that say what they look like."""
    rows = run.proposals.annotate(embedding=F("details__embedding")).values_list(
        "pk", "onset", "duration", "kind", "channel", "score", "embedding"
    )
    return {
        pk: Detection(onset, duration, kind, channel, score, {"embedding": embedding})
        for pk, onset, duration, kind, channel, score, embedding in rows
        if embedding
    }


def _adapts(run: Run) -> bool:
    return "embedding" in (run.proposals.values_list("details", flat=True).first() or {})


def _verdicts(decisions: Decisions, candidates: dict[int, Detection]) -> dict[int, bool]:
    """By position among the candidates: whether it was accepted as what it was proposed as."""
    return {
        index: not label.rejected and label.kind == found.kind
        for index, (pk, found) in enumerate(candidates.items())
        if (label := decisions.of(pk, found.mark()))
    }


def ranking(recording: Recording, reader: User) -> dict[int, float]:
    """By proposal, its score in the light of this reader's own decisions on this recording."""
    decisions = Decisions(recording, reader)
    scores: dict[int, float] = {}
    for run in filter(_adapts, recording.runs.filter(current=True)):
        candidates = _candidates(run)
        adapted = rerank(list(candidates.values()), _verdicts(decisions, candidates))
        scores.update(zip(candidates, adapted, strict=True))
    return scores


def teaching_queue(
    cohort: Cohort, count: int, skipped: set[int], reader: User | None = None
) -> list[Proposal]:
    """The most informative candidates that nobody has decided or read, newest recordings first.

    None comes from a recording that the `reader` reads blind.
    """
    blind = set(blinded_recordings(reader).values_list("pk", flat=True)) if reader else set()
    ids: list[int] = []
    pool: list[Detection] = []
    patients: list[str] = []
    decided: dict[int, bool] = {}
    for run in (run for run in _teachable_runs(cohort) if run.recording_id not in blind):
        candidates = _candidates(run)
        verdicts = _verdicts(Decisions(run.recording_id, None), candidates)
        signed_off = run.recording.read_spans.exclude(kind=ReadSpan.PAGED)
        read = [(row.kind, *row.span) for row in signed_off]
        for index, (pk, found) in enumerate(candidates.items()):
            if index in verdicts:
                decided[len(pool)] = verdicts[index]
            elif pk in skipped or any(k == found.kind and a <= found.onset < b for k, a, b in read):
                continue
            ids.append(pk)
            pool.append(found)
            patients.append(str(run.recording.patient_id))
        if len(pool) >= MOST_CANDIDATES:
            break
    chosen = (
        [ids[index] for index in most_informative(pool, decided, patients, count)] if pool else []
    )
    proposals = Proposal.objects.select_related("run__recording__patient", "run__version")
    by_id = proposals.in_bulk(chosen)
    return [by_id[pk] for pk in chosen]


def why_empty(cohort: Cohort) -> str:
    if _teachable_runs(cohort):
        return "Nothing to ask: every candidate so far has been decided, read or passed over."
    return "Nothing to ask yet: no finished analysis in this cohort has candidates to learn from."


def _teachable_runs(cohort: Cohort) -> list[Run]:
    """Those of the first method whose proposals can be compared with one another."""
    runs = Run.objects.filter(
        recording__patient__cohort=cohort, current=True, status=JobStatus.DONE
    )
    for method in METHODS:
        own = runs.filter(version__method=method).select_related("recording").order_by("-pk")
        telling = own.filter(proposals__isnull=False).first()
        if telling and _adapts(telling):
            return list(own[:1000])
    return []
