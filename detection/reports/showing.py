"""Who may see which report, and how much of it. The page and the API both start from here."""

from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db.models import Max, Min, QuerySet

from detection.reports import signing
from detection.reports.content import as_seen
from detection.reports.models import Json, Report
from portal.eeg.errors import BadInput
from portal.records.blinding import Sight


@dataclass(frozen=True)
class Shown:
    """A report as one reader sees it.

    Attributes:
        documents: The signed report and its addenda.
        draft: The `content` that signing would freeze, with its `fingerprint`. For the author.
        changes: Since the last signature. None for a draft, or if the signals cannot be read.
    """

    report: Report
    documents: list[Json]
    draft: Json | None
    changes: Json | None


def signed_reports(sight: Sight) -> QuerySet[Report]:
    """A draft is its author's alone, and a reader who is blind to others sees only their own."""
    reports = Report.objects.filter(recording=sight.recording_id).select_related("author")
    dated = reports.annotate(signed=Min("signatures__signed"), addenda=Max("signatures__number"))
    signed = dated.filter(signed__isnull=False).order_by("pk")
    return signed if sight.readers else signed.filter(author=sight.user)


def documents_for(report: Report, sight: Sight) -> list[Json]:
    documents = report.documents()
    if not sight.readers and any(one["basis"]["uses_colleagues"] for one in documents):
        raise PermissionDenied(
            "Your report rests on other readers' adjudicated labels, and you now read this "
            "recording blind to them."
        )
    return [as_seen(document, sight) for document in documents]


def show(report: Report, sight: Sight) -> Shown:
    documents = documents_for(report, sight)
    try:
        content = signing.to_sign(report, documents)
    except (BadInput, OSError):
        if not documents:
            raise
        return Shown(report, documents, None, None)  # What was signed needs no signals.
    own = report.author_id == sight.user.pk
    draft = {"content": content, "fingerprint": signing.fingerprint(content)} if own else None
    return Shown(report, documents, draft, content.get("changes"))
